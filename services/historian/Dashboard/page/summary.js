import { byId, setText } from './dom.js';
import { timeOfDay, count, watts } from './format.js';

/** The part of the fleet's range by which delivered power may miss before it is marked. */
const TOLERANCE = 0.02;

/** The shortfall tells only of a demand out of reach. This tells of one within reach that is not met. */
const isOffTarget = ({ demand_w: demand, shortfall_w: shortfall, measured_w: measured, min_w: min, max_w: max }) =>
  demand != null && measured != null && Math.abs(demand - shortfall - measured) > Math.max(1, TOLERANCE * (max - min));

function deliveredNote({ nodes_unheard: unheard, resources_unmeasured: unmeasured, reference_w: reference }) {
  if (unheard) return `${count(unheard, 'node')} unheard`;
  return unmeasured ? `without ${count(unmeasured, 'silent converter')}` : `reference ${watts(reference)}`;
}

function tile(id, value, note, tone = '') {
  setText(byId(id), value);
  setText(byId(`${id}-note`), note);
  byId(id).className = tone;
}

export function showSummary({ report, nodes }) {
  const { demand_w: demand, demand_until: until, shortfall_w: shortfall, nodes_online: online, nodes_unheard: unheard } = report;
  const missed = Math.abs(shortfall ?? 0) >= 0.5;
  const fallback = nodes.filter(({ state }) => state === 'fallback').length;
  const others = [[fallback, 'in fallback'], [nodes.length - online - unheard, 'offline'], [unheard, 'unheard']]
    .filter(([number]) => number > 0)
    .map((words) => words.join(' '));

  document.title = `${report.fleet} · Apportion`;
  setText(byId('fleet-name'), report.fleet);
  setText(byId('shortfall-title'), missed && shortfall < 0 ? 'Surplus' : 'Shortfall');
  if (demand == null) tile('demand', 'None', 'Nodes hold their fallback');
  else tile('demand', watts(demand), until ? `until ${timeOfDay(until)}` : 'played from a file');
  tile(
    'delivered',
    report.measured_w == null ? 'Unknown' : watts(report.measured_w),
    deliveredNote(report),
    isOffTarget(report) ? 'warn' : '');
  tile(
    'shortfall',
    watts(shortfall == null ? null : Math.abs(shortfall)),
    report.max_w == null ? '' : `reach ${watts(report.min_w)} to ${watts(report.max_w)}`,
    missed ? 'bad' : '');
  tile('online', `${online} of ${nodes.length}`, others.join(', ') || 'all dispatching', online < nodes.length ? 'warn' : '');
}
