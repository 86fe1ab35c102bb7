// The list of faults and warnings under the mesh. Nodes with the same text share a line.
import { byId, html, setChildren } from './dom.js';
import { shortList } from './format.js';

const MAX_LINES = 5;

const LINK_ALERTS = {
  down: 'link down.',
  held: 'link held down because it flapped.',
  refused: 'link refused: the ends speak different versions.',
};

export function showAlerts({ report, nodes, links, byId: nodesById }) {
  const inState = (state) => nodes.filter((node) => node.state === state)
    .map(({ id, reason }) => ({ name: id, tone: state, text: reason ? `${state}. ${reason}` : state }));
  const alerts = [
    ...(report.duplicate_nodes ?? []).map((name) => ({ name, tone: 'bad', text: 'two processes run under this id. Stop one.' })),
    ...inState('offline'),
    ...inState('fallback'),
    ...nodes.flatMap(({ id, faults }) => faults.map((text) => ({ name: id, tone: 'bad', text }))),
    ...links
      .filter(({ a, b, state }) => state !== 'up' && [a, b].every((id) => nodesById.get(id).state !== 'offline'))
      .map(({ name, state }) => ({ name, tone: 'bad', text: LINK_ALERTS[state] })),
    ...nodes.flatMap(({ id, warnings }) => warnings.map((text) => ({ name: id, tone: 'warn', text }))),
  ];
  const groups = [...Map.groupBy(alerts, ({ text }) => text)];
  const lines = groups.slice(0, MAX_LINES).map(([text, group]) =>
    html('li', { class: group[0].tone }, html('b', {}, shortList(group.map(({ name }) => name))), html('span', {}, `: ${text}`)));
  if (groups.length > MAX_LINES) lines.push(html('li', {}, `and ${groups.length - MAX_LINES} more in the table of nodes`));
  setChildren(byId('alerts'), lines);
}
