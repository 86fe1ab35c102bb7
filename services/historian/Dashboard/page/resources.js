// A tile for each resource, with its power and its charge. Where there are too many, a tile for each kind.
import { byId, coloured, html, setChildren } from './dom.js';
import { KINDS } from './fleet.js';
import { UNKNOWN, count, percent, watts } from './format.js';

/** A resource that moves less than this is idle. */
const IDLE_W = 0.5;

const UNIT_STATES = {
  off: { text: 'off' },
  starting: { text: 'starting', tone: 'warn' },
  stopping: { text: 'stopping', tone: 'warn' },
  failed: { text: 'failed to start', tone: 'bad' },
};

/** What it is doing, in a word or two. */
function activity(resource) {
  const { kind, unit, measured_w: measured, reference_w: reference, max_w: max } = resource;
  if (resource.offline) return { text: 'node offline', tone: 'bad' };
  if (unit?.state === 'failed') return UNIT_STATES.failed;
  if (resource.fault) return { text: 'fault', tone: 'bad' };
  if (unit && unit.state !== 'running') return UNIT_STATES[unit.state] ?? { text: unit.state };
  if (measured == null) return { text: `asked for ${watts(reference)}` };
  if (kind === 'pv' && max - reference > Math.max(IDLE_W, 0.02 * max)) return { text: `curtailed from ${watts(max)}` };
  if (Math.abs(measured) < IDLE_W) return { text: 'idle' };
  if (kind === 'battery') return { text: measured < 0 ? 'charging' : 'discharging' };
  return { text: measured < 0 ? 'drawing' : 'generating' };
}

function chargeBar(charge, colour) {
  const bar = coloured(html('span'), colour);
  bar.style.width = `${Math.max(0, Math.min(100, charge ?? 0)).toFixed(1)}%`;
  return html('div', { class: 'charge', title: 'Charge' }, html('span', { class: 'bar' }, bar), html('b', {}, percent(charge)));
}

function tile({ key, title, subtitle, colour, power, text, tone = '', hint = '', charge }) {
  return html(
    'li',
    { 'data-resource': key, title: hint },
    html('h3', {}, coloured(html('i'), colour), title),
    html('small', {}, subtitle),
    html('strong', {}, power),
    html('small', { class: tone }, text),
    charge === undefined ? null : chargeBar(charge, colour));
}

const resourceTile = (resource) => tile({
  key: resource.key,
  title: resource.name,
  subtitle: `${KINDS.find(({ kind }) => kind === resource.kind)?.noun ?? resource.kind} at ${resource.node}`,
  colour: resource.colour,
  power: watts(resource.measured_w),
  ...activity(resource),
  hint: resource.fault ?? resource.warning ?? '',
  charge: resource.kind === 'battery' ? resource.soc_percent ?? null : undefined,
});

function kindTile({ kind, label, colour }, resources) {
  const known = resources.filter(({ measured_w: measured }) => measured != null);
  const charges = resources.map(({ soc_percent: charge }) => charge).filter((charge) => charge != null);
  const starting = resources.filter(({ unit }) => unit?.state === 'starting').length;
  const notes = [
    known.length < resources.length && `without ${resources.length - known.length} unmeasured`,
    starting > 0 && `${starting} starting`,
    charges.length > 0 && `charge ${percent(Math.min(...charges))} to ${percent(Math.max(...charges))}`,
  ];
  return tile({
    key: kind,
    title: label,
    subtitle: count(resources.length, 'resource'),
    colour,
    power: known.length ? watts(known.reduce((total, { measured_w: measured }) => total + measured, 0)) : UNKNOWN,
    text: notes.filter(Boolean).join(', '),
    tone: known.length < resources.length ? 'warn' : '',
  });
}

export function showResources({ resources, grouping, hasOnlyPlainNodes }) {
  byId('resources').hidden = hasOnlyPlainNodes;
  if (hasOnlyPlainNodes) return;
  const byKind = Map.groupBy(resources, ({ kind }) => kind);
  const tiles = grouping === 'kind'
    ? KINDS.filter(({ kind }) => byKind.has(kind)).map((kind) => kindTile(kind, byKind.get(kind.kind)))
    : resources.map(resourceTile);
  setChildren(byId('resource-tiles'), tiles);
}
