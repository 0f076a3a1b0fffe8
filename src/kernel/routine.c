#include "kernel/routine.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/stages.h"

bool hs_routine_build(struct hs_routine *routine, struct hs_graph *graph,
                      const struct hs_ports *inputs, const struct hs_ports *outputs,
                      struct hs_error *error)
{
    *routine = (struct hs_routine){0};
    const size_t room = inputs->count + (size_t)graph->count;
    hs_node *nodes = hs_allocate(room, sizeof *nodes, error);
    struct hs_location *places = hs_allocate(room, sizeof *places, error);
    bool ok = nodes && places;
    if (ok) {
        memcpy(nodes, inputs->nodes, inputs->count * sizeof *nodes);
        memcpy(places, inputs->places, inputs->count * sizeof *places);
        hs_node *coefficients = nodes + inputs->count;
        const size_t count =
            hs_find_coefficients(graph, outputs->nodes, outputs->count, coefficients);
        ok = hs_clock_build(&routine->clock, graph, coefficients, count, error);
        for (size_t i = 0; ok && i < count; i++)
            places[inputs->count + i] = hs_coefficient_place(&routine->clock, i);
        const struct hs_signature signature = {nodes, inputs->count + count, outputs->nodes,
                                               outputs->count};
        ok = ok && hs_machine_build(&routine->machine, graph, signature,
                                    (struct hs_locations){places, outputs->places}, error);
    }
    free(nodes);
    free(places);
    return ok;
}

void hs_routine_free(struct hs_routine *routine)
{
    hs_machine_free(&routine->clock.machine);
    hs_machine_free(&routine->machine);
}

void hs_routine_run(const struct hs_routine *routine, const struct hs_stages *stages, int tick,
                    struct hs_banks banks, int count)
{
    banks.clock = hs_clock_bank(&routine->clock, tick);
    stages->run(&routine->machine, &banks, count);
}
