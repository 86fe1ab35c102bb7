import { get, poll } from './api.js';
import { startCycle } from './cycle.js';
import { startDemo } from './demo.js';
import { startEvents } from './events.js';
import { FEW_NODES, readFleet } from './fleet.js';
import { failed, heard } from './freshness.js';
import { startHistory } from './history.js';
import { showMesh } from './mesh.js';
import { showNodes } from './nodes.js';
import { startOrder } from './order.js';
import { showSummary } from './summary.js';
import { showTroubles } from './troubles.js';

let fleet = null;
let onFirstAnswer;
const firstAnswer = new Promise((resolve) => (onFirstAnswer = resolve));

async function update() {
  try {
    const report = await get('fleet');

    // An aggregator that is cut off knows nothing new: the last figures stay, greyed out.
    if (report.online) {
      fleet = readFleet(report);
      for (const show of [showSummary, showMesh, showTroubles, showNodes]) show(fleet);
    }
    heard(report);
  } catch (error) {
    failed(error);
  }
  onFirstAnswer();
}

poll(update, () => (fleet?.nodes.length > FEW_NODES ? 1000 : 500));
startOrder();
startEvents();
startDemo();

// The charts take their colours, and their grouping, from the fleet.
await firstAnswer;
startHistory(() => fleet);
startCycle(() => fleet);
