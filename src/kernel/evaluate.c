#include "kernel/evaluate.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/isa.h"
#include "kernel/stages.h"

struct hs_evaluator {
    const struct hs_stages *stages;
    struct hs_machine machine;
};

struct hs_evaluator *hs_evaluator_create(struct hs_graph *graph, struct hs_signature signature,
                                         struct hs_error *error)
{
    struct hs_evaluator *evaluator = hs_allocate(1, sizeof *evaluator, error);
    if (!evaluator ||
        !hs_machine_build(&evaluator->machine, graph, signature, (struct hs_locations){0}, error)) {
        free(evaluator);
        return NULL;
    }
    evaluator->stages = hs_isa_stages(hs_isa_resolve(HS_ISA_AUTO));
    return evaluator;
}

void hs_evaluator_free(struct hs_evaluator *evaluator)
{
    if (evaluator)
        hs_machine_free(&evaluator->machine);
    free(evaluator);
}

/* A copy of a known size is several times faster. */
static void copy_lanes(double *to, const double *from, size_t bytes)
{
    if (bytes == HS_LANES * sizeof(double))
        memcpy(to, from, HS_LANES * sizeof(double));
    else
        memcpy(to, from, bytes);
}

void hs_evaluate(struct hs_evaluator *evaluator, const double *const *inputs,
                 double *const *outputs, size_t count)
{
    const struct hs_machine *machine = &evaluator->machine;
    for (size_t first = 0; first < count; first += HS_LANES) {
        const size_t bytes = (count - first < HS_LANES ? count - first : HS_LANES) * sizeof(double);
        for (int i = 0; i < machine->program.input_count; i++) {
            if (inputs[i])
                copy_lanes(machine->registers[i].lane, inputs[i] + first, bytes);
            else
                memset(machine->registers[i].lane, 0, bytes);
        }
        evaluator->stages->run(machine, &(struct hs_banks){0}, 1);
        for (int i = 0; i < machine->program.output_count; i++)
            copy_lanes(outputs[i] + first, hs_machine_output(machine, i)->lane, bytes);
    }
}
