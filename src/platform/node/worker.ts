// The entry point of the editor's threads. Both kinds need the whole machine, so they share a bundle.
import { parentPort, workerData } from 'node:worker_threads';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Adapter } from '../../dap/adapter';
import { runScenarioJob, type ScenarioJob } from '../../host/scenario-job';
import { nodePlatform } from './platform';

function serveSession(): void {
  const adapter = new Adapter(nodePlatform(), (message) => parentPort?.postMessage(message));
  parentPort?.on('message', (message: DebugProtocol.ProtocolMessage) => adapter.receive(message));
  // The editor's process outlives a crash here, so its claim on a state folder would never go stale.
  process.on('exit', () => adapter.close());
}

if (workerData) parentPort?.postMessage(runScenarioJob(nodePlatform(), workerData as ScenarioJob));
else serveSession();
