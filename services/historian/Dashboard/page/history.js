// The span of time that the two charts show: it follows the present until someone zooms or moves it.
import { poll } from './api.js';
import { TimeChart } from './chart.js';
import { byId, showMessage, setText } from './dom.js';
import { timeOfDay } from './format.js';
import { POWER_SERIES, powerView } from './power.js';
import { iso, load, loadAdditive } from './series.js';
import { isByKind, sharesSeries, sharesView } from './shares.js';

const SHORTEST_S = 10;
const LONGEST_S = 3650 * 86400;
const CHART_POINTS = 400;
const CSV_POINTS = 3600;

// A large fleet's shares come as a series for each resource, so they are asked for more coarsely and less often.
const LARGE_FLEET_POINTS = 60;
const LARGE_FLEET_PAUSE_MS = 3000;

export function startHistory(currentFleet) {
  let followS = 120;
  let fixed = null;
  let shown = null;
  const power = new TimeChart(byId('power-chart'), byId('power-legend'), pinSpan);
  const shares = new TimeChart(byId('shares-chart'), byId('shares-legend'), pinSpan);
  const span = () => (fixed ? { from: iso(fixed.from), to: iso(fixed.to) } : { from: `-${followS}s`, to: 'now' });

  async function update() {
    const fleet = currentFleet();
    const points = Math.floor(Math.min(CHART_POINTS, fixed ? fixed.to - fixed.from + 1 : followS + 1));
    try {
      const [totals, parts] = await Promise.all([
        load({ series: POWER_SERIES, ...span(), points }),
        loadAdditive({ series: sharesSeries(fleet), ...span(), points: isByKind(fleet) ? Math.min(points, LARGE_FLEET_POINTS) : points }),
      ]);
      shown = { from: totals.from, to: totals.to };
      power.draw(powerView(totals));
      shares.draw(sharesView({ ...parts, ...shown }, fleet));
      setText(byId('shares-title'), isByKind(fleet) ? 'Shares by kind of resource' : 'Each node’s share');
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
    const series = 'fleet/demand_w,fleet/shortfall_w,fleet/resources_unmeasured,*/reference_w,*/measured_w';
    const points = Math.floor(Math.min(CSV_POINTS, fixed ? fixed.to - fixed.from : followS)) + 1;
    byId('csv').href = `api/history?${new URLSearchParams({ series, ...span(), points, format: 'csv' })}`;
    refresh();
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
  for (const chart of ['power-chart', 'shares-chart']) byId(chart).addEventListener('dblclick', () => follow());
  byId('history-resume').addEventListener('click', () => {
    follow();
    byId('spans').querySelector('[aria-pressed=true]').focus();
  });
  showSpan();
}
