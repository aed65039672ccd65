import type { Input } from '../../src/board/inputs';
import type { DiagnosticCode } from '../../src/sim/diagnostics';
import { INTERRUPT_CASES } from './interrupt-cases';

/**
 * A small firmware and its corrected twin. `[[wrong|right]]` marks where they differ, HERE the line
 * to blame (or, for code with no line here, its caller), and `$` a name that each twin has its own of.
 */
export interface Case {
  readonly code: DiagnosticCode;
  readonly name: string;
  readonly main: string;
  readonly before?: string;
  readonly says: RegExp;
  readonly board?: string;
  /** How long it runs, if 5 ms is too short for the check to decide. */
  readonly ms?: number;
  /** Given after a millisecond. */
  readonly input?: Input;
}

const FLASH_DRIVER = `
INLINE void put$(uint8_t byte) { QSPI0_TXDATA = byte; while ((int32_t)QSPI0_RXDATA < 0); }
IN_ITIM static void command$(uint32_t first, int length, uint8_t data) {
  QSPI0_FCTRL = 0; QSPI0_FMT = SPI_FMT_LEN(8); put$(6); QSPI0_CSMODE = SPI_CSMODE_HOLD;
  for (int n = 0; n < length; n++) put$(n < 4 ? first >> (24 - 8 * n) : data);
  QSPI0_CSMODE = SPI_CSMODE_AUTO; // HERE
  QSPI0_CSMODE = SPI_CSMODE_HOLD; put$(5); QSPI0_CSMODE = SPI_CSMODE_AUTO;
  pause(length == 4 ? 50 : 1); QSPI0_FCTRL = 1;
}`;
const RETURNS = (value: number) => `0x8082${(0x4501 + 4 * value).toString(16)}`;

export const CASES: readonly Case[] = [
  {
    code: 'pll-out-of-range',
    name: 'a slow VCO',
    main: `PRCI_PLLCFG = PLL([[20|48]]); LOCK();
      PRCI_PLLCFG |= PLLCFG_SEL; // HERE
      PRCI_HFROSCCFG = 0;`,
    says: /VCO at 160 MHz, outside 384 MHz to 768 MHz/,
  },
  {
    code: 'pll-not-locked',
    name: 'selecting at once',
    main: `PRCI_PLLCFG = PLL(64); [[|LOCK();]]
      PRCI_PLLCFG |= PLLCFG_SEL; // HERE
      PRCI_HFROSCCFG = 0;`,
    says: /before it has locked to 256 MHz/,
  },
  {
    code: 'clock-source-stopped',
    name: 'the ring turned off',
    main: `[[|clock_use_crystal();]]
      PRCI_HFROSCCFG = 0; // HERE`,
    says: /ring oscillator/,
  },
  ...['generic', 'hifive1-revb'].map((board): Case => ({
    code: 'core-overclocked',
    name: `384 MHz, but not 320, on ${board}`,
    board,
    main: `PRCI_PLLCFG = PLL([[96|80]]); LOCK();
      PRCI_PLLCFG |= PLLCFG_SEL; // HERE`,
    says: /384 MHz, above the 320 MHz/,
  })),
  {
    code: 'flash-clock-too-fast',
    name: 'a plain read at 64 MHz',
    main: `QSPI0_SCKDIV = 1; [[|QSPI0_FFMT = 0x000b0087;]] PRCI_PLLCFG = PLL(64); LOCK();
      PRCI_PLLCFG |= PLLCFG_SEL; // HERE`,
    says: /64 MHz, above its 50 MHz.*sckdiv to 2 /,
  },
  {
    code: 'uart-baud-mismatch',
    name: 'an old divisor, inside a driver',
    main: `console(); PRCI_PLLCFG = PLL(80); LOCK(); PRCI_PLLCFG |= PLLCFG_SEL; [[|UART0_DIV = 2777;]]
      uart_put_string("hello"); // HERE`,
    says: /2302158 baud but the console expects 115200: div is 138 .* 320 MHz.*Set div to 2777/,
  },
  {
    code: 'uart-tx-disabled',
    name: 'txen left clear, inside a driver',
    main: `console(); UART0_TXCTRL = 0;
      uart_put_string("hi"); // HERE
      [[|UART0_TXCTRL = 1;]]`,
    says: /UART0 was given 2 bytes/,
  },
  {
    code: 'fifo-overrun',
    name: 'no wait for room',
    main: `console();
      for (int n = 0; n < 20; n++) { [[|while (UART0_TXDATA);]] UART0_TXDATA = 'a'; } // HERE`,
    says: /already held 8/,
  },
  {
    code: 'pin-not-routed',
    name: 'a UART',
    main: `console(); [[GPIO_IOF_EN = 0;|]]
      UART0_TXDATA = 'a'; // HERE`,
    says: /GPIO 17/,
  },
  {
    code: 'pin-not-routed',
    name: 'SPI1',
    main: `[[|GPIO_IOF_EN = BIT(3) + BIT(5);]]
      SPI1_TXDATA = 1; // HERE`,
    says: /GPIO 3 and 5/,
  },
  ...[
    ['a chip select', 2],
    ['its input', 4],
  ].map(([name, pin]): Case => ({
    code: 'pin-not-routed',
    name: `SPI1 with ${name} and no clock, but not with data alone`,
    main: `GPIO_IOF_EN = BIT(3) [[+ BIT(${pin})|]];
      SPI1_TXDATA = 1; // HERE`,
    says: /GPIO 5,/,
  })),
  {
    code: 'pin-not-routed',
    name: 'a PWM that gets its duty cycle late',
    ms: 570,
    main: `PWM1_CFG = PWM_CFG_ENALWAYS; // HERE
      pause(300); PWM1_CMP(1) = 300; [[|GPIO_IOF_SEL = GPIO_IOF_EN = BIT(19);]]`,
    says: /GPIO 19,/,
  },
  ...[
    ['only reads', 'GPIO_IOF_EN += BIT(4);', '0x9f'],
    ['only makes a clock', '', '0xff'],
  ].map(([name, setUp, byte]): Case => ({
    code: 'pin-not-routed',
    name: `SPI1 with no data pin, but not one that ${name}`,
    main: `GPIO_IOF_EN = BIT(2) + BIT(5); [[|${setUp}]]
      SPI1_TXDATA = [[0x9f|${byte}]]; // HERE`,
    says: /GPIO 3,/,
  })),
  {
    code: 'pin-not-routed',
    name: 'I2C',
    main: `GPIO_PUE = I2C_PINS; GPIO_IOF_EN = [[BIT(12)|I2C_PINS]]; I2C_CONTROL = I2C_CONTROL_EN;
      I2C_COMMAND = I2C_COMMAND_START + I2C_COMMAND_WRITE; // HERE`,
    says: /GPIO 13,/,
  },
  {
    code: 'pin-not-routed',
    name: 'a PWM on the wrong function',
    ms: 270,
    main: `PWM1_CMP(0) = 1000; PWM1_CMP(1) = 300;
      PWM1_CFG = PWM_CFG_ENALWAYS + PWM_CFG_ZEROCMP; // HERE
      pause(50); GPIO_IOF_EN = BIT(19); [[|GPIO_IOF_SEL = BIT(19);]]`,
    says: /GPIO 19,.*set it in iof_sel/,
  },
  ...[
    [
      'one that gave its pin back',
      'GPIO_IOF_SEL = GPIO_IOF_EN = BIT(19); pause(1); GPIO_IOF_EN = 0;',
    ],
    ['one whose flag is polled', 'while (!(PWM1_CFG & BIT(29)));'],
    ['one whose count is read', 'sink = REG(0x10025010);'],
  ].map(([name, use]): Case => ({
    code: 'pin-not-routed',
    name: `a PWM with no pin, but not ${name}`,
    ms: 270,
    main: `PWM1_CMP(0) = 1000; PWM1_CMP(1) = 300;
      PWM1_CFG = PWM_CFG_ENALWAYS; // HERE
      PWM1_CFG |= PWM_CFG_ZEROCMP; PWM1_CFG &= ~BIT(29); [[|${use}]]`,
    says: /PWM1 runs, but it is not connected to GPIO 19/,
  })),
  {
    code: 'floating-input',
    name: 'an I2C bus with no pull-ups',
    main: `[[|GPIO_PUE = I2C_PINS;]] GPIO_IOF_EN = I2C_PINS; I2C_CONTROL = I2C_CONTROL_EN;
      I2C_COMMAND = I2C_COMMAND_START + I2C_COMMAND_WRITE; // HERE`,
    says: /nothing pulls up GPIO 12 and 13/,
  },
  {
    code: 'floating-input',
    name: 'a button with no pull-up',
    ms: 8,
    main: `GPIO_INPUT_EN = BIT(10); // HERE
      GPIO_INPUT_EN |= BIT(11); GPIO_PUE = BIT(11) [[|+ BIT(10)]]; SPIN() sink = GPIO_INPUT_VAL;`,
    says: /GPIO 10 .*bit 10 of pue/,
  },
  {
    code: 'floating-input',
    name: 'one of many, only if it interrupts',
    ms: 20,
    main: `GPIO_INPUT_EN = -1; // HERE
      pause(10); [[GPIO_FALL_IE = BIT(9);|]] SPIN() sink = GPIO_INPUT_VAL;`,
    says: /GPIO 9 .*interrupt at random/,
  },
  {
    code: 'pin-contention',
    name: 'a toggling output against a button',
    ms: 30,
    main: `GPIO_OUTPUT_EN = BIT(10); // HERE
      for (int n = 0; n < 50000; n++) GPIO_OUTPUT_VAL ^= BIT([[10|9]]);`,
    input: { kind: 'control', part: 'button1', name: 'pressed', value: 1 },
    says: /GPIO 10 .*"button1"/,
  },
  {
    code: 'pin-contention',
    name: 'a steady output against a probe',
    main: `GPIO_OUTPUT_VAL = [[0|BIT(2)]];
      GPIO_OUTPUT_EN = BIT(2); // HERE`,
    input: { kind: 'pin', pin: 2, drive: 'high' },
    says: /GPIO 2 .*outside signal/,
  },
  {
    code: 'pin-contention',
    name: 'a PWM against a probe',
    main: `PWM1_CMP(1) = 60000; PWM1_CFG = PWM_CFG_ENALWAYS; GPIO_IOF_SEL = -1;
      GPIO_IOF_EN = BIT([[19|21]]); // HERE`,
    ms: 8,
    input: { kind: 'pin', pin: 19, drive: 'low' },
    says: /GPIO 19 is driven by PWM1\.1/,
  },
  ...(
    [
      ['UART1', 18, 'REG(0x10023008) = 1;', 'REG(0x10023000) = 0;'],
      ['SPI1', 5, 'REG(0x10024004) = 2;', 'SPI1_TXDATA = 0;'],
      [
        'I2C0',
        13,
        'GPIO_PUE = I2C_PINS; I2C_CONTROL = I2C_CONTROL_EN;',
        'I2C_COMMAND = I2C_COMMAND_START + I2C_COMMAND_WRITE;',
      ],
    ] as const
  ).map(([port, pin, setUp, send]): Case => ({
    code: 'pin-contention',
    name: `${port} against a probe, but not while it is idle`,
    ms: 8,
    main: `${setUp}
      GPIO_IOF_EN = BIT(${pin}) + BIT(12); // HERE
      pause(2); [[${send}|]]`,
    input: { kind: 'pin', pin, drive: 'high' },
    says: new RegExp(`GPIO ${pin} is driven by ${port}`),
  })),
  {
    code: 'pin-not-routed',
    name: "a duty cycle on one output of a PWM, and another output's pin",
    ms: 270,
    main: `GPIO_IOF_SEL = GPIO_IOF_EN = BIT([[21|19]]);
      PWM1_CFG = PWM_CFG_ENALWAYS; // HERE
      PWM1_CMP(1) = 300;`,
    says: /not connected to GPIO 19,/,
  },
  {
    code: 'pwm-value-truncated',
    name: '1000 in 8 bits',
    main: `PWM0_CMP(2) = 0xffff; PWM1_CMP(0) = 1000;
      PWM0_CMP(0) = [[1000|250]]; // HERE`,
    says: /set to 1000.*8 bits.*holds 232/,
  },
  {
    code: 'pwm-scale-too-large',
    name: 'scale 8',
    main: 'REG(0x10015000) = PWM_CFG_ENALWAYS + [[8|7]]; // HERE',
    says: /pwmscale at 8/,
  },
  {
    code: 'i2c-disabled',
    name: 'a command before the enable',
    main: `GPIO_PUE = GPIO_IOF_EN = I2C_PINS; [[|I2C_CONTROL = I2C_CONTROL_EN;]]
      I2C_COMMAND = I2C_COMMAND_START + I2C_COMMAND_WRITE; // HERE`,
    says: /ctr\.en/,
  },
  ...INTERRUPT_CASES,
  {
    code: 'write-without-key',
    name: 'one key for two writes',
    main: `WDOG_CFG = 0; keyed(&WDOG_CMP, 100); [[|WDOG_KEY = AON_KEY;]]
      WDOG_CFG = 3; // HERE`,
    says: /wdogcfg .*0x0051f15e to wdogkey/,
  },
  {
    code: 'write-to-read-only',
    name: 'input_val, but not zeros or mixed registers',
    main: `PRCI_HFROSCCFG |= 0; for (int n = 0; n < 64; n++) REG(0x10012000 + 4 * n) = 0;
      [[GPIO_INPUT_VAL|GPIO_OUTPUT_VAL]] = 4; // HERE`,
    says: /GPIO\.input_val.*output_val/,
  },
  {
    code: 'reserved-register',
    name: 'a wrong offset, but not a sweep of the PLIC',
    ms: 8,
    main: `for (int n = 0; n < 1024; n++) { PLIC_ENABLE(n / 32) &= ~BIT(n % 32); PLIC_PRIORITY(n) = 1; }
      REG(0x10024060) &= ~1;
      REG(0x10013000 + [[0x1c|0x18]]) = 138; // HERE`,
    says: /UART0 has no register at offset 0x01c/,
  },
  {
    code: 'null-access',
    name: 'a member of a null structure',
    main: `static volatile uint32_t pair[2], *volatile pointer = [[0|pair]];
      pointer[1] = 7; // HERE`,
    says: /store to 0x00000004/,
  },
  {
    code: 'stack-overflow',
    name: 'deep recursion, but not a task stack or la',
    before: `static uint32_t task$[64] __attribute__((aligned(16)));
      static void dive$(int n) { volatile char room[200]; room[199] = 1; if (n && !sink) dive$(n - 1); room[199] = 2; if (n == 0) SPIN(); } // HERE`,
    main: `__asm__ volatile("mv t0, sp; la sp, %0 + 256; addi sp, sp, -64; mv sp, t0" :: "i"(task$) : "t0");
      dive$([[71|50]]);`,
    says: /bytes past its limit .*variables/,
  },
  {
    code: 'missing-fence-i',
    name: 'rewritten code in the DTIM, but not new code or the ITIM',
    ms: 8,
    main: `static volatile uint32_t code; volatile uint32_t *itim = &REG(0x08001000);
      for (int n = 0; n < 2; n++) { *itim = ${RETURNS(1)} + 4 * n; sink = ((int (*)(void))itim)(); }
      code = ${RETURNS(1)}; for (int n = 0; n < 500; n++) sink = ((int (*)(void))&code)();
      FENCE_I(); ((int (*)(void))&code)(); code = ${RETURNS(2)}; [[|FENCE_I();]]
      sink = ((int (*)(void))&code)(); // HERE`,
    says: /code at 0x8000.* was rewritten/,
  },
  {
    code: 'flash-write-not-erased',
    name: 'a second value, but not fewer bits',
    ms: 60,
    before: FLASH_DRIVER,
    main: `itim_load(); command$(0x02080010, 5, 0x0f); command$(0x02080010, 5, 0x03);
      [[|command$(0x20080000, 4, 0);]] command$(0x02080010, 5, 0x31);`,
    says: /0x20080010 was programmed with 0x31 over 0x03.*holds 0x01.*sector at 0x20080000/,
  },
  {
    code: 'flash-unavailable',
    name: 'the window turned off from flash',
    before:
      '[[static __attribute__((noinline))|IN_ITIM static]] void off$(void) { QSPI0_FCTRL = 0; __asm__ volatile(".fill 16, 2, 1"); QSPI0_FCTRL = 1; } // HERE',
    main: 'itim_load(); off$();',
    says: /fctrl\.en/,
  },
  {
    code: 'otp-misuse',
    name: 'no lock',
    main: `[[|OTP_LOCK = 1;]]
      OTP_A = 5; // HERE`,
    says: /otp_lock/,
  },
  {
    code: 'unhandled-trap',
    name: 'LR with no handler',
    main: `CSR_WRITE(mtvec, 0);
      __asm__ volatile("[[lr.w t0|amoor.w t0, zero]], (%0)" :: "r"(&sink) : "t0"); // HERE`,
    says: /LR and SC always fault.*No trap handler/,
  },
  {
    code: 'unhandled-trap',
    name: 'misaligned data, with a handler that sleeps',
    main: `static volatile uint32_t words[2], offset = [[1|4]];
      sink = REG((uint32_t)words + offset); // HERE`,
    says: /misaligned.*only spins or sleeps/,
  },
  {
    code: 'unhandled-trap',
    name: 'floating point, with a handler that spins, but not one that reports',
    ms: 8,
    before: 'HANDLER stop$(void) { [[|uart_put_string("trap");]] SPIN(); }',
    main: `console(); CSR_WRITE(mtvec, stop$);
      __asm__ volatile(".insn r 0x53, 0, 0, x0, x0, x0"); // HERE`,
    says: /floating-point.*only spins or sleeps/,
  },
  {
    code: 'unhandled-trap',
    name: 'a fault that a handler for interrupts returns to',
    before: 'HANDLER timer$(void) { CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + 3; }',
    main: `CSR_WRITE(mtvec, timer$); CSR_SET(mie, MIE_MTIE); ENABLE_INTERRUPTS();
      REG([[0x50000000|&sink]]) = 1; // HERE`,
    says: /Store access fault for 0x50000000.*returned to the same instruction/,
  },
  {
    code: 'unhandled-trap',
    name: 'an ecall that is never stepped over, but not one that blocks',
    before:
      'HANDLER call$(void) { [[|if (!sink) CSR_WRITE(mepc, CSR_READ(mepc) + 4);]] sink = 1; }',
    main: `CSR_WRITE(mtvec, call$);
      __asm__ volatile("ecall; ecall"); // HERE`,
    says: /Ecall.*Add 4 to mepc/,
  },
  ...[
    ['a null pointer, with no handler', '0', 'CSR_WRITE(mtvec, 0);'],
    ['erased flash, with a handler that sleeps', '0x20300000', ''],
    ['an unmapped address', '0x50000000', ''],
  ].map(([name, target, setUp]): Case => ({
    code: 'unhandled-trap',
    name: `a call to ${name}`,
    before: 'static void nothing$(void) {}',
    main: `${setUp} void (*volatile callback)(void) = [[(void (*)(void))${target}|nothing$]];
      callback(); // HERE`,
    says: new RegExp(`at pc ${target === '0' ? '0x00000000' : target}`),
  })),
  {
    code: 'unhandled-trap',
    name: 'a tail call to a null pointer',
    before: `static void nothing$(void) {}
      static __attribute__((naked, noinline)) void jump$(void (*to)(void)) { __asm__("jr a0"); }`,
    main: `void (*volatile callback)(void) = [[0|nothing$]];
      jump$(callback); // HERE`,
    says: /null function pointer/,
  },
  {
    code: 'unknown-semihosting-call',
    name: "a debugger's own call, made twice, but not a refused one",
    before: `#undef CALL
      #define CALL(n) __asm__ volatile("li a0, %0; .balign 16; .option push; .option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option pop" : : "i"(n) : "a0")`,
    main: `CALL([[0x40|0x0e]]); // HERE
      CALL([[0x40|0x12]]);`,
    says: /call 0x40 is not supported/,
  },
  {
    code: 'watchdog-reset',
    name: 'a hang, but not a reset on purpose',
    ms: 60,
    main: `if (PMU_RESET_CAUSE) SPIN();
      keyed(&WDOG_CMP, 1024); keyed(&WDOG_CFG, WDOG_CFG_ENALWAYS + WDOG_CFG_RSTEN); pause(10);
      WDOG_KEY = AON_KEY;
      WDOG_FEED = WDOG_FOOD; // HERE
      [[|keyed(&WDOG_CMP, 1);]]`,
    says: /31\.25 ms after its last feed/,
  },
  {
    code: 'never-wakes',
    name: 'wfi with nothing enabled',
    main: `[[|timer_set_alarm(10); CSR_SET(mie, MIE_MTIE);]]
      WAIT_FOR_INTERRUPT(); // HERE`,
    says: /mie enables no interrupt/,
  },
];
