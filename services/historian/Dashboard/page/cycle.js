// The latest decided cycle: each node's ratio by iteration, as in the paper's figure 6.
import { get, poll } from './api.js';
import { Chart, axis } from './chart.js';
import { byId, setText } from './dom.js';
import { SMALL_FLEET_NODES, OTHER_COLOUR } from './fleet.js';
import { timeOfDay, count, duration } from './format.js';

/** An entry node with little range starts at a ratio of millions, which would flatten all else. */
function ratioRange(traces, level) {
  const reach = 3 * Math.max(1, Math.abs(level));
  const ratios = traces.flatMap(({ points }) => points.map(([, ratio]) => ratio));
  const low = ratios.reduce((least, ratio) => Math.min(least, ratio), level);
  const high = ratios.reduce((most, ratio) => Math.max(most, ratio), level);
  return uPlot.rangeNum(Math.max(low, -reach), Math.min(high, reach), 0.05, true);
}

/** A sweep's later points are the sums of branches, and no estimates. Each node is drawn straight to the result. */
const shown = (cycle, traces) => traces
  .filter(({ points }) => points.length)
  .map(({ node, points }) => ({ node, points: cycle.solver === 'sweep' ? [[0, points[0][1]], [1, cycle.level]] : points }));

function draw(chart, cycle, traces, fleet) {
  const many = traces.length > SMALL_FLEET_NODES;
  const columns = traces.map(({ points }) => [points.map(([iteration]) => iteration), points.map(([, ratio]) => ratio)]);
  const series = traces.map(({ node }) => ({
    stroke: (fleet?.byId.get(node)?.colour ?? OTHER_COLOUR) + (many ? '66' : ''),
    width: many ? 1 : 2,
    spanGaps: true,
    points: { show: traces.every(({ points }) => points.length <= 2) },
  }));
  chart.draw(`${cycle.cycle} ${series.map(({ stroke }) => stroke)}`, {
    series: [{}, ...series],
    scales: { x: { time: false }, y: { range: ratioRange(traces, cycle.level) } },
    axes: [
      axis({ size: 22, label: 'iteration', labelSize: 16, incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 1e5, 1e6] }),
      axis({ size: 36, label: 'ratio', labelSize: 14 }),
    ],
    cursor: { show: false },
  }, columns.length ? uPlot.join(columns) : [[]]);
}

const describe = (cycle) =>
  `${count(cycle.members, 'node')} agreed on ${cycle.level.toFixed(4)} at ${timeOfDay(cycle.time)}, in ${duration(cycle.duration_s)}`
  + (cycle.solver === 'sweep' ? '. The sweep solver is exact and does not iterate.' : ` and ${count(cycle.iterations, 'iteration')}.`);

export function startCycle(currentFleet) {
  const chart = new Chart(byId('cycle-chart'));
  const hold = byId('cycle-hold');
  hold.addEventListener('click', () => (hold.ariaPressed = hold.ariaPressed !== 'true'));
  poll(async () => {
    if (hold.ariaPressed === 'true') return;
    try {
      const { cycle, traces } = await get('cycles/trace');
      if (cycle) draw(chart, cycle, shown(cycle, traces), currentFleet());
      setText(byId('cycle-note'), cycle ? describe(cycle) : 'No cycle has been decided yet.');
    } catch (error) {
      setText(byId('cycle-note'), `This chart is stale. ${error.message}`);
    }
  }, () => 3000);
}
