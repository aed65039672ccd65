/* Keeps every block at work, and folds what it sees and when into the backup registers. */
#include "check.h"

static void note(int n, uint32_t value) {
  AON(BACKUP + 4 * n) = (AON(BACKUP + 4 * n) * 31 + value + CSR(mcycle)) | 1;
}

__attribute__((interrupt, aligned(4))) static void handler(void) {
  if (CSR(mcause) == 0x80000007) {
    MTIMECMP = MTIME + 3;
    return note(0, MTIME);
  }
  uint32_t id = CLAIM;
  if (id == 1) {
    GPIO(RISE_IP) = 1;
    note(1, PWM(1, PWMCOUNT));
  } else if (id == 33) {
    note(2, UART(0, RXDATA));
  } else if (id == 34) {
    note(3, UART(1, TXDATA) = UART(1, RXDATA) + 37 & 0xff);
  } else if (id == 36) {
    note(4, SPI(1, SPI_TX) = SPI(1, SPI_RX) + 59 & 0xff);
  } else if (id == 38) {
    note(5, PWM(2, PWMCOUNT));
  } else if (id == 50) {
    note(6, I2C(I2C_DATA));
    I2C(CR_SR) = RD | IACK;
  } else if (id == 51) {
    KEYED(WDOGFEED, FOOD);
    KEYED(WDOGCFG, ALWAYS);
    note(7, AON(RTCLO));
  }
  CLAIM = id;
}

TEST(work_and_sleep) {
  const uint8_t sources[] = {1, 33, 34, 36, 38, 50, 51};
  uint8_t program[] = {0x02, 0x07, 0, AON(BACKUP + 60)++, 0x5a};
  SPI(0, SCKDIV) = 0;
  LOAD_ITIM();
  AON(RTCCFG) = ALWAYS;
  KEYED(WDOGCMP, 4);
  KEYED(WDOGCFG, ALWAYS);
  GPIO(IOF_SEL) = 0x780002;
  GPIO(IOF_EN) = 0xfcff30fe;
  GPIO(INPUT_EN) = GPIO(RISE_IE) = 1;
  for (int n = 0; n < 3; n++) {
    for (int x = 0; x < 4; x++) PWM(n, PWMCMP + 4 * x) = 200 - 50 * x + n;
    PWM(n, PWMCFG) = ALWAYS | ZEROCMP | BIT(26) | (5 - n);
  }
  for (int n = 0; n < 2; n++) {
    UART(n, DIV) = 200 + n;
    UART(n, TXCTRL) = UART(n, RXCTRL) = 1;
    UART(n, UART_IE) = 2;
    UART(n, TXDATA) = 'a';
    SPI(1 + n, SCKDIV) = 110;
    SPI(1 + n, SPI_IE) = 2;
    SPI(1 + n, SPI_TX) = 0xa5;
  }
  I2C(PRER_LO) = 50;
  I2C(PRER_HI) = 0;
  I2C(CTR) = 0xc0;
  I2C(I2C_DATA) = 0xa1;
  I2C(CR_SR) = STA | WR;
  FROM_ITIM(flash_write)(program, sizeof program);

  for (uint32_t i = 0; i < COUNT(sources); i++) enable_source(sources[i], 1 + i % 3);
  MTIMECMP = 0;
  SET_CSR(mtvec, handler);
  SET_CSR(mie, TIMER | EXTERNAL);
  SET_CSR(mstatus, 8);
  use_pll(2, 48, 8);
  for (uint32_t start = MTIME; MTIME - start < 16;) WFI();
  AON(RTCCMP) = AON(RTCLO) + 12;
  KEYED(PMUWAKEUPI + 4, 0x2f1);
  KEYED(PMUIE, 2);
  KEYED(PMUSLEEP, 0);
  for (;;) {}
}
