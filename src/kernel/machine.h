/* A program with its registers, each a row of lanes. lanes/interpreter.h runs it. */
#ifndef HS_KERNEL_MACHINE_H
#define HS_KERNEL_MACHINE_H

#include "base/lanes.h"
#include "model/program.h"

struct hs_machine {
    struct hs_program program;
    struct hs_row *registers;
};

/* The addresses of the banks for one run. After each run of several, the first two banks move on by
 * their strides, the results by theirs, and the clock by one lane. */
struct hs_banks {
    const double *clock;
    const struct hs_row *first, *second;
    struct hs_row *results;
    int first_stride, second_stride, result_stride;
};

bool hs_machine_build(struct hs_machine *machine, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_locations places,
                      struct hs_error *error);

/* Safe on a zeroed machine. */
void hs_machine_free(struct hs_machine *machine);

/* An output that was given no place. One that is a constant is there before any run. */
static inline const struct hs_row *hs_machine_output(const struct hs_machine *machine, int output)
{
    return &machine->registers[machine->program.outputs[output].row];
}

#endif
