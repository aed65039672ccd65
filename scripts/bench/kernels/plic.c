/* As interrupts.c, but through a pin's rising edge and the PLIC, with a claim and a completion. */
#include "kernel.h"

#define GPIO_INPUT_EN REG(0x10012004)
#define GPIO_OUTPUT_EN REG(0x10012008)
#define GPIO_OUTPUT_VAL REG(0x1001200c)
#define GPIO_RISE_IE REG(0x10012018)
#define GPIO_RISE_IP REG(0x1001201c)
#define PLIC_PRIORITY(id) REG(0x0c000000 + 4 * (id))
#define PLIC_ENABLE REG(0x0c002000)
#define PLIC_CLAIM REG(0x0c200004)
#define MIE_EXTERNAL 0x800
#define PIN (1 << 2)
#define PIN_SOURCE 10

static volatile uint32_t served, sum;
uint32_t samples[96];

void on_other_interrupt(void)
{
    uint32_t source = PLIC_CLAIM;
    GPIO_OUTPUT_VAL = 0;
    GPIO_RISE_IP = PIN;
    sum = sum * 31 + samples[++served % 96];
    PLIC_CLAIM = source;
}

uint32_t kernel(uint32_t rounds)
{
    uint32_t seed = 1;
    GPIO_OUTPUT_EN = PIN;
    GPIO_INPUT_EN = PIN;
    GPIO_RISE_IP = PIN;
    GPIO_RISE_IE = PIN;
    PLIC_PRIORITY(PIN_SOURCE) = 1;
    PLIC_ENABLE = 1 << PIN_SOURCE;
    __asm__ volatile("csrs mie, %0" : : "r"(MIE_EXTERNAL));
    for (uint32_t round = 1; round <= rounds; round++) {
        for (int i = 0; i < 96; i++) samples[i] += next_random(&seed);
        GPIO_OUTPUT_VAL = PIN;
        while (served != round) {
        }
    }
    return sum;
}
