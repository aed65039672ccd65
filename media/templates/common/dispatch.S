/* This chip has no vectored mode: every trap comes here, and mcause says which it is. */
    .section .text.vectors, "ax"
    .balign 4
    .type dispatch_trap, @function
dispatch_trap:
    csrw    mscratch, t0            /* the handlers expect every register as it was */
    csrr    t0, mcause
    bgez    t0, 1f
    andi    t0, t0, 15
    addi    t0, t0, -7              /* the interrupts are 3, 7 and 11 */
    bltz    t0, 2f
    beqz    t0, 3f
    csrr    t0, mscratch
    j       external_handler
1:  csrr    t0, mscratch
    j       exception_handler
2:  csrr    t0, mscratch
    j       software_handler
3:  csrr    t0, mscratch
    j       timer_handler
    .size dispatch_trap, . - dispatch_trap
