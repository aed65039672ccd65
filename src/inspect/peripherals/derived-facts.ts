import type { Machine } from '../../board/machine';
import { CAUSE_NAMES, Privilege } from '../../cpu/causes';
import type { Hart } from '../../cpu/hart';
import { NEVER } from '../../sim/clock';
import { hex, hexBytes } from '../../sim/hex';
import type { Register } from '../../sim/register-bank';
import { formatHertz, inHertz } from '../../sim/time';
import type { Chip } from '../../soc/chip';
import type { Gpio } from '../../soc/gpio';
import { type I2c, I2C_TICKS_PER_BIT } from '../../soc/i2c';
import type { PinFunction } from '../../soc/pin-function';
import type { Gateway, Plic } from '../../soc/plic';
import type { Prci } from '../../soc/prci';
import { FIFO_DEPTH, type SerialQueues } from '../../soc/serial-queues';
import type { Spi } from '../../soc/spi/spi';
import type { Uart } from '../../soc/uart/uart';
import { pwmFacts } from './derived-pwm';
import { formatDuration } from './derived-text';
import type { BlockFacts, Fact } from './model';

/** What each block's registers mean, taken together and at the present clock rates. */
export function derivedFacts({ chip, scheduler }: Machine): Record<string, BlockFacts> {
  const hertz = inHertz(scheduler.coreRate);
  const each = <Block extends { name: string }>(
    blocks: readonly Block[],
    describe: (block: Block, hertz: number) => BlockFacts,
  ): [string, BlockFacts][] => blocks.map((block) => [block.name, describe(block, hertz)]);
  return Object.fromEntries([
    ['CSR', coreFacts(chip.hart)],
    [chip.clint.name, timerFacts(chip)],
    [chip.aon.name, alwaysOnFacts(chip)],
    ...each([chip.plic], plicFacts),
    ...each([chip.prci], clockFacts),
    ...each([chip.gpio], pinFacts),
    ...each([chip.i2c], i2cFacts),
    ...each(chip.uarts, uartFacts),
    ...each(chip.spis, spiFacts),
    ...each(chip.pwms, pwmFacts),
  ]);
}

function listed(facts: Record<string, string>): Fact[] {
  return Object.entries(facts).map(([name, text]) => ({ name, text }));
}

function names(items: readonly (string | number)[]): string {
  return items.join(', ') || 'none';
}

function coreFacts({ csrs, privilege, totals }: Hart): BlockFacts {
  const isUser = privilege === Privilege.User;
  const causes = CAUSE_NAMES as Readonly<Record<number, string | undefined>>;
  const { mcause, mstatus, mtvec } = csrs;
  const vector = mtvec.is('mode') ? `a table at ${hex(mtvec.value & ~63)}` : hex(mtvec.value);
  return {
    facts: listed({
      Mode: isUser ? 'user' : 'machine',
      Interrupts: isUser || mstatus.is('mie') ? 'on' : 'off',
      'Traps go to': vector,
      'Last trap': totals.traps === 0 ? 'none' : (causes[mcause.value] ?? 'unknown'),
    }),
  };
}

/** When something happens that is `ticks` of the low-frequency clock away. */
function dueIn({ lfclk }: Chip, ticks: number): string {
  const hertz = inHertz(lfclk.rate);
  if (ticks <= 0) return 'now';
  return ticks >= NEVER || hertz === 0 ? 'never' : `in ${formatDuration(ticks / hertz)}`;
}

function countAsTime({ lfclk }: Chip, high: Register, low: Register): string {
  const hertz = inHertz(lfclk.rate);
  const ticks = (high.peek() >>> 0) * 2 ** 32 + (low.peek() >>> 0);
  return hertz === 0 ? 'stopped' : formatDuration(ticks / hertz);
}

function timerFacts(chip: Chip): BlockFacts {
  const { clint, hart } = chip;
  const { mtime, mtimeh } = clint.bank.named;
  const due = clint.ticksToInterrupt <= 0 ? 'pending' : dueIn(chip, clint.ticksToInterrupt);
  return {
    headline: hart.csrs.mie.is('mtie') ? `Timer interrupt ${due}` : undefined,
    facts: listed({ Time: countAsTime(chip, mtimeh, mtime), 'Timer interrupt': due }),
  };
}

function alwaysOnFacts(chip: Chip): BlockFacts {
  const { watchdog, rtc } = chip.aon;
  const { rtccounthi, rtccountlo } = rtc.bank.named;
  const bite = dueIn(chip, watchdog.ticksToBite);
  const alarm = rtc.isCounting ? dueIn(chip, rtc.ticksToAlarm) : 'never';
  const headlines = [`Watchdog bites ${bite}`, `RTC alarm ${alarm}`];
  return {
    headline: headlines[[bite, alarm].findIndex((due) => due !== 'never')],
    facts: listed({
      Clock: formatHertz(inHertz(chip.lfclk.rate)),
      'Watchdog bites': bite,
      'RTC time': rtc.isCounting ? countAsTime(chip, rtccounthi, rtccountlo) : 'stopped',
      'RTC alarm': alarm,
    }),
  };
}

function plicFacts(plic: Plic): BlockFacts {
  const enabled = plic.gateways.filter((gateway) => plic.isEnabled(gateway));
  const namesOf = (gateways: Gateway[]): string => names(gateways.map(({ name }) => name));
  return {
    facts: listed({
      Enabled: namesOf(enabled),
      'Enabled and pending': namesOf(enabled.filter((gateway) => plic.isPending(gateway))),
      Claimed: namesOf(plic.gateways.filter((each) => !each.isListening && !plic.isPending(each))),
    }),
  };
}

function clockFacts({ settings, rates }: Prci, hertz: number): BlockFacts {
  const { selectPll, bypass, referenceIsCrystal, r, f, q } = settings;
  const reference = referenceIsCrystal ? 'crystal' : 'ring oscillator';
  const throughPll = bypass ? reference : `PLL, from the ${reference}`;
  const pll = `÷${r} ×${f} ÷${q} = ${formatHertz(inHertz(rates.afterQ))}`;
  return {
    headline: formatHertz(hertz),
    facts: listed({
      'Core clock': formatHertz(hertz),
      Source: selectPll ? throughPll : 'ring oscillator',
      PLL: bypass ? 'bypassed' : pll,
    }),
  };
}

function pinFacts({ named, nets }: Gpio): BlockFacts {
  const pinsIn = (bits: number): string =>
    names([...nets.keys()].filter((pin) => (bits >>> pin) & 1));
  const handedOver = named.iof_en.value;
  return {
    facts: listed({
      Outputs: pinsIn(named.output_en.value & ~handedOver),
      Inputs: pinsIn(named.input_en.value & ~handedOver),
      "Peripherals' pins": pinsIn(handedOver),
    }),
  };
}

function routing(signals: Record<string, PinFunction>): string {
  const routed = Object.entries(signals).filter(([, { isRouted }]) => isRouted);
  return names(routed.map(([name, { pin }]) => `${name} on ${pin}`));
}

function fifoFacts(
  { toSend, received }: SerialQueues,
  show: (bytes: readonly number[]) => string,
): Record<string, string> {
  const contents = (bytes: readonly number[]): string =>
    bytes.length === 0 ? 'empty' : `${show(bytes)} (${bytes.length}/${FIFO_DEPTH})`;
  return { 'Transmit FIFO': contents(toSend), 'Receive FIFO': contents(received) };
}

function asTextIfAny(bytes: readonly number[]): string {
  const text = String.fromCharCode(...bytes);
  return /^[ -~\r\n\t]*$/.test(text) ? JSON.stringify(text) : hexBytes(bytes);
}

function uartFacts({ baud, named: { txctrl, rxctrl }, queues, tx, rx }: Uart): BlockFacts {
  const rate = `${Number(baud.toFixed(baud < 100 ? 1 : 0))} baud`;
  return {
    headline: txctrl.is('txen') || rxctrl.is('rxen') ? rate : undefined,
    facts: listed({
      Rate: `${rate}, 8N${1 + txctrl.get('nstop')}`,
      Pins: routing({ TX: tx, RX: rx }),
      ...fifoFacts(queues, asTextIfAny),
    }),
  };
}

function spiFacts({ clockPeriod, named: { sckmode }, queues }: Spi, hertz: number): BlockFacts {
  const mode = 2 * sckmode.get('pol') + sckmode.get('pha');
  return {
    facts: listed({
      SCK: `${formatHertz(hertz / clockPeriod)}, mode ${mode}`,
      ...fifoFacts(queues, hexBytes),
    }),
  };
}

function i2cFacts({ cyclesPerTick, bank, sda, scl }: I2c, hertz: number): BlockFacts {
  const rate = formatHertz(hertz / (I2C_TICKS_PER_BIT * cyclesPerTick));
  return {
    headline: bank.named.ctr.is('en') ? rate : undefined,
    facts: listed({ SCL: rate, Pins: routing({ SDA: sda, SCL: scl }) }),
  };
}
