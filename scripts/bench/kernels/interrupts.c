/* A software interrupt for each block of samples: about 300,000 a second at 320 MHz. */
#include "kernel.h"

static volatile uint32_t served, sum;
uint32_t samples[96];

void on_other_interrupt(void)
{
    MSIP = 0;
    sum = sum * 31 + samples[++served % 96];
}

uint32_t kernel(uint32_t rounds)
{
    uint32_t seed = 1;
    for (uint32_t round = 1; round <= rounds; round++) {
        for (int i = 0; i < 96; i++) samples[i] += next_random(&seed);
        MSIP = 1;
        while (served != round) {
        }
    }
    return sum;
}
