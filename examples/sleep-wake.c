/* Powers the core down, and has the real-time clock wake it two seconds later.
 *
 * Waking is a reset: the program starts again, and only the always-on block remembers anything.
 *
 * Try: in the Peripherals view, open AON and watch pmucause and the first backup register.
 */
#include "board.h"

#define WAKE_COUNT AON_BACKUP(0)

enum { WOKEN_BY_RESET, WOKEN_BY_RTC, WOKEN_BY_PIN };

static void rtc_start(void)
{
    RTC_COUNT_LOW = 0;
    RTC_COUNT_HIGH = 0;
    RTC_CFG = RTC_CFG_ENALWAYS | 15; /* scaled by 2^15, it counts seconds */
}

static _Noreturn void sleep_until(uint32_t second)
{
    uart_flush(); /* the UART goes down with the core */

    RTC_CMP = second;
    PMU_KEY = AON_KEY; /* every write needs the key anew */
    PMU_IE = PMU_IE_RTC | PMU_IE_DWAKEUP;
    PMU_KEY = AON_KEY;
    PMU_SLEEP = 0;

    for (;;) { /* the core runs on for a moment */
    }
}

int main(void)
{
    clock_use_crystal();
    uart_init(115200);

    if (PMU_WAKE_CAUSE == WOKEN_BY_RESET) {
        WAKE_COUNT = 0;
        rtc_start();
        uart_put_string("Going to sleep.\r\n");
    } else {
        WAKE_COUNT++;
        uart_put_string("Wake ");
        uart_put_number(WAKE_COUNT);
        uart_put_string(PMU_WAKE_CAUSE == WOKEN_BY_RTC ? ", by the RTC, at " : ", by the pin, at ");
        uart_put_number(RTC_SCALED);
        uart_put_string(" s.\r\n");
    }

    if (PMU_WAKE_CAUSE == WOKEN_BY_PIN) {
        timer_sleep_ms(300); /* a button that is still down would wake the core again at once */
    }
    sleep_until(RTC_SCALED + 2);
}
