/* A program with its registers, each a row of lanes. lanes/interpreter.h runs it. */
#ifndef HS_KERNEL_MACHINE_H
#define HS_KERNEL_MACHINE_H

#include "base/lanes.h"
#include "model/program.h"

/* An instruction with its registers' addresses worked out. */
struct hs_bound_instruction {
    enum hs_operation operation;
    struct hs_row *result;
    const struct hs_row *a, *b, *c;
};

struct hs_machine {
    struct hs_program program;
    struct hs_row *registers; /* fill the first with the inputs, then run */
    struct hs_bound_instruction *code;
};

bool hs_machine_build(struct hs_machine *machine, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_error *error);

/* Safe on a zeroed machine. */
void hs_machine_free(struct hs_machine *machine);

static inline const struct hs_row *hs_machine_output(const struct hs_machine *machine, int output)
{
    return &machine->registers[machine->program.outputs[output]];
}

#endif
