#include "kernel/machine.h"

#include <stdlib.h>

bool hs_machine_build(struct hs_machine *machine, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_error *error)
{
    struct hs_program *program = &machine->program;
    machine->registers = NULL;
    if (!hs_program_build(program, graph, signature, error))
        return false;
    machine->registers = hs_allocate((size_t)program->register_count, sizeof(struct hs_row), error);
    if (!machine->registers) {
        hs_program_free(program);
        return false;
    }
    for (int i = 0; i < program->constant_count; i++)
        for (int lane = 0; lane < HS_LANES; lane++)
            machine->registers[program->input_count + i].lane[lane] = program->constants[i];
    return true;
}

void hs_machine_free(struct hs_machine *machine)
{
    hs_program_free(&machine->program);
    free(machine->registers);
    machine->registers = NULL;
}
