/* Follows a script of set-ups and reads, and prints each byte that it reads through semihosting. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define UART(offset) REG(script->uart + (offset))
#define RXDATA ((int32_t)UART(4))
#define RXCTRL UART(12)
#define IE UART(16)
#define IP UART(20)
#define DIV UART(24)
#define PLLCFG REG(0x10008008)
#define IOF_EN REG(0x10012038)
#define CLAIM REG(0x0c200004)
#define MTIME REG(0x0200bff8)
#define NEXT_STEP REG(0x10000080) /* a backup register, which outlasts a reset */

enum { WAIT, CLOCK, SET_DIV, RXEN, ROUTE, DRAIN, RESET, POLL, WATERMARK, INTERRUPT, FUSSY, EXIT };

static const struct {
  uint32_t uart, pin, source;
  struct { uint32_t op, value; } steps[];
} *const script = (void *)0x20040000;

/* A boot loader may leave interrupts on. */
__asm__(".globl _start; _start: csrci mstatus, 8; li sp, 0x80004000; j main");

static void semihost(uint32_t call, const void *parameter) {
  register uint32_t a0 __asm__("a0") = call;
  register const void *a1 __asm__("a1") = parameter;
  __asm__ volatile(".option push; .balign 16; .option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option pop"
                   : "+r"(a0) : "r"(a1) : "memory");
}

static void set_clock(uint32_t pllcfg) {
  REG(0x10008000) |= 1 << 30;
  while ((int32_t)REG(0x10008000) >= 0) {}
  PLLCFG &= ~0x10000;
  PLLCFG = pllcfg;
  for (uint32_t from = MTIME; MTIME - from < 5;) {}
  PLLCFG |= 0x10000;
}

static char read_by(uint32_t op) {
  int32_t word;
  if (op == WATERMARK) {
    while (!(IP & 2)) {}
    DIV = DIV;
    return RXDATA;
  }
  if (op == INTERRUPT) {
    REG(0x0c000000 + 4 * script->source) = 1;
    REG(0x0c002000) = REG(0x0c002004) = 0;
    REG(0x0c002000 + script->source / 32 * 4) = 1 << script->source % 32;
    __asm__ volatile("csrw mie, %0" : : "r"(1 << 11));
    IE = 2;
    do {
      __asm__ volatile("wfi");
      uint32_t id = CLAIM;
      word = RXDATA;
      CLAIM = id;
    } while (word < 0);
    IE = 0;
    return word;
  }
  while ((word = RXDATA) < 0) {
    if (op == FUSSY) RXCTRL = 1;
  }
  return word;
}

void main(void) {
  for (;;) {
    uint32_t op = script->steps[NEXT_STEP].op, value = script->steps[NEXT_STEP].value;
    NEXT_STEP++;
    switch (op) {
    case WAIT: while (value--) __asm__ volatile(""); break;
    case CLOCK: set_clock(value); break;
    case SET_DIV: DIV = value; break;
    case RXEN: RXCTRL = value; break;
    case ROUTE: IOF_EN = (IOF_EN & ~(1 << script->pin)) | value << script->pin; break;
    case DRAIN: while (RXDATA >= 0 || value-- > 0) {} break;
    case RESET:
      REG(0x1000001c) = 0x51f15e, REG(0x10000020) = 0;
      REG(0x1000001c) = 0x51f15e, REG(0x10000000) = 1 << 12 | 1 << 8;
      for (;;) {}
    case EXIT: semihost(0x18, (void *)0x20026); break;
    default:
      while (value--) {
        char byte = read_by(op);
        semihost(3, &byte);
      }
    }
  }
}
