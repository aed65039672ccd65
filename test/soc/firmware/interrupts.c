#include "check.h"

#define ID(g003, g002) (IS_G002 ? (g002) : (g003))
#define PIN(n) (ID(1, 8) + (n))

/* A store's effect takes some cycles to reach the core, and a fence waits for it. */
static uint32_t mip(void) {
  __asm__ volatile("fence");
  return CSR(mip);
}

static void check_claim(uint32_t id) {
  row = id;
  enable_source(id, 1);
  CHECK(mip() & EXTERNAL, EXTERNAL);
  CHECK(CLAIM, id);
  CHECK(mip() & EXTERNAL, 0);
}

static void check_quiet(uint32_t id) {
  enable_source(row = id, 1);
  if (CLAIM == id) CLAIM = id;
  CHECK(PENDING(id), 0);
}

TEST(msip_drives_the_software_interrupt) {
  MSIP = 1;
  CHECK(mip() & SOFTWARE, SOFTWARE);
  MSIP = 2;
  CHECK(mip() & SOFTWARE, 0);
}

TEST(the_timer_is_pending_while_mtime_is_at_least_mtimecmp) {
  MTIMECMP = 0;
  CHECK(mip() & TIMER, TIMER);
  MTIMECMP = 100;
  CHECK(mip() & TIMER, 0);
  SET_CSR(mie, TIMER);
  WFI();
  CHECK(MTIME, 100);
  MTIME = 99;
  CHECK(mip() & TIMER, 0);
  MTIMEH = 0x80000000;
  CHECK(mip() & TIMER, TIMER);
  MTIMECMPH = 0x80000001;
  CHECK(mip() & TIMER, 0);
}

TEST(mtime_carries_and_wraps) {
  wait_ticks(1);
  MTIME = -2;
  MTIMECMP = 1;
  MTIMECMPH = 1;
  SET_CSR(mie, TIMER);
  WFI();
  CHECK(MTIMEH, 1);
  CHECK(MTIME, 1);
  MTIMEH = -1;
  MTIME = -2;
  CHECK(mip() & TIMER, TIMER);
  wait_ticks(2);
  CHECK(MTIMEH | MTIME, 0);
  CHECK(mip() & TIMER, 0);
}

TEST(each_device_has_its_own_source) {
  for (int n = 0; n < 32; n++) {
    check_quiet(PIN(n));
    GPIO(LOW_IE) = BIT(n);
    check_claim(PIN(n));
  }
  for (int n = 0; n < 2; n++) {
    check_quiet(ID(33, 3) + n);
    UART(n, TXCTRL) = 1 << 16;
    UART(n, UART_IE) = 1;
    check_claim(ID(33, 3) + n);
  }
  for (int n = 0; n < 3; n++) {
    check_quiet(ID(35, 5) + n);
    SPI(n, TXMARK) = 1;
    SPI(n, SPI_IE) = 1;
    check_claim(ID(35, 5) + n);
  }
  for (int n = 0; n < 12; n++) {
    PWM(n / 4, PWMCMP + n % 4 * 4) = 1;
    check_quiet(ID(38, 40) + n);
    PWM(n / 4, PWMCMP + n % 4 * 4) = 0;
    check_claim(ID(38, 40) + n);
  }
  check_quiet(ID(50, 52));
  I2C(PRER_LO) = I2C(PRER_HI) = 0;
  I2C(CTR) = 0xc0;
  i2c_command(STO, 0);
  check_claim(ID(50, 52));
  KEYED(WDOGCMP, 1);
  KEYED(WDOGCFG, 0);
  check_quiet(ID(51, 1));
  KEYED(WDOGCMP, 0);
  check_claim(ID(51, 1));
  AON(RTCCMP) = 1;
  check_quiet(ID(52, 2));
  AON(RTCCMP) = 0;
  check_claim(ID(52, 2));
}

TEST(claims_go_by_priority_then_by_lowest_id) {
  const uint32_t priorities[] = {2, 7, 0, 2, 5}, order[] = {1, 4, 0, 3};
  GPIO(LOW_IE) = 0x1f << 22;
  for (int n = 0; n < 5; n++) enable_source(PIN(22 + n), priorities[n]);
  for (row = 0; row < COUNT(order); row++) CHECK(CLAIM, PIN(22 + order[row]));
  CHECK(CLAIM, 0);
  CHECK(PENDING(PIN(24)), 1);
}

TEST(the_threshold_masks_the_core_but_not_claims) {
  GPIO(LOW_IE) = 1;
  enable_source(PIN(0), 3);
  THRESHOLD = 2;
  CHECK(mip() & EXTERNAL, EXTERNAL);
  THRESHOLD = 3;
  CHECK(mip() & EXTERNAL, 0);
  CHECK(CLAIM, PIN(0));
}

TEST(a_gateway_latches_one_request_until_its_completion) {
  const uint32_t id = PIN(0);
  GPIO(PASS_LOW_IE) = 1;
  GPIO(PASS_LOW_IE) = 0;
  CHECK(PENDING(id), 1);
  check_claim(id);
  GPIO(PASS_LOW_IE) = 1;
  GPIO(PASS_LOW_IE) = 0;
  CLAIM = id;
  CHECK(PENDING(id), 0);

  GPIO(PASS_LOW_IE) = 1;
  check_claim(id);
  ENABLE(0) = 0;
  CLAIM = id;
  enable_source(id, 1);
  CHECK(PENDING(id), 0);
  CLAIM = id;
  CHECK(PENDING(id), 1);
}
