import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fe310 } from '../support/command';
import { buildProgram } from '../support/picolibc';
import { scratchDir } from '../support/toolchain';

const HEADERS = ['stdio', 'stdlib', 'semihost', 'time', 'unistd', 'fcntl', 'errno', 'sys/time'];
const program = (body: string) =>
  buildProgram(
    `${HEADERS.map((name) => `#include <${name}.h>\n`).join('')}int main(void) {${body}}`,
  );

describe("semihosting, through picolibc's library", () => {
  it('reads and writes the console', () => {
    const elf = program(`
      char line[16], rest[16];
      fgets(line, sizeof line, stdin);
      int count = read(0, rest, sizeof rest);
      fprintf(stderr, "[%s]", line);
      write(1, rest, count);
      sys_semihost_write0("!");
      return read(0, rest, sizeof rest);`);
    const { code, stdout } = fe310(['run', elf], { input: 'one\ntwo' });
    assert.deepEqual({ code, stdout }, { code: 0, stdout: '[one\n]two!' });
  });

  it('reads input that has gone to a receiver which the firmware never reads', () => {
    const elf = program(`
      *(volatile unsigned *)0x10012038 = 3 << 16;
      *(volatile unsigned *)0x1001300c = 1;
      while (*(volatile unsigned *)0x0200bff8 < 2 * 32768) {}
      char line[32];
      fputs(fgets(line, sizeof line, stdin), stdout);
      return 0;`);
    const input = 'more than a FIFO holds\n';
    assert.equal(fe310(['run', elf], { input }).stdout, input);
  });

  it('tells virtual time', () => {
    const elf = program(`
      while (*(volatile unsigned *)0x0200bff8 < 32768 * 3 / 2) {}
      printf("%d %d %d", (int)sys_semihost_clock(), (int)(clock() * 10 / CLOCKS_PER_SEC), (int)time(0));
      return 0;`);
    assert.equal(fe310(['run', elf]).stdout, '150 15 1');
  });

  it('fails the run on abort', () => {
    assert.notEqual(fe310(['run', program('abort();')]).code, 0);
  });

  it("keeps the firmware away from the host's files and commands", () => {
    const cwd = scratchDir();
    writeFileSync(join(cwd, 'kept'), 'text');
    const elf = program(`
      printf("%d ", open("kept", O_RDONLY));
      printf("%d ", errno == EACCES);
      printf("%d %d %d %d", open("made", O_WRONLY | O_CREAT), sys_semihost_remove("kept"),
             sys_semihost_rename("kept", "moved"), sys_semihost_system("touch ran"));
      return 0;`);
    assert.equal(fe310(['run', elf], { cwd }).stdout, '-1 1 -1 -1 -1 -1');
    assert.deepEqual(readdirSync(cwd), ['kept']);
  });

  it('keeps its output in order with the UART, and loses none at exit', () => {
    const elf = program(`
      volatile unsigned *uart = (void *)0x10013000;
      *(volatile unsigned *)0x10012038 = 3 << 16;
      uart[6] = 119, uart[2] = 1;
      for (int c = 'a'; c < 'e'; c++) uart[0] = c;
      printf("-");
      for (int c = 'e'; c < 'i'; c++) uart[0] = c;
      return 0;`);
    assert.equal(fe310(['run', elf]).stdout, 'abcd-efgh');
  });
});
