#include "kernel/machine.h"

#include <stdlib.h>

bool hs_machine_build(struct hs_machine *machine, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_error *error)
{
    struct hs_program *program = &machine->program;
    *machine = (struct hs_machine){0};
    if (!hs_program_build(program, graph, signature, error))
        return false;
    struct hs_row *rows = hs_allocate((size_t)program->register_count, sizeof *rows, error);
    machine->registers = rows;
    machine->code = hs_allocate((size_t)program->instruction_count, sizeof *machine->code, error);
    if (!rows || !machine->code) {
        hs_machine_free(machine);
        return false;
    }
    for (int i = 0; i < program->instruction_count; i++) {
        const struct hs_instruction *in = &program->instructions[i];
        machine->code[i] = (struct hs_bound_instruction){in->operation, rows + in->result,
                                                         rows + in->a, rows + in->b, rows + in->c};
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
    free(machine->code);
    *machine = (struct hs_machine){0};
}
