import * as lsp from 'vscode-languageserver';
import type { FileSystem, Platform } from '../host/platform';
import { addressAt, isAmbiguous, mentionAt } from './address-literal';
import { checkAssembly } from './assembly/check';
import { completeAssembly, signatureHelp } from './assembly/completion';
import { hoverInAssembly } from './assembly/hover';
import { Scope } from './assembly/scope';
import { Documents, type OpenFile, rangeOf } from './documents';
import { type Finding, matchAt, type Span } from './finding';
import { completeLinkerScript, hoverInLinkerScript } from './linker/assistance';
import { sizeText } from './linker/board-memory';
import { checkLinkerScript } from './linker/check';
import { regionUse } from './linker/usage';
import { Navigator } from './navigation';
import { serveNavigation } from './navigation-requests';
import { coresOf, projectFolder, type ProjectSettings, projectSettings } from './project-settings';
import { type InitializationOptions, LIVE_VALUE, type LiveValueParams } from './protocol';
import {
  describeRegister,
  type Explanation,
  mentionedRegister,
  type RegisterAt,
  registersOf,
} from './registers';
import type { Workspace } from './workspace';

const CHECK_DELAY_MS = 150;
const MOST_DIAGNOSTICS = 1000;
const WATCHED = '**/*.{s,S,sx,inc,h,ld,lds,elf,json}';

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['.', '%', '('] },
  signatureHelpProvider: { triggerCharacters: [' ', '\t', ','] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  inlayHintProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** The language server for assembly and linker scripts. */
export class LanguageServer {
  private readonly documents: Documents;
  private readonly workspace: Workspace;
  private options: InitializationOptions = {};
  private client: lsp.WorkspaceClientCapabilities = {};
  /** From a client that sends its settings, rather than waiting to be asked. */
  private pushedBoard: unknown;
  private readonly settings = new Map<string, Promise<ProjectSettings>>();
  private lastProblem: string | undefined;
  private cancelCheck: (() => void) | undefined;

  constructor(
    private readonly platform: FileSystem & Pick<Platform, 'clock'>,
    private readonly connection: lsp.Connection,
  ) {
    this.documents = new Documents(platform);
    this.workspace = this.documents.workspace;
  }

  listen(): void {
    const { connection } = this;
    const { synced } = this.documents;
    connection.onInitialize((params) => this.initialize(params));
    connection.onInitialized(() => this.watch());
    connection.onDidChangeWatchedFiles(() => this.reload());
    connection.onDidChangeConfiguration(({ settings }) => {
      this.pushedBoard = (settings as { fe310?: { board?: unknown } } | null | undefined)?.fe310
        ?.board;
      this.reload();
    });
    synced.onDidSave(() => this.reload());
    synced.onDidChangeContent(() => this.checkSoon());
    synced.onDidClose(({ document: { uri } }) => {
      void connection.sendDiagnostics({ uri, diagnostics: [] });
      this.checkSoon();
    });

    connection.onHover((params) => this.at(params, (open, offset) => this.hover(open, offset)));
    connection.onCompletion((params) =>
      this.at(params, (open, offset) => this.complete(open, offset)),
    );
    connection.onSignatureHelp((params) =>
      this.at(params, ({ file, script }, offset) =>
        file && !script ? signatureHelp(new Scope(file, this.workspace), offset) : undefined,
      ),
    );
    connection.languages.inlayHint.on((params) => this.hints(params));
    serveNavigation(connection, this.documents);
    synced.listen(connection);
    connection.listen();
  }

  private initialize(params: lsp.InitializeParams): lsp.InitializeResult {
    this.options = (params.initializationOptions as InitializationOptions | null | undefined) ?? {};
    this.client = params.capabilities.workspace ?? {};
    const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? [params.rootUri];
    this.workspace.folders = uris.flatMap((uri) => (uri ? this.platform.paths.fromUri(uri) : []));
    return { capabilities: CAPABILITIES, serverInfo: { name: 'fe310' } };
  }

  private watch(): void {
    const { client, connection, workspace } = this;
    if (client.didChangeWatchedFiles?.dynamicRegistration)
      void connection.client.register(lsp.DidChangeWatchedFilesNotification.type, {
        watchers: [{ globPattern: WATCHED }],
      });
    if (client.didChangeConfiguration?.dynamicRegistration)
      void connection.client.register(lsp.DidChangeConfigurationNotification.type, {
        section: 'fe310',
      });
    if (!client.workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const kept = workspace.folders.filter(
        (each) => !removed.some(({ uri }) => workspace.paths.fromUri(uri) === each),
      );
      workspace.folders = [...kept, ...added.map(({ uri }) => workspace.paths.fromUri(uri))];
      this.reload();
    });
  }

  private reload(): void {
    this.settings.clear();
    this.workspace.forgetListing();
    this.checkSoon();
    if (this.client.inlayHint?.refreshSupport)
      this.connection.languages.inlayHint.refresh().catch(() => undefined);
  }

  private settingsOf({ path: file, document }: OpenFile): Promise<ProjectSettings> {
    const folder = projectFolder(this.platform, file, this.workspace.folderOf(file));
    const settings = this.settings.get(folder) ?? this.readSettings(folder, document.uri);
    this.settings.set(folder, settings);
    return settings;
  }

  private async readSettings(folder: string, scopeUri: string): Promise<ProjectSettings> {
    const asked: unknown =
      this.client.configuration &&
      (await this.connection.workspace
        .getConfiguration({ scopeUri, section: 'fe310.board' })
        .catch(() => undefined));
    const given = this.client.configuration ? asked : this.pushedBoard;
    const settings = projectSettings(this.platform, folder, given || this.options.board);
    if (settings.problem !== undefined && settings.problem !== this.lastProblem) {
      const message = `${settings.problem} Until then, linker scripts are not checked.`;
      void this.connection.sendNotification(lsp.ShowMessageNotification.type, {
        type: lsp.MessageType.Warning,
        message,
      });
    }
    this.lastProblem = settings.problem;
    return settings;
  }

  /** A change to one file can change the verdict on any that includes it. */
  private checkSoon(): void {
    this.cancelCheck?.();
    this.cancelCheck = this.platform.clock.after(CHECK_DELAY_MS, () => {
      for (const uri of this.documents.synced.keys())
        this.check(uri).catch((error: unknown) =>
          this.connection.console.error(`${uri}: ${String(error)}`),
        );
    });
  }

  private async check(uri: string): Promise<void> {
    const before = this.documents.get(uri);
    const settings = before?.file && (await this.settingsOf(before));
    const open = this.documents.get(uri);
    if (!open?.file || !settings) return;
    const { document, file, script } = open;
    const findings: Finding[] = script
      ? checkLinkerScript(script, settings)
      : checkAssembly(new Scope(file, this.workspace), settings.isBoardChosen, coresOf(settings));
    const diagnostics = findings.slice(0, MOST_DIAGNOSTICS).map((finding) => ({
      range: rangeOf(document, finding),
      severity:
        finding.severity === 'error'
          ? lsp.DiagnosticSeverity.Error
          : lsp.DiagnosticSeverity.Warning,
      code: finding.code,
      message: finding.message,
      source: 'fe310',
    }));
    await this.connection.sendDiagnostics({ uri, version: document.version, diagnostics });
  }

  private async at<Result>(
    { textDocument, position }: lsp.TextDocumentPositionParams,
    answer: (
      open: OpenFile & ProjectSettings,
      offset: number,
    ) => Result | undefined | Promise<Result | undefined>,
  ): Promise<Result | null> {
    const before = this.documents.get(textDocument.uri);
    const settings = before && (await this.settingsOf(before));
    const open = this.documents.get(textDocument.uri);
    return (
      (open &&
        settings &&
        (await answer({ ...open, ...settings }, open.document.offsetAt(position)))) ??
      null
    );
  }

  private async hover(
    open: OpenFile & ProjectSettings,
    offset: number,
  ): Promise<lsp.Hover | undefined> {
    const found = this.explain(open, offset);
    if (!found) return undefined;
    const { markdown, register } = found;
    const range = rangeOf(open.document, found);
    const table = register && describeRegister(register, await this.liveValue(register));
    const value = [markdown, table].filter(Boolean).join('\n\n');
    return { range, contents: { kind: 'markdown', value } };
  }

  private explain(
    { document, file, script, board, isBoardChosen }: OpenFile & ProjectSettings,
    offset: number,
  ): (Span & Explanation) | undefined {
    const mention = (file ? addressAt : mentionAt)(document.getText(), offset);
    const scope = file && !script ? new Scope(file, this.workspace) : undefined;
    const isOurs = mention && (scope ? !scope.isForeign() : isBoardChosen || !isAmbiguous(mention));
    const register = isOurs ? mentionedRegister(registersOf(board.chip), mention) : undefined;
    if (mention && register) return { ...mention, register };
    if (script) return hoverInLinkerScript(script, offset);
    return scope && hoverInAssembly(scope, new Navigator(this.workspace), offset, board.chip);
  }

  private async liveValue({ block, register }: RegisterAt): Promise<number | undefined> {
    if (!this.options.liveValues) return undefined;
    const params: LiveValueParams = { block: block.name, register: register.name };
    const value = await this.connection.sendRequest(LIVE_VALUE, params).catch(() => null);
    return typeof value === 'number' ? value : undefined;
  }

  private complete(
    { document, file, script, board }: OpenFile & ProjectSettings,
    offset: number,
  ): lsp.CompletionItem[] {
    if (!file) return [];
    const items = script
      ? completeLinkerScript(script, offset, board)
      : completeAssembly(new Scope(file, this.workspace), this.workspace, offset);
    // Editors differ on whether a dot or a percent sign is part of a word.
    const start = matchAt(file.code, offset, /%?[\w.$]+|%/g)?.start ?? offset;
    const range = rangeOf(document, { start, end: offset });
    return items.map(({ insertText, ...item }) => ({
      ...item,
      textEdit: { range, newText: insertText ?? item.label },
    }));
  }

  private async hints({
    textDocument,
    range,
  }: lsp.InlayHintParams): Promise<lsp.InlayHint[] | null> {
    return this.at(
      { textDocument, position: range.start },
      ({ script, document, programs }, from) => {
        if (!script) return undefined;
        const built = this.workspace.listedFiles().filter((file) => file.endsWith('.elf'));
        return regionUse(this.platform.files, script, programs, built)
          .filter(
            ({ region }) =>
              region.length.end >= from && region.length.end <= document.offsetAt(range.end),
          )
          .map(({ region, bytes, elf }) => ({
            position: document.positionAt(region.length.end),
            label: `${sizeText(bytes)} used (${((100 * bytes) / (region.end - region.start)).toFixed(1)}%)`,
            tooltip: `${bytes} bytes, in ${this.platform.paths.basename(elf)}`,
            paddingLeft: true,
          }));
      },
    );
  }
}
