import type { Machine } from '../../board/machine';
import { CAUSE_NAMES, Privilege } from '../../cpu/causes';
import type { Hart } from '../../cpu/hart';
import { hex } from '../../sim/hex';
import { inHertz } from '../../sim/time';
import type { Summary } from '../../soc/peripheral';
import type { BlockFacts } from './model';

/** What each block's registers mean, taken together and at the present clock rates. */
export function derivedFacts({ chip, scheduler }: Machine): Record<string, BlockFacts> {
  const hertz = { hfclk: inHertz(scheduler.coreRate), lfclk: inHertz(chip.lfclk.rate) };
  const blocks: Record<string, BlockFacts> = { CSR: modelOf(summarizeCore(chip.hart)) };
  for (const peripheral of chip.peripherals) {
    if (peripheral.summarize) blocks[peripheral.name] = modelOf(peripheral.summarize(hertz));
  }
  return blocks;
}

function modelOf({ headline, facts }: Summary): BlockFacts {
  return { headline, facts: Object.entries(facts).map(([name, text]) => ({ name, text })) };
}

function summarizeCore({ csrs, privilege, totals }: Hart): Summary {
  const isUser = privilege === Privilege.User;
  const causes = CAUSE_NAMES as Readonly<Record<number, string | undefined>>;
  const { mcause, mstatus, mtvec } = csrs;
  const vector = mtvec.is('mode') ? `a table at ${hex(mtvec.value & ~63)}` : hex(mtvec.value);
  return {
    facts: {
      Mode: isUser ? 'user' : 'machine',
      Interrupts: isUser || mstatus.is('mie') ? 'on' : 'off',
      'Traps go to': vector,
      'Last trap': totals.traps === 0 ? 'none' : (causes[mcause.value] ?? 'unknown'),
    },
  };
}
