import * as vscode from 'vscode';
import { remember } from '../../firmware/remember';
import type { FileCoverage } from '../../inspect/coverage/coverage';
import { mergeCoverage } from '../../inspect/coverage/merge';

/** A source file's coverage, which keeps its details for when the editor asks. */
export class LineCoverage extends vscode.FileCoverage {
  readonly details: vscode.FileCoverageDetail[];

  constructor({ path, lines, functions, branches }: FileCoverage) {
    const at = (line: number): vscode.Position => new vscode.Position(line - 1, 0);
    const ways = new Map<number, vscode.BranchCoverage[]>();
    for (const { line, block, isTaken, hits } of branches) {
      const label = `${block + 1} ${isTaken ? 'jumps' : 'falls through'}`;
      remember(ways, line, () => []).push(new vscode.BranchCoverage(hits, undefined, label));
    }
    const details = [
      ...lines.map(
        ({ line, hits }) => new vscode.StatementCoverage(hits, at(line), ways.get(line)),
      ),
      ...functions.map(
        ({ name, line, hits }) => new vscode.DeclarationCoverage(name, hits, at(line)),
      ),
    ];
    const totals = vscode.FileCoverage.fromDetails(vscode.Uri.file(path), details);
    super(totals.uri, totals.statementCoverage, totals.branchCoverage, totals.declarationCoverage);
    this.details = details;
  }

  /** A run takes one of these for each file, however many scenarios ran its code. */
  static of(files: readonly FileCoverage[]): LineCoverage[] {
    return mergeCoverage(files).map((file) => new LineCoverage(file));
  }
}
