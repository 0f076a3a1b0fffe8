#include "calibrate/filter.h"

#include <math.h>

/* Cheap where they are taken once, and exact to 1e-7 up to a dt of one relaxation time. */
static const double affine_steps = 48;

static const enum hs_cumulant spreads[] = {HS_K_XX, HS_K_XY, HS_K_YY};

static bool has_fixed_coefficients(const struct hs_dynamics *dynamics)
{
    struct hs_graph *graph = dynamics->graph;
    uint64_t moving = hs_variable_bit(HS_X) | hs_variable_bit(HS_T) | hs_variable_bit(HS_T_MIDDLE);
    for (size_t c = 0; c < dynamics->control_count; c++)
        moving |= graph->nodes[dynamics->controls[c].variable].variables;
    for (int variable = 0; variable < HS_MAX_VARIABLES; variable++)
        if (moving & hs_variable_bit(variable)) {
            const hs_node slope = hs_derivative(graph, dynamics->force, variable);
            if (graph->nodes[slope].variables & moving)
                return false;
        }
    return !hs_has_corner(graph, dynamics->force, moving) && !graph->nodes[dynamics->kT].variables;
}

bool hs_filter_plan_build(struct hs_filter_plan *plan, const struct hs_excerpt *excerpt,
                          const struct hs_stretches *stretches, struct hs_error *error)
{
    *plan = (struct hs_filter_plan){excerpt, stretches,
                                    .is_affine = stretches->is_even &&
                                                 has_fixed_coefficients(excerpt->dynamics)};
    const bool ok = hs_propagator_build(&plan->propagator, excerpt->dynamics, stretches->dt, error);
    if (plan->is_affine)
        plan->propagator.steps = affine_steps;
    return ok;
}

static size_t drive_count(const struct hs_filter_plan *plan)
{
    return 1 + 3 * plan->excerpt->dynamics->control_count;
}

static const struct hs_row *drive_row(const struct hs_readings *readings, size_t drive)
{
    return drive ? &readings->controls[(drive - 1) / 3].at[(drive - 1) % 3] : &readings->t;
}

static const double *drive_samples(const struct hs_excerpt *excerpt, size_t drive)
{
    return drive ? excerpt->controls[(drive - 1) / 3] : excerpt->t;
}

/* Lane 0 starts from the origin, which is the excerpt's first sample. Each other lane moves one
 * input away from there. */
static void find_affine_map(struct hs_filter *filter)
{
    enum {
        X_LANE = 1,
        VARIANCE_LANE,
        FIRST_DRIVE_LANE
    };
    _Static_assert(FIRST_DRIVE_LANE + HS_MAX_DRIVES <= HS_LANES, "a lane for each input");
    const struct hs_filter_plan *plan = filter->plan;
    const struct hs_excerpt *excerpt = plan->excerpt;
    struct hs_readings readings;
    struct hs_cumulants probe = {0};
    HS_EACH_LANE (i) {
        readings.since.lane[i] = readings.until.lane[i] = plan->stretches->dt;
        probe.k[HS_K_X].lane[i] = excerpt->x[0];
    }
    const double length = excerpt->length + fabs(excerpt->x[0]);
    probe.k[HS_K_X].lane[X_LANE] += length;
    probe.k[HS_K_XX].lane[VARIANCE_LANE] = length * length;
    double moves[HS_MAX_DRIVES];
    for (size_t d = 0; d < drive_count(plan); d++) {
        const double size = hs_excerpt_norm(excerpt, drive_samples(excerpt, d), 1);
        moves[d] = size > 0 ? size : length;
        struct hs_row *row = d ? &readings.controls[(d - 1) / 3].at[(d - 1) % 3] : &readings.t;
        HS_EACH_LANE (i)
            row->lane[i] =
                drive_samples(excerpt, d)[0] + (i == FIRST_DRIVE_LANE + (int)d ? moves[d] : 0);
    }
    hs_propagate(&plan->propagator, &filter->trial, &readings, &probe);

    for (int is_y = 0; is_y < 2; is_y++) {
        struct hs_affine_mean *mean = is_y ? &filter->y : &filter->x;
        const double *ends = probe.k[is_y ? HS_K_Y : HS_K_X].lane;
        mean->value = ends[0];
        mean->by_x = (ends[X_LANE] - ends[0]) / length;
        for (size_t d = 0; d < drive_count(plan); d++)
            mean->by_drive[d] = (ends[FIRST_DRIVE_LANE + d] - ends[0]) / moves[d];
    }
    for (size_t s = 0; s < HS_COUNT(spreads); s++) {
        const double *ends = probe.k[spreads[s]].lane;
        filter->spread[spreads[s]] = ends[0];
        filter->spread_by_variance[spreads[s]] = (ends[VARIANCE_LANE] - ends[0]) / length / length;
    }
}

void hs_filter_set(struct hs_filter *filter, const struct hs_filter_plan *plan,
                   const struct hs_trial *trial)
{
    *filter = (struct hs_filter){.plan = plan, .trial = *trial};
    if (plan->is_affine)
        find_affine_map(filter);
}

/* A noisy first reading is drawn towards the mean of all first readings, which matters where the
 * tracks are many and short. */
void hs_filter_start(struct hs_filter *filter, const struct hs_readings *readings)
{
    const struct hs_filter_plan *plan = filter->plan;
    const double mean = plan->stretches->start_mean;
    const double noise = filter->trial.noise_variance;
    const double trust = fmax(0, 1 - noise / plan->stretches->start_variance);
    const double diffusion = plan->excerpt->mean_kT / filter->trial.friction;
    const double blur = fmin(2 * diffusion * plan->propagator.exposure_time / 3,
                             plan->excerpt->length * plan->excerpt->length);
    struct hs_row *k = filter->cumulants.k;
    HS_EACH_LANE (i) {
        k[HS_K_X].lane[i] = mean + trust * (readings->x.lane[i] - mean);
        k[HS_K_XX].lane[i] = trust * noise + blur;
        k[HS_K_XXX].lane[i] = 0;
    }
}

static void apply_affine_map(struct hs_filter *filter, const struct hs_readings *readings)
{
    const struct hs_excerpt *excerpt = filter->plan->excerpt;
    struct hs_row *k = filter->cumulants.k;
    const double origin = excerpt->x[0];
    HS_EACH_LANE (i) {
        const double x = k[HS_K_X].lane[i] - origin;
        const double variance = k[HS_K_XX].lane[i];
        k[HS_K_X].lane[i] = filter->x.value + filter->x.by_x * x;
        k[HS_K_Y].lane[i] = filter->y.value + filter->y.by_x * x;
        for (size_t s = 0; s < HS_COUNT(spreads); s++)
            k[spreads[s]].lane[i] =
                filter->spread[spreads[s]] + filter->spread_by_variance[spreads[s]] * variance;
    }
    for (size_t d = 0; d < drive_count(filter->plan); d++) {
        const double to_x = filter->x.by_drive[d];
        const double to_y = filter->y.by_drive[d];
        if (to_x == 0 && to_y == 0)
            continue;
        const struct hs_row drive = *drive_row(readings, d);
        const double start = drive_samples(excerpt, d)[0];
        HS_EACH_LANE (i) {
            k[HS_K_X].lane[i] += to_x * (drive.lane[i] - start);
            k[HS_K_Y].lane[i] += to_y * (drive.lane[i] - start);
        }
    }
}

static double within(double value, double limit)
{
    const double capped = value < limit ? value : limit;
    return capped > -limit ? capped : -limit;
}

/* The first term of Edgeworth's series for r = x - gain y, given the reading. It is held back
 * beyond four standard deviations, where the series fails. */
static void correct_for_skew(struct hs_filter *filter, const struct hs_row *gains)
{
    struct hs_row *k = filter->cumulants.k;
    HS_EACH_LANE (i) {
        const double gain = gains->lane[i];
        const double precision = 1 / filter->variance.lane[i];
        const double pull = filter->miss.lane[i] * precision;
        const double ryy = k[HS_K_XYY].lane[i] - gain * k[HS_K_YYY].lane[i];
        const double rxy = k[HS_K_XXY].lane[i] - gain * k[HS_K_XYY].lane[i];
        const double rxx = k[HS_K_XXX].lane[i] - gain * k[HS_K_XXY].lane[i];
        const double rry = rxy - gain * ryy;
        k[HS_K_X].lane[i] += ryy * precision * (within(filter->miss.lane[i] * pull, 16) - 1) / 2;
        k[HS_K_XX].lane[i] += within(rry * pull, fabs(k[HS_K_XX].lane[i]) / 2);
        k[HS_K_XXX].lane[i] = rxx - gain * (rxy + rry);
    }
}

void hs_filter_step(struct hs_filter *filter, const struct hs_readings *readings)
{
    if (filter->plan->is_affine)
        apply_affine_map(filter, readings);
    else
        hs_propagate(&filter->plan->propagator, &filter->trial, readings, &filter->cumulants);

    struct hs_row *k = filter->cumulants.k;
    struct hs_row gain;
    filter->miss = readings->x;
    HS_EACH_LANE (i) {
        filter->miss.lane[i] -= k[HS_K_Y].lane[i];
        filter->variance.lane[i] = k[HS_K_YY].lane[i] + filter->trial.noise_variance;
        gain.lane[i] = k[HS_K_XY].lane[i] / filter->variance.lane[i];
        k[HS_K_X].lane[i] += gain.lane[i] * filter->miss.lane[i];
        k[HS_K_XX].lane[i] -= gain.lane[i] * k[HS_K_XY].lane[i];
    }
    if (!filter->plan->is_affine)
        correct_for_skew(filter, &gain);
}
