// The table of nodes. In a large fleet those in trouble come first.
import { byId, coloured, html, setChildren } from './dom.js';
import { SMALL_FLEET_NODES } from './fleet.js';
import { shortList, watts } from './format.js';

const MAX_ROWS = 300;

let latest;

function notes(node) {
  const isThere = (id) => latest.byId.get(id)?.state !== 'offline';
  const broken = node.neighbours.filter(({ id, state }) => state !== 'up' && isThere(id) && isThere(node.id)).map(({ id }) => id);
  return [node.reason, ...node.faults, ...node.warnings, broken.length > 0 && `No link to ${shortList(broken)}.`].filter(Boolean);
}

const urgency = (node) =>
  [notes(node).length > 0, node.state === 'fallback', node.faults.length > 0, node.state === 'offline'].lastIndexOf(true);

function row(node) {
  const bar = coloured(html('span'), node.colour);
  bar.style.width = `${(100 * node.usage).toFixed(1)}%`;
  return html(
    'tr',
    { 'data-node': node.id },
    html('td', {}, coloured(html('i'), node.colour), html('b', {}, node.id)),
    html('td', {}, html('span', { class: node.state }, node.state), node.entry ? ' · entry' : null,
      ...notes(node).map((note) => html('small', {}, note))),
    html('td', { class: 'number' }, watts(node.reference_w)),
    html('td', { class: 'number' }, watts(node.measured_w)),
    html('td', { title: `${watts(node.min_w)} to ${watts(node.max_w)}` }, html('span', { class: 'bar' }, bar)));
}

export function showNodes(fleet) {
  latest = fleet;
  const large = fleet.nodes.length > SMALL_FLEET_NODES;
  const wanted = byId('node-filter').value.trim().toLowerCase();
  const nodes = fleet.nodes.filter(({ id, state }) => `${id} ${state}`.toLowerCase().includes(wanted));
  if (large) nodes.sort((a, b) => urgency(b) - urgency(a));
  const rows = nodes.slice(0, MAX_ROWS).map(row);
  const hidden = nodes.length - rows.length;
  if (hidden) rows.push(html('tr', {}, html('td', { colspan: 5 }, `and ${hidden} more: use the filter`)));
  byId('node-filter').hidden = !large;
  setChildren(byId('node-rows'), rows);
}

byId('node-filter').addEventListener('input', () => showNodes(latest));
