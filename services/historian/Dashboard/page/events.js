import { get, poll } from './api.js';
import { byId, html, setChildren, setText } from './dom.js';
import { timeOfDay } from './format.js';

const UTC_TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z/g;

const local = (time) => (Number.isNaN(Date.parse(time)) ? time : timeOfDay(time));

const row = ({ time, node, text }) => html(
  'li',
  {},
  html('time', { datetime: time }, timeOfDay(time)),
  html('span', {}, html('b', {}, node), ' ', text.replace(UTC_TIME, local)));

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
