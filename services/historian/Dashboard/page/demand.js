// The field that sets or ends the demand. The aggregator alone reads the text, and the page repeats how it was understood.
import { change } from './api.js';
import { byId, setText } from './dom.js';
import { timeOfDay } from './format.js';

async function send(method, again, body) {
  const answer = byId('demand-form-answer');
  answer.className = '';
  setText(answer, 'Sending…');
  try {
    const result = await change(method, 'demand', again, body);
    setText(answer, result?.watts == null ? 'The demand has ended.' : `Accepted: ${result.watts} W until ${timeOfDay(result.until)}.`);
    answer.className = 'good';
  } catch (error) {
    setText(answer, error.message);
    answer.className = 'bad';
  }
}

const end = () => send('DELETE', end);

function set() {
  const watts = byId('demand-form-watts').value.trim();
  if (watts.toLowerCase() === 'off') end();
  else send('PUT', set, { watts, duration_s: Number(byId('demand-form-duration').value) });
}

export function startDemandForm() {
  byId('demand-form').addEventListener('submit', (event) => {
    event.preventDefault();
    set();
  });
  byId('demand-form-end').addEventListener('click', end);
}
