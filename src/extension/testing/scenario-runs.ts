import * as vscode from 'vscode';
import type { JobResult, ScenarioJob } from '../../host/scenario-job';
import type { ScenarioReport } from '../../scenario/steps';
import { DEBUG_TYPE } from '../debug/configuration';
import type { StartWorker } from '../debug/worker-adapter';

/** Each of these gives undefined if the user ended the run before the scenario did. */
export type Outcome = JobResult | undefined;

let debugRuns = 0;

export function runInThread(
  startWorker: StartWorker,
  job: ScenarioJob,
  token: vscode.CancellationToken,
): Promise<Outcome> {
  return new Promise((resolve) => {
    const worker = startWorker(
      {
        onMessage: (result) => resolve(result as JobResult),
        onError: ({ stack }) =>
          resolve({ refusal: `The emulator crashed, which is a fault in FE310 Board.\n${stack}` }),
        onExit: () => {
          cancelling.dispose();
          resolve(undefined);
        },
      },
      job,
    );
    const cancelling = token.onCancellationRequested(() => worker.terminate());
  });
}

/** A scenario that passes ends its session. One that fails stays stopped there, to be looked into. */
export async function runInDebugger(
  { uri, label }: { uri: vscode.Uri; label: string },
  testRun: vscode.TestRun,
  token: vscode.CancellationToken,
): Promise<Outcome> {
  const scenarioRun = ++debugRuns;
  const isOurs = ({ configuration }: vscode.DebugSession): boolean =>
    configuration.scenarioRun === scenarioRun;
  const listeners: vscode.Disposable[] = [];
  let outcome: Outcome;
  const ended = new Promise<void>((resolve) =>
    listeners.push(
      vscode.debug.onDidStartDebugSession((session) => {
        if (isOurs(session))
          listeners.push(token.onCancellationRequested(() => vscode.debug.stopDebugging(session)));
      }),
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
        if (!isOurs(session) || event !== 'fe310/scenarioEnded') return;
        const report = body as ScenarioReport;
        outcome = { report, output: '', coverage: [] };
        if (report.state === 'passed') void vscode.debug.stopDebugging(session);
      }),
      vscode.debug.onDidTerminateDebugSession((session) => isOurs(session) && resolve()),
    ),
  );
  try {
    const hasStarted = await vscode.debug.startDebugging(
      vscode.workspace.getWorkspaceFolder(uri),
      {
        type: DEBUG_TYPE,
        request: 'launch',
        name: label,
        scenario: uri.fsPath,
        speed: 'max',
        scenarioRun,
      },
      { testRun },
    );
    if (!hasStarted)
      return { refusal: 'The debug session did not start. Run the scenario to see why.' };
    await ended;
    return outcome;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
