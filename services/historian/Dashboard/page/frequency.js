// The grid's frequency and the fleet's response to it: the figures of the moment, and their charts.
import { theme } from './chart.js';
import { byId, setText, showMessage } from './dom.js';
import { hertz, roundWatts, shortList, watts } from './format.js';
import { negated } from './series.js';

const QUANTITIES = ['frequency_hz', 'response_asked_w', 'response_w', 'response_up_w', 'response_down_w'];

/** The axis spans at least this much each way, so that an instrument's noise does not fill it. */
const LEAST_HALF_SPAN_HZ = 0.02;

const POINTS_NAMED = 6;

export const FREQUENCY_SERIES = QUANTITIES.map((quantity) => `fleet/${quantity}`).join();

export const HERTZ_SCALE = {
  range: (_, min, max) => (min == null ? [null, null] : [min - LEAST_HALF_SPAN_HZ, max + LEAST_HALF_SPAN_HZ]),
  tick: (value) => `${Number(value.toFixed(3))} Hz`,
  value: hertz,
};

function curveNote(curve) {
  if (!curve) return 'The present demand has no curve';
  return `Curve: ${shortList(curve.map(([hz, power]) => `${roundWatts(power)} at ${hz} Hz`), POINTS_NAMED)}`;
}

export function showFrequency({ report, hasCurve }) {
  byId('frequency').hidden = !hasCurve && report.frequency_hz == null;
  setText(byId('frequency-note'), curveNote(report.frequency_curve));
  showMessage(byId('frequency-fault'), report.frequency_fault);
  setText(byId('frequency-hz'), hertz(report.frequency_hz));
  setText(byId('response-asked'), watts(report.response_asked_w));
  setText(byId('response'), watts(report.response_w));
  setText(byId('response-up'), watts(report.response_up_w));
  setText(byId('response-down'), watts(report.response_down_w));
}

export function frequencyView({ series, ...span }) {
  const values = series.get('fleet/frequency_hz');
  return {
    ...span,
    curves: [{ key: 'frequency', values, style: { stroke: () => theme('accent'), width: 2 } }],
    entries: [{ label: 'Frequency', colour: 'var(--accent)', values }],
  };
}

export function responseView({ series, ...span }) {
  const [, asked, response, up, down] = QUANTITIES.map((quantity) => series.get(`fleet/${quantity}`));
  const inHand = { stroke: () => theme('soft'), width: 1 };
  return {
    ...span,
    curves: [
      { key: 'up', values: up, style: inHand },
      { key: 'down', values: negated(down), style: inHand },
      { key: 'response', values: response, style: { stroke: () => theme('good'), fill: () => `${theme('good')}22`, width: 2 } },
      { key: 'asked', values: asked, style: { stroke: () => theme('ink'), width: 2, dash: [7, 6] } },
    ],
    entries: [
      { label: 'The curve asks', colour: 'var(--ink)', mark: 'dashed', values: asked },
      { label: 'Response', colour: 'var(--good)', values: response },
      { label: 'In hand, up', colour: 'var(--soft)', mark: 'line', values: up },
      { label: 'In hand, down', colour: 'var(--soft)', mark: 'line', values: down },
    ],
  };
}
