import { type Location, type Range, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { FileSystem } from '../host/platform';
import { parseAssembly } from './assembly/parser';
import type { Span } from './finding';
import { type LinkerScript, parseLinkerScript } from './linker/parser';
import type { Place } from './navigation';
import type { SourceFile } from './source-file';
import { isLinkerScript, Workspace } from './workspace';

export interface OpenFile {
  readonly document: TextDocument;
  /** A document that is not on disk goes by its URI. */
  readonly path: string;
  /** Absent for C, C++ and Rust, which get only the address hover. */
  readonly file?: SourceFile;
  readonly script?: LinkerScript;
}

export function rangeOf(document: TextDocument, { start, end }: Span): Range {
  return { start: document.positionAt(start), end: document.positionAt(end) };
}

/** Joins the editor's documents to the workspace, and offsets to positions. */
export class Documents {
  readonly workspace: Workspace;
  readonly synced = new TextDocuments(TextDocument);
  private readonly parsed = new Map<string, OpenFile>();
  private readonly stale = new Set<TextDocument>();
  private readonly lineTables = new WeakMap<SourceFile, TextDocument>();

  constructor(fileSystem: FileSystem) {
    this.workspace = new Workspace(fileSystem);
    this.synced.onDidChangeContent(({ document }) => this.stale.add(document));
    this.synced.onDidClose(({ document }) => {
      this.stale.delete(document);
      this.parsed.delete(document.uri);
      this.workspace.close(this.workspace.paths.fromUri(document.uri));
    });
  }

  /** Parsing waits for the next question, so a burst of keys costs one parse. */
  parseChanges(): void {
    for (const document of this.stale) this.parse(document);
    this.stale.clear();
  }

  get(uri: string): OpenFile | undefined {
    this.parseChanges();
    return this.parsed.get(uri);
  }

  locationOf(place: Place): Location {
    const { file } = place;
    let lines = this.lineTables.get(file);
    if (!lines) {
      lines = TextDocument.create(this.workspace.paths.toUri(file.path), '', 0, file.text);
      this.lineTables.set(file, lines);
    }
    return { uri: lines.uri, range: rangeOf(lines, place) };
  }

  private parse(document: TextDocument): void {
    const { uri, languageId } = document;
    const [path, text] = [this.workspace.paths.fromUri(uri), document.getText()];
    const isScript = /^(ld|linkerscript)$/.test(languageId) || isLinkerScript(path);
    const script = isScript ? parseLinkerScript(path, text) : undefined;
    const file =
      script ?? (/^(c|cpp|rust)$/.test(languageId) ? undefined : parseAssembly(path, text));
    this.parsed.set(uri, { document, path, file, script });
    if (!file) return;
    this.workspace.open(file);
    this.lineTables.set(file, document);
  }
}
