// The references stacked with PV first: by node in a small fleet, by kind in a large one.
import { SMALL_FLEET_NODES, KINDS, OTHER_COLOUR } from './fleet.js';

export const isByKind = (fleet) => fleet?.nodes.length > SMALL_FLEET_NODES;

export const sharesSeries = (fleet) => (isByKind(fleet) ? '*/*/reference_w' : '*/reference_w');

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
  const layers = isByKind(fleet) ? byKind(series, fleet, times) : byNode(series, fleet);
  return { ...span, times, curves: [...stack(layers, times, 'max'), ...stack(layers, times, 'min')], entries: layers };
}
