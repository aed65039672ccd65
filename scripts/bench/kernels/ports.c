/* Sends bytes through SPI1 and UART1 as fast as they go, by polling, and dims a PWM with each. */
#include "kernel.h"

#define GPIO_IOF_EN REG(0x10012038)
#define GPIO_IOF_SEL REG(0x1001203c)
#define UART1_TXDATA REG(0x10023000)
#define UART1_TXCTRL REG(0x10023008)
#define UART1_DIV REG(0x10023018)
#define SPI1_TXDATA REG(0x10024048)
#define SPI1_RXDATA REG(0x1002404c)
#define PWM2_CFG REG(0x10035000)
#define PWM2_CMP(n) REG(0x10035020 + 4 * (n))
#define PWM_ALWAYS_ZEROCMP (1 << 12 | 1 << 9)
#define SPI_PINS (0xf << 2)
#define UART_TX_PIN (1 << 18)
#define PWM_PIN (1 << 11)

uint32_t kernel(uint32_t rounds)
{
    uint32_t seed = 1, sum = 0;
    GPIO_IOF_SEL = PWM_PIN;
    GPIO_IOF_EN |= SPI_PINS | UART_TX_PIN | PWM_PIN;
    UART1_DIV = 31;
    UART1_TXCTRL = 1;
    PWM2_CMP(0) = 255;
    PWM2_CFG = PWM_ALWAYS_ZEROCMP;
    while (rounds--) {
        uint32_t byte = next_random(&seed) & 0xff;
        int32_t answer;
        SPI1_TXDATA = byte;
        while ((answer = SPI1_RXDATA) < 0) {
        }
        while ((int32_t)UART1_TXDATA < 0) {
        }
        UART1_TXDATA = byte;
        PWM2_CMP(1) = byte;
        sum = sum * 31 + answer + byte;
    }
    return sum;
}
