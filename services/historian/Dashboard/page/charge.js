// The charge of each battery against time.
import { percent } from './format.js';

/** The batteries that get a curve. A large fleet has none. */
export const chartedBatteries = (fleet) => (fleet?.grouping === 'resource' ? fleet.resources.filter(({ kind }) => kind === 'battery') : []);

export const chargeSeries = (batteries) => batteries.map(({ key }) => `${key}/soc_percent`).join();

export const PERCENT_SCALE = { range: () => [0, 100], tick: percent, value: percent };

export function chargeView({ times, series, ...span }, batteries) {
  const entries = batteries.map(({ key, label, colour }) => ({ label, colour, values: series.get(`${key}/soc_percent`) }));
  const curves = entries.map(({ label, colour, values }) => ({ key: `${label} ${colour}`, values, style: { stroke: colour, width: 2 } }));
  return { ...span, times, curves, entries };
}
