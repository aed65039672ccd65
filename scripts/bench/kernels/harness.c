/* Runs one kernel and prints its checksum. CLOCK_MHZ sets the PLL first; TICK adds a timer
   interrupt; USER_MODE runs it in user mode, with a word each of RAM and flash closed to it. */
#include <stdio.h>

#include "kernel.h"

#define MIE_SOFTWARE 0x08
#define MIE_TIMER 0x80

/* Not even the start-up code touches this section. */
__attribute__((used, retain, section(".preserve"))) uint32_t untouched[4];

__attribute__((weak)) void on_other_interrupt(void)
{
}

/* mtime counts at 32768 Hz, so every third count is a little over 10 kHz. */
__attribute__((interrupt, aligned(4))) static void on_trap(void)
{
    uint32_t cause;
    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    if (cause == 0x80000007) MTIMECMP += 3;
    else on_other_interrupt();
}

int main(void)
{
    uint32_t enabled = MIE_SOFTWARE;
#ifdef CLOCK_MHZ
    /* 16 MHz / 2 * F / Q, with the VCO at 640 or 400 MHz. */
    PLLCFG = 1 << 17 | (CLOCK_MHZ == 320 ? 1 << 10 | 39 << 4 : 2 << 10 | 24 << 4) | 1;
    while (!(PLLCFG >> 31)) {
    }
    PLLCFG |= 1 << 16;
#endif
#ifdef TICK
    MTIMECMP = MTIME + 3;
    enabled |= MIE_TIMER;
#endif
    __asm__ volatile("csrw mtvec, %0; csrw mie, %1; csrsi mstatus, 8" : : "r"(on_trap), "r"(enabled));
#ifdef USER_MODE
    __asm__ volatile("csrw pmpaddr0, %0; csrw pmpaddr1, %1; csrw pmpaddr2, %2; csrw pmpcfg0, %3"
                     :
                     : "r"((uint32_t)untouched >> 2), "r"(0x20000100 >> 2), "r"(-1), "r"(0x1f1010));
    __asm__ volatile("la t0, 1f; csrw mepc, t0; csrwi mstatus, 0; mret; 1:" : : : "t0");
#endif
    printf("%08lx\n", kernel(ROUNDS));
    return 0;
}
