// The references stacked with PV first: by node, by resource where nodes have several, and by kind in a large fleet.
import { KINDS, OTHER_COLOUR } from './fleet.js';
import { negated } from './series.js';

const OTHER_LOAD = 'fleet/other_load_w';
const OTHER_LOAD_COLOUR = '#aab3bf';

const TITLES = { node: 'Each node’s share', resource: 'Each resource’s share', kind: 'Shares by kind of resource' };

const groupingOf = (fleet) => fleet?.grouping ?? 'node';

export const isByKind = (fleet) => groupingOf(fleet) === 'kind';

export const sharesTitle = (fleet) => TITLES[groupingOf(fleet)];

export const sharesSeries = (fleet) =>
  `${groupingOf(fleet) === 'node' ? '*/reference_w' : '*/*/reference_w'}${fleet?.isMetered ? `,${OTHER_LOAD}` : ''}`;

/** Null only where every part is: a silent node has no band, and a silent fleet leaves a gap. */
function sum(parts, times) {
  return times.map((_, i) => parts.reduce((total, values) => (values[i] == null ? total : (total ?? 0) + values[i]), null));
}

function byNode(series, fleet) {
  const layers = [...series]
    .map(([name, values]) => ({ label: name.split('/')[0], values }))
    .filter(({ label }) => label !== 'fleet')
    .map((layer) => ({ ...layer, node: fleet?.byId.get(layer.label) }))
    .map((layer) => ({ ...layer, colour: layer.node?.colour ?? OTHER_COLOUR }));
  return [...layers.filter(({ node }) => node?.hasPv), ...layers.filter(({ node }) => !node?.hasPv)];
}

function byResource(series, fleet) {
  const known = new Map(fleet.resources.map((resource) => [`${resource.key}/reference_w`, resource]));
  const former = [...series.keys()].filter((name) => !known.has(name));
  return [
    ...[...known].filter(([name]) => series.has(name)).map(([name, { label, colour }]) => ({ label, colour, values: series.get(name) })),
    ...former.map((name) => ({ label: name.replace('/reference_w', ''), colour: OTHER_COLOUR, values: series.get(name) })),
  ].filter(({ colour, values }) => colour !== OTHER_COLOUR || values.some((value) => value != null));
}

function byKind(series, fleet, times) {
  const groups = Map.groupBy(series, ([name]) => fleet.byId.get(name.split('/')[0])?.kinds.get(name.split('/')[1]));
  return [...KINDS, { label: 'Other', colour: OTHER_COLOUR }]
    .filter(({ kind }) => groups.has(kind))
    .map(({ kind, label, colour }) => ({ label, colour, values: sum(groups.get(kind).map(([, values]) => values), times) }));
}

/** Supply piles up from zero and consumption down from it. The outermost is painted first, and each covers the one before. */
function stack(layers, times, side) {
  let edge = times.map(() => null);
  const curves = layers.map(({ label, colour, values }) => {
    edge = sum([edge, values.map((value) => (value == null ? null : Math[side](0, value)))], times);
    return { key: `${side} ${label} ${colour}`, values: edge, style: { fill: colour, width: 0 } };
  });
  return curves.reverse();
}

export function sharesView({ times, series, ...span }, fleet) {
  const references = new Map([...series].filter(([name]) => name !== OTHER_LOAD));
  const layers = { node: byNode, resource: byResource, kind: byKind }[groupingOf(fleet)](references, fleet, times);
  if (series.has(OTHER_LOAD)) layers.push({ label: 'Other load', colour: OTHER_LOAD_COLOUR, values: negated(series.get(OTHER_LOAD)) });
  return { ...span, times, curves: [...stack(layers, times, 'max'), ...stack(layers, times, 'min')], entries: layers };
}
