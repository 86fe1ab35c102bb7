// Demand against delivered power, with the shortfall shaded.
import { theme } from './chart.js';

export const POWER_SERIES = 'fleet/demand_w,fleet/reference_w,fleet/measured_w,fleet/shortfall_w,fleet/resources_unmeasured';

export function powerView({ times, series, ...span }) {
  const [demand, reference, measured, shortfall, unmeasured] =
    POWER_SERIES.split(',').map((name) => series.get(name) ?? times.map(() => null));
  const [whole, partial] = [false, true].map((lacks) => measured.map((value, i) => (unmeasured[i] > 0 === lacks ? value : null)));
  const partialEntry = { label: 'Delivered without silent converters', colour: 'var(--warn)', values: partial };
  return {
    ...span,
    times,
    curves: [
      { key: 'measured', values: measured, style: { stroke: () => theme('good'), fill: () => `${theme('good')}22`, width: 2 } },
      { key: 'partial', values: partial, style: { stroke: () => theme('warn'), width: 3 } },
      { key: 'reference', values: reference, style: { stroke: () => theme('accent'), width: 1 } },
      { key: 'demand', values: demand, style: { stroke: () => theme('ink'), width: 2, dash: [7, 6] } },
    ],
    entries: [
      { label: 'Demand', colour: 'var(--ink)', mark: 'dashed', values: demand },
      { label: 'Delivered', colour: 'var(--good)', values: whole },
      ...(partial.some((value) => value != null) ? [partialEntry] : []),
      { label: 'Reference', colour: 'var(--accent)', values: reference },
      { label: 'Shortfall', colour: 'var(--bad)', values: shortfall },
    ],
    overlay: (plot) => shade(plot, times, demand, shortfall),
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
