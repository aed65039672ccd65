import * as vscode from 'vscode';
import { isReadable } from '../../host/files';
import type { FileSystem } from '../../host/platform';
import type { FileCoverage } from '../../inspect/coverage/coverage';
import type { StartWorker } from '../debug/worker-adapter';
import { LineCoverage } from './line-coverage';
import { type Outcome, runInDebugger, runInThread } from './scenario-runs';
import { lineRange, ScenarioTree } from './scenario-tree';

const { Run, Debug, Coverage } = vscode.TestRunProfileKind;

/** Scenarios in the Testing view: to run, to debug, or to run with coverage. */
export class ScenarioTests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('fe310', 'FE310 Scenarios');
  private readonly tree: ScenarioTree;

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly startWorker: StartWorker,
  ) {
    const { controller } = this;
    const tree = (this.tree = new ScenarioTree(fileSystem, controller));
    controller.resolveHandler = controller.refreshHandler = () => tree.findAll();
    const addProfile = (label: string, kind: vscode.TestRunProfileKind): vscode.TestRunProfile =>
      controller.createRunProfile(label, kind, (request, token) => this.run(request, token), true);
    addProfile('Run', Run);
    addProfile('Debug', Debug);
    addProfile('Coverage', Coverage).loadDetailedCoverage = (_run, file) =>
      Promise.resolve(file instanceof LineCoverage ? file.details : []);
  }

  dispose(): void {
    this.tree.dispose();
    this.controller.dispose();
  }

  private async run(
    request: vscode.TestRunRequest,
    token: vscode.CancellationToken,
  ): Promise<void> {
    // The editor asks for the tests only once the Testing view opens.
    if (!request.include) await this.tree.findAll();
    const {
      include = [...this.controller.items].map(([, item]) => item),
      exclude,
      profile,
    } = request;
    // A step needs those before it, so it runs with its whole scenario.
    const items = new Set(include.map((item) => item.parent ?? item));
    const files = [...items].flatMap((item) => (exclude?.includes(item) ? [] : (item.uri ?? [])));
    const run = this.controller.createTestRun(request);
    const coverage: FileCoverage[] = [];
    try {
      for (const uri of files) {
        if (token.isCancellationRequested) break;
        const item = this.tree.update(uri);
        run.started(item);
        const job = { file: uri.fsPath, measuresCoverage: profile?.kind === Coverage };
        const outcome = await (profile?.kind === Debug
          ? runInDebugger({ uri, label: item.label }, run, token)
          : runInThread(this.startWorker, job, token));
        show(run, item, uri, outcome);
        if (outcome && 'coverage' in outcome) coverage.push(...outcome.coverage);
      }
      // A library's sources are seldom at hand.
      const atHand = coverage.filter(({ path }) => isReadable(this.fileSystem.files, path));
      for (const file of LineCoverage.of(atHand)) run.addCoverage(file);
    } finally {
      run.end();
    }
  }
}

function show(run: vscode.TestRun, item: vscode.TestItem, uri: vscode.Uri, outcome: Outcome): void {
  if (!outcome) return run.skipped(item);
  const placed = (message: vscode.TestMessage, line: number): vscode.TestMessage =>
    Object.assign(message, { location: new vscode.Location(uri, lineRange(line)) });
  if ('refusal' in outcome) {
    const { refusal } = outcome;
    const line =
      refusal.startsWith(`${uri.fsPath}:`) && parseInt(refusal.slice(uri.fsPath.length + 1));
    return run.errored(item, placed(new vscode.TestMessage(refusal), line || 1));
  }
  const { report, output } = outcome;
  if (output) run.appendOutput(output.replace(/\r?\n/g, '\r\n'), undefined, item);
  report.steps.forEach(({ seconds, failure, line }, index) => {
    const step = item.children.get(`${index + 1}`);
    if (!step) return;
    if (seconds === undefined) run.skipped(step);
    else if (!failure) run.passed(step, 1000 * seconds);
    else run.failed(step, placed(new vscode.TestMessage(failure.message), line), 1000 * seconds);
  });
  if (report.state === 'passed') run.passed(item);
  else run.failed(item, []);
}
