// Says when the figures are no longer live. It compares no clocks: a report is fresh when its time has moved lately.
import { byId, showMessage, setText } from './dom.js';
import { timeOfDay } from './format.js';

const STALE_AFTER_MS = 4000;

let last = null;
let movedAt = performance.now();
let problem = null;

export function reportReceived(report) {
  problem = report.online ? null : 'The aggregator is cut off from the fleet.';
  if (report.online && report.time !== last) {
    last = report.time;
    movedAt = performance.now();
  }
  show();
}

export function reportFailed(error) {
  problem = error.status === 404 ? 'This historian knows no aggregator: start it with --aggregator URL.' : error.message;
  show();
}

function show() {
  const ageMs = performance.now() - movedAt;
  const stale = problem != null || ageMs > STALE_AFTER_MS;
  const pill = byId('freshness');
  document.body.classList.toggle('stale', stale);
  pill.className = `pill ${stale ? 'bad' : last ? 'good' : ''}`;
  setText(pill, !last ? (stale ? 'No data' : 'Connecting') : stale ? `Stale for ${Math.round(ageMs / 1000)} s` : 'Live');
  const since = last ? `These figures are stale: they are from ${timeOfDay(last)}.` : 'There are no live figures.';
  showMessage(byId('stale'), stale ? `${since} ${problem ?? 'No newer report has come.'}` : null);
}

setInterval(show, 500);
