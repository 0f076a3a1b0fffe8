#include "kernel/machine.h"

#include <stdlib.h>

bool hs_machine_build(struct hs_machine *machine, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_locations places,
                      struct hs_error *error)
{
    struct hs_program *program = &machine->program;
    *machine = (struct hs_machine){0};
    if (!hs_program_build(program, graph, signature, places, error))
        return false;
    machine->registers = hs_allocate((size_t)program->register_count, sizeof(struct hs_row), error);
    if (!machine->registers) {
        hs_machine_free(machine);
        return false;
    }
    for (int i = 0; i < program->constant_count; i++)
        HS_EACH_LANE (lane)
            machine->registers[program->first_constant + i].lane[lane] = program->constants[i];
    return true;
}

void hs_machine_free(struct hs_machine *machine)
{
    hs_program_free(&machine->program);
    free(machine->registers);
    *machine = (struct hs_machine){0};
}
