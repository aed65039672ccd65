import { boardSchema } from '../src/formats/board-shape';
import { scenarioSchema } from '../src/formats/scenario-shape';
import { diagnosticsPage } from './lib/diagnostics-page';
import { manifestWithCodes } from './lib/manifest';
import { boardsPage } from './lib/parts-page';

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

/** Files that are made from the source's tables, by path. A test keeps the committed ones current. */
export const GENERATED_FILES: Record<string, () => string> = {
  'docs/boards.md': boardsPage,
  'docs/diagnostics.md': diagnosticsPage,
  'media/schemas/board.schema.json': () => asJson(boardSchema()),
  'media/schemas/scenario.schema.json': () => asJson(scenarioSchema()),
  'package.json': () => asJson(manifestWithCodes()),
};
