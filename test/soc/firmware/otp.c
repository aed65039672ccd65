#include "check.h"

#define OTP(offset) REG(0x10010000 + (offset))
#define WORD(n) REG(0x20000 + 4 * (n))
enum { LOCK, CK = 4, MRR = 0x18, MPP = 0x1c, VPPEN = 0x24, A = 0x28, D = 0x2c, Q = 0x30 };

/* The manual's procedure. A tick is 30.5 us. */
static void burn(uint32_t word, uint32_t bits, uint32_t ticks) {
  do OTP(LOCK) = 1;
  while (!OTP(LOCK));
  OTP(MRR) = 4;
  OTP(MPP) = OTP(VPPEN) = 0;
  wait_ticks(2);
  OTP(A) = word;
  for (; bits; bits &= bits - 1) {
    OTP(D) = bits & -bits;
    OTP(CK) = 1;
    wait_ticks(ticks);
    OTP(CK) = 0;
  }
  OTP(MRR) = 9;
}

TEST(burnt_bits_stay_set) {
  burn(100, 0x80000101, 2);
  CHECK(OTP(Q), 0x80000101);
  CHECK(WORD(0), 0);
  burn(100, 0x6, 2);
  OTP(LOCK) = 0;
  CHECK(WORD(100), 0x80000107);
  CHECK(WORD(99) | WORD(101), 0);
}

TEST(a_short_pulse_burns_nothing) {
  burn(100, 1, 1);
  CHECK(OTP(Q), 0);
}

TEST(registers_need_the_lock) {
  OTP(A) = 5;
  CHECK(OTP(A), 0);
}

TEST(burning_on_a_fast_clock_is_reported) {
  use_pll(2, 64, 8);
  burn(100, 1, 2);
}

TEST(the_boot_fence_can_be_burnt_into_a_jump) {
  if (AON(PMUCAUSE) != 0) return CHECK(AON(BACKUP), 0x10000000);
  /* lui t0, 0x10000; sw t0, 0x80(t0); then on to the flash. */
  const uint32_t code[] = {0x100002b7, 0x0852a023, 0x200002b7, 0x00028067};
  for (int n = 0; n < 4; n++) burn(2032 + n, code[n], 2);
  burn(2045, 0xfcdff06f, 2); /* j . - 52 */
  KEYED(WDOGCMP, 0);
  KEYED(WDOGCFG, BIT(8));
  for (;;) WFI();
}
