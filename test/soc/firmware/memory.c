#include "check.h"

enum { NONE, FETCH_FAULT, ILLEGAL, LOAD_MISALIGNED = 4, LOAD_FAULT, STORE_MISALIGNED, STORE_FAULT };

#define TRAP_OF(instruction, address) ({ \
  uint32_t cause; \
  __asm__ volatile("la t0, 1f; csrrw t0, mtvec, t0; csrw mcause, zero; " instruction "\n" \
                   ".balign 4; 1: csrw mtvec, t0; csrr %0, mcause" \
                   : "=r"(cause) : "r"(address) : "t0", "t1", "memory"); \
  cause; })
#define LOAD(address) TRAP_OF("lw t1, (%1)", address)
#define STORE(address) TRAP_OF("sw zero, (%1)", address)
#define AMO(address) TRAP_OF("amoor.w t1, zero, (%1)", address)
#define FETCH(address) TRAP_OF("jr %1", address)

struct word { uint32_t address, value; };

static uint32_t reset_value(uint32_t address) {
  const struct word nonzero[] = {
      /* Comparators are undefined, and start where they do not match. The PWMs' are below. */
      {0x02004000, ~0u}, {0x10000020, 0xffff}, {0x10000060, ~0u},
      {0x10000070, 0xc0100004}, {0x1000007c, BIT(31)},
      {0x10000100, 0x3f0}, {0x10000104, 0x2f8}, {0x10000108, 0x30}, {0x1000010c, 0x30},
      {0x10000110, 0x30}, {0x10000114, 0x30}, {0x10000118, 0x30}, {0x1000011c, 0x30},
      {0x10000120, 0x2f0}, {0x10000124, 0x3f0}, {0x10000128, 0x3d0}, {0x1000012c, 0x3c0},
      {0x10000130, 0x3c0}, {0x10000134, 0x3c0}, {0x10000138, 0x3c0}, {0x1000013c, 0x3c0},
      {0x10000140, 1},
      {0x10008000, 0xc0100004}, {0x10008004, 0xc0000000}, {0x10008008, 0x80060df1},
      {0x1000800c, 0x100}, {0x10010020, 1}, {0x10010034, 1}, {0x10012034, ~0u},
      {0x10013004, EMPTY}, {0x10013018, 3}, {0x10023004, EMPTY}, {0x10023018, 3},
      {0x10014000, 3}, {0x10014014, 1}, {0x10014028, 0x10001}, {0x1001402c, 1},
      {0x10014040, 0x80000}, {0x1001404c, EMPTY}, {0x10014050, !IS_G002},
      {0x10014060, 1}, {0x10014064, 0x30007}, {0x10014074, !IS_G002},
      {0x10024000, 3}, {0x10024014, 15}, {0x10024028, 0x10001}, {0x1002402c, 1},
      {0x10024040, 0x80000}, {0x1002404c, EMPTY},
      {0x10034000, 3}, {0x10034014, 1}, {0x10034028, 0x10001}, {0x1003402c, 1},
      {0x10034040, 0x80000}, {0x1003404c, EMPTY},
      {0x10016000, 0xff}, {0x10016004, 0xff},
  };
  if ((address & ~0x3000c) == 0x10005020 && address > 0x10015000)
    return address < 0x10025000 ? 0xff : 0xffff;
  for (uint32_t i = 0; i < COUNT(nonzero); i++) {
    if (nonzero[i].address == address) return nonzero[i].value;
  }
  return 0;
}

static const uint32_t device_pages[] = {
    0x02000000, 0x02004000, 0x0c000000, 0x0c001000, 0x0c002000, 0x0c200000, 0x10000000,
    0x10008000, 0x10010000, 0x10012000, 0x10013000, 0x10014000, 0x10015000, 0x10016000,
    0x10023000, 0x10024000, 0x10025000, 0x10034000, 0x10035000,
};

static void check_reset_values(int with_aon) {
  for (uint32_t i = 0; i < COUNT(device_pages); i++) {
    if (device_pages[i] == 0x10000000 && !with_aon) continue;
    for (row = device_pages[i]; row < device_pages[i] + 0x160; row += 4) {
      /* The alarm that woke the chip still asks. */
      int is_alarm = !with_aon && row == 0x0c001000 + (IS_G002 ? 0 : 4);
      CHECK(REG(row), is_alarm ? BIT(IS_G002 ? 2 : 20) : reset_value(row));
    }
  }
}

/* What each register reads after a write of all ones. */
static const struct word implemented[] = {
    {0x02000000, 1}, {0x02004000, ~0u}, {0x02004004, ~0u},
    {0x0c000000, 0}, {0x0c000004, 7}, {0x0c0000d0, 7}, {0x0c0000d4, 0},
    {0x0c002000, 0xfffffffe}, {0x0c002004, 0x1fffff}, {0x0c002008, 0}, {0x0c200000, 7},
    {0x10000080, ~0u}, {0x100000bc, ~0u}, {0x100000c0, 0}, {0x1000004c, 0xffff},
    {0x1000800c, 0x13f}, {0x10010034, 0x3f},
    {0x10012000, 0}, {0x10012014, ~0u}, {0x10012044, ~0u}, {0x10012048, ~0u}, {0x1001204c, 0},
    {0x10023008, 0xf0003}, {0x1002300c, 0xf0001}, {0x10023010, 3}, {0x10023018, 0xffff},
    {0x10024000, 0xfff}, {0x10024004, 3}, {0x10024010, 3}, {0x10034010, 1}, {0x10024014, 15},
    {0x10034014, 1}, {0x10024018, 3}, {0x10024028, 0xff00ff}, {0x1002402c, 0xff00ff},
    {0x10024038, 0}, {0x10024040, 0xf000f}, {0x10024060, 0}, {0x10024064, 0}, {0x10024070, 3},
    {0x10015008, 0x7fffff}, {0x10015020, 0xff}, {0x10025008, 0x7fffffff}, {0x1003502c, 0xffff},
    {0x10035010, 0}, {0x10016000, 0xff}, {0x10016008, 0xc0},
};

static void fill_registers(void) {
  for (uint32_t i = 0; i < COUNT(implemented); i++) {
    row = implemented[i].address;
    REG(row) = ~0u;
    CHECK(REG(row), implemented[i].value);
  }
}

TEST(every_register_has_its_reset_value) {
  CHECK_NEAR(MTIME, 0, 1);
  CHECK(MTIMEH, 0);
  check_reset_values(1);
}

TEST(registers_hold_only_their_own_bits) { fill_registers(); }

TEST(waking_restores_every_reset_value_outside_the_aon) {
  if (AON(PMUCAUSE) == 1) {
    CHECK_NEAR(MTIME, 0, 1);
    return check_reset_values(0);
  }
  fill_registers();
  use_pll(2, 64, 8);
  AON(RTCCMP) = 0;
  KEYED(PMUIE, 2);
  KEYED(PMUSLEEP, 0);
  for (;;) WFI();
}

TEST(narrow_accesses_reach_their_own_bytes) {
  GPIO(OUTPUT_VAL) = 0x11223344;
  REG8(0x1001200d) = 0xaa;
  *(volatile uint16_t *)0x1001200e = 0x8899;
  CHECK(GPIO(OUTPUT_VAL), 0x8899aa44);
  CHECK(REG8(0x1001200f), 0x88);
  CHECK(*(volatile int16_t *)0x1001200e, 0xffff8899);
}

TEST(devices_take_loads_stores_and_atomics_but_no_fetches) {
  for (uint32_t i = 0; i < COUNT(device_pages); i++) {
    row = device_pages[i] + 0xffc;
    CHECK(LOAD(row) | STORE(row) | AMO(row), NONE);
    CHECK(FETCH(row), FETCH_FAULT);
    CHECK(LOAD(row - 2), LOAD_FAULT);
    CHECK(STORE(row - 2), STORE_FAULT);
  }
}

TEST(reserved_addresses_fault) {
  const uint32_t reserved[] = {
      0x2000, 0x4000, 0xfffc, IS_G002 ? 0x12000 : 0x10000, 0x1fffc, 0x22000, 0x01fffffc,
      0x02010000, 0x08004000, 0x0bfffffc, 0x10001000, 0x10009000, 0x10011000, 0x10017000,
      0x10026000, 0x10033000, 0x10036000, 0x1ffffffc, 0x40000000, 0x7ffffffc,
      IS_G002 ? 0x80004000 : 0x80010000, 0xfffffffc,
  };
  for (uint32_t i = 0; i < COUNT(reserved); i++) {
    row = reserved[i];
    CHECK(LOAD(row), LOAD_FAULT);
    CHECK(STORE(row), STORE_FAULT);
    CHECK(AMO(row), STORE_FAULT);
    CHECK(FETCH(row), FETCH_FAULT);
  }
  CHECK(LOAD(IS_G002 ? 0x80003ffc : 0x8000fffc), NONE);
}

TEST(rom_otp_and_flash_refuse_stores) {
  const uint32_t read_only[] = {0x1000, 0x1ffc, 0x20000, 0x21ffc, 0x20000000, 0x3ffffffc,
                                IS_G002 ? 0x11ffc : 0x1004};
  for (uint32_t i = 0; i < COUNT(read_only); i++) {
    row = read_only[i];
    CHECK(LOAD(row), NONE);
    CHECK(STORE(row), STORE_FAULT);
    CHECK(AMO(row), STORE_FAULT);
  }
  CHECK(LOAD(0x20000002), LOAD_MISALIGNED);
  CHECK(STORE(0x80000002), STORE_MISALIGNED);
}

TEST(null_pointers_and_the_error_device_read_as_zero) {
  for (volatile uint32_t address = 0; address <= 0x3000; address += 0x3000) {
    REG(address) = ~0u;
    CHECK(REG(address), 0);
  }
  CHECK(FETCH(0), ILLEGAL);
  CHECK(FETCH(0x3000), FETCH_FAULT);
}

TEST(the_reset_rom_and_the_otp_hold_the_boot_code) {
  const struct word code[] = {
      {0x1000, 3}, {0x1004, 0x00000297}, {0x1008, 0xffc2a303}, {0x100c, 0x00331313},
      {0x1010, 0x006282b3}, {0x1014, 0x0fc2a283}, {0x1018, 0x00028067},
      {0x1100, 0x1004}, {0x1108, 0x20000000}, {0x1110, 0x20000},
      {0x1118, IS_G002 ? 0x10000 : 0x20000},
      {0x20000, 0x7f50106f}, {0x20004, 0}, {0x21ff0, 1}, {0x21ff4, 0xf},
      {0x21ff8, 0x200002b7}, {0x21ffc, 0x00028067},
  };
  for (uint32_t i = 0; i < COUNT(code); i++) CHECK(REG(row = code[i].address), code[i].value);
}
