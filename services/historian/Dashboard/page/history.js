// The span of time that the charts show: it follows the present until someone zooms or moves it.
import { poll } from './api.js';
import { PERCENT_SCALE, chargeSeries, chargeView, chartedBatteries } from './charge.js';
import { TimeChart } from './chart.js';
import { byId, showMessage, setText } from './dom.js';
import { timeOfDay } from './format.js';
import { FREQUENCY_SERIES, HERTZ_SCALE, frequencyView, responseView } from './frequency.js';
import { powerSeries, powerTitle, powerView } from './power.js';
import { iso, load, loadAdditive } from './series.js';
import { isByKind, sharesSeries, sharesTitle, sharesView } from './shares.js';

const SHORTEST_S = 10;
const LONGEST_S = 3650 * 86400;
const CHART_POINTS = 400;
const CSV_POINTS = 3600;

// A large fleet's shares come as a series for each resource, so they are asked for more coarsely and less often.
const LARGE_FLEET_POINTS = 60;
const LARGE_FLEET_PAUSE_MS = 3000;

/** A span that is followed shrinks until data fills this much of it. */
const FILLED_ENOUGH = 0.95;

const pointsFor = (seconds) => Math.floor(Math.min(CHART_POINTS, seconds + 1));

const frequencySeries = (fleet) => (fleet?.hasCurve ? `,${FREQUENCY_SERIES}` : '');

export function startHistory(currentFleet) {
  let followS = 120;
  let fixed = null;
  let shown = null;
  const power = new TimeChart(byId('power-chart'), byId('power-legend'), pinSpan);
  const shares = new TimeChart(byId('shares-chart'), byId('shares-legend'), pinSpan);
  const charge = new TimeChart(byId('charge-chart'), byId('charge-legend'), pinSpan, PERCENT_SCALE);
  const frequency = new TimeChart(byId('frequency-chart'), byId('frequency-legend'), pinSpan, HERTZ_SCALE);
  const response = new TimeChart(byId('response-chart'), byId('response-legend'), pinSpan);
  const span = () => (fixed ? { from: iso(fixed.from), to: iso(fixed.to) } : { from: `-${followS}s`, to: 'now' });

  /** The fleet's series, and the query that gave them. While the present is followed, empty time before the first data is left out. */
  async function loadTotals(series) {
    let query = { ...span(), points: pointsFor(fixed ? fixed.to - fixed.from : followS) };
    for (;;) {
      const totals = await load({ series, ...query });
      const first = totals.times.find((_, i) => [...totals.series.values()].some((values) => values[i] != null)) ?? totals.to;
      const filledS = Math.max(SHORTEST_S, Math.ceil(totals.to - first));
      if (fixed || filledS > FILLED_ENOUGH * (totals.to - totals.from)) return { totals, query };
      query = { from: `-${filledS}s`, to: 'now', points: pointsFor(filledS) };
    }
  }

  async function update() {
    const fleet = currentFleet();
    const batteries = chartedBatteries(fleet);
    try {
      const { totals, query } = await loadTotals(powerSeries(fleet) + frequencySeries(fleet));
      const points = isByKind(fleet) ? Math.min(query.points, LARGE_FLEET_POINTS) : query.points;
      const [parts, charges] = await Promise.all([
        loadAdditive({ series: sharesSeries(fleet), ...query, points }),
        batteries.length > 0 && load({ series: chargeSeries(batteries), ...query }),
      ]);
      shown = { from: totals.from, to: totals.to };
      byId('charge').hidden = !charges;
      byId('frequency-history').hidden = !fleet?.hasCurve;
      if (fleet?.hasCurve) {
        frequency.draw(frequencyView(totals));
        response.draw(responseView(totals));
      }
      power.draw(powerView(totals, fleet));
      shares.draw(sharesView({ ...parts, ...shown }, fleet));
      if (charges) charge.draw(chargeView({ ...charges, ...shown }, batteries));
      setText(byId('power-title'), powerTitle(fleet));
      setText(byId('shares-title'), sharesTitle(fleet));
      showDownload(fleet);
      showMessage(byId('history-problem'), null);
    } catch (error) {
      showMessage(byId('history-problem'), `These charts are stale. ${error.message}`);
    }
  }

  const refresh = poll(update, () => (fixed || followS > 3600 ? 10_000 : isByKind(currentFleet()) ? LARGE_FLEET_PAUSE_MS : 1000));

  function showSpan() {
    for (const button of byId('spans').children) button.ariaPressed = !fixed && Number(button.dataset.seconds) === followS;
    byId('history-paused').hidden = !fixed;
    if (fixed) setText(byId('history-paused').firstChild, `Showing ${timeOfDay(fixed.from * 1000)} to ${timeOfDay(fixed.to * 1000)}.`);
    showDownload(currentFleet());
    refresh();
  }

  function showDownload(fleet) {
    const ofResources = fleet?.grouping === 'resource' ? ',*/*/reference_w,*/*/measured_w,*/*/soc_percent' : '';
    const site = fleet?.isMetered || fleet?.isLimited ? `,${powerSeries(fleet)},fleet/other_load_w` : '';
    const more = site + frequencySeries(fleet) + ofResources;
    const series = `fleet/demand_w,fleet/shortfall_w,fleet/resources_unmeasured,*/reference_w,*/measured_w${more}`;
    const points = Math.floor(Math.min(CSV_POINTS, fixed ? fixed.to - fixed.from : followS)) + 1;
    byId('csv').href = `api/history?${new URLSearchParams({ series, ...span(), points, format: 'csv' })}`;
  }

  function pinSpan(from, to) {
    const half = Math.min(LONGEST_S, Math.max(SHORTEST_S, to - from)) / 2;
    fixed = { from: (from + to) / 2 - half, to: (from + to) / 2 + half };
    showSpan();
  }

  function follow(forS = followS) {
    [followS, fixed] = [forS, null];
    showSpan();
  }

  function move({ zoom = 1, shift = 0 }) {
    if (!shown) return;
    const { from, to } = fixed ?? shown;
    const end = (fixed ? (from + to + (to - from) * zoom) / 2 : to) + (to - from) * shift;
    pinSpan(end - (to - from) * zoom, end);
  }

  for (const button of byId('spans').children) button.addEventListener('click', () => follow(Number(button.dataset.seconds)));
  for (const button of byId('moves').children) button.addEventListener('click', () => move(button.dataset));
  for (const chart of byId('history').querySelectorAll('.chart')) chart.addEventListener('dblclick', () => follow());
  byId('history-resume').addEventListener('click', () => {
    follow();
    byId('spans').querySelector('[aria-pressed=true]').focus();
  });
  showSpan();
}
