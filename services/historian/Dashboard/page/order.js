// The field that sets or ends the demand. The aggregator alone reads the text, and the page repeats how it was understood.
import { change } from './api.js';
import { byId, setText } from './dom.js';
import { clock } from './format.js';

async function send(method, body) {
  const answer = byId('order-answer');
  answer.className = '';
  setText(answer, 'Sending…');
  try {
    const result = await change(method, 'demand', body);
    setText(answer, result?.watts == null ? 'The demand has ended.' : `Accepted: ${result.watts} W until ${clock(result.until)}.`);
    answer.className = 'good';
  } catch (error) {
    setText(answer, error.message);
    answer.className = 'bad';
  }
}

export function startOrder() {
  byId('order').addEventListener('submit', (event) => {
    event.preventDefault();
    const watts = byId('order-watts').value.trim();
    if (watts.toLowerCase() === 'off') send('DELETE');
    else send('PUT', { watts, duration_s: Number(byId('order-duration').value) });
  });
  byId('order-end').addEventListener('click', () => send('DELETE'));
}
