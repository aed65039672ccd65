import { inputsForEdit } from '../../inspect/peripherals/edits';
import { derivedFacts } from '../../inspect/peripherals/facts';
import type { RegisterRequests, RegisterSample } from '../../inspect/peripherals/model';
import { registerBlocks, registerMap, registerValues } from '../../inspect/peripherals/registers';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

export function peripheralRequests(session: () => Session): HandlersOf<RegisterRequests> {
  return {
    'fe310/registerMap': () => ({ peripherals: registerMap(session().workbench.machine.chip) }),
    'fe310/registerValues': () => sample(session()),
    'fe310/writeRegister': (edit) => {
      const { debugger: target, client } = session();
      for (const input of inputsForEdit(target.machine.chip, edit)) target.apply(input);
      if (client.traits.supportsInvalidatedEvent && !target.isRunning) {
        client.send('invalidated', { areas: ['variables'] });
      }
    },
    'fe310/watchRegister': ({ path, access }) => {
      session().records.watches.set(path, access);
    },
  };
}

function sample({ workbench: { machine }, records }: Session): RegisterSample {
  const writers: RegisterSample['writers'] = {};
  for (const block of registerBlocks(machine.chip)) {
    for (const { name, writerPc } of block.registers) {
      if (writerPc !== 0) writers[`${block.name}.${name}`] = records.placeOf(writerPc);
    }
  }
  return {
    values: registerValues(machine.chip),
    previous: records.previousValues,
    facts: derivedFacts(machine),
    writers,
    watches: records.watches.byPath,
  };
}
