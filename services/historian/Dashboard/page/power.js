// Power against what is asked of it: the meter's if there is one, and else the fleet's, with the shortfall shaded.
import { theme } from './chart.js';
import { negated } from './series.js';

const QUANTITIES = ['demand_w', 'reference_w', 'measured_w', 'shortfall_w', 'resources_unmeasured'];
const SITE_QUANTITIES = ['grid_w', 'target_w', 'export_limit_w', 'import_limit_w'];

/** A limit is drawn once the power has come to this share of it. One that is far away would flatten the rest. */
const LIMIT_SHOWN_FROM = 1 / 3;

const FILLED = { stroke: () => theme('good'), fill: () => `${theme('good')}22`, width: 2 };
const DASHED = { stroke: () => theme('ink'), width: 2, dash: [7, 6] };
const THIN = { stroke: () => theme('accent'), width: 1 };

export const powerTitle = (fleet) => (fleet?.isMetered ? 'The meter and its target, export above zero' : 'Demand and measured power');

export const powerSeries = (fleet) =>
  [...QUANTITIES, ...(fleet?.isMetered || fleet?.isLimited ? SITE_QUANTITIES : [])].map((quantity) => `fleet/${quantity}`).join();

export function powerView({ times, series, ...span }, fleet) {
  const of = (quantity) => series.get(`fleet/${quantity}`) ?? times.map(() => null);
  const view = fleet?.isMetered ? meterView(of) : fleetView(of, times);
  const limits = limitsView(of, of(fleet?.isMetered ? 'grid_w' : 'measured_w'));
  return { ...span, times, ...view, curves: [...limits.curves, ...view.curves], entries: [...view.entries, ...limits.entries] };
}

function meterView(of) {
  const [grid, target, demand] = ['grid_w', 'target_w', 'demand_w'].map(of);
  return {
    curves: [
      { key: 'demand', values: demand, style: THIN },
      { key: 'grid', values: grid, style: FILLED },
      { key: 'target', values: target, style: DASHED },
    ],
    entries: [
      { label: 'Meter', colour: 'var(--good)', values: grid },
      { label: 'Target', colour: 'var(--ink)', mark: 'dashed', values: target },
      { label: 'Demand', colour: 'var(--accent)', values: demand },
    ],
  };
}

function fleetView(of, times) {
  const [demand, reference, measured, shortfall, unmeasured] = QUANTITIES.map(of);
  const [whole, partial] = [false, true].map((lacks) => measured.map((value, i) => (unmeasured[i] > 0 === lacks ? value : null)));
  const partialEntry = { label: 'Measured without silent converters', colour: 'var(--warn)', values: partial };
  const asked = of('response_asked_w');
  const target = of('target_w').map((value, i) => value ?? (demand[i] == null ? null : demand[i] + (asked[i] ?? 0)));
  return {
    curves: [
      { key: 'measured', values: measured, style: FILLED },
      { key: 'partial', values: partial, style: { stroke: () => theme('warn'), width: 3 } },
      { key: 'reference', values: reference, style: THIN },
      { key: 'demand', values: demand, style: DASHED },
    ],
    entries: [
      { label: 'Demand', colour: 'var(--ink)', mark: 'dashed', values: demand },
      { label: 'Measured', colour: 'var(--good)', values: whole },
      ...(partial.some((value) => value != null) ? [partialEntry] : []),
      { label: 'Reference', colour: 'var(--accent)', values: reference },
      { label: 'Shortfall', colour: 'var(--bad)', values: shortfall },
    ],
    overlay: (plot) => shade(plot, times, target, shortfall),
  };
}

function limitsView(of, power) {
  const limits = [
    { label: 'Export limit', sign: 1, values: of('export_limit_w') },
    { label: 'Import limit', sign: -1, values: negated(of('import_limit_w')) },
  ].filter(({ values }) => values.some((value) => value != null));
  const isNear = ({ sign, values }) =>
    values.some((limit, i) => limit === 0 || (limit != null && sign * power[i] >= sign * limit * LIMIT_SHOWN_FROM));
  return {
    curves: limits.filter(isNear).map(({ label, values }) => ({ key: label, values, style: { stroke: () => theme('bad'), width: 1.5 } })),
    entries: limits.map(({ label, values }) => ({ label, colour: 'var(--bad)', mark: 'line', values })),
  };
}

function shade(plot, times, demand, shortfall) {
  const x = (time) => Math.round(Math.max(plot.bbox.left, plot.valToPos(time, 'x', true)));
  const y = (watts) => plot.valToPos(watts, 'y', true);
  plot.ctx.save();
  plot.ctx.fillStyle = `${theme('bad')}55`;
  for (let i = 0; i + 1 < times.length; i++) {
    if (shortfall[i] && demand[i] != null) {
      plot.ctx.fillRect(x(times[i]), y(demand[i]), x(times[i + 1]) - x(times[i]), y(demand[i] - shortfall[i]) - y(demand[i]));
    }
  }
  plot.ctx.restore();
}
