#include "precision/jumps.h"

#include <math.h>

#include "model/interval.h"

enum {
    HALVINGS = 48,
    MOST_SPANS = 20000, /* that are looked into: kinks take as many as jumps */
};

static const double SMALLEST_JUMP = 1e-6; /* of the formula's value */

struct hunt {
    struct hs_jump_times *jumps;
    struct hs_bounds bounds;
    hs_node roots[1 + HS_MAX_COORDINATES];
    size_t root_count, spans;
};

static bool may_jump(struct hunt *hunt, double from, double to)
{
    hs_bounds_set(&hunt->bounds, HS_T, from, to);
    hs_bounds_update(&hunt->bounds);
    for (size_t i = 0; i < hunt->root_count; i++)
        if (hunt->bounds.nodes[hunt->roots[i]].may_jump)
            return true;
    return false;
}

static bool differs(struct hunt *hunt, double from, double to)
{
    for (size_t i = 0; i < hunt->root_count; i++) {
        const double before = hs_bounds_value(&hunt->bounds, hunt->roots[i], HS_T, from);
        const double after = hs_bounds_value(&hunt->bounds, hunt->roots[i], HS_T, to);
        if (fabs(after - before) > SMALLEST_JUMP * (fabs(after) + fabs(before)))
            return true;
    }
    return false;
}

static void look_into(struct hunt *hunt, double from, double to, int halvings)
{
    struct hs_jump_times *jumps = hunt->jumps;
    if (jumps->count == HS_MOST_JUMPS || hunt->spans++ > MOST_SPANS || !may_jump(hunt, from, to))
        return;
    const double middle = (from + to) / 2;
    if (halvings > 0) {
        look_into(hunt, from, middle, halvings - 1);
        look_into(hunt, middle, to, halvings - 1);
    } else if (differs(hunt, from, to)) {
        jumps->times[jumps->count++] = middle;
    }
}

bool hs_first_jumps(struct hs_jump_times *jumps, const struct hs_equations *equations,
                    const struct hs_extent *extent, struct hs_error *error)
{
    *jumps = (struct hs_jump_times){0};
    if (!hs_has_jumps(equations))
        return true;
    struct hunt hunt = {.jumps = jumps, .roots = {equations->energy}, .root_count = 1};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        hunt.roots[hunt.root_count++] = equations->coordinates[c].applied_force;
    const bool ok =
        hs_bounds_create(&hunt.bounds, equations->graph, hunt.roots, hunt.root_count, error);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        hs_bounds_set(&hunt.bounds, hs_coordinate_variable(c), extent->high[c], extent->high[c]);
    if (ok)
        look_into(&hunt, 0, extent->duration, HALVINGS);
    hs_bounds_free(&hunt.bounds);
    return ok;
}
