import assert from 'node:assert/strict';
import { AssemblySuite } from './self-checking';

describe('physical memory protection', () => {
  const suite = new AssemblySuite(String.raw`
    .set AREA, DTIM+0x100
    # Tries loads, stores and an atomic on a word of RAM.
    .macro allows address, rights
      put a0, \address
      .irp name, lb, lh, lw
        .if (\rights) & R; passes \name a1, (a0); .else; traps 5, \address, \name a1, (a0); .endif
      .endr
      .irp name, sb, sh, sw
        .if (\rights) & W; passes \name a1, (a0); .else; traps 7, \address, \name a1, (a0); .endif
      .endr
      .if (\rights) & W; passes amoor.w a1, x0, (a0); .else; traps 7, \address, amoor.w a1, x0, (a0); .endif
    .endm
    .macro denies_only first, size
      allows \first-4, R|W; allows \first, 0; allows \first+\size-4, 0; allows \first+\size, R|W
    .endm
    # The first 512 KiB of flash, which hold this code.
    .macro open_code
      put_csr pmpaddr7, (FLASH>>2)|0xffff; put_csr pmpcfg1, (NAPOT|R|X)<<24
    .endm`);

  suite.it(
    'lets machine mode do anything and user mode nothing while all entries are off',
    `allows AREA, R|W
    put s11, 2f+1; user_mode
    1: nop
    2: check s8, 1; check s9, 1b
    open_code; user_mode
    allows AREA, 0; allows ITIM, 0; allows GPIO, 0`,
  );

  suite.it(
    'grants each right separately',
    `open_code; put_word AREA, RET; put_csr pmpaddr0, AREA>>2
    .irp rights, 0, R, R|W, X, R|X, R|W|X
      put_word AREA, RET; fence.i; put_csr pmpcfg0, NA4|\\rights; user_mode
      .if (\\rights) & X; call_at AREA; call_at AREA; .else; call_traps AREA, 1, AREA; .endif
      allows AREA, \\rights
      machine_mode; allows AREA, R|W
    .endr`,
  );

  suite.it(
    'stores W without R as neither',
    'put_csr pmpcfg0, 0x1e03061a; check_csr pmpcfg0, 0x1c030418',
  );

  suite.it(
    'matches four bytes with NA4',
    'open_all_memory; put_csr pmpaddr0, AREA>>2; put_csr pmpcfg0, NA4; user_mode; denies_only AREA, 4',
  );

  suite.it(
    'matches powers of two with NAPOT',
    `open_all_memory; put_csr pmpcfg0, NAPOT
    .irp size, 8, 16, 256, 0x4000
      put_csr pmpaddr0, (DTIM+0x4000+\\size/2-1)>>2; user_mode
      denies_only DTIM+0x4000, \\size; machine_mode
    .endr`,
  );

  suite.it(
    'matches from the address before with TOR, and nothing if that is not lower',
    `open_all_memory; put_csr pmpaddr3, AREA>>2; put_csr pmpaddr4, (AREA+20)>>2
    put t0, TOR; csrs pmpcfg1, t0; user_mode
    denies_only AREA, 20
    machine_mode; put_csr pmpaddr3, (AREA+40)>>2; user_mode
    allows AREA+16, R|W; allows AREA+20, R|W; allows AREA+36, R|W`,
  );

  suite.it(
    'matches from address 0 with TOR in the first entry',
    `open_all_memory; put_csr pmpaddr0, (ITIM+8)>>2; put_csr pmpcfg0, TOR|R; user_mode
    allows 0, R; allows ITIM+4, R; allows ITIM+8, R|W`,
  );

  suite.it(
    'lets the lowest matching entry decide',
    `open_code
    put_csr pmpaddr0, (AREA+4)>>2; put_csr pmpaddr1, (AREA>>2)|1; put_csr pmpaddr2, (AREA>>2)|3
    put_csr pmpcfg0, (NA4|R|W)|(NAPOT<<8)|((L|NAPOT|R)<<16)
    allows AREA, R|W; allows AREA+16, R
    user_mode
    allows AREA, 0; allows AREA+4, R|W; allows AREA+16, R; allows AREA+32, 0`,
  );

  suite.it(
    'binds machine mode and freezes an entry once it is locked',
    `put_word AREA, RET; fence.i; call_at AREA
    put_csr pmpaddr1, AREA>>2; put_csr pmpcfg0, (L|NA4|R)<<8
    allows AREA, R; call_traps AREA, 1, AREA
    put_csr pmpcfg0, 0x07070707; check_csr pmpcfg0, 0x07079107
    put_csr pmpaddr1, 5; check_csr pmpaddr1, AREA>>2
    put_csr pmpaddr0, 5; check_csr pmpaddr0, 5
    allows AREA, R`,
    ({ machine: { hart } }) => {
      hart.reset();
      assert.equal(hart.csrs.pmpcfg0.value & 0x98989898, 0);
    },
  );

  suite.it(
    'freezes the address before a locked TOR entry too',
    `put_csr pmpaddr3, AREA>>2; put_csr pmpaddr4, (AREA+8)>>2; put_csr pmpcfg1, L|TOR
    csrw pmpaddr3, x0; check_csr pmpaddr3, AREA>>2
    put_csr pmpcfg0, R<<24; check_csr pmpcfg0, R<<24
    denies_only AREA, 8`,
  );

  suite.it(
    'checks loads and stores, but not fetches, as mode MPP under MPRV',
    `put_csr pmpaddr0, AREA>>2; put_csr pmpcfg0, NA4|R
    put_csr mstatus, MPRV|MPP; allows AREA, R|W
    put_csr mstatus, MPRV; allows AREA, R; allows AREA+4, 0
    put a0, FLASH; traps 5, FLASH, lw a1, (a0)
    put_csr mtvec, 1f; ecall
    1: put_csr mtvec, handler; allows AREA+4, R|W`,
  );

  suite.it(
    'guards loads from flash and its repeats',
    `open_all_memory; put_csr pmpaddr0, (FLASH+0x70000)>>2; put_csr pmpaddr1, (FLASH+0x1000000)>>2
    put_csr pmpcfg0, NA4|(NA4<<8); user_mode
    allows FLASH+0x70000, 0; allows FLASH+0x70004, R; allows FLASH+0x1000000, 0
    machine_mode; allows FLASH+0x70000, R`,
  );

  suite.it(
    'guards a hole in flash against a load that has been reading on either side of it',
    String.raw`.set HOLE, FLASH+0x70000
    open_all_memory; put_csr pmpaddr0, HOLE>>2; put_csr pmpcfg0, NA4; user_mode
    .irp step, 1, -1
      .irp name, lb, lh, lw
        put a0, HOLE-4000*\step; put s11, 2f
        1: \name a1, (a0); addi a0, a0, 4*\step; j 1b
        2: check s8, 5; check s9, HOLE
      .endr
    .endr
    allows HOLE-4, R; allows HOLE+4, R; allows HOLE, 0; allows HOLE-4, R`,
  );

  suite.it(
    'applies to code that has already run under other rights',
    `open_all_memory; put_word AREA, 0x00052583; put_word AREA+4, RET; fence.i # lw a1, (a0)
    put a0, AREA+16; put_csr pmpaddr0, (AREA+16)>>2; put_csr pmpaddr1, AREA>>2
    user_mode; call_at AREA; call_at AREA; machine_mode
    put_csr pmpcfg0, NA4; put a0, AREA+16
    call_at AREA; user_mode; call_traps AREA, 5, AREA+16; machine_mode
    put_csr pmpcfg0, NA4<<8
    call_at AREA; user_mode; call_traps AREA, 1, AREA`,
  );

  suite.it(
    'faults on the second half of an instruction that crosses into a closed entry',
    `open_all_memory; put_word AREA, 0x80670000; fence.i; call_at AREA+2
    put_csr pmpaddr0, (AREA+4)>>2; put_csr pmpcfg0, NA4|R; user_mode
    call_traps AREA+2, 1, AREA+4`,
  );
});
