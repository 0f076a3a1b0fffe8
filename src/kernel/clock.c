#include "kernel/clock.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/stages.h"
#include "kernel/task.h"

enum {
    SPARE_ROWS = 384 /* for the windings after the first */
};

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
    if (!hs_machine_build(&clock->machine, graph,
                          (struct hs_signature){times, HS_COUNT(times), coefficients, count},
                          (struct hs_locations){0}, error))
        return false;
    const size_t rows = (size_t)clock->machine.program.register_count;
    const size_t copies = clock->is_running ? 1 + SPARE_ROWS / rows : 1;
    clock->winding_count = copies < HS_MAX_WINDINGS ? (int)copies : HS_MAX_WINDINGS;
    struct hs_row *registers =
        hs_allocate((size_t)clock->winding_count * rows, sizeof *registers, error);
    for (size_t i = 0; registers && i < (size_t)clock->winding_count; i++)
        memcpy(registers + i * rows, clock->machine.registers, rows * sizeof *registers);
    free(clock->machine.registers);
    clock->machine.registers = registers;
    return registers != NULL;
}

/* A time just past an edge, so that a jump that is meant to be there is, however it was rounded. */
static double past_edge(double edge, double step)
{
    return edge * step == 0 ? HS_BEFORE_START : hs_forgive_rounding(edge) * step;
}

static void set_nodes(double *times, double *middles, double number, double step)
{
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        times[node] = (number + hs_node_share[node]) * step;
        middles[node] = (number + 0.5) * step;
    }
    times[HS_AT_FIRST_EDGE] = times[HS_AT_START];
    times[HS_AT_LAST_EDGE] = times[HS_AT_END];
    middles[HS_AT_FIRST_EDGE] = past_edge(number, step);
    middles[HS_AT_LAST_EDGE] = past_edge(number + 1, step);
}

static int steps_served(enum hs_dial dial)
{
    return dial == HS_NODES ? HS_LANES / HS_TICKS_OF_NODES : dial == HS_EDGES ? HS_LANES : HS_LATER;
}

static void set_times(struct hs_row *registers, struct hs_winding winding)
{
    double *times = registers[0].lane;
    double *middles = registers[1].lane;
    const double step = winding.first.length;
    const double later = winding.dial == HS_STARTS_AND_ENDS ? 1 : 0.5;
    for (int n = 0; n < steps_served(winding.dial); n++) {
        const double number = (double)(winding.first.number + n);
        if (winding.dial == HS_NODES) {
            set_nodes(times + n * HS_TICKS_OF_NODES, middles + n * HS_TICKS_OF_NODES, number, step);
        } else if (winding.dial == HS_EDGES) {
            times[n] = number * step;
            middles[n] = past_edge(number, step);
        } else {
            times[n] = number * step;
            times[HS_LATER + n] = (number + later) * step;
            middles[n] = middles[HS_LATER + n] = (number + 0.5) * step;
        }
    }
}

static bool serves(struct hs_winding winding, enum hs_dial dial, struct hs_interval first,
                   int count)
{
    const uint64_t lead = (uint64_t)(first.number - winding.first.number);
    return lead <= (uint64_t)(steps_served(dial) - count) && winding.dial == dial &&
           winding.first.length == first.length;
}

static uint8_t *hint_for(struct hs_clock *clock, enum hs_dial dial, double length)
{
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    uint64_t bits;
    memcpy(&bits, &length, sizeof bits);
    return &clock->hints[(bits + dial) * golden_ratio >> (64 - HS_HINT_BITS)];
}

/* The place of a winding that serves. If there is none, the oldest is wound anew. */
static int find_winding(struct hs_clock *clock, const struct hs_stages *stages, enum hs_dial dial,
                        struct hs_interval first, int count)
{
    for (int place = 0; place < clock->winding_count; place++)
        if (serves(clock->windings[place], dial, first, count))
            return place;
    const int place = clock->latest + 1 < clock->winding_count ? clock->latest + 1 : 0;
    struct hs_machine copy = clock->machine;
    copy.registers += place * copy.program.register_count;
    clock->latest = place;
    clock->windings[place] = (struct hs_winding){dial, first};
    set_times(copy.registers, clock->windings[place]);
    stages->run(&copy, &(struct hs_banks){0}, 1);
    return place;
}

void hs_clock_wind(struct hs_clock *clock, const struct hs_stages *stages, enum hs_dial dial,
                   struct hs_interval first, int count)
{
    uint8_t *hint = hint_for(clock, dial, first.length);
    if (!serves(clock->windings[*hint], dial, first, count))
        *hint = (uint8_t)find_winding(clock, stages, dial, first, count);
    const int first_row = *hint * clock->machine.program.register_count;
    const int64_t lead = first.number - clock->windings[*hint].first.number;
    clock->offset = first_row * HS_LANES + (int)lead * (dial == HS_NODES ? HS_TICKS_OF_NODES : 1);
}
