import { get, poll } from './api.js';
import { byId, html, setChildren, setText } from './dom.js';
import { clock } from './format.js';

const row = ({ time, node, text }) =>
  html('li', {}, html('time', { datetime: time }, clock(time)), html('span', {}, html('b', {}, node), ' ', text));

export function startEvents() {
  poll(async () => {
    try {
      const { events, more } = await get('events', { from: '-1d', limit: 50 });
      setChildren(byId('event-rows'), events.map(row));
      setText(byId('events-note'), more ? `The newest ${events.length}` : events.length ? 'The last 24 hours' : 'None in 24 hours');
    } catch {
      setText(byId('events-note'), 'Stale');
    }
  }, () => 2000);
}
