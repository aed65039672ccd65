#include "board.h"

uint64_t timer_now(void)
{
    uint32_t high, low;

    /* The low half can roll over between the two reads. If it did, read again. */
    do {
        high = CLINT_MTIME_HIGH;
        low = CLINT_MTIME_LOW;
    } while (high != CLINT_MTIME_HIGH);

    return (uint64_t)high << 32 | low;
}

/* The timer interrupt is pending from `time` on, until the alarm is moved again. */
void timer_set_alarm(uint64_t time)
{
    /* In this order, the half-written value is never early enough to fire by accident. */
    CLINT_MTIMECMP_LOW = UINT32_MAX;
    CLINT_MTIMECMP_HIGH = time >> 32;
    CLINT_MTIMECMP_LOW = time;
}

/* Sleeps for up to two minutes. Interrupts are off meanwhile, though a boot loader may have left
 * them on: the alarm then wakes the core without running a handler. */
void timer_sleep_ms(uint32_t milliseconds)
{
    uint64_t end = timer_now() + milliseconds * MTIME_HZ / 1000;
    uint32_t was_on = CSR_READ(mstatus) & MSTATUS_MIE;

    CSR_CLEAR(mstatus, MSTATUS_MIE);
    timer_set_alarm(end);
    CSR_SET(mie, MIE_MTIE);
    while (timer_now() < end) {
        WAIT_FOR_INTERRUPT();
    }
    CSR_CLEAR(mie, MIE_MTIE);
    CSR_SET(mstatus, was_on);
}

/* For a program that has nothing more to do. */
void timer_sleep_forever(void)
{
    for (;;) {
        timer_sleep_ms(60000);
    }
}
