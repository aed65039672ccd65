import type { Input } from '../../src/board/inputs';
import type { DiagnosticCode } from '../../src/sim/diagnostics';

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
  /** How long it runs, if 5 ms is too short for the check's patience. */
  readonly ms?: number;
  /** Given after a millisecond. */
  readonly input?: Input;
}

const UART_INTERRUPT = 'CSR_WRITE(mtvec, serve_once); want_to_send();';
const FLASH_DRIVER = `
INLINE void put$(uint8_t byte) { QSPI0_TXDATA = byte; while ((int32_t)QSPI0_RXDATA < 0); }
IN_ITIM static void command$(uint32_t first, int length, uint8_t data) {
  QSPI0_FCTRL = 0; QSPI0_FMT = SPI_FMT_LEN(8); put$(6); QSPI0_CSMODE = SPI_CSMODE_HOLD;
  for (int n = 0; n < length; n++) put$(n < 4 ? first >> (24 - 8 * n) : data);
  QSPI0_CSMODE = SPI_CSMODE_AUTO; // HERE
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
  ...(
    [
      ['PLIC_ENABLE(1) = 2;', /bit 1 of PLIC\.enable1/],
      ['PLIC_PRIORITY(33) = 1;', /priority, 0, is not above the PLIC's threshold, 0/],
      ['CSR_SET(mie, MIE_MEIE);', /mie\.MEIE is clear/],
      ['ENABLE_INTERRUPTS();', /mstatus\.MIE is clear/],
    ] as const
  ).map(([gate, says], _, all): Case => ({
    code: 'interrupt-blocked',
    name: `without ${gate}`,
    ms: 300,
    main: `${UART_INTERRUPT}
      UART0_IE = 1; // HERE
      pause(100); ${all.map(([each]) => (each === gate ? `[[|${each}]]` : each)).join(' ')}`,
    says,
  })),
  {
    code: 'interrupt-blocked',
    name: 'a timer in a loop of wfi, but not one that only wakes',
    ms: 300,
    main: `CLINT_MTIMECMP_HIGH = 0;
      CLINT_MTIMECMP_LOW = 10; // HERE
      CSR_SET(mie, MIE_MTIE); [[for (int n = 0; n < 999; n++, pause(1))|]] WAIT_FOR_INTERRUPT();`,
    says: /timer interrupt .*mstatus\.MIE is clear/,
  },
  {
    code: 'interrupt-blocked',
    name: 'an alarm without mie.MTIE, but not a zeroed mtimecmp',
    ms: 300,
    main: `gates(); CLINT_MTIMECMP_HIGH = 0;
      CLINT_MTIMECMP_LOW = [[10|0]]; // HERE`,
    says: /mie\.MTIE is clear/,
  },
  {
    code: 'interrupt-blocked',
    name: 'an alarm whose mip is only shown, but not one that is polled',
    ms: 300,
    before: `static __attribute__((noinline)) void show$(uint32_t value) { sink = value; }
      static __attribute__((noinline)) void alarm$(void) { pause(1); show$(0); CLINT_MTIMECMP_HIGH = 0;
      CLINT_MTIMECMP_LOW = 99; } // HERE`,
    main: 'gates(); alarm$(); [[show$(CSR_READ(mip));|while (!(CSR_READ(mip) & MIE_MTIE));]]',
    says: /mie\.MTIE is clear/,
  },
  ...[
    ['polled before', 'CSR_WRITE(mtvec, serve_once); sink = PLIC_CLAIM;'],
    ['with no handler', ''],
  ].map(([name, setUp]): Case => ({
    code: 'interrupt-blocked',
    name: `a PLIC that is never served, but not a slow one ${name}`,
    ms: 5100,
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63; want_to_send(); plic_enable(33, 1); ${setUp}
      UART0_IE = 1; // HERE
      [[|pause(1000); sink = PLIC_CLAIM; UART0_IE = 0; PLIC_CLAIM = sink;]]`,
    says: /mie\.MEIE is clear/,
  })),
  {
    code: 'interrupt-blocked',
    name: 'mie overwritten, but not an alarm that is called off',
    ms: 300,
    main: `CLINT_MTIMECMP_HIGH = 0;
      CLINT_MTIMECMP_LOW = 99; // HERE
      CSR_SET(mie, MIE_MTIE); CSR_WRITE(mie, [[MIE_MEIE|0]]); gates();`,
    says: /mie\.MTIE is clear/,
  },
  {
    code: 'interrupt-blocked',
    name: "the PLIC's enables overwritten, but not a source that is called off",
    ms: 300,
    main: `${UART_INTERRUPT} plic_enable(33, 1); PLIC_ENABLE(1) = [[4|0]]; gates();
      UART0_IE = 1; // HERE`,
    says: /not enabled in the PLIC/,
  },
  {
    code: 'interrupt-blocked',
    name: 'waits that return at once, but not many that each sleep',
    ms: 300,
    main: `CLINT_MTIMECMP_HIGH = 0; CSR_SET(mie, MIE_MTIE); for (int n = 0; n < 40; n++) {
      CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + [[0|5]]; // HERE
      WAIT_FOR_INTERRUPT(); }`,
    says: /mstatus\.MIE is clear/,
  },
  {
    code: 'interrupt-blocked',
    name: 'no set-up of the PLIC at all, but not a driver that polls',
    ms: 300,
    main: `${UART_INTERRUPT} [[gates();|]]
      UART0_IE = 1; // HERE`,
    says: /not enabled in the PLIC/,
  },
  {
    code: 'interrupt-blocked',
    name: 'a critical section that never ends, but not a long one or a halt',
    ms: 1100,
    before: 'HANDLER again$(void) { CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + 300; }',
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63;
      CSR_WRITE(mtvec, again$); CSR_SET(mie, MIE_MTIE); ENABLE_INTERRUPTS(); pause(20);
      DISABLE_INTERRUPTS(); // HERE
      pause(400); [[while (!sink); sink = 0;|ENABLE_INTERRUPTS(); DISABLE_INTERRUPTS();]]`,
    says: /timer interrupt has been pending for 500 ms.*mstatus\.MIE was cleared here/,
  },
  {
    code: 'interrupt-blocked',
    name: 'a handler that is a plain function',
    ms: 1100,
    before: `static __attribute__((noinline)) void stay$(void) { ENABLE_INTERRUPTS(); while (!sink); }
      [[static __attribute__((aligned(4))) void|HANDLER]] plain$(void) { CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + 300; } // HERE`,
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63;
      CSR_WRITE(mtvec, plain$); CSR_SET(mie, MIE_MTIE); stay$();`,
    says: /ended here with ret.*__attribute__\(\(interrupt\)\)/,
  },
  {
    code: 'interrupt-never-completed',
    name: 'a completion while the source is disabled',
    ms: 300,
    before: `HANDLER masked$(void) {
      uint32_t id = PLIC_CLAIM; // HERE
      UART0_IE = 0; [[PLIC_ENABLE(1) = 0;|]] PLIC_CLAIM = id; PLIC_ENABLE(1) = 2; }`,
    main: 'CSR_WRITE(mtvec, masked$); want_to_send(); plic_enable(33, 1); gates(); UART0_IE = 1;',
    says: /ignores the completion of a disabled source/,
  },
  {
    code: 'interrupt-never-completed',
    name: 'a handler that only claims, but not a slow one',
    ms: 300,
    before: `HANDLER claim$(void) {
      uint32_t id = PLIC_CLAIM; // HERE
      UART0_IE = 0; [[sink = id;|pause(200); PLIC_CLAIM = id;]] }`,
    main: 'CSR_WRITE(mtvec, claim$); want_to_send(); plic_enable(33, 1); gates(); UART0_IE = 1;',
    says: /UART0.*Write 33 back/,
  },
  {
    code: 'interrupt-storm',
    name: 'a timer that is never moved, but not one that catches up',
    ms: 22,
    before: 'HANDLER tick$(void) { [[sink++;|CLINT_MTIMECMP_LOW += 10;]] } // HERE',
    main: `CSR_WRITE(mtvec, tick$); CLINT_MTIME_LOW = 20000; CSR_SET(mie, MIE_MTIE);
      ENABLE_INTERRUPTS(); pause(20); DISABLE_INTERRUPTS();`,
    says: /timer interrupt .*mtimecmp/,
  },
  {
    code: 'interrupt-storm',
    name: 'one that begins after many good interrupts, but not many pairs',
    ms: 30,
    before: `HANDLER late$(void) { sink++; MSIP = [[sink > 100|sink & 1]]; } // HERE`,
    main: `CSR_WRITE(mtvec, late$); CSR_SET(mie, BIT(3)); ENABLE_INTERRUPTS();
      for (int n = 0; n < 1200; n++) MSIP = 1;`,
    says: /software interrupt .*Clear msip/,
  },
  {
    code: 'interrupt-never-completed',
    name: 'a completion that is left out after many good ones',
    ms: 300,
    before: `HANDLER tired$(void) {
      uint32_t id = PLIC_CLAIM; // HERE
      UART0_IE = 0; if (++sink < [[20|99]]) PLIC_CLAIM = id; }`,
    main: `CSR_WRITE(mtvec, tired$); want_to_send(); plic_enable(33, 1); gates();
      for (int n = 0; n < 20; n++) { UART0_IE = 1; pause(5); }`,
    says: /UART0.*Write 33 back/,
  },
  {
    code: 'unhandled-trap',
    name: 'a second source of the PLIC that gets the default handler',
    ms: 12,
    before: `HANDLER first$(void) { uint32_t id = PLIC_CLAIM;
      UART0_IE = REG(0x10023010) = 0; if (id != 33 [[|&& id != 34]]) SPIN(); PLIC_CLAIM = id; }`,
    main: `CSR_WRITE(mtvec, first$); want_to_send(); plic_enable(33, 1); plic_enable(34, 1); gates();
      UART0_IE = 1; pause(5); REG(0x10023008) = UART_TXCTRL_TXCNT(1);
      REG(0x10023010) = 1; SPIN(); // HERE`,
    says: /External interrupt .*UART1 \(PLIC 34\).*only spins/,
  },
  {
    code: 'interrupt-storm',
    name: 'txwm left on',
    before:
      'HANDLER empty$(void) { uint32_t id = PLIC_CLAIM; [[|UART0_IE = 0;]] PLIC_CLAIM = id; } // HERE',
    main: 'CSR_WRITE(mtvec, empty$); want_to_send(); plic_enable(33, 1); gates(); UART0_IE = 1;',
    says: /UART0.*ie\.txwm/,
  },
  {
    code: 'wrong-chip-interrupt-id',
    name: "the G002's number on a G003, inside a driver",
    ms: 100,
    main: `${UART_INTERRUPT} UART0_IE = 1; gates();
      plic_enable([[3|33]], 1); // HERE`,
    says: /3 is enabled, which is UART0 on the FE310-G002 but GPIO2.*"hifive1-revb".*source 33/,
  },
  {
    code: 'wrong-chip-interrupt-id',
    name: "the G003's number on a G002",
    ms: 100,
    board: 'hifive1-revb',
    main: `${UART_INTERRUPT} UART0_IE = 1; gates();
      plic_enable([[33|3]], 1); // HERE`,
    says: /UART0 on the FE310-G003.*"generic".*source 3\./,
  },
  ...(
    [
      ['generic', 0, 44, 42],
      ['hifive1-revb', 2, 44, 46],
    ] as const
  ).map(([board, comparator, wrong, right]): Case => ({
    code: 'wrong-chip-interrupt-id',
    name: `another comparator of the same PWM, on ${board}`,
    ms: 100,
    board,
    main: `PWM1_CMP(${comparator}) = 100; PWM1_CFG = PWM_CFG_ENALWAYS + BIT(8);
      plic_enable([[${wrong}|${right}]], 1); // HERE`,
    says: new RegExp(`${wrong} is enabled, which is PWM1_CMP${comparator} .*source ${right}`),
  })),
  {
    code: 'wrong-chip-interrupt-id',
    name: 'an unused PWM, but not one that waits for its start',
    ms: 300,
    main: `PWM0_CMP(2) = 100; GPIO_IOF_SEL = GPIO_IOF_EN = BIT(2); REG(0x10015000) = PWM_CFG_ENALWAYS;
      [[|PWM1_CMP(0) = 5000;]] plic_enable(42, 1); // HERE`,
    says: /PWM0_CMP2 on the FE310-G002/,
  },
  {
    code: 'mtvec-misaligned',
    name: 'a handler at an odd halfword',
    main: 'CSR_WRITE(mtvec, (uint32_t)serve_once + [[2|0]]); // HERE',
    says: /drops bit 1/,
  },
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
