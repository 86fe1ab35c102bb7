// Reads the historian's series into columns, with times in seconds.
import { get } from './api.js';

/** Nodes report about once a second, so a bucket that ends later than this before the present is still filling. */
const INCOMPLETE_BUCKET_S = 2;

export const iso = (seconds) => new Date(Math.round(seconds * 1000)).toISOString();

export const negated = (values) => values.map((value) => (value == null ? null : -value));

const seconds = (time) => Date.parse(time) / 1000;

export async function load(query) {
  const answer = await get('history', query);
  return {
    from: seconds(answer.from),
    to: seconds(answer.to),
    stepS: answer.step_s,
    times: (answer.series[0]?.points ?? []).map(([time]) => seconds(time)),
    series: new Map(answer.series.map(({ name, points }) => [name, points.map(([, value]) => value)])),
  };
}

/**
 * Means that can be stacked. The historian averages each series over the time in which it has data, so a node that left halfway
 * through a bucket would be piled in full on those that took over. Here all are averaged over the longest time that any has.
 */
export async function loadAdditive(query) {
  const means = await load(query);
  const { from, to, stepS, times } = means;
  const energies = await load({ ...query, from: iso(from), to: iso(to), agg: 'energy' });
  if (energies.times.join() !== times.join()) return means;

  const hours = (name, i) => (means.series.get(name)[i] ? energies.series.get(name)?.[i] / means.series.get(name)[i] || 0 : 0);
  const longest = times.map((_, i) => Math.max(...[...means.series.keys()].map((name) => hours(name, i))));
  const spread = (name) => (mean, i) => {
    const part = hours(name, i) / longest[i];
    return part > 0 && times[i] + stepS < to - INCOMPLETE_BUCKET_S ? mean * part : mean;
  };
  return { ...means, series: new Map([...means.series].map(([name, values]) => [name, values.map(spread(name))])) };
}
