import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/machine';
import { compile } from '../support/toolchain';

const common = (name: string) => readFileSync(join(projectRoot, 'examples/common', name), 'utf8');

/** A program reads its number here, so that one build serves many cases. */
export const CHOICE_ADDRESS = 0x20040000;

const PRELUDE = `#include "board.h"
#define GPIO_INPUT_VAL REG(0x10012000)
#define GPIO_INPUT_EN REG(0x10012004)
#define GPIO_PUE REG(0x10012010)
#define GPIO_FALL_IE REG(0x10012020)
#define QSPI0_SCKDIV REG(0x10014000)
#define QSPI0_FFMT REG(0x10014064)
#define SPI1_TXDATA REG(0x10024048)
#define PWM0_CMP(n) REG(0x10015020 + 4 * (n))
#define MSIP REG(0x02000000)
#define HANDLER static __attribute__((interrupt, aligned(4))) void
#define FENCE_I() __asm__ volatile("fence.i" ::: "memory")
#define PLL(f) (PLLCFG_REFSEL | PLLCFG_R(2) | PLLCFG_F(f) | PLLCFG_Q_2)
#define LOCK() while (!(PRCI_PLLCFG & PLLCFG_LOCK))
#define SPIN() for (;;)
#define INLINE static inline __attribute__((always_inline))
volatile uint32_t sink;
INLINE void console(void) { clock_use_crystal(); uart_init(115200); }
INLINE void pause(uint32_t ms) { uint32_t t = CLINT_MTIME_LOW; while (CLINT_MTIME_LOW - t < 33 * ms); }
INLINE void gates(void) { CSR_SET(mie, MIE_MEIE); ENABLE_INTERRUPTS(); }
INLINE void tick_now(void) { CLINT_MTIMECMP_LOW = 0; CSR_SET(mie, MIE_MTIE); }
INLINE void want_to_send(void) { UART0_TXCTRL = UART_TXCTRL_TXEN | UART_TXCTRL_TXCNT(1); }
INLINE void keyed(volatile uint32_t *reg, uint32_t value) { WDOG_KEY = AON_KEY; *reg = value; }
HANDLER serve_once(void) { uint32_t id = PLIC_CLAIM; UART0_IE = 0; PLIC_CLAIM = id; }
`;

const DRIVERS = ['start.S', 'clock.c', 'uart.c', 'plic.c', 'timer.c', 'itim.c'];

/** Builds `main.c` with the examples' start-up code and drivers. */
export function buildWithDrivers(
  main: string,
  flags: string[] = [],
  compiler: 'gcc' | 'clang' = 'gcc',
): string {
  const files = [...DRIVERS, 'board.h', 'fe310.h', 'fe310.ld'];
  return compile({
    compiler,
    sources: {
      'main.c': `#include "prelude.h"\n${main}`,
      'prelude.h': PRELUDE,
      ...Object.fromEntries(files.map((name) => [name, common(name)])),
      // The G002 has less RAM.
      'fe310.ld': common('fe310.ld').replace('LENGTH = 64K', 'LENGTH = 16K'),
    },
    flags: [
      '-g',
      '-Og',
      '-nostdlib',
      '-ffreestanding',
      ...(compiler === 'gcc' ? ['--param=min-pagesize=0', '-lgcc'] : []),
      ...flags,
    ],
  });
}
