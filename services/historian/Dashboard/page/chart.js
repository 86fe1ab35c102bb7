// What the charts share: uPlot in the page's colours, sized by its box.
import { coloured, html, setChildren } from './dom.js';
import { timeOfDay, roundWatts, watts } from './format.js';

export const theme = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export const axis = (more) => ({
  stroke: () => theme('soft'),
  font: '11px system-ui, sans-serif',
  labelFont: '11px system-ui, sans-serif',
  grid: { stroke: () => theme('grid'), width: 1 },
  ticks: { show: false },
  ...more,
});

export class Chart {
  #box;
  #plot;
  #shape;

  constructor(box) {
    this.#box = box;
    new ResizeObserver(() => this.#plot?.setSize(this.#size())).observe(box);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.#plot?.redraw(false, true));
  }

  /** Builds the plot anew only when `shape`, which stands for its series, has changed. */
  draw(shape, options, data) {
    if (shape === this.#shape) return this.#plot.setData(data);
    this.#plot?.destroy();
    this.#shape = shape;
    this.#plot = new uPlot({ ...this.#size(), legend: { show: false }, padding: [10, 14, 0, 0], ...options }, data, this.#box);
  }

  #size() {
    return { width: this.#box.clientWidth, height: this.#box.clientHeight };
  }
}

const TIME_LABELS = [
  [86400, '{D} {MMM}'],
  [60, '{HH}:{mm}'],
  [0.001, '{HH}:{mm}:{ss}'],
];

/** Always shows zero, and is never so fine that a meter's noise fills it. */
const WATT_SCALE = {
  range(_, min, max) {
    const low = min < 0 ? Math.min(min, -50) : 0;
    const high = max > 0 || low === 0 ? Math.max(max ?? 0, 50) : 0;
    return uPlot.rangeNum(low, high, 0.08, true);
  },
  tick: roundWatts,
  value: watts,
};

/** Values against time, with a legend that reads the values under the pointer, or else the newest. */
export class TimeChart {
  #chart;
  #legend;
  #onZoom;
  #scale;
  #view;
  #cursor = null;

  constructor(box, legend, onZoom, scale = WATT_SCALE) {
    this.#chart = new Chart(box);
    this.#legend = legend;
    this.#onZoom = onZoom;
    this.#scale = scale;
  }

  /** `view` has `from`, `to`, `times`, the `curves` to draw, the `entries` of the legend, and may have `overlay`. */
  draw(view) {
    this.#view = view;
    const shape = view.curves.map(({ key }) => key).join();
    this.#chart.draw(shape, this.#options(view.curves), [view.times, ...view.curves.map(({ values }) => values)]);
    this.#showLegend();
  }

  #options(curves) {
    const stepped = uPlot.paths.stepped({ align: 1 });
    return {
      series: [{}, ...curves.map(({ style }) => ({ paths: stepped, points: { show: false }, ...style }))],
      scales: {
        x: { range: () => [this.#view.from, this.#view.to] },
        y: { range: this.#scale.range },
      },
      axes: [
        axis({ size: 26, space: 80, values: TIME_LABELS, grid: { show: false } }),
        axis({ size: 58, values: (_, ticks) => ticks.map(this.#scale.tick) }),
      ],
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 6 }, sync: { key: 'time' } },
      hooks: {
        draw: [(plot) => this.#view.overlay?.(plot)],
        setCursor: [(plot) => {
          this.#cursor = plot.cursor.idx;
          this.#showLegend();
        }],
        setSelect: [(plot) => {
          const { left, width } = plot.select;
          if (width > 0) this.#onZoom(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
          plot.setSelect({ left: 0, width: 0 }, false);
        }],
      },
    };
  }

  #showLegend() {
    const { times, entries } = this.#view;
    const newest = Math.max(-1, ...entries.map(({ values }) => values.findLastIndex((value) => value != null)));
    const index = this.#cursor ?? newest;
    const items = entries.map(({ label, colour, mark = '', values }) =>
      html('li', {}, coloured(html('i', { class: mark }), colour), label, html('b', {}, this.#scale.value(values[index]))));
    setChildren(this.#legend, [...items, html('li', {}, index in times ? `at ${timeOfDay(times[index] * 1000)}` : 'No data in this span')]);
  }
}
