// The field that sets or ends the demand. The aggregator alone reads the text, and the page repeats how it was understood.
import { change } from './api.js';
import { byId, setText } from './dom.js';
import { clock } from './format.js';

async function send(method, again, body) {
  const answer = byId('order-answer');
  answer.className = '';
  setText(answer, 'Sending…');
  try {
    const result = await change(method, 'demand', again, body);
    setText(answer, result?.watts == null ? 'The demand has ended.' : `Accepted: ${result.watts} W until ${clock(result.until)}.`);
    answer.className = 'good';
  } catch (error) {
    setText(answer, error.message);
    answer.className = 'bad';
  }
}

const end = () => send('DELETE', end);

function set() {
  const watts = byId('order-watts').value.trim();
  if (watts.toLowerCase() === 'off') end();
  else send('PUT', set, { watts, duration_s: Number(byId('order-duration').value) });
}

export function startOrder() {
  byId('order').addEventListener('submit', (event) => {
    event.preventDefault();
    set();
  });
  byId('order-end').addEventListener('click', end);
}
