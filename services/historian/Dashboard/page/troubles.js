// What is wrong, in words. Nodes with the same trouble share a line.
import { byId, html, setChildren } from './dom.js';
import { few } from './format.js';

const MOST_LINES = 5;

const LINK_TROUBLES = {
  down: 'link down.',
  held: 'link held down because it flapped.',
  refused: 'link refused: the ends speak different versions.',
};

export function showTroubles({ nodes, links, byId: nodesById }) {
  const inState = (state) => nodes.filter((node) => node.state === state)
    .map(({ id, reason }) => ({ name: id, tone: state, text: reason ? `${state}. ${reason}` : state }));
  const troubles = [
    ...inState('offline'),
    ...inState('fallback'),
    ...nodes.flatMap(({ id, faults }) => faults.map((text) => ({ name: id, tone: 'bad', text }))),
    ...links
      .filter(({ a, b, state }) => state !== 'up' && [a, b].every((id) => nodesById.get(id).state !== 'offline'))
      .map(({ name, state }) => ({ name, tone: 'bad', text: LINK_TROUBLES[state] })),
    ...nodes.flatMap(({ id, warnings }) => warnings.map((text) => ({ name: id, tone: 'warn', text }))),
  ];
  const groups = [...Map.groupBy(troubles, ({ text }) => text)];
  const lines = groups.slice(0, MOST_LINES).map(([text, group]) =>
    html('li', { class: group[0].tone }, html('b', {}, few(group.map(({ name }) => name))), html('span', {}, `: ${text}`)));
  if (groups.length > MOST_LINES) lines.push(html('li', {}, `and ${groups.length - MOST_LINES} more in the table of nodes`));
  setChildren(byId('troubles'), lines);
}
