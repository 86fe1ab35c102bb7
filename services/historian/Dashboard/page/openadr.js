// The OpenADR events that run or are to come.
import { byId, html, setChildren, setText } from './dom.js';
import { count, flow, timeOfDay, watts } from './format.js';

function asks({ watts: power, export_limit_w: exportLimit, import_limit_w: importLimit }) {
  const parts = [
    power != null && flow(power),
    exportLimit != null && `export at most ${watts(exportLimit)}`,
    importLimit != null && `import at most ${watts(importLimit)}`,
  ];
  return parts.filter(Boolean).join(', ') || 'nothing that is served';
}

function when({ start, until, intervals_left: left }, hasBegun) {
  if (!start) return 'at an unknown time';
  const end = until ? `until ${timeOfDay(until)}` : 'with no end';
  return `${hasBegun ? 'now' : timeOfDay(start)} ${end}${left > 0 ? `, then ${count(left, 'more interval')}` : ''}`;
}

function row(event, now) {
  const hasBegun = Date.parse(event.start) <= now;
  return html(
    'li',
    { 'data-event': event.id },
    html('b', {}, event.name ?? event.id),
    html('span', { class: hasBegun ? 'good' : '' }, when(event, hasBegun)),
    html('span', {}, asks(event)),
    ...event.problems.map((problem) => html('small', { class: 'problem' }, problem)));
}

export function showOpenAdr({ report }) {
  const events = report.openadr_events ?? [];
  byId('openadr').hidden = events.length === 0;
  setText(byId('openadr-note'), report.demand_source === 'operator' ? 'The operator’s demand overrides their power' : '');
  setChildren(byId('openadr-rows'), events.map((event) => row(event, Date.parse(report.time))));
}
