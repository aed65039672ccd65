import type { ScenarioFile } from '../formats/scenario-file';
import { type ScenarioPlayer, summaryOf } from '../scenario/player';
import { tell } from './client';
import type { CustomEvents } from './custom-protocol';
import type { Session } from './session';

/** A scenario under the debugger. A failure stops the board as a fault does. */
export class SessionScenario {
  private readonly player: ScenarioPlayer;
  private told = '';

  constructor(
    private readonly session: Session,
    file: ScenarioFile,
  ) {
    const player = (this.player = file.playOn(session.workbench));
    player.onEnd = () => {
      const failure = player.report.steps.find((step) => step.failure)?.failure;
      if (failure) session.debugger.conditions.onFailure('Scenario failed', failure.message);
    };
    player.start();
  }

  /** Tells the client how the scenario ended, unless a replay only repeats that. */
  onProgress(): void {
    const { player, session } = this;
    if (session.workbench.machine.exitCode !== undefined) player.afterExit();
    if (player.state === 'running') return;
    const report: CustomEvents['fe310/scenarioEnded'] = player.report;
    const summary = summaryOf(report);
    if (summary === this.told) return;
    this.told = summary;
    tell(session.client, summary, report.state === 'failed' ? 'stderr' : 'console');
    session.client.send('fe310/scenarioEnded', report);
  }
}
