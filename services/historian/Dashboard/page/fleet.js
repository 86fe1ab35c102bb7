// Turns the aggregator's report into what the panels draw.
import { byName } from './format.js';

/** Up to this many nodes each has a colour and a label. Beyond it they are told apart by kind. */
export const SMALL_FLEET_NODES = 12;

/** Up to this many resources each has a colour and a tile. */
const SMALL_SITE_RESOURCES = 24;

export const OTHER_COLOUR = '#8794a5';

const PV_COLOURS = ['#f2b01e', '#e8862e', '#f6d365', '#c9741a'];

/** In the order of stacking. A kind has the first of its shades, and its resources take them in turn. */
export const KINDS = [
  { kind: 'pv', label: 'PV', noun: 'PV', shades: PV_COLOURS },
  { kind: 'battery', label: 'Batteries', noun: 'battery', shades: ['#25a796', '#8ccf5e', '#1d6a7a', '#7fd8d0'] },
  { kind: 'generator', label: 'Generators', noun: 'generator', shades: ['#3f7fdb', '#55619f', '#66b7e8', '#2b4f9e'] },
  { kind: 'flexible-load', label: 'Flexible loads', noun: 'flexible load', shades: ['#8f74d9', '#b8a4ec', '#664aa8'] },
  { kind: 'load', label: 'Loads', noun: 'load', shades: ['#c96a9b', '#9a4f7c', '#e8a5c6'] },
].map((kind) => ({ ...kind, colour: kind.shades[0] }));

const NON_PV_COLOURS = [
  '#3f7fdb', '#25a796', '#8f74d9', '#66b7e8', '#d673a6', '#7fb95a', '#55619f', '#a9826b', '#2b7a8c', '#b8a4ec', '#9a4f7c', OTHER_COLOUR,
];
const WORST_FIRST = ['refused', 'held', 'down', 'up'];

// An offline node reports no resources or links, so what was once seen is remembered and the picture holds still.
const kindsSeen = new Map();
const linksSeen = new Map();
let meterSeen = false;
let curveSeen = false;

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
    if (node.frequency_fault) node.warnings.push(node.frequency_fault);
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
  const resources = resourcesOf(nodes);

  // Where each node is one generator or one PV, as in the paper, a view of the resources would only repeat that of the nodes.
  const hasOnlyPlainNodes = nodes.every(({ kinds }) => kinds.size <= 1)
    && resources.every(({ kind, unit }) => ['pv', 'generator'].includes(kind) && !unit);
  const isLarge = nodes.length > SMALL_FLEET_NODES || resources.length > SMALL_SITE_RESOURCES;
  const grouping = isLarge ? 'kind' : hasOnlyPlainNodes ? 'node' : 'resource';
  meterSeen ||= (report.grid_w ?? report.meter_fault) != null;
  curveSeen ||= report.frequency_curve != null;
  const isLimited = (report.export_limit_w ?? report.import_limit_w) != null;
  return { report, nodes, links, byId, resources, hasOnlyPlainNodes, grouping, isMetered: meterSeen, isLimited, hasCurve: curveSeen };
}

/** By kind. Those of an offline node are listed with nothing known of them. */
function resourcesOf(nodes) {
  const all = nodes.flatMap((node) => [...node.kinds].map(([name, kind]) => ({
    ...(node.state === 'offline' ? { offline: true } : node.resources.find((resource) => resource.name === name)),
    name,
    kind,
    node: node.id,
    key: `${node.id}/${name}`,
  })));
  const namesakes = Map.groupBy(all, ({ name }) => name);
  return KINDS.flatMap(({ kind, shades }) => all.filter((resource) => resource.kind === kind).map((resource, i) => ({
    ...resource,
    colour: shades[i % shades.length],
    label: namesakes.get(resource.name).length > 1 ? resource.key : resource.name,
  })));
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
