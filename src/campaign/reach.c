#include "campaign/reach.h"

#include <math.h>

#include "model/interval.h"

enum {
    OCTAVES = 40, /* of distance, over which a well's side is looked for */
    POINTS_PER_OCTAVE = 2,
};

static const double SPREADS = 3;
static const double CLIMB = 5; /* kT */

/* The model at t = 0, with each coordinate at the centre of the start. */
struct landscape {
    const struct hs_start_range *start;
    struct hs_bounds bounds;
    hs_node energy;
};

static double value_along(struct landscape *landscape, hs_node node, size_t c, double offset)
{
    const double centre = landscape->start->centre[c];
    const double value =
        hs_bounds_value(&landscape->bounds, node, hs_coordinate_variable(c), centre + offset);
    hs_bounds_set(&landscape->bounds, hs_coordinate_variable(c), centre, centre);
    return value;
}

/* Goes out by at most the limit, which has a sign, until H has risen too far. */
static double walk_out(struct landscape *landscape, size_t c, double limit, double kT)
{
    const double ceiling = value_along(landscape, landscape->energy, c, 0) + CLIMB * kT;
    double reached = 0;
    for (int i = OCTAVES * POINTS_PER_OCTAVE; i >= 0; i--) {
        const double offset =
            ldexp(i % POINTS_PER_OCTAVE ? M_SQRT1_2 * limit : limit, -i / POINTS_PER_OCTAVE);
        if (!(value_along(landscape, landscape->energy, c, offset) <= ceiling))
            break;
        reached = offset;
    }
    return reached;
}

/* The median of three places, so that one beside a wall does not speak for all paths. */
static double rate_of(struct landscape *landscape, const struct hs_coordinate_terms *terms,
                      size_t c, hs_node slope)
{
    double slopes[3];
    for (int i = 0; i < 3; i++)
        slopes[i] = fabs(value_along(landscape, slope, c, (i - 1) * landscape->start->spread[c]));
    const double median =
        fmax(fmin(slopes[0], slopes[1]), fmin(fmax(slopes[0], slopes[1]), slopes[2]));
    if (!isfinite(median))
        return 0;
    return terms->mass > 0 ? sqrt(median / terms->mass) : median / terms->friction;
}

bool hs_estimate_reach(struct hs_reach *reach, const struct hs_equations *equations,
                       const struct hs_start_range *start, double duration, struct hs_error *error)
{
    const size_t count = equations->coordinate_count;
    struct landscape landscape = {start, .energy = hs_at_start(equations, equations->energy)};
    hs_node roots[1 + 2 * HS_MAX_COORDINATES] = {landscape.energy};
    hs_node *forces = roots + 1;
    hs_node *slopes = forces + count;
    for (size_t c = 0; c < count; c++) {
        forces[c] = hs_at_start(equations, equations->coordinates[c].force);
        slopes[c] = hs_derivative(equations->graph, forces[c], hs_coordinate_variable(c));
    }
    *reach = (struct hs_reach){.extent.duration = duration, .is_finite = true};
    const bool ok =
        hs_bounds_create(&landscape.bounds, equations->graph, roots, 1 + 2 * count, error) &&
        hs_highest_kT(&reach->kT, equations, duration, error);
    for (size_t c = 0; c < count; c++)
        hs_bounds_set(&landscape.bounds, hs_coordinate_variable(c), start->centre[c],
                      start->centre[c]);
    for (size_t c = 0; ok && c < count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        const double spread = SPREADS * start->spread[c];
        const double limit =
            SPREADS * hs_thermal_move(terms, reach->kT, duration + equations->burn_in);
        reach->extent.low[c] =
            start->centre[c] + fmin(-spread, walk_out(&landscape, c, -limit, reach->kT));
        reach->extent.high[c] =
            start->centre[c] + fmax(spread, walk_out(&landscape, c, limit, reach->kT));
        reach->rate = fmax(reach->rate, rate_of(&landscape, terms, c, slopes[c]));
        reach->is_finite &= isfinite(value_along(&landscape, landscape.energy, c, 0)) &&
                            isfinite(value_along(&landscape, forces[c], c, 0));
    }
    hs_bounds_free(&landscape.bounds);
    return ok;
}
