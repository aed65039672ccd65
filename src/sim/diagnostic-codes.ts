export interface CodeEntry {
  readonly cause: string;
  /** What a real board does. */
  readonly onBoard: string;
  readonly fix: string;
  /** Look-alikes that are harmless, and draw nothing. */
  readonly quiet?: string;
  /** Scripts rely on `--strict`, so every code that is added must set this. */
  readonly isPedantic?: true;
}

/** Every diagnostic, by group. The type, the manual's page and the editor's choices come from here. */
export const CODE_GROUPS = {
  Clocks: {
    'pll-out-of-range': {
      cause: 'The PLL drives the core with a stage outside its range, or with `pllq` at 0.',
      onBoard: 'The PLL may not lock, or may run at another speed.',
      fix: 'Keep the reference after R at 6 to 12 MHz, the VCO at 384 to 768 MHz and the output at 48 to 384 MHz.',
      quiet: 'Any ratios while the PLL is bypassed or not selected.',
    },
    'pll-not-locked': {
      cause: 'The PLL was selected, or retuned while selected, before it had locked.',
      onBoard: 'The core gets an unsteady clock for up to 100 µs, and may crash.',
      fix: 'Clear `pllsel`, set the ratios, wait 100 µs and then for `plllock`, and set `pllsel`.',
      quiet: 'Setting `pllsel` in bypass.',
    },
    'clock-source-stopped': {
      cause: 'The core clock or the low-frequency clock comes from a source that is off.',
      onBoard: 'The core stops, or `mtime`, the RTC and the watchdog do.',
      fix: 'Switch to a running source before you turn one off.',
    },
    'core-overclocked': {
      cause: 'The core clock is above 320 MHz.',
      onBoard: 'It may compute wrongly or crash.',
      fix: 'Lower `pllf`, or raise `pllq` or `plloutdiv`.',
    },
    'flash-clock-too-fast': {
      cause: "The flash's clock is above 50 MHz for read command `0x03`, or 133 MHz for another.",
      onBoard: 'The core reads wrong code and crashes.',
      fix: "Raise QSPI0's `sckdiv` before you raise the core clock, or use a fast read command.",
      quiet: 'A passing state while code in RAM sets one register after another.',
    },
  },
  'Serial ports and pins': {
    'uart-baud-mismatch': {
      cause: "UART0 sends more than 4% off the console's baud rate.",
      onBoard: 'The terminal shows garbage.',
      fix: 'Set `div` to the clock divided by the baud rate, less 1, after each change of clock. If another rate is meant, give it with `--console-baud` or the launch key `consoleBaud`.',
    },
    'uart-tx-disabled': {
      cause: 'Bytes wait in a transmit FIFO while `txctrl.txen` is clear.',
      onBoard: 'Nothing is sent, and a driver hangs once the FIFO is full.',
      fix: 'Set `txctrl.txen`.',
      quiet: 'Filling the FIFO just before setting `txen`.',
    },
    'fifo-overrun': {
      cause:
        "A byte was written to a full transmit FIFO, or arrived at a UART's full receive FIFO.",
      onBoard: 'The byte is lost, and no flag shows it.',
      fix: 'Wait until `txdata.full` is clear; read `rxdata` sooner.',
      quiet: "The `amoor.w` idiom, and an SPI controller's unread replies.",
    },
    'pin-not-routed': {
      cause: 'A UART, SPI1, the I2C master or a PWM works while its pins are not handed to it.',
      onBoard: 'No signal passes the pins.',
      fix: "Set the pins' bits in `iof_en`, and choose the function in `iof_sel`.",
      quiet:
        'A PWM that interrupts or is polled, or that has a pin for a comparator that was set, within 250 ms of its start or its duty cycle. SPI1 without its clock pin, unless a part needs it, or a chip select or the input is routed. SPI1 that only reads, or only makes a clock.',
    },
    'floating-input': {
      cause:
        'A pin is enabled as an input or carries the I2C bus, and nothing drives it or pulls it up.',
      onBoard: 'The pin reads, and interrupts, at random.',
      fix: 'Set its bit in `pue`, or add what drives it to the board file.',
      quiet:
        'Setting `pue` just after `input_en`. Pins that one write enables with eight or more others, unless they can interrupt.',
    },
    'pin-contention': {
      cause:
        'The chip drives a pin one way while a button, a probe or a wired pin drives it the other.',
      onBoard: 'It is a short circuit, which can damage the pin.',
      fix: 'Clear its bit in `output_en`, or drive it only low.',
      quiet: 'One brief overlap while two wired pins change roles.',
    },
    'pwm-value-truncated': {
      cause: 'A compare value does not fit the comparator: 8 bits on PWM0, 16 on the others.',
      onBoard: 'The high bits are dropped, so the period or the duty cycle is wrong.',
      fix: 'Raise `pwmscale` and divide the values to match.',
      quiet: 'All ones, written to mean the highest value.',
    },
    'pwm-scale-too-large': {
      cause: 'PWM0 counts with a scale of 8 or more, where a flaw keeps its outputs still.',
      onBoard: 'The outputs never change.',
      fix: 'Use a scale up to 7, or another PWM.',
    },
    'i2c-disabled': {
      cause: 'An I2C command was given while `ctr.en` is clear.',
      onBoard: 'The command reaches no device.',
      fix: 'Set `ctr.en` first.',
    },
  },
  Interrupts: {
    'interrupt-blocked': {
      cause:
        'An interrupt that the firmware set up has been pending for 250 ms, and has never been taken. Or one that has worked has waited 500 ms behind `mstatus.MIE`, as after a handler that ends with `ret`. Or one has waited 3 s behind the handler of an interrupt.',
      onBoard: 'The handler does not run.',
      fix: "Open the gate that the message names: the PLIC's enable or priority, `mie` or `mstatus.MIE`.",
      quiet:
        "Opening the gates in any order. Masking a source in the PLIC or in `mie`, once it has worked or by a write that only clears bits. A driver that polls with its device's enable set. Code that tests `mip` after it sets the timer. A PLIC source gets 5 s while `mie.MEIE` is clear, if the firmware polls the claim register or has no handler. Zeroing `mtimecmp` while `mie.MTIE` is clear. A halt with interrupts off. Waking from `wfi` with `mstatus.MIE` clear.",
    },
    'interrupt-never-completed': {
      cause: 'A PLIC source is still claimed 100 ms after its handler has returned.',
      onBoard: 'The source never interrupts again.',
      fix: 'Write the claimed number back to the claim register, while the source is enabled.',
      quiet: 'A long handler, and completing from a task soon after.',
    },
    'interrupt-storm': {
      cause:
        'An interrupt was pending again as its handler returned or completed it, 500 times in a row, with no instruction of the interrupted code between. Or 10,000 interrupts of any kind came with none between.',
      onBoard: 'It seems to hang, since only the handler runs.',
      fix: "Clear the interrupt's cause in its handler, or make it come less often.",
      quiet:
        'A timer that is catching up, and a handler that keeps a UART, an SPI or the I2C master fed.',
    },
    'wrong-chip-interrupt-id': {
      cause:
        "A device's interrupt is enabled in the PLIC under the number that it has on another chip.",
      onBoard: "The device's interrupt never comes.",
      fix: "Choose a board with the chip that the firmware was built for, or use this chip's numbers.",
      quiet: "One PWM comparator's number for another's, if both comparators were set.",
    },
    'mtvec-misaligned': {
      cause:
        'The core drops low bits of the address that was written to `mtvec`, or has no vectored mode.',
      onBoard: 'Traps go to a lower address, and run whatever is there.',
      fix: 'Align a handler to 4 bytes, and a vector table to 128. On the G000, use one handler.',
    },
  },
  'Registers and memory': {
    'write-without-key': {
      cause: 'A register of the watchdog or the PMU was written while locked.',
      onBoard: 'The write is lost.',
      fix: 'Write `0x51F15E` to `wdogkey` or `pmukey` before each write.',
      quiet: 'A write that would have changed nothing.',
    },
    'write-to-read-only': {
      cause: 'A register that has no writable bit was written.',
      onBoard: 'The write is lost.',
      fix: 'Check the offset. Clear a status flag by removing its cause.',
      quiet: 'Zeros, and the read-only bits of a register that has writable ones too.',
    },
    'reserved-register': {
      cause: 'An offset in a peripheral where there is no register was read or written.',
      onBoard: 'A read gives 0, and a write is lost.',
      fix: "Check the offset, and the block's base address.",
      quiet:
        "Writing zeros. Sweeping the PLIC's arrays. Registers that only some revisions of the chip have.",
    },
    'null-access': {
      cause:
        'A load or a store went to the first 4 KiB of addresses, which does not fault on this chip.',
      onBoard: 'A load gives 0, and a store is lost.',
      fix: 'Check the pointer.',
    },
    'stack-overflow': {
      cause:
        "The stack grew into the variables or the heap below it, as the ELF's sections and symbols place them.",
      onBoard: 'Variables and frames overwrite each other, with no fault until the RAM ends.',
      fix: 'Use less stack, or give it more room in the linker script.',
      quiet:
        "An RTOS's task stacks, a boot loader's stack, and loading `sp` with a new address. Using room that picolibc's heap has not taken.",
    },
    'relies-on-boot-loader': {
      cause:
        'The firmware reaches memory through the `sp` or the `gp` that the boot loader left, or returns to the loader.',
      onBoard: 'It works, until another loader or a debugger starts it.',
      fix: 'Set both in the start-up code, before any C runs, and never return from it.',
      quiet:
        'A `gp` that is never used, or only saved. A boot loader that is loaded with the firmware.',
      isPedantic: true,
    },
    'sleep-program-replaced': {
      cause:
        "`pmusleep` was written by firmware that has not set the PMU's programs, on a board whose real boot loader replaces them: the Rev B, the RED-V or the Inventor.",
      onBoard:
        'After a cold start, the core goes on running. On the Inventor, waking does not restart it either.',
      fix: 'Write the default sleep and wake programs first.',
      isPedantic: true,
    },
    'missing-fence-i': {
      cause:
        'Code in the DTIM or in flash ran, was rewritten, and ran again with no `fence.i` since the write.',
      onBoard: 'The core may run the old code from its instruction cache.',
      fix: 'Run `fence.i` after writing code.',
      quiet: "Code that runs for the first time, code in the ITIM, and a debugger's edits.",
    },
    'flash-write-not-erased': {
      cause: 'A page program needed a bit of flash to go from 0 to 1.',
      onBoard: 'The flash holds the AND of the old and the new bytes.',
      fix: 'Erase the sector first.',
      quiet: 'Clearing more bits of a programmed byte, and padding with `0xFF`.',
    },
    'flash-unavailable': {
      cause: 'Code runs from flash while the flash window is off, busy or set to a wrong command.',
      onBoard: 'The core crashes at its next cache miss.',
      fix: 'Run that code from the ITIM or the DTIM.',
    },
    'otp-misuse': {
      cause:
        'The OTP was written without its lock, or burnt with a short pulse, several bits at once or a wrong clock.',
      onBoard: 'The bits are not burnt, or are burnt wrongly for good.',
      fix: 'Take `otp_lock`, run at 1 to 37 MHz, and burn one bit with each pulse of 50 µs.',
    },
    'unknown-semihosting-call': {
      cause: 'A semihosting call has a number that the standard does not define. It returns -1.',
      onBoard: "It works only under a debugger that has such a call of its own, as SEGGER's have.",
      fix: 'Use the standard calls, or a UART.',
      quiet: "The same number again, and the standard calls for the host's files and commands.",
      isPedantic: true,
    },
  },
  Fatal: {
    'unhandled-trap': {
      cause:
        'A trap has no handler, one that faults too, one that only spins or sleeps, or one that returns to the trapping instruction 500 times in a row. For a call to where there is no code, the place is that call.',
      onBoard: 'It hangs in silence.',
      fix: 'Mend the first cause, which the message names, or handle it.',
      quiet:
        'A handler that reports the trap on a console before it stops, puts the chip to sleep, or jumps away for good. Running an `ecall` again, in a handler that polls a UART or has stepped over one before.',
    },
    'watchdog-reset': {
      cause: 'The watchdog reset the chip. The place is its last feed.',
      onBoard: 'It restarts, and only `pmucause` tells why.',
      fix: 'Find where the firmware hung, which a note gives, or feed it more often.',
      quiet: 'A reset on purpose, by setting the watchdog to bite at once.',
    },
    'never-wakes': {
      cause: 'The core waits in `wfi`, or the chip sleeps, and nothing can wake it.',
      onBoard: 'It stays asleep until it is reset.',
      fix: 'Enable a source of interrupts or of waking first.',
    },
    'no-code-at-boot-address': {
      cause: 'The flash is blank where the program should start.',
      onBoard: 'It hangs in a loop of traps.',
      fix: "Check the linker script's addresses and its `ENTRY`, or load the boot loader too.",
    },
  },
} satisfies Record<string, Record<string, CodeEntry>>;

type Groups = typeof CODE_GROUPS;

export type DiagnosticCode = { [Name in keyof Groups]: keyof Groups[Name] }[keyof Groups];

export const DIAGNOSTIC_CODES = Object.values(CODE_GROUPS).flatMap((group) =>
  Object.keys(group),
) as readonly DiagnosticCode[];

/** The codes that `--strict` fails on. */
export const STRICT_CODES = Object.values<Record<string, CodeEntry>>(CODE_GROUPS).flatMap((group) =>
  Object.keys(group).filter((code) => !group[code].isPedantic),
) as readonly DiagnosticCode[];
