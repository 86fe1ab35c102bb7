import { byId, setText } from './dom.js';
import { timeOfDay, count, flow, period, roundWatts, shortList, wattHours, watts } from './format.js';
import { isPastLimit } from './grid.js';

/** The part of the fleet's range by which measured power may miss before it is marked. */
const TOLERANCE = 0.02;

const SOURCES = { operator: 'operator', openadr: 'OpenADR', schedule: 'schedule', standing: 'standing demand' };

/** Whether a battery has been seen that can discharge. A car that only charges stores nothing for the fleet. */
let storeSeen = false;

/** The shortfall tells only of a target out of reach. This tells of one within reach that is not met. */
function isOffTarget(power, { target_w: target, demand_w: demand, shortfall_w: shortfall, min_w: min, max_w: max }) {
  const aim = target ?? demand;
  return aim != null && power != null && Math.abs(aim - shortfall - power) > Math.max(1, TOLERANCE * (max - min));
}

function demandNote({ demand_source: source, demand_until: until, response_asked_w: response }) {
  const who = SOURCES[source] ?? source ?? 'played from a file';
  const added = Math.abs(response) >= 0.5 && `${response > 0 ? 'plus' : 'less'} ${watts(Math.abs(response))} for frequency`;
  return [who, until && `until ${timeOfDay(until)}`, added].filter(Boolean).join(', ');
}

/** With the meter's tile beside it, there is room only for the short form. */
function reachNote({ report: { min_w: min, max_w: max }, isMetered }) {
  const short = (value) => roundWatts(Number(value.toPrecision(2)));
  return max == null ? '' : `reach ${[min, max].map(isMetered ? short : watts).join(' to ')}`;
}

function enduranceNote({ endurance_s: endurance, demand_w: demand }) {
  if (endurance === 0) return 'demand out of reach';
  if (endurance != null) return `holds for ${period(endurance)}`;
  return demand == null ? '' : 'sets no time limit';
}

function measuredNote({ nodes_unheard: unheard, resources_unmeasured: unmeasured, reference_w: reference, duplicate_nodes: twice }) {
  if (twice) return `${shortList(twice, 1)} runs twice`;
  if (unheard) return `${count(unheard, 'node')} unheard`;
  return unmeasured ? `without ${count(unmeasured, 'silent converter')}` : `reference ${watts(reference)}`;
}

function tile(id, value, note, tone = '') {
  setText(byId(id), value);
  setText(byId(`${id}-note`), note);
  byId(id).className = tone;
}

function showMeter(fleet) {
  const { grid_w: grid, target_w: target, meter_fault: fault } = fleet.report;
  byId('meter-tile').hidden = !fleet.isMetered;
  setText(byId('meter-title'), grid >= 0.5 ? 'Grid, exporting' : grid <= -0.5 ? 'Grid, importing' : 'Grid');
  if (grid == null) tile('meter', 'Unknown', fault ? 'in the safe state' : '', 'bad');
  else if (isPastLimit(fleet)) tile('meter', watts(Math.abs(grid)), 'past the limit', 'bad');
  else tile('meter', watts(Math.abs(grid)), target == null ? '' : `target ${flow(target)}`, isOffTarget(grid, fleet.report) ? 'warn' : '');
}

function showStored({ report, resources }) {
  storeSeen ||= report.stored_wh != null || resources.some(({ kind, max_w: max }) => kind === 'battery' && max > 0);
  byId('stored-tile').hidden = !storeSeen;
  if (report.stored_wh == null) tile('stored', 'Unknown', '');
  else tile('stored', wattHours(report.stored_wh), enduranceNote(report));
}

export function showSummary(fleet) {
  const { report, nodes, isMetered } = fleet;
  const { demand_w: demand, shortfall_w: shortfall, nodes_online: online, nodes_unheard: unheard } = report;
  const missed = Math.abs(shortfall ?? 0) >= 0.5;
  const fallback = nodes.filter(({ state }) => state === 'fallback').length;
  const others = [[fallback, 'in fallback'], [nodes.length - online - unheard, 'offline'], [unheard, 'unheard']]
    .filter(([number]) => number > 0)
    .map((words) => words.join(' '));

  document.title = `${report.fleet} · Apportion`;
  setText(byId('fleet-name'), report.fleet);
  setText(byId('shortfall-title'), missed && shortfall < 0 ? 'Surplus' : 'Shortfall');
  if (demand == null) tile('demand', 'None', 'Nodes hold their fallback');
  else tile('demand', watts(demand), demandNote(report));
  showMeter(fleet);
  showStored(fleet);
  setText(byId('measured-title'), isMetered ? 'Fleet, measured' : 'Measured');
  tile(
    'measured',
    report.measured_w == null ? 'Unknown' : watts(report.measured_w),
    measuredNote(report),
    report.duplicate_nodes ? 'bad' : !isMetered && isOffTarget(report.measured_w, report) ? 'warn' : '');
  tile(
    'shortfall',
    watts(shortfall == null ? null : Math.abs(shortfall)),
    reachNote(fleet),
    missed ? 'bad' : '');
  tile('online', `${online} of ${nodes.length}`, others.join(', ') || 'all dispatching', online < nodes.length ? 'warn' : '');
}
