// The controls that break things. Only `apportion demo` has their routes; elsewhere they stay hidden.
import { change, get, poll } from './api.js';
import { byId, html, showMessage, setChildren, setText } from './dom.js';

const PAUSE_MS = 3000;

const [node, link, delay] = ['demo-node', 'demo-link', 'demo-delay'].map(byId);

let state;

function setOptions(select, names) {
  const chosen = select.value;
  setChildren(select, names.map((name) => html('option', {}, name)));
  if (names.includes(chosen)) select.value = chosen;
}

function show(latest = state) {
  const delayChanged = latest.delay_ms !== state?.delay_ms;
  state = latest;
  setOptions(node, state.nodes);
  setOptions(link, state.links);
  setText(byId('demo-stop'), state.stopped.includes(node.value) ? 'Start' : 'Stop');
  setText(byId('demo-cut'), state.cut.includes(link.value) ? 'Mend' : 'Cut');
  byId('demo-cut').disabled = state.links.length === 0;
  if (!delayChanged) return;
  if (![...delay.options].some(({ value }) => Number(value) === state.delay_ms)) {
    delay.append(html('option', { value: state.delay_ms }, `${state.delay_ms} ms on every link`));
  }
  delay.value = state.delay_ms;
}

async function act(method, path) {
  try {
    show(await change(method, `demo/${path}`, () => act(method, path)));
    showMessage(byId('demo-problem'), null);
  } catch (error) {
    delay.value = state.delay_ms;
    showMessage(byId('demo-problem'), error.message);
  }
}

function choose({ target }) {
  const { node: id, link: name } = target.closest('[data-node], [data-link]')?.dataset ?? {};
  if (id) node.value = id;
  if (name) link.value = state.links.includes(name) ? name : name.split('/').reverse().join('/');
  if (id || name) byId(id ? 'demo-stop' : 'demo-cut').focus({ preventScroll: true });
  show();
}

export async function startDemo() {
  try {
    show(await get('demo'));
  } catch (error) {
    if (error.status !== 404) setTimeout(startDemo, PAUSE_MS);
    return;
  }
  byId('demo').hidden = false;
  byId('mesh').addEventListener('click', choose);
  for (const select of [node, link]) select.addEventListener('change', () => show());
  delay.addEventListener('change', () => act('PUT', `delay/${delay.value}`));
  byId('demo-stop').addEventListener('click', () => act(state.stopped.includes(node.value) ? 'DELETE' : 'PUT', `stopped/${node.value}`));
  byId('demo-cut').addEventListener('click', () => act(state.cut.includes(link.value) ? 'DELETE' : 'PUT', `cut/${link.value}`));
  byId('demo-heal').addEventListener('click', () => act('DELETE', 'faults'));

  // The banner already tells of a server that is gone.
  poll(() => get('demo').then(show, () => {}), () => PAUSE_MS);
}
