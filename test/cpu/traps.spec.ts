import assert from 'node:assert/strict';
import { Cause } from '../../src/cpu/causes';
import { MILLISECOND } from '../../src/sim/time';
import { AssemblySuite, BOTH_TIMINGS, registerOf } from './self-checking';

const suite = new AssemblySuite(String.raw`
  # GPIO 5 drives itself high, and is source 6 of the PLIC.
  .macro raise_external
    put_word PLIC+4*6, 1; put_word PLIC+0x2000, 1<<6
    .irp register, 0x04, 0x08, 0x0c, 0x28; put_word GPIO+\register, 1<<5; .endr
    rest
  .endm
  .macro timer_in ticks
    put t0, MTIME; lw t0, (t0); addi t0, t0, \ticks; put t1, MTIMECMP; sw t0, (t1)
  .endm
  .macro interrupted cause
    put s11, .Lnext\@; li s8, 0; csrsi mstatus, MIE
    .Lnext\@: check s8, \cause; check s9, 0; check s10, .Lnext\@
  .endm`);

describe('exceptions', () => {
  suite.it(
    'come from ecall and ebreak with mtval 0',
    `csrwi mtval, 9; traps 11, 0, ecall
    csrwi mtval, 9; traps 3, 0, ebreak
    .option rvc; traps 3, 0, c.ebreak; .option norvc
    open_all_memory; user_mode
    traps 8, 0, ecall
    traps 3, 0, ebreak`,
  );

  suite.it(
    'give the bits of an illegal instruction, 16 of them if it is compressed',
    `traps 2, 0, .2byte 0
    traps 2, 0x6000, .2byte 0x6000 # c.flw
    traps 2, 0x1006, .2byte 0x1006 # c.slli by 33
    traps 2, 0x4002, .2byte 0x4002 # c.lwsp to x0
    traps 2, -1, .4byte -1
    illegal .4byte 0x02051513 # slli by 32
    illegal .4byte 0x00052007 # flw
    illegal .4byte 0x10200073 # sret
    illegal .4byte 0x00200073 # uret
    illegal .4byte 0x12000073 # sfence.vma
    illegal .4byte 0x7b200073 # dret
    illegal .4byte 0x30500073 # cease`,
  );

  suite.it(
    'save and restore the interrupt switch and the mode',
    `put_csr mstatus, MIE; put s11, 1f; ecall
    1: check s7, MPP|MPIE
    put_csr mstatus, MPIE; put s11, 1f; ecall
    1: check s7, MPP
    put_csr mstatus, MPP|MPIE; put_csr mepc, 1f; mret
    1: check_csr mstatus, MPIE|MIE
    put_csr mstatus, MPP|MIE|MPRV; put_csr mepc, 1f; mret
    1: check_csr mstatus, MPIE|MPRV
    open_all_memory; put_csr mstatus, MPRV|MPIE; user_mode; machine_mode
    check s8, 8; check s7, MPRV|MPIE`,
  );

  suite.it(
    'refuse mret, wfi and machine CSRs in user mode',
    `open_all_memory; user_mode
    illegal mret
    illegal wfi
    illegal csrr a0, mstatus
    illegal csrr a0, mhartid
    illegal rdcycle a0
    passes fence.i`,
  );

  suite.it(
    'come from fetches where nothing is executable',
    `.irp address, RESERVED, GPIO, MSIP, ERROR_DEVICE, 0x10000, DTIM+0x10000, 0xfffffffe
      call_traps \\address, 1, \\address
    .endr
    call_traps 0, 2, 0
    put_word DTIM+0xfffc, 0x00130000; fence.i
    call_traps DTIM+0xfffe, 1, DTIM+0x10000
    put_word DTIM+0xfffc, 0x80820000; fence.i
    call_at DTIM+0xfffe`,
  );

  suite.it(
    'come from loads and stores at reserved addresses, and leave rd alone',
    `li a1, 77
    .irp address, RESERVED, 0x4000, 0x10000, 0x22000, ITIM+0x4000, DTIM-4, DTIM+0x10000, FLASH-4, -4
      put a0, \\address
      .irp name, lb, lhu, lw; traps 5, \\address, \\name a1, (a0); .endr
      .irp name, sb, sh, sw; traps 7, \\address, \\name a1, (a0); .endr
      traps 7, \\address, amoadd.w a1, a1, (a0)
    .endr
    check a1, 77
    put a0, RESERVED; traps 5, RESERVED, lw x0, (a0)`,
  );

  suite.it(
    'come from stores and atomics on read-only memory',
    `.irp address, ROM, OTP, FLASH, FLASH+0x1000000
      put a0, \\address
      passes lw a1, (a0)
      traps 7, \\address, sw a1, (a0)
      traps 7, \\address, amoor.w a1, x0, (a0)
    .endr`,
  );

  suite.it(
    'do not come from address 0, the error device or a gap in a device',
    `.irp address, 0, ERROR_DEVICE, GPIO+0x800
      put_word \\address, 77; check_word \\address, 0
    .endr`,
  );

  suite.it(
    'come from every misaligned access, as an access fault on devices',
    `.macro misaligned address, load, store
      put a0, \\address
      .irp name, lh, lhu, lw; traps \\load, \\address+1, \\name a1, 1(a0); .endr
      .irp name, sh, sw; traps \\store, \\address+3, \\name a1, 3(a0); .endr
      addi a0, a0, 2
      traps \\load, \\address+2, lw a1, (a0)
      traps \\store, \\address+2, sw a1, (a0)
      traps \\store, \\address+2, amoswap.w a1, a1, (a0)
    .endm
    li a1, 77
    .irp address, DTIM, ITIM, FLASH, RESERVED; misaligned \\address, 4, 6; .endr
    .irp address, GPIO, MSIP, PLIC; misaligned \\address, 5, 7; .endr
    check a1, 77; check_word DTIM, 0; check_word DTIM+4, 0`,
  );

  suite.it(
    'come from lr and sc everywhere',
    `li a1, 77
    .irp address, DTIM, ITIM, FLASH, GPIO
      put a0, \\address
      traps 5, \\address, lr.w a1, (a0)
      traps 7, \\address, sc.w a1, a1, (a0)
    .endr
    check a1, 77; check_word DTIM, 0`,
  );

  suite.it(
    'do not come from atomics on RAM or registers',
    `.irp address, DTIM, ITIM, GPIO+0x0c, MTIMECMP
      put_word \\address, 0x30; put a0, \\address; li a1, 0x11
      amoxor.w a1, a1, (a0); check a1, 0x30; check_word \\address, 0x21
    .endr`,
  );

  suite.it(
    'come in order: fetch trigger, fetch fault, illegal, data trigger, misaligned, access fault',
    `put_csr tdata2, RESERVED; put_csr tdata1, 0x44
    call_traps RESERVED, 3, RESERVED
    put_csr tdata2, 0; call_traps 0, 3, 0
    put_csr tdata2, RESERVED+1; put_csr tdata1, 0x43; put a0, RESERVED+1
    illegal .4byte 0x00053583 # ld a1, (a0)
    traps 3, RESERVED+1, lw a1, (a0)
    csrw tdata1, x0
    traps 4, RESERVED+1, lw a1, (a0)
    put_csr pmpaddr0, DTIM>>2; put_csr pmpcfg0, L|NA4; put a0, DTIM
    call_traps DTIM, 1, DTIM
    traps 6, DTIM+1, sh a1, 1(a0)`,
  );
});

describe('interrupts', () => {
  suite.it(
    'show in mip, and wait for both mie and mstatus.MIE',
    `check_csr mip, 0
    put_word MSIP, 1; check_csr mip, 0; fence; check_csr mip, 0x8
    raise_timer; check_csr mip, 0x88
    raise_external; fence; check_csr mip, 0x888
    csrw mip, x0; check_csr mip, 0x888
    csrsi mstatus, MIE; nop; csrci mstatus, MIE
    put_csr mie, 0x888; nop; csrw mie, x0
    csrsi mstatus, MIE; put s11, 1f; csrsi mie, 8
    1: check s8, 0x80000003; check s10, 1b; check s7, MPP|MPIE`,
  );

  suite.it(
    'come in order: external, software, timer',
    `put_word MSIP, 1; raise_external; raise_timer; csrwi mtval, 9
    put_csr mie, 0x888; interrupted 0x8000000b
    put_csr mie, 0x088; interrupted 0x80000003
    put_csr mie, 0x080; interrupted 0x80000007`,
  );

  suite.it(
    'come before an exception of the next instruction',
    `raise_timer; put_csr mie, 0x80; put_csr tdata2, 1f; put_csr tdata1, 0x44; put s11, 2f
    csrsi mstatus, MIE
    1: unimp
    2: check s8, 0x80000007; check s10, 1b`,
  );

  suite.it(
    'each have an entry in vectored mode, where exceptions take the first',
    `j 2f
    .balign 128
    1: .rept 12; jal a0, handler; .endr
    2: put_csr mtvec, 1b+1; put_word MSIP, 1; raise_external; raise_timer
    put_csr mie, 0x008; interrupted 0x80000003; check a0, 1b+4*3+4
    put_csr mie, 0x080; interrupted 0x80000007; check a0, 1b+4*7+4
    put_csr mie, 0x800; interrupted 0x8000000b; check a0, 1b+4*11+4
    traps 11, 0, ecall; check a0, 1b+4`,
  );

  suite.it(
    'are taken in user mode even with mstatus.MIE clear',
    `open_all_memory; raise_timer; put_csr mie, 0x80; csrw mstatus, x0; put s11, 2f+1; user_mode
    1: nop
    2: check s8, 0x80000007; check s10, 1b; check s7, 0`,
  );

  suite.it(
    'break into a tight loop',
    `timer_in 20; put_csr mie, 0x80; put s11, 2f; csrsi mstatus, MIE
    1: j 1b
    2: check s8, 0x80000007; check s10, 1b`,
  );

  suite.it(
    'take 4 cycles to reach the handler, and 3 more through the PLIC',
    `raise_external; raise_timer; put_csr mtvec, 1f; put_csr mie, 0x80
    timed; csrsi mstatus, MIE; 1: took 6+4
    put_csr mtvec, 1f; put_csr mie, 0x800
    timed; csrsi mstatus, MIE; 1: took 6+7`,
  );
});

describe('wfi', () => {
  suite.it(
    'sleeps until an enabled interrupt is pending, with no trap if mstatus.MIE is clear',
    `put_word MSIP, 1; timer_in 1000; put_csr mie, 0x80
    wfi
    check_csr mip, 0x88`,
  );

  suite.it(
    'retires before the interrupt is taken',
    `timer_in 1000; put_csr mie, 0x80; put s11, 1f; csrsi mstatus, MIE
    wfi
    1: check s8, 0x80000007; check s10, 1b`,
  );

  suite.it(
    'does not sleep if one is pending already',
    'raise_timer; put_csr mie, 0x80; timed; wfi; took 1',
  );

  suite.it(
    'stops mcycle',
    `put_csr mie, 0x80; li s3, 2
    1: timer_in 1000; csrr a0, mcycle; wfi; csrr a1, mcycle; addi s3, s3, -1; bnez s3, 1b
    sub a0, a1, a0; check a0, 2`,
    ({ machine }) => assert.ok(machine.time > 30n * MILLISECOND),
  );
});

describe('a loop of traps', () => {
  function locks(title: string, code: string, firstCause: Cause, mcause: Cause): void {
    const start = suite.add(code);
    it(title, () => {
      for (const timing of BOTH_TIMINGS) {
        const rig = start(timing);
        const { hart } = rig.machine;
        assert.equal(rig.machine.run(100n * MILLISECOND), 'idle');
        assert.equal(hart.activity, 'locked');
        assert.equal(hart.csrs.mcause.value, mcause);
        assert.equal(hart.traps.firstCause?.cause, firstCause);
        assert.equal(hart.traps.firstCause.pc, registerOf(rig, 's0'));
      }
    });
  }

  locks(
    'with no handler spins at address 0, and the first cause is kept',
    'csrw mtvec, x0; put a0, RESERVED; put s0, 1f; 1: lw a0, (a0)',
    Cause.LoadFault,
    Cause.IllegalInstruction,
  );
  locks(
    'is found when the handler cannot be fetched',
    'put_csr mtvec, RESERVED; put s0, 1f; 1: ecall',
    Cause.MachineEcall,
    Cause.FetchFault,
  );
  locks(
    'is found when the handler saves registers on a bad stack',
    'put_csr mtvec, 2f; put sp, RESERVED; put s0, 1f; 1: unimp; 2: addi sp, sp, -64; sw ra, (sp)',
    Cause.IllegalInstruction,
    Cause.StoreFault,
  );
  locks(
    'is found when the handler faults after saving registers',
    `put_csr mtvec, 2f; put sp, DTIM+0x8000; put s0, 1f; 1: ebreak
    2: addi sp, sp, -64; sw s0, (sp); unimp`,
    Cause.Breakpoint,
    Cause.IllegalInstruction,
  );
  locks(
    'is found when the handler faults with nothing changed',
    'put_csr mtvec, 2f; put a0, DTIM; put s0, 1f; 1: ebreak; 2: sw s0, (a0); unimp',
    Cause.Breakpoint,
    Cause.IllegalInstruction,
  );

  locks(
    'is found when a handler that counted in memory has stopped',
    `put_csr mtvec, 2f; put a0, DTIM; put_word DTIM, 100; put s0, 1f; 1: ebreak
    2: lw a1, (a0); beqz a1, 3f; addi a1, a1, -1; sw a1, (a0); 3: li a1, 0; unimp`,
    Cause.Breakpoint,
    Cause.IllegalInstruction,
  );

  suite.it(
    'is not declared for a handler that returns',
    `put a0, DTIM; put_word DTIM, 100; put_csr mtvec, 2f
    1: li a1, 0; unimp
    2: lw a1, (a0); addi a1, a1, -1; sw a1, (a0); beqz a1, 3f; put_csr mstatus, MPP; put_csr mepc, 1b; mret
    3:`,
  );

  suite.it(
    'is not declared for a handler that jumps back and counts in memory',
    `put a0, DTIM; put_word DTIM, 100; put_csr mtvec, 2f
    1: li a1, 0; unimp
    2: lw a1, (a0); addi a1, a1, -1; sw a1, (a0); bnez a1, 1b`,
  );

  suite.it(
    'is not declared for an interrupt whose handler is the next instruction',
    `put a0, DTIM; put_word DTIM, 100; put_csr mtvec, 2f; raise_timer; put_csr mie, 0x80
    1: li a1, 0; csrsi mstatus, MIE
    2: lw a1, (a0); addi a1, a1, -1; sw a1, (a0); bnez a1, 1b`,
  );
});
