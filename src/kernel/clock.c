#include "kernel/clock.h"

#include <stdlib.h>

#include "kernel/stages.h"
#include "kernel/task.h"

size_t hs_find_coefficients(struct hs_graph *graph, const hs_node *roots, size_t root_count,
                            hs_node *found)
{
    bool *needed = calloc((size_t)graph->count, sizeof *needed);
    graph->full |= !needed;
    for (size_t i = 0; needed && i < root_count; i++)
        needed[roots[i]] = true;
    size_t count = 0;
    for (hs_node node = graph->count - 1; needed && node >= 0; node--) {
        const struct hs_node_data *data = &graph->nodes[node];
        if (!needed[node] || !data->variables)
            continue;
        if (hs_is_shared(graph, node)) {
            found[count++] = node;
        } else if (data->a != HS_NO_NODE) {
            needed[data->a] = true;
            needed[data->b == HS_NO_NODE ? data->a : data->b] = true;
        }
    }
    free(needed);
    return count;
}

bool hs_clock_build(struct hs_clock *clock, struct hs_graph *graph, const hs_node *coefficients,
                    size_t count, struct hs_error *error)
{
    const hs_node times[] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    *clock = (struct hs_clock){0};
    for (size_t i = 0; i < count; i++)
        clock->is_running |= graph->nodes[coefficients[i]].variables != 0;
    return hs_machine_build(&clock->machine, graph,
                            (struct hs_signature){times, HS_COUNT(times), coefficients, count},
                            (struct hs_locations){0}, error);
}

/* A time just past an edge, so that a jump that is meant to be there is, however it was rounded. */
static double past_edge(double edge, double step)
{
    return edge == 0 ? HS_BEFORE_START : hs_forgive_rounding(edge) * step;
}

static void set_nodes(double *times, double *middles, double first, double step)
{
    HS_EACH_LANE (tick) {
        times[tick] = (first + (tick < HS_NODE_COUNT ? hs_node_share[tick] : 0)) * step;
        middles[tick] = (first + 0.5) * step;
    }
    times[HS_AT_LAST_EDGE] = times[HS_AT_END];
    middles[HS_AT_FIRST_EDGE] = past_edge(first, step);
    middles[HS_AT_LAST_EDGE] = past_edge(first + 1, step);
    for (int i = 0; i < HS_LOOP_COUNT; i++)
        times[HS_AT_LOOP_CENTRES + i] = middles[HS_AT_LOOP_CENTRES + i] =
            (first + 1 - hs_loops[i].span / 2.0) * step;
}

void hs_clock_wind(struct hs_clock *clock, const struct hs_stages *stages)
{
    double *times = clock->machine.registers[0].lane;
    double *middles = clock->machine.registers[1].lane;
    const double first = (double)clock->first;
    const double step = clock->step;
    if (clock->dial == HS_NODES) {
        set_nodes(times, middles, first, step);
    } else if (clock->dial == HS_EDGES) {
        HS_EACH_LANE (n) {
            times[n] = (first + n) * step;
            middles[n] = past_edge(first + n, step);
        }
    } else {
        const double later = clock->dial == HS_STARTS_AND_ENDS ? 1 : 0.5;
        for (int n = 0; n < HS_LATER; n++) {
            times[n] = (first + n) * step;
            times[HS_LATER + n] = (first + n + later) * step;
            middles[n] = middles[HS_LATER + n] = (first + n + 0.5) * step;
        }
    }
    stages->run(&clock->machine, &(struct hs_banks){0}, 1);
}
