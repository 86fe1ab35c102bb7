import { get, poll } from './api.js';
import { startCycle } from './cycle.js';
import { startDemo } from './demo.js';
import { startEvents } from './events.js';
import { SMALL_FLEET_NODES, readFleet } from './fleet.js';
import { showFrequency } from './frequency.js';
import { reportFailed, reportReceived } from './freshness.js';
import { showGrid, startGridEnergy } from './grid.js';
import { startHistory } from './history.js';
import { showMesh } from './mesh.js';
import { showNodes } from './nodes.js';
import { showOpenAdr } from './openadr.js';
import { showResources } from './resources.js';
import { startDemandForm } from './demand.js';
import { showSummary } from './summary.js';
import { showAlerts } from './alerts.js';

let fleet = null;
let onFirstAnswer;
const firstAnswer = new Promise((resolve) => (onFirstAnswer = resolve));

async function update() {
  try {
    const report = await get('fleet');

    // An aggregator that is cut off knows nothing new: the last figures stay, greyed out.
    if (report.online) {
      fleet = readFleet(report);
      for (const show of [showSummary, showResources, showGrid, showFrequency, showOpenAdr, showMesh, showAlerts, showNodes]) show(fleet);
    }
    reportReceived(report);
  } catch (error) {
    reportFailed(error);
  }
  onFirstAnswer();
}

poll(update, () => (fleet?.nodes.length > SMALL_FLEET_NODES ? 1000 : 500));
startDemandForm();
startEvents();
startDemo();

// The charts take their colours, and their grouping, from the fleet.
await firstAnswer;
startHistory(() => fleet);
startCycle(() => fleet);
startGridEnergy(() => fleet);
