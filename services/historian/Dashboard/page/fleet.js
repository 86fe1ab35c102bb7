// Turns the aggregator's report into what the panels draw.
import { byName } from './format.js';

/** Up to this many nodes each has a colour and a label. Beyond it they are told apart by kind. */
export const SMALL_FLEET_NODES = 12;

export const KINDS = [
  { kind: 'pv', label: 'PV', colour: '#f2b01e' },
  { kind: 'battery', label: 'Batteries', colour: '#25a796' },
  { kind: 'generator', label: 'Generators', colour: '#3f7fdb' },
  { kind: 'load', label: 'Loads', colour: '#c96a9b' },
];

export const OTHER_COLOUR = '#8794a5';

const PV_COLOURS = ['#f2b01e', '#e8862e', '#f6d365', '#c9741a'];
const NON_PV_COLOURS = [
  '#3f7fdb', '#25a796', '#8f74d9', '#66b7e8', '#d673a6', '#7fb95a', '#55619f', '#a9826b', '#2b7a8c', '#b8a4ec', '#9a4f7c', OTHER_COLOUR,
];
const WORST_FIRST = ['refused', 'held', 'down', 'up'];

// An offline node reports no resources or links, so what was once seen is remembered and the picture holds still.
const kindsSeen = new Map();
const linksSeen = new Map();

export function readFleet(report) {
  const nodes = Object.entries(report.nodes).map(([id, status]) => ({ ...status, id, entry: report.entry.includes(id) }));
  nodes.sort((a, b) => byName(a.id, b.id));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const used = { pv: 0, nonPv: 0 };
  for (const node of nodes) {
    if (node.resources.length) kindsSeen.set(node.id, new Map(node.resources.map(({ name, kind }) => [name, kind])));
    node.kinds = kindsSeen.get(node.id) ?? new Map();
    const first = KINDS.find(({ kind }) => [...node.kinds.values()].includes(kind));
    node.hasPv = first?.kind === 'pv';
    node.colour = nodes.length > SMALL_FLEET_NODES ? (first?.colour ?? OTHER_COLOUR)
      : node.hasPv ? PV_COLOURS[used.pv++ % PV_COLOURS.length] : NON_PV_COLOURS[used.nonPv++];
    [node.faults, node.warnings] = ['fault', 'warning'].map((field) =>
      node.resources.filter((resource) => resource[field]).map((resource) => `${resource.name}: ${resource[field]}`));
    node.usage = usage(node);
    for (const neighbour of node.neighbours) {
      const ends = [node.id, neighbour.id].sort(byName);
      linksSeen.set(ends.join('/'), ends);
    }
  }

  const links = [...linksSeen]
    .filter(([, ends]) => ends.every((id) => byId.has(id)))
    .map(([name, [a, b]]) => ({ name, a, b, state: linkState(byId.get(a), byId.get(b)) }))
    .sort((a, b) => byName(a.name, b.name));
  return { report, nodes, links, byId };
}

/** The reference as a part of the node's limit in its direction. */
function usage({ state, reference_w: reference, min_w: min, max_w: max }) {
  const limit = reference < 0 ? min : max;
  return state === 'offline' || !reference || !limit ? 0 : Math.max(0, Math.min(1, reference / limit));
}

/** The worse of the states that the two ends report. An offline end is ignored. */
function linkState(a, b) {
  const said = [[a, b], [b, a]]
    .filter(([end]) => end.state !== 'offline')
    .map(([end, other]) => end.neighbours.find(({ id }) => id === other.id)?.state ?? 'down');
  return WORST_FIRST.find((state) => said.includes(state)) ?? 'down';
}
