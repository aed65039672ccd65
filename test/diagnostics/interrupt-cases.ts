import type { Case } from './cases';

const UART_INTERRUPT = 'CSR_WRITE(mtvec, serve_once); want_to_send();';

export const INTERRUPT_CASES: readonly Case[] = [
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
      CSR_WRITE(mtvec, again$); tick_now(); ENABLE_INTERRUPTS(); pause(20);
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
      CSR_WRITE(mtvec, plain$); tick_now(); stay$();`,
    says: /ended with ret.*__attribute__\(\(interrupt\)\)/,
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
    main: `CSR_WRITE(mtvec, tick$); CLINT_MTIME_LOW = 20000; tick_now();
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
    name: 'a loop of claims, but not one that feeds the FIFO',
    ms: 40,
    before: `HANDLER drain$(void) { uint32_t id;
      while ((id = PLIC_CLAIM)) { // HERE
        [[|REG(0x10023000) = 0; if (++sink == 900) REG(0x10023010) = 0;]] PLIC_CLAIM = id; } }`,
    main: `CSR_WRITE(mtvec, drain$); plic_enable(34, 1); gates(); GPIO_IOF_EN = BIT(18);
      REG(0x10023018) = 1; REG(0x10023008) = UART_TXCTRL_TXEN | UART_TXCTRL_TXCNT(7); REG(0x10023010) = 1;`,
    says: /UART1.*each time its handler completed it/,
  },
  {
    code: 'interrupt-storm',
    name: 'a handler that a healthy timer nests in, and not that timer',
    ms: 30,
    before: `HANDLER nests$(void) {
      if (CSR_READ(mcause) == 0x80000007) { CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + 3; return; }
      uint32_t pc = CSR_READ(mepc), status = CSR_READ(mstatus), id = PLIC_CLAIM;
      ENABLE_INTERRUPTS(); [[sink++;|UART0_IE = 0;]] DISABLE_INTERRUPTS();
      CSR_WRITE(mepc, pc); CSR_WRITE(mstatus, status); PLIC_CLAIM = id; } // HERE`,
    main: `CSR_WRITE(mtvec, nests$); CSR_SET(mie, MIE_MTIE);
      want_to_send(); plic_enable(33, 1); gates(); UART0_IE = 1;`,
    says: /UART0.*each time its handler returned/,
  },
  {
    code: 'interrupt-storm',
    name: 'a timer, and not the port that is fed meanwhile',
    ms: 30,
    before: `HANDLER both$(void) {
      if (CSR_READ(mcause) == 0x80000007) { [[|CLINT_MTIMECMP_HIGH = 1;]] }
      else { uint32_t id = PLIC_CLAIM; REG(0x10023000) = 0; PLIC_CLAIM = id; } } // HERE`,
    main: `CSR_WRITE(mtvec, both$); plic_enable(34, 1); GPIO_IOF_EN = BIT(18); REG(0x10023018) = 50;
      REG(0x10023008) = UART_TXCTRL_TXEN | UART_TXCTRL_TXCNT(1); REG(0x10023010) = 1;
      tick_now(); gates();`,
    says: /timer interrupt .*mtimecmp/,
  },
  {
    code: 'interrupt-storm',
    name: 'a handler that raises msip again for ever, but not for a while',
    ms: 60,
    before: 'HANDLER chain$(void) { MSIP = 0; if ([[1|++sink < 2000]]) MSIP = 1; } // HERE',
    main: 'CSR_WRITE(mtvec, chain$); CSR_SET(mie, BIT(3)); ENABLE_INTERRUPTS(); MSIP = 1;',
    says: /software interrupt was the last of 10000 in a row/,
  },
  {
    code: 'unhandled-trap',
    name: 'a handler that comes to a dead end after many good interrupts',
    ms: 250,
    before: 'HANDLER worn$(void) { MSIP = 0; if (++sink == [[90|0]]) SPIN(); }',
    main: `CSR_WRITE(mtvec, worn$); CSR_SET(mie, BIT(3)); ENABLE_INTERRUPTS();
      for (int n = 0; n < 99; n++) { MSIP = 1; for (int k = 0; k < 999; k++) sink += 0; } // HERE`,
    says: /Software interrupt .*only spins/,
  },
  {
    code: 'interrupt-blocked',
    name: 'a handler that waits for a tick, but not one that is only slow',
    ms: 3700,
    before: `HANDLER waits$(void) {
      if (CSR_READ(mcause) == 0x80000007) { CLINT_MTIMECMP_HIGH = sink = 1; return; }
      MSIP = 0; [[while (!sink);|pause(2000);]] } // HERE`,
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63; CLINT_MTIMECMP_LOW = 99;
      CSR_WRITE(mtvec, waits$); MSIP = 1; CSR_SET(mie, MIE_MTIE + BIT(3)); ENABLE_INTERRUPTS();`,
    says: /timer interrupt has been pending for 3000 ms.*handler for the software interrupt is still here/,
  },
  {
    code: 'interrupt-blocked',
    name: 'an alarm without mie.MTIE, while another source wakes the core',
    ms: 350,
    before: `HANDLER wakes$(void) { if (CSR_READ(mcause) == 0x80000007) CLINT_MTIMECMP_HIGH = 1;
      uint32_t id = PLIC_CLAIM; PWM1_CFG &= ~BIT(28); PLIC_CLAIM = id; }`,
    main: `CSR_WRITE(mtvec, wakes$); PWM1_CMP(0) = 60000; plic_enable(42, 1);
      PWM1_CFG = PWM_CFG_ENALWAYS + PWM_CFG_ZEROCMP + BIT(8); gates();
      CLINT_MTIMECMP_LOW = 999; // HERE
      [[|CSR_SET(mie, MIE_MTIE);]] for (;;) WAIT_FOR_INTERRUPT();`,
    says: /mie\.MTIE is clear/,
  },
  {
    code: 'interrupt-blocked',
    name: 'a plain function that ends in a far tail call',
    ms: 1100,
    before: `static __attribute__((used, noinline)) void rearm$(void) { CLINT_MTIMECMP_LOW = CLINT_MTIME_LOW + 300; }
      static __attribute__((naked, aligned(4))) void tail$(void) { __asm__(".option push; .option norelax; tail rearm$; .option pop"); } // HERE
      HANDLER proper$(void) { rearm$(); }
      static __attribute__((noinline)) void stay$(void) { ENABLE_INTERRUPTS(); while (!sink); }`,
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63;
      CSR_WRITE(mtvec, [[tail$|proper$]]); tick_now(); stay$();`,
    says: /this handler ended with ret/,
  },
  {
    code: 'interrupt-storm',
    name: 'I2C that is never acknowledged, but not a long transfer',
    ms: 60,
    before: `HANDLER next$(void) { uint32_t id = PLIC_CLAIM;
      [[|I2C_COMMAND = ++sink < 900 ? I2C_COMMAND_WRITE + 1 : 1;]] for (volatile int n = 0; n < 20; n++);
      PLIC_CLAIM = id; } // HERE`,
    main: `CSR_WRITE(mtvec, next$); plic_enable(50, 1); gates(); GPIO_PUE = GPIO_IOF_EN = I2C_PINS;
      REG(0x10016000) = 1; REG(0x10016004) = 0; I2C_CONTROL = 0xc0; I2C_COMMAND = I2C_COMMAND_START + I2C_COMMAND_WRITE;`,
    says: /I2C0.*each time its handler returned/,
  },
  {
    code: 'unhandled-trap',
    name: 'an ecall that is run again, but not one that polls for input',
    before: 'HANDLER get$(void) { sink = [[0|UART0_RXDATA]]; }',
    main: `CSR_WRITE(mtvec, get$);
      __asm__ volatile("ecall"); // HERE`,
    says: /Add 4 to mepc/,
  },
  {
    code: 'unhandled-trap',
    name: 'a default handler under the watchdog, but not one that restarts the chip by it',
    ms: 8,
    before: `static __attribute__((naked, aligned(4))) void spin$(void) { __asm__("j ."); }
      HANDLER restart$(void) { keyed(&WDOG_CMP, 500); SPIN(); }`,
    main: `CSR_WRITE(mtvec, [[spin$|restart$]]); keyed(&WDOG_CMP, 9000); keyed(&WDOG_CFG, WDOG_CFG_ENALWAYS + WDOG_CFG_RSTEN);
      __asm__ volatile("ecall"); // HERE`,
    says: /hang until the watchdog bites/,
  },
  {
    code: 'interrupt-blocked',
    name: 'a handler that calls through a pointer and waits, but not one that jumps away',
    ms: 3700,
    before: `static void stay$(void) { while (!sink); sink = 0; } // HERE
      static void (*volatile next$)(void) = stay$;
      HANDLER leaves$(void) { [[next$();|__asm__ volatile("la sp, __stack_top; jr %0" :: "r"(next$));]] }`,
    main: `PRCI_HFROSCCFG = OSCILLATOR_ENABLE + 63;
      CSR_WRITE(mtvec, leaves$); tick_now(); ENABLE_INTERRUPTS();`,
    says: /handler for the timer interrupt is still here/,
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
    says: /3 is enabled, which is UART0 on the FE310-G002 and FE310-G000 but GPIO2.*"hifive1-revb".*source 33/,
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
];
