import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { fe310, startFe310 } from '../support/command';
import { compile } from '../support/toolchain';
import { folderWith } from './support';

const FILES = {
  'lib.S': '\ufeff.globl shared\nshared: j loop\nloop: ret\n',
  'other.S': 'call shared\nloop: j loop\n',
  'defs.inc': '.equ DIV, 0x10013000 + 0x18\n.macro push reg, size\n.endm\n',
  'link.ld': 'ENTRY(shared)\n__top = 4;\n',
};

describe('fe310 lsp', () => {
  let child: ReturnType<typeof startFe310>;
  let connection: lsp.MessageConnection;
  let folder: string;
  let version = 0;
  const live: Record<string, number> = { 'CSR.mie': 0x80, 'UART1.div': 138 };
  const logged: unknown[] = [];
  let onDiagnostics = (params: lsp.PublishDiagnosticsParams): void => void params;
  let current: TextDocument | undefined;

  before(async () => {
    folder = folderWith(FILES);
    child = startFe310(['lsp', '--stdio']);
    connection = lsp.createMessageConnection(child.stdout, child.stdin);
    connection.onNotification('textDocument/publishDiagnostics', (params) => onDiagnostics(params));
    connection.onNotification('window/logMessage', (params) => void logged.push(params));
    connection.onRequest(
      'fe310/liveValue',
      ({ block, register }) => live[`${block}.${register}`] ?? null,
    );
    connection.listen();
    await connection.sendRequest('initialize', {
      processId: null,
      rootUri: pathToFileURL(folder).href,
      capabilities: {},
      initializationOptions: { board: 'hifive1-revb', liveValues: true },
    });
    await connection.sendNotification('initialized', {});
  });

  after(async () => {
    const exit = once(child, 'exit');
    await connection.sendRequest('shutdown');
    await connection.sendNotification('exit');
    assert.deepEqual([(await exit)[0], logged], [0, []]);
    connection.dispose();
  });

  async function open(text: string, name: string): Promise<TextDocument> {
    if (current)
      await connection.sendNotification('textDocument/didClose', {
        textDocument: { uri: current.uri },
      });
    const uri = pathToFileURL(path.join(folder, name)).href;
    const languageId =
      { '.ld': 'linkerscript', '.c': 'c', '.rs': 'rust' }[path.extname(name)] ?? 'riscv';
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId, version: ++version, text },
    });
    return (current = TextDocument.create(uri, languageId, version, text));
  }

  /** The cursor is at the "‸". */
  async function ask<Result>(
    method: string,
    marked: string,
    more = {},
    name = 'a.S',
  ): Promise<Result> {
    const document = await open(marked.replace('‸', ''), name);
    const position = document.positionAt(marked.indexOf('‸'));
    return connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: document.uri },
      position,
      ...more,
    });
  }

  async function diagnosticsOf(text: string, name = 'a.S'): Promise<lsp.Diagnostic[]> {
    await open(text, name);
    return new Promise((resolve) => {
      onDiagnostics = (params) => params.version === version && resolve(params.diagnostics);
    });
  }

  const hover = async (marked: string, name?: string): Promise<string | undefined> =>
    (await ask<{ contents: lsp.MarkupContent } | null>('hover', marked, {}, name))?.contents.value;
  const labels = async (marked: string, name?: string): Promise<string[]> =>
    (await ask<lsp.CompletionItem[]>('completion', marked, {}, name)).map(({ label }) => label);
  const brief = ({ uri, range: { start, end } }: lsp.Location): string =>
    `${path.basename(uri)}:${start.line}:${start.character}-${end.character}`;
  const places = async (method: string, marked: string): Promise<string[]> =>
    (await ask<lsp.Location[]>(method, marked, { context: { includeDeclaration: true } }))
      .map(brief)
      .sort();

  it('refuses an option that it lacks', () => {
    const { code, stderr } = fe310(['lsp', '--socket=1']);
    assert.equal(code, 2);
    assert.match(stderr, /no option "--socket=1"/);
  });

  it("gives an instruction's meaning, encoding and latency", async () => {
    assert.match(
      (await hover('m‸ul a0, a0, a1')) ?? '',
      /rs1 \* rs2[^]*`0000001 rs2 rs1 000 rd 0110011`[^]*latency: 5 cycles/,
    );
    assert.match((await hover('d‸iv a0, a0, a1')) ?? '', /2 to 33 cycles/);
    assert.match(
      (await hover('c.l‸w a0, (a1)')) ?? '',
      /`010 imm\[5\|4\|3\] rs1 imm\[2\|6\] rd 00`/,
    );
    assert.match((await hover('r‸et')) ?? '', /jalr zero, 0\(ra\)/);
  });

  it('describes registers, CSRs, directives and constants', async () => {
    assert.match((await hover('mv a0, x‸2')) ?? '', /sp.*\n\nStack pointer/);
    assert.match((await hover('csrr a0, mst‸atus')) ?? '', /0x300[^]*\| 12:11 \| `mpp`/);
    assert.match((await hover('.bal‸ign 4')) ?? '', /multiple of this many bytes/);
    assert.match(
      (await hover('.include "defs.inc"\nli a0, D‸IV')) ?? '',
      /0x10013018[^]*UART0 div/,
    );
  });

  it('names the register at an address, in each language', async () => {
    assert.match((await hover('li a0, 0x1001‸3018')) ?? '', /UART0 div/);
    assert.match(
      (await hover("x = 0x1001'30‸08UL;", 'a.c')) ?? '',
      /UART0 txctrl[^]*\| 0 \| `txen`/,
    );
    assert.match((await hover('0x1001_20‸0c_usize', 'a.rs')) ?? '', /GPIO output_val/);
    assert.equal(await hover('0x1001‸3800', 'a.c'), undefined);
  });

  it("knows the chip header's names in C", async () => {
    assert.match((await hover('UART0_TX‸CTRL = 1;', 'a.c')) ?? '', /UART0 txctrl/);
    assert.equal(await hover('UART0_PI‸NS', 'a.c'), undefined);
  });

  it('adds the value that the editor gives for a CSR, an address or a constant', async () => {
    assert.match((await hover('csrr a0, m‸ie')) ?? '', /Now `0x00000080`[^]*`mtie` \| 1 /);
    assert.match((await hover('li a0, 0x1002‸3018')) ?? '', /\(138\)/);
    assert.match(
      (await hover('#define AT(n) 0x10023000 + n\n#define DIV AT(24)\nli a0, D‸IV')) ?? '',
      /UART1 div[^]*\(138\)/,
    );
    assert.doesNotMatch((await hover('li a0, 0x1001‸3018')) ?? 'Now', /Now/);
  });

  it('offers nothing of RISC-V in a file for another architecture', async () => {
    assert.equal(await hover('.syntax unified\na‸dd r0, r1'), undefined);
    assert.equal(await hover('.syntax unified\nldr r0, =0x1001‸3018'), undefined);
    assert.deepEqual(await labels('.syntax unified\nloop: b ‸'), ['loop']);
  });

  it('completes what fits the place', async () => {
    const mnemonics = await labels('.include "defs.inc"\n  ‸');
    for (const name of ['addi', 'la', '.section', 'push'])
      assert.ok(mnemonics.includes(name), name);
    assert.deepEqual(await labels('c.lw a0, 4(‸'), [
      's0',
      's1',
      'a0',
      'a1',
      'a2',
      'a3',
      'a4',
      'a5',
    ]);
    assert.ok((await labels('csrr a0, ‸')).includes('mtvec'));
    assert.deepEqual((await labels('here: j ‸')).sort(), ['__top', 'here', 'shared']);
    assert.deepEqual(await labels('nop # a‸'), []);
  });

  it("completes the board's regions", async () => {
    const [flash] = await ask<lsp.CompletionItem[]>('completion', 'MEMORY {\n  fl‸\n}', {}, 'a.ld');
    assert.equal(flash.textEdit?.newText, 'flash (rx) : ORIGIN = 0x20010000, LENGTH = 4032K');
    assert.deepEqual(await labels('MEMORY { m : o = 0, l = 1 } SECTIONS { .a : {} > ‸', 'a.ld'), [
      'm',
    ]);
  });

  it('shows the signature, and the operand being typed', async () => {
    const active = async (marked: string): Promise<string> => {
      const help = await ask<lsp.SignatureHelp>('signatureHelp', marked);
      const { label, parameters = [] } = help.signatures[help.activeSignature ?? 0];
      return `${label} | ${label.slice(...(parameters[help.activeParameter ?? 0].label as [number, number]))}`;
    };
    assert.equal(await active('sw a0, ‸'), 'sw rs2, imm(rs1) | imm(rs1)');
    assert.equal(await active('add a0, a0, 1‸'), 'add rd, rs1, imm | imm');
    assert.equal(await active('.include "defs.inc"\npush ‸'), 'push reg, size | reg');
    assert.equal(await active('.equ a,‸'), '.equ symbol, value | value');
  });

  it('finds definitions and references across files, and keeps local names apart', async () => {
    assert.deepEqual(await places('definition', 'call sha‸red'), ['lib.S:1:0-6']);
    assert.deepEqual(await places('definition', '.include "defs.inc"\npu‸sh ra'), [
      'defs.inc:1:7-11',
    ]);
    // prettier-ignore
    assert.deepEqual(await places('references', 'call sha‸red # shared'),
      ['a.S:0:5-11', 'lib.S:0:7-13', 'lib.S:1:0-6', 'link.ld:0:6-12', 'other.S:0:5-11']);
    assert.deepEqual(await places('references', 'lo‸op: j loop'), ['a.S:0:0-4', 'a.S:0:8-12']);
  });

  it('follows numeric labels in their direction', async () => {
    assert.deepEqual(await places('definition', '1: nop\n1: j 1‸b\n1: nop'), ['a.S:1:0-1']);
    assert.deepEqual(await places('references', '1: j 1‸f\n1: li a0, 1\nj 1b'), [
      'a.S:0:5-6',
      'a.S:1:0-1',
      'a.S:2:2-3',
    ]);
  });

  it('renames, but never into a clash', async () => {
    const renamed = async (marked: string, newName: string): Promise<string> => {
      const { changes = {} } = await ask<lsp.WorkspaceEdit>('rename', marked, { newName });
      assert.ok(current);
      return TextDocument.applyEdits(current, changes[current.uri]);
    };
    assert.equal(await renamed('a‸dd: add a0, a0, a0; j add', 'sum'), 'sum: add a0, a0, a0; j sum');
    assert.equal(await renamed('1‸: j 1b\n1: j 1b', '7'), '7: j 7b\n1: j 1b');
    assert.equal(
      await renamed('.macro PUSH\n.endm\nPUSH\npu‸sh\nj push', 'save'),
      '.macro save\n.endm\nsave\nsave\nj push',
    );
    await assert.rejects(renamed('a‸: b: nop', 'b'), /defined already/);
    await assert.rejects(renamed('a‸: nop', 't0'), /is a register/);
    await assert.rejects(renamed('1‸: nop\n2: j 1b', '2'), /Another label 2/);
  });

  it('outlines a file', async () => {
    const symbols = await ask<lsp.DocumentSymbol[]>(
      'documentSymbol',
      '.equ A, 1\nB = 2\n.macro m\n.endm\nf:\n1:‸',
    );
    assert.deepEqual(
      symbols.map(({ name }) => name),
      ['A', 'B', 'm', 'f', '1'],
    );
  });

  it('keeps its ranges with CRLF, tabs and non-ASCII text, and after an edit', async () => {
    const [found, ...rest] = await diagnosticsOf(
      '# größe 🙂\r\ngröße:\t/* 🙂 */\taddi\tt0, t0, 5000\r\n\tj größe\r\n',
    );
    assert.deepEqual([found.range, rest], [lsp.Range.create(1, 29, 1, 33), []]);
    const after = new Promise(
      (resolve) => (onDiagnostics = ({ diagnostics }) => resolve(diagnostics)),
    );
    await connection.sendNotification('textDocument/didChange', {
      textDocument: { uri: current?.uri, version: ++version },
      contentChanges: [{ range: found.range, text: '5' }],
    });
    assert.deepEqual(await after, []);
  });

  it("checks a linker script against the editor's board", async () => {
    const [{ message }] = await diagnosticsOf('MEMORY { ram : o = 0x80000000, l = 64K }', 'a.ld');
    assert.match(message as string, /16 KiB of RAM \(DTIM\) that the HiFive1 Rev B has/);
  });

  it("hints at each region's use, once there is an ELF file", async () => {
    const script =
      'MEMORY { ram : o = 0x80000000, l = 16K } SECTIONS { .text : { *(.text) } > ram }';
    const hints = (): Promise<lsp.InlayHint[]> =>
      ask('inlayHint', `‸${script}`, { range: lsp.Range.create(0, 0, 1, 0) }, 'a.ld');
    assert.deepEqual(await hints(), []);
    const sources = { 'a.ld': script, 'a.s': '.zero 4096\n' };
    fs.copyFileSync(compile({ sources, flags: ['-nostdlib'] }), path.join(folder, 'a.elf'));
    await connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
    const [{ label, position }] = await hints();
    assert.deepEqual([label, position.character], ['4 KiB used (25.0%)', 38]);
  });

  it('answers every request on half-typed text', async () => {
    // prettier-ignore
    const scraps = [
      'lw ', 'csrr ', 'a0', ',', '(', ')', '%lo', '%', '1', '1f', ':', ';', '"', "'", '\\', '/*', '*/', '#', '\n', '\r\n', '\r',
      '\t', ' ', 'é', '🙂', '\n#if ', '\n#define x ', '\n#include ', '\n#else', '.macro ', '.endm', '.equ ', '.irp ', 'x', '=',
      '0x', '<<', '/0', 'constructor', 'MEMORY {', '}', 'x : o = ', ', l = ', 'ORIGIN(x)', '-',
    ];
    const scrap = fc
      .array(fc.constantFrom(...scraps), { maxLength: 12 })
      .map((parts) => parts.join(''));
    const more = { context: { includeDeclaration: true }, range: lsp.Range.create(0, 0, 99, 0) };
    const methods =
      'hover completion signatureHelp definition references prepareRename documentSymbol inlayHint';
    const property = fc.asyncProperty(
      scrap,
      scrap,
      fc.constantFrom('a.S', 'a.s', 'a.ld'),
      async (left, right, name) => {
        for (const method of methods.split(' '))
          await assert.doesNotReject(ask(method, `${left}‸${right}`, more, name));
      },
    );
    await fc.assert(property, { seed: 310, numRuns: 150 });
  });
});
