/* Toggles @LED_NOTE@. Press F5 to build and debug. */
#include "board.h"

static uint64_t alarm_time;

static void set_next_alarm(void)
{
    alarm_time += MTIME_HZ / 2;
    timer_set_alarm(alarm_time);
}

void timer_handler(void)
{
    GPIO_OUTPUT_VAL ^= LED;
    uart_put_string(GPIO_OUTPUT_VAL & LED ? "high\r\n" : "low\r\n");
    set_next_alarm(); /* this also clears the interrupt */
}

int main(void)
{
    clock_use_crystal();
    uart_init(115200);
    GPIO_IOF_EN &= ~LED; /* a boot loader may have left the pin to a peripheral */
    GPIO_OUTPUT_EN |= LED;

    alarm_time = timer_now();
    set_next_alarm();
    CSR_SET(mie, MIE_MTIE);
    CSR_SET(mstatus, MSTATUS_MIE);

    for (;;) {
        WAIT_FOR_INTERRUPT();
    }
}
