// The field that sets or ends the demand. The aggregator alone reads the text, and the page repeats how it was understood.
import { change } from './api.js';
import { byId, setText } from './dom.js';
import { timeOfDay } from './format.js';

function describe({ watts, until, resumed, warning }) {
  const ended = resumed ? 'Your demand has ended, and any beneath it has resumed.' : 'The demand has ended.';
  return `${watts == null ? ended : `Accepted: ${watts} W until ${timeOfDay(until)}.`} ${warning ?? ''}`.trim();
}

async function send(method, path, again, body) {
  const answer = byId('demand-form-answer');
  answer.className = '';
  setText(answer, 'Sending…');
  try {
    const result = await change(method, path, again, body) ?? {};
    setText(answer, describe(result));
    answer.className = result.warning ? 'warn' : 'good';
  } catch (error) {
    setText(answer, error.message);
    answer.className = 'bad';
  }
}

const resume = () => send('POST', 'demand/resume', resume);

/** Unlike `resume`, this also ends the fleet file's schedule. */
const off = () => send('DELETE', 'demand', off);

function set() {
  const watts = byId('demand-form-watts').value.trim();
  if (watts.toLowerCase() === 'off') off();
  else if (watts.toLowerCase() === 'resume') resume();
  else send('PUT', 'demand', set, { watts, duration_s: Number(byId('demand-form-duration').value) });
}

export function startDemandForm() {
  byId('demand-form').addEventListener('submit', (event) => {
    event.preventDefault();
    set();
  });
  byId('demand-form-end').addEventListener('click', resume);
}
