// The connection to the grid: its power on a scale between the limits, and the energy that has crossed it today.
import { get, poll } from './api.js';
import { byId, setText, showMessage } from './dom.js';
import { wattHours, watts } from './format.js';

/** Noise and rounding at the limit itself are not an excursion. */
const LIMIT_MARGIN = 0.02;
const LIMIT_MARGIN_W = 25;

const ENERGY_PAUSE_MS = 5000;

/** Without a meter, the limits hold for the fleet's own total. */
const connectionWatts = ({ report, isMetered }) => (isMetered ? report.grid_w : report.measured_w);

export function isPastLimit(fleet) {
  const power = connectionWatts(fleet);
  const limit = power < 0 ? fleet.report.import_limit_w : fleet.report.export_limit_w;
  return power != null && limit != null && Math.abs(power) > limit + Math.max(LIMIT_MARGIN_W, LIMIT_MARGIN * limit);
}

/** Gives the place of a power on the scale, in percent. Each side reaches a little past its limit, and neither is very short. */
function scaleOf({ import_limit_w: importLimit, export_limit_w: exportLimit, target_w: target, min_w: min, max_w: max }, power) {
  const left = Math.max(importLimit ?? -min, -power, -target, 100);
  const right = Math.max(exportLimit ?? max, power, target, 100);
  const [from, to] = [-1.08 * Math.max(left, right / 4), 1.08 * Math.max(right, left / 4)];
  return (value) => (100 * (value - from)) / (to - from);
}

/** Draws a part of the scale between two places, or hides it. */
function place(id, isShown, from, to = from) {
  byId(id).hidden = !isShown;
  byId(id).style.left = `${Math.min(from, to)}%`;
  byId(id).style.width = `${Math.abs(to - from)}%`;
}

export function showGrid(fleet) {
  const { report, isMetered, isLimited } = fleet;
  byId('grid').hidden = !isMetered && !isLimited;
  if (byId('grid').hidden) return;

  const { import_limit_w: importLimit, export_limit_w: exportLimit, target_w: target, other_load_w: otherLoad } = report;
  const power = connectionWatts(fleet);
  const at = scaleOf(report, power);
  place('gauge-import', importLimit != null, 0, at(-importLimit));
  place('gauge-export', exportLimit != null, at(exportLimit), 100);
  place('gauge-power', power != null, at(0), at(power));
  place('gauge-zero', true, at(0));
  place('gauge-target', target != null, at(target));
  byId('gauge-power').className = isPastLimit(fleet) ? 'bad' : 'good';
  setText(byId('import-limit'), importLimit == null ? 'none' : watts(importLimit));
  setText(byId('export-limit'), exportLimit == null ? 'none' : watts(exportLimit));
  setText(byId('grid-heading-note'), isMetered ? `other load ${watts(otherLoad)}` : 'No meter: the fleet’s own total');
  showMessage(byId('meter-fault'), report.meter_fault);
  for (const id of ['imported-row', 'exported-row']) byId(id).hidden = !isMetered;
}

export function startGridEnergy(currentFleet) {
  const tz = Intl.DateTimeFormat().resolvedOptions().timeZone;
  poll(async () => {
    if (!currentFleet()?.isMetered) return;
    const query = { series: 'fleet/import_w,fleet/export_w', from: 'today', tz, step: 'all', agg: 'energy' };
    const answer = await get('history', query).catch(() => null);
    const [imported, exported] = answer?.series.map(({ points }) => points[0]?.[1]) ?? [];
    setText(byId('imported'), wattHours(imported));
    setText(byId('exported'), wattHours(exported));
  }, () => (currentFleet()?.isMetered ? ENERGY_PAUSE_MS : 1000));
}
