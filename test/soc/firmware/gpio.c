/* GPIO 0 is wired to GPIO 1, and GPIO 20 to GPIO 2. */
#include "check.h"

TEST(an_input_reads_its_pad_only_while_enabled) {
  GPIO(OUTPUT_VAL) = GPIO(OUTPUT_EN) = 1;
  CHECK(GPIO(INPUT_VAL), 0);
  GPIO(INPUT_EN) = 2;
  CHECK(GPIO(INPUT_VAL), 2);
  GPIO(INPUT_EN) = 3;
  CHECK(GPIO(INPUT_VAL), 3);
  GPIO(OUT_XOR) = 3;
  CHECK(GPIO(INPUT_VAL), 0);
  CHECK(GPIO(OUTPUT_VAL), 1);
}

TEST(a_pull_up_gives_way_to_a_driver) {
  GPIO(INPUT_EN) = GPIO(PUE) = 2;
  CHECK(GPIO(INPUT_VAL), 2);
  GPIO(OUTPUT_EN) = 1;
  CHECK(GPIO(INPUT_VAL), 0);
}

TEST(edges_latch_whatever_the_enables_hold) {
  GPIO(INPUT_EN) = 2;
  GPIO(OUTPUT_VAL) = GPIO(OUTPUT_EN) = 1;
  CHECK(GPIO(RISE_IP), 2);
  CHECK(GPIO(FALL_IP), 0);
  CHECK(PENDING(2), 0);
  GPIO(RISE_IE) = 2;
  CHECK(PENDING(2), 1);
  GPIO(RISE_IP) = ~2;
  CHECK(GPIO(RISE_IP), 2);
  GPIO(RISE_IP) = 2;
  CHECK(GPIO(RISE_IP), 0);
  GPIO(INPUT_EN) = 0;
  CHECK(GPIO(FALL_IP), 2);
  GPIO(INPUT_EN) = 3;
  CHECK(GPIO(RISE_IP), 3);
  __atomic_fetch_or(&GPIO(RISE_IP), 1, __ATOMIC_RELAXED);
  CHECK(GPIO(RISE_IP), 0);
}

TEST(a_level_cannot_be_cleared_while_it_holds) {
  GPIO(INPUT_EN) = GPIO(OUTPUT_EN) = GPIO(OUTPUT_VAL) = 1;
  GPIO(HIGH_IP) = GPIO(LOW_IP) = ~0u;
  CHECK(GPIO(HIGH_IP), 1);
  CHECK(GPIO(LOW_IP), ~1u);
  GPIO(OUTPUT_VAL) = 0;
  CHECK(GPIO(HIGH_IP), 1);
  GPIO(HIGH_IP) = 1;
  CHECK(GPIO(HIGH_IP), 0);
}

TEST(each_kind_of_interrupt_reaches_the_plic) {
  const uint32_t enables[] = {RISE_IE, FALL_IE, HIGH_IE, PASS_HIGH_IE};
  GPIO(INPUT_EN) = GPIO(OUTPUT_EN) = 1;
  enable_source(1, 1);
  for (row = 0; row < COUNT(enables); row++) {
    GPIO(enables[row]) = 1;
    CHECK(CLAIM, 0);
    GPIO(OUTPUT_VAL) = 1;
    CHECK(PENDING(1), enables[row] != FALL_IE);
    GPIO(OUTPUT_VAL) = 0;
    CHECK(CLAIM, 1);
    GPIO(RISE_IP) = GPIO(FALL_IP) = GPIO(HIGH_IP) = 1;
    CLAIM = 1;
    GPIO(enables[row]) = 0;
  }
}

TEST(a_function_takes_over_its_pad_but_an_empty_slot_does_not) {
  GPIO(INPUT_EN) = BIT(20) | BIT(2);
  GPIO(OUTPUT_EN) = GPIO(IOF_EN) = BIT(20);
  CHECK(GPIO(INPUT_VAL), 0);
  GPIO(OUTPUT_VAL) = BIT(20);
  CHECK(GPIO(INPUT_VAL), BIT(20) | BIT(2));
  GPIO(OUTPUT_VAL) = 0;
  PWM(1, PWMCMP) = 0;
  GPIO(IOF_SEL) = BIT(20);
  CHECK(GPIO(INPUT_VAL), BIT(2));
  GPIO(OUT_XOR) = BIT(20);
  CHECK(GPIO(INPUT_VAL), 0);
}
