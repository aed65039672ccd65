import type { BoardSpec } from '../board/boards';
import { formatSize } from '../board/loader';
import type { Machine, StoredState } from '../board/machine';
import { flashSizeOf } from '../board/memories';
import { decodeState, encodeState, STATE_VERSION } from '../formats/state-file';
import { UserError } from '../sim/user-error';
import { listOfBoards } from './board-fit';
import { explainingFailure, readWholeFile } from './files';
import type { Lock, Platform } from './platform';
import { resolveUserPath } from './user-path';

const FILE_NAME = 'board.state';
const LARGEST_FILE = 64 * 2 ** 20;
const ANOTHER_FOLDER = 'Choose another folder for the state.';

/** Where flash and OTP last between runs. One file holds both, so they change together or not at all. */
export class StateFolder {
  private readonly file: string;
  private readonly lock: Lock;
  private savedRevision: string | undefined;

  /** Takes the folder for this run, until `release`. */
  constructor(
    private readonly platform: Pick<Platform, 'paths' | 'files' | 'codecs'>,
    private readonly name: string,
    cwd: string,
  ) {
    const { paths, files } = platform;
    const folder = resolveUserPath(platform, cwd, name);
    this.file = paths.join(folder, FILE_NAME);
    const lock = explainingFailure(name, ANOTHER_FOLDER, () => {
      files.makeFolder(folder);
      return files.lock(folder);
    });
    if (!('release' in lock)) {
      throw new UserError(
        `${name}: this state is in use by ${lock.description}. End that run, or choose another ` +
          `folder. If it has ended, delete ${paths.join(name, lock.file)}.`,
      );
    }
    this.lock = lock;
  }

  load(): StoredState | undefined {
    const { platform, file, fileName: name } = this;
    // A file that cannot be reached, such as a broken link, must not pass for a new chip.
    if (!explainingFailure(name, ANOTHER_FOLDER, () => platform.files.stat(file))) return undefined;
    const bytes = readWholeFile(platform, file, name, LARGEST_FILE, ANOTHER_FOLDER);
    const contents = decodeState(platform.codecs, bytes);
    if (contents.kind === 'damaged') {
      throw this.refusal(
        'this state is damaged',
        'Restore it from a copy, or delete it to start with a new chip.',
      );
    }
    if (contents.kind === 'newer') {
      const cause = `this state has format ${contents.version}, newer than our ${STATE_VERSION}`;
      throw this.refusal(cause, 'Update FE310 Board, or choose another folder.');
    }
    return contents.state;
  }

  /** `others` gives the boards that could be used instead. */
  checkFits({ flash }: StoredState, board: BoardSpec, others: () => readonly BoardSpec[]): void {
    if (flash.length === flashSizeOf(board)) return;
    const fitting = others().filter((each) => flashSizeOf(each) === flash.length);
    throw this.refusal(
      `this state is for ${formatSize(flash.length)} of flash, but "${board.id}" has ${formatSize(flashSizeOf(board))}`,
      `Use the board that it was made with, or another folder.${fitting.length > 0 ? ` The board ${listOfBoards(fitting)} takes both it and the firmware.` : ''}`,
    );
  }

  save({ flash, chip, stored }: Machine): void {
    const revision = [flash.array.revision, chip.otp.array.revision, stored.flashStatus].join();
    if (revision === this.savedRevision) return;
    const { files, codecs } = this.platform;
    explainingFailure(this.name, 'The state there is still that of the last save.', () =>
      files.replace(this.file, encodeState(codecs, stored)),
    );
    this.savedRevision = revision;
  }

  release(): void {
    this.lock.release();
  }

  private get fileName(): string {
    return this.platform.paths.join(this.name, FILE_NAME);
  }

  private refusal(cause: string, nextStep: string): UserError {
    return new UserError(`${this.fileName}: ${cause}, and was left untouched. ${nextStep}`);
  }
}
