import type { Memory } from '../../board/memories';
import { editOf, importOf, resetOf, type Write } from '../../inspect/memory/edits';
import type { MemoryRange, MemoryRequests } from '../../inspect/memory/model';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

export function memoryViewRequests(session: () => Session): HandlersOf<MemoryRequests> {
  const memoryNamed = (name: string): Memory => session().memory.named(name);
  const refreshVariables = (): void =>
    session().client.send('invalidated', { areas: ['variables'] });
  const write = (writes: Write[]): MemoryRange => {
    for (const { memory, offset, bytes } of writes) {
      session().debugger.apply({ kind: 'memory', address: memory.base + offset, bytes });
    }
    refreshVariables();
    const [{ memory, offset, bytes }] = writes;
    return { memory: memory.name, offset, length: bytes.length };
  };
  return {
    'fe310/memories': () => ({ outlines: session().memory.outlines }),
    'fe310/memory': (range) => session().memory.window(range, session().debugger.isRunning),
    'fe310/locateInMemory': ({ text, memory }) => session().memory.locate(text, memory),
    'fe310/findInMemory': ({ text, direction, ...from }) =>
      session().memory.find(text, from, direction),
    'fe310/editMemory': ({ memory, offset, hex }) =>
      write([editOf(memoryNamed(memory), offset, hex)]),
    'fe310/exportMemory': ({ memory, offset, length }) => {
      const bytes = memoryNamed(memory).bytes.subarray(offset, offset + length);
      return { base64: session().platform.codecs.toBase64(bytes) };
    },
    'fe310/importMemory': ({ memory, offset, name, base64 }) => {
      const file = { name, bytes: session().platform.codecs.fromBase64(base64) };
      const { memories } = session().workbench.machine;
      return write(importOf(memories, memoryNamed(memory), offset, file));
    },
    'fe310/resetMemory': ({ memory }) => {
      session().debugger.apply(resetOf(memoryNamed(memory)));
      refreshVariables();
    },
  };
}
