#include "kernel/walls.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/evaluate.h"
#include "kernel/routine.h"

enum {
    MAX_SIDES = 32,
    MAX_INPUTS = HS_MAX_COORDINATES + HS_MAX_CONTROLS + 2,
    MAX_SEARCHES = 64, /* each narrows the place of a crossing 31 times */
    PROBES = 12,
    STEADY_RATIOS = 4,
};

/* A *side* is a formula that changes its sign where there may be a wall. */
struct hs_walls {
    size_t coordinate_count, control_count, side_count;
    struct hs_slots slots;
    struct hs_routine routine;      /* gives the sides */
    struct hs_evaluator *evaluator; /* gives H and the sides, with a time for each point */
    struct hs_row sides[];          /* at each state of a trail */
};

static bool is_never_negative(const struct hs_node_data *data, const bool *known)
{
    switch (data->operation) {
    case HS_OP_CONSTANT:
        return data->value >= 0;
    case HS_OP_ABS:
    case HS_OP_SQRT:
    case HS_OP_EXP:
        return true;
    case HS_OP_ADD:
    case HS_OP_MULTIPLY:
    case HS_OP_DIVIDE:
        return (known[data->a] && known[data->b]) ||
               (data->operation == HS_OP_MULTIPLY && data->a == data->b);
    default:
        return false;
    }
}

/* Follows the nodes whose zeros matter down to their factors. */
static void list_sides(const struct hs_equations *equations, const bool *reached,
                       bool *never_negative, bool *matters, struct hs_ports *sides)
{
    const struct hs_node_data *nodes = equations->graph->nodes;
    for (hs_node node = 0; node <= equations->energy; node++)
        never_negative[node] = is_never_negative(&nodes[node], never_negative);
    for (hs_node node = equations->energy; node >= 0; node--) {
        const struct hs_node_data *data = &nodes[node];
        const enum hs_operation operation = data->operation;
        if (!reached[node] || !(data->variables & hs_coordinate_mask(equations)))
            continue;
        const bool is_factored = operation == HS_OP_MULTIPLY || operation == HS_OP_DIVIDE ||
                                 operation == HS_OP_POWER || operation == HS_OP_ABS ||
                                 operation == HS_OP_SQRT;
        if (operation == HS_OP_LOG || (operation == HS_OP_POWER && nodes[data->b].value < 0) ||
            (matters[node] && is_factored))
            matters[data->a] = true;
        if (operation == HS_OP_DIVIDE || (matters[node] && operation == HS_OP_MULTIPLY))
            matters[data->b] = true;
        if (matters[node] && !is_factored && !never_negative[node] && sides->count < MAX_SIDES)
            hs_add_port(sides, node, HS_RESULT_BANK, sides->count);
    }
}

static bool compile(struct hs_walls *walls, const struct hs_equations *equations,
                    struct hs_ports *sides, struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    walls->coordinate_count = equations->coordinate_count;
    walls->control_count = equations->control_count;
    walls->side_count = sides->count;
    walls->slots = hs_slots_for(walls->coordinate_count, walls->control_count);
    struct hs_ports inputs = {0};
    for (size_t c = 0; c < walls->coordinate_count; c++)
        hs_add_port(&inputs, equations->coordinates[c].position, HS_FIRST_BANK, c);
    for (size_t k = 0; k < walls->control_count; k++)
        hs_add_port(&inputs, equations->controls[k].value, HS_FIRST_BANK,
                    (size_t)walls->slots.control + k);
    if (!hs_routine_build(&walls->routine, graph, &inputs, sides, error))
        return false;

    inputs.nodes[inputs.count++] = hs_variable(graph, HS_T);
    inputs.nodes[inputs.count++] = hs_variable(graph, HS_T_MIDDLE);
    sides->nodes[sides->count++] = equations->energy;
    walls->evaluator = hs_evaluator_create(
        graph, (struct hs_signature){inputs.nodes, inputs.count, sides->nodes, sides->count},
        error);
    return walls->evaluator != NULL;
}

bool hs_walls_find(struct hs_walls **walls, const struct hs_equations *equations,
                   struct hs_error *error)
{
    const size_t count = (size_t)equations->energy + 1;
    bool *reached = hs_graph_reach(equations->graph, &equations->energy, 1);
    bool *flags = hs_allocate(2 * count, sizeof *flags, error);
    struct hs_ports sides = {0};
    if (reached && flags)
        list_sides(equations, reached, flags, flags + count, &sides);
    const bool ok = flags && hs_graph_is_whole(equations->graph, error);
    free(reached);
    free(flags);
    *walls = NULL;
    if (!ok || !sides.count)
        return ok;
    *walls = hs_allocate(
        1, sizeof **walls + (HS_BLOCK_STEPS + 1) * sides.count * sizeof(struct hs_row), error);
    return *walls && compile(*walls, equations, &sides, error);
}

void hs_walls_free(struct hs_walls *walls)
{
    if (walls) {
        hs_routine_free(&walls->routine);
        hs_evaluator_free(walls->evaluator);
    }
    free(walls);
}

/* One step of one path. */
struct chord {
    const struct hs_row *from, *to;
    int lane;
    double start, length; /* in time */
};

/* values[i] is side i, and the last H, at shares of the way along the chord. */
static void look_along(const struct hs_walls *walls, struct chord chord,
                       const struct hs_row *shares, struct hs_row values[MAX_SIDES + 1])
{
    struct hs_row points[MAX_INPUTS];
    const size_t moving = walls->coordinate_count;
    const size_t times = moving + walls->control_count;
    HS_EACH_LANE (i) {
        for (size_t c = 0; c < moving; c++) {
            const double from = chord.from[c].lane[chord.lane];
            points[c].lane[i] = from + shares->lane[i] * (chord.to[c].lane[chord.lane] - from);
        }
        for (size_t k = 0; k < walls->control_count; k++)
            points[moving + k].lane[i] =
                chord.from[(size_t)walls->slots.control + k].lane[chord.lane];
        points[times].lane[i] = chord.start + shares->lane[i] * chord.length;
        points[times + 1].lane[i] =
            chord.length > 0 ? chord.start + chord.length / 2 : HS_BEFORE_START;
    }
    const double *inputs[MAX_INPUTS];
    double *outputs[MAX_SIDES + 1];
    for (size_t i = 0; i < MAX_INPUTS; i++)
        inputs[i] = points[i].lane;
    for (size_t i = 0; i <= MAX_SIDES; i++)
        outputs[i] = values[i].lane;
    hs_evaluate(walls->evaluator, inputs, outputs, HS_LANES);
}

/* From H at points that each lie 8 times nearer. At a pole or a logarithm's zero, its changes keep
 * a steady ratio of 1 or more. Where it is smooth they fall, and round-off has no steady ratio. */
static bool grows_without_bound(const double energy[PROBES])
{
    int steady = 0;
    double last_ratio = 0;
    for (int i = 2; i < PROBES && steady < STEADY_RATIOS; i++) {
        if (!isfinite(energy[i]))
            return true;
        const double ratio = (energy[i] - energy[i - 1]) / (energy[i - 1] - energy[i - 2]);
        steady = ratio > 0.9 && fabs(ratio / last_ratio - 1) < 0.03 ? steady + 1 : 0;
        last_ratio = ratio;
    }
    return steady == STEADY_RATIOS;
}

/* A zero of a side is no wall if H stays finite there, as sin(x)/x does. */
static bool meets_wall(const struct hs_walls *walls, struct chord chord, size_t side)
{
    struct hs_row shares;
    struct hs_row values[MAX_SIDES + 1];
    const double *energy = values[walls->side_count].lane;
    double low = 0;
    double spacing = 1;
    for (int search = 0; search < MAX_SEARCHES && spacing > 0x1p-42 * low; search++) {
        spacing /= HS_LANES - 1;
        HS_EACH_LANE (i)
            shares.lane[i] = low + i * spacing;
        look_along(walls, chord, &shares, values);
        if (search == 0 && isnan(energy[HS_LANES - 1]))
            return true;
        int last = 0;
        while (last + 1 < HS_LANES &&
               (values[side].lane[last + 1] < 0) == (values[side].lane[0] < 0))
            last++;
        if (last + 1 == HS_LANES)
            return false;
        low = shares.lane[last];
    }
    for (int i = 0; i < PROBES; i++)
        shares.lane[i] = low - ldexp(low, -3 * (i + 1));
    look_along(walls, chord, &shares, values);
    return grows_without_bound(energy);
}

static bool any_sign_changes(const struct hs_walls *walls, int step_count)
{
    uint64_t changes = 0;
    for (size_t row = 0; row < (size_t)step_count * walls->side_count; row++) {
        uint64_t before[HS_LANES];
        uint64_t after[HS_LANES];
        memcpy(before, &walls->sides[row], sizeof before);
        memcpy(after, &walls->sides[row + walls->side_count], sizeof after);
        HS_EACH_LANE (lane)
            changes |= before[lane] ^ after[lane];
    }
    return changes >> 63;
}

static void end_path(const struct hs_walls *walls, struct hs_trail *trail, int first, int lane)
{
    for (int n = first; n <= trail->step_count; n++)
        for (int slot = 0; slot <= walls->slots.work; slot++)
            HS_STATE_AT(trail, n)[slot].lane[lane] = NAN;
}

void hs_stop_at_walls(struct hs_walls *walls, const struct hs_stages *stages, double step,
                      bool is_held, struct hs_trail *trail)
{
    const size_t count = walls->side_count;
    const double length = is_held ? 0 : step;
    hs_clock_set(&walls->routine.clock, stages, HS_EDGES,
                 (struct hs_interval){is_held ? 0 : trail->first_step, length},
                 trail->step_count + 1);
    hs_routine_run(&walls->routine, stages, 0,
                   (struct hs_banks){.first = trail->rows,
                                     .results = walls->sides,
                                     .first_stride = trail->slot_count,
                                     .result_stride = (int)count},
                   trail->step_count + 1);
    if (!any_sign_changes(walls, trail->step_count))
        return;

    for (size_t row = 0; row < (size_t)trail->step_count * count; row++) {
        const int n = (int)(row / count);
        HS_EACH_LANE (lane) {
            const double before = walls->sides[row].lane[lane];
            const double after = walls->sides[row + count].lane[lane];
            const struct chord chord = {HS_STATE_AT(trail, n), HS_STATE_AT(trail, n + 1), lane,
                                        (double)(trail->first_step + n) * length, length};
            if (((before < 0 && after > 0) || (before > 0 && after < 0)) &&
                meets_wall(walls, chord, row % count))
                end_path(walls, trail, n + 1, lane);
        }
    }
}
