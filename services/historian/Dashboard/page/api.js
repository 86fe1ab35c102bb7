import { byId } from './dom.js';

const TIMEOUT_MS = 10_000;

async function call(path, options = {}) {
  const response = await fetch(`api/${path}`, { cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS), ...options }).catch(() => {
    throw new Error(`The server does not answer.${options.method ? ' It may have acted all the same: look at the figures.' : ''}`);
  });
  const body = await response.json().catch(() => null);
  if (response.ok && (body || response.status === 204)) return body;
  const reason = body?.detail ?? body?.reason ?? `The server answered ${response.status} with nothing readable.`;
  throw Object.assign(new Error(reason), { status: response.status });
}

export const get = (path, query) => call(query ? `${path}?${new URLSearchParams(query)}` : path);

let awaitingToken = null;

// The field lies in the demand's form, where Enter would set a demand even if it was End that asked for the token.
byId('token').addEventListener('keydown', (event) => {
  if (event.key !== 'Enter') return;
  event.preventDefault();
  awaitingToken?.();
});

/**
 * A request that changes power. The token's field appears when the server asks for one, and Enter in it then calls `again`.
 * The token is stored nowhere.
 */
export async function change(method, path, again, body) {
  awaitingToken = null;
  const token = byId('token').value.trim();
  const headers = { 'Content-Type': 'application/json', ...(token && { Authorization: `Bearer ${token}` }) };
  try {
    return await call(path, { method, headers, body: JSON.stringify(body) });
  } catch (error) {
    if (error.status !== 401) throw error;
    awaitingToken = again;
    byId('token-row').hidden = false;
    byId('token').focus();
    throw new Error(token ? 'That token is wrong.' : 'Enter the token, and try again.');
  }
}

/** Repeats the work, one round at a time and only while the page is seen. Returns a function that starts the next round now. */
export function poll(work, pauseMs) {
  let wake = () => {};
  let woken = false;
  const now = () => {
    woken = true;
    wake();
  };
  document.addEventListener('visibilitychange', now);
  (async () => {
    for (;;) {
      woken = false;
      if (!document.hidden) await work().catch(reportError);
      if (woken) continue;
      await new Promise((resolve) => {
        wake = resolve;
        setTimeout(resolve, pauseMs());
      });
    }
  })();
  return now;
}
