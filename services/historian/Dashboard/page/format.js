export const UNKNOWN = '–';

// A space groups the digits, since a comma or a point means a decimal to half of the readers.
const grouped = (number) => String(number + 0).replace(/\B(?=(\d{3})+$)/g, '\u00a0');

/** With a true minus sign, and a space at which no line breaks. */
const withUnit = (number, unit) => `${number}\u00a0${unit}`.replace('-', '−');

export function watts(value) {
  if (value == null) return UNKNOWN;
  return Math.abs(value) < 1e6 ? withUnit(grouped(Math.round(value)), 'W') : withUnit((value / 1e6).toFixed(3), 'MW');
}

/** A power at the grid connection, with its direction in a word. */
export function flow(value) {
  if (value == null || Math.round(value) === 0) return watts(value);
  return `${value > 0 ? 'export' : 'import'} ${watts(Math.abs(value))}`;
}

export function wattHours(value) {
  if (value == null) return UNKNOWN;
  if (value < 999.5) return `${Math.round(value)} Wh`;
  return value < 999_950 ? `${(value / 1e3).toFixed(1)} kWh` : `${(value / 1e6).toFixed(2)} MWh`;
}

export const hertz = (value) => (value == null ? UNKNOWN : `${value.toFixed(3)} Hz`);

export const percent = (value) => (value == null ? UNKNOWN : `${Math.round(value)} %`);

/** A long time, rounded down. */
export function period(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return minutes < 1 ? `${Math.floor(seconds)} s` : `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : `${Math.floor(minutes / (24 * 60))} days`;
}

/** The short form, for an axis. */
export function roundWatts(value) {
  const [scale, unit] = Math.abs(value) >= 1e6 ? [1e6, 'MW'] : Math.abs(value) >= 1e3 ? [1e3, 'kW'] : [1, 'W'];
  return withUnit(Number((value / scale).toPrecision(6)), unit);
}

export const duration = (seconds) => (seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`);

/** The time of day in the browser's zone, with the date unless it is today. */
export function timeOfDay(time) {
  const date = new Date(time);
  const today = new Date();
  const year = date.getFullYear() === today.getFullYear() ? undefined : 'numeric';
  const day = date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year });
  return `${date.toDateString() === today.toDateString() ? '' : `${day} `}${date.toLocaleTimeString('en-GB')}`;
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;

export const shortList = (names, most = 4) =>
  names.length <= most ? names.join(', ') : `${names.slice(0, most).join(', ')} and ${names.length - most} more`;

/** Puts n2 before n10. */
export const byName = new Intl.Collator('en', { numeric: true }).compare;
