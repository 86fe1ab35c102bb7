import { byId, setText, svg } from './dom.js';
import { SMALL_FLEET_NODES } from './fleet.js';
import { count, watts } from './format.js';
import { layout } from './layout.js';

const [WIDTH, HEIGHT] = [400, 340];
const LABELLED_RADIUS = 33;
const LABEL_LETTERS = 8;

/** Laying out takes the square of the number of nodes. */
const MAX_NODES = 600;

let drawn = { shape: null };

function drawNode(id, [x, y], radius) {
  const offset = radius * 0.74;
  const parts = {
    title: svg('title'),
    body: svg('rect', { class: 'body', x: -radius, y: -radius, width: 2 * radius, height: 2 * radius }),
    gauge: svg('circle', { class: 'gauge', r: radius, pathLength: 1 }),
    name: svg('text', { y: -1 }, id.length > LABEL_LETTERS ? `…${id.slice(1 - LABEL_LETTERS)}` : id),
    value: svg('text', { class: 'value', y: 13 }),
    entry: svg('path', { class: 'entry', d: `M${offset} ${-offset - 9}l9 9-9 9-9-9z` }),
  };
  return { ...parts, radius, group: svg('g', { transform: `translate(${x} ${y})`, 'data-node': id }, ...Object.values(parts)) };
}

function draw({ nodes, links }, shape) {
  const dense = nodes.length > SMALL_FLEET_NODES;
  const index = new Map(nodes.map(({ id }, i) => [id, i]));
  const ends = links.map(({ a, b }) => [index.get(a), index.get(b)]);
  const places = layout(nodes.length, ends, WIDTH, HEIGHT, dense ? 16 : LABELLED_RADIUS + 8);
  const gaps = places.map(([x, y], i) => Math.min(...places.map(([u, v], j) => (i === j ? Infinity : Math.hypot(x - u, y - v)))));
  const gap = gaps.sort((a, b) => a - b)[dense ? gaps.length >> 1 : 0];
  const radius = dense ? Math.max(2.5, Math.min(9, gap * 0.3)) : Math.max(22, Math.min(LABELLED_RADIUS, gap * 0.42));
  const lines = ends.map(([a, b], i) => svg(
    'line', { x1: places[a][0], y1: places[a][1], x2: places[b][0], y2: places[b][1], 'data-link': links[i].name }, svg('title')));
  const marks = nodes.map(({ id }, i) => drawNode(id, places[i], radius));
  byId('mesh').classList.toggle('dense', dense);
  byId('mesh').replaceChildren(...lines, ...marks.map(({ group }) => group));
  return { shape, lines, marks };
}

function showNode(node, mark) {
  const dispatching = node.state === 'dispatching';
  mark.group.setAttribute('class', node.state);

  // Shape tells the state as well as colour does: round, square or hollow.
  mark.body.setAttribute('rx', mark.radius * (node.state === 'fallback' ? 0.35 : 1));
  mark.gauge.setAttribute('stroke-dasharray', `${dispatching ? node.usage : 0} 1`);
  mark.entry.classList.toggle('shown', node.entry);
  setText(mark.value, dispatching ? watts(node.reference_w) : node.state);
  setText(mark.title, `${node.id}: ${node.state}, ${node.reason ?? watts(node.reference_w)}`);
}

export function showMesh(fleet) {
  const { nodes, links } = fleet;
  const tooMany = nodes.length > MAX_NODES;
  const up = `${links.filter(({ state }) => state === 'up').length} of ${count(links.length, 'link')} up`;
  setText(byId('mesh-note'), tooMany ? `${up}; drawn up to ${MAX_NODES} nodes` : up);
  byId('mesh').toggleAttribute('hidden', tooMany);
  if (tooMany) return;

  const shape = [...nodes.map(({ id }) => id), ...links.map(({ name }) => name)].join();
  if (shape !== drawn.shape) drawn = draw(fleet, shape);
  nodes.forEach((node, i) => showNode(node, drawn.marks[i]));
  links.forEach(({ name, state }, i) => {
    drawn.lines[i].setAttribute('class', state);
    setText(drawn.lines[i].firstChild, `${name}: ${state}`);
  });
}
