#include "precision/needs.h"

#include "config/keys.h"
#include "kernel/cost.h"
#include "model/scales.h"

enum {
    STEPS_IN_EXPOSURE = 10,
    MOST_CANDIDATES = 2000,
};

static const double OWN_SHARE =
    1. / 3; /* of the precision: what each of the reference's errors may be */
static const double AMPLIFICATION =
    4; /* from a variance of the motion to an RMS error, which is a power of it */
static const double STABLE = 0.5;     /* a rate times the step, where accuracy asks for less */
static const double MOST_MOVE = 0.1;  /* of a point of a range of dt */
static const double WORTH_MOVING = 2; /* the saving for which they are moved */
static const double GATHERING = 0.05; /* the cost of sampling a shared step, for each dt */
static const double SAME = 1e-10;

static double own_error(const struct hs_campaign *campaign)
{
    return OWN_SHARE * campaign->precision;
}

/* A motion that relaxes by q in a step has its variance wrong by q^2/6, q^2/4 or q/2. */
static double most_relaxation(const struct hs_campaign *campaign, double distortion)
{
    const enum hs_integrator integrator = campaign->model.integrator;
    return fmin(STABLE, integrator == HS_EULER
                            ? 2 * distortion
                            : sqrt((integrator == HS_HEUN ? 4 : 6) * distortion));
}

void hs_add_axis_needs(struct hs_needs *needs, const struct hs_campaign *campaign, double dt,
                       double omega_c, double exposure)
{
    /* Over many of its correlation times, every scheme gives the noise its true sum. */
    const double memories = 1 + omega_c * dt;
    if (isfinite(omega_c))
        needs->longest_step = fmin(
            needs->longest_step,
            most_relaxation(campaign, own_error(campaign) / AMPLIFICATION * memories) / omega_c);
    const double in_window = fmax(STEPS_IN_EXPOSURE, sqrt(0.5 / own_error(campaign)));
    if (exposure > 0)
        needs->least_refine = fmax(needs->least_refine, in_window / exposure);
}

struct hs_needs hs_needs_of_sweep(const struct hs_campaign *campaign)
{
    const struct hs_axis *axes = campaign->axes;
    const double dt = axes[HS_AXIS_DT].values[hs_axis_least(&axes[HS_AXIS_DT])];
    struct hs_needs needs = HS_NO_NEEDS;
    for (size_t i = 0; i < axes[HS_AXIS_OMEGA_C].count; i++)
        hs_add_axis_needs(&needs, campaign, dt, axes[HS_AXIS_OMEGA_C].values[i], 0);
    for (size_t i = 0; i < axes[HS_AXIS_EXPOSURE].count; i++)
        hs_add_axis_needs(&needs, campaign, dt, INFINITY, axes[HS_AXIS_EXPOSURE].values[i]);
    return needs;
}

static void add_time(struct hs_needs *needs, double time, double tolerance)
{
    for (size_t i = 0; i < needs->time_count; i++)
        if (needs->times[i].time == time && needs->times[i].tolerance <= tolerance)
            return;
    if (needs->time_count < HS_MAX_GRID_TIMES)
        needs->times[needs->time_count++] = (struct hs_grid_time){time, tolerance};
    else
        needs->longest_step = fmin(needs->longest_step, tolerance);
}

static double samples_in_dt(const struct hs_outputs *outputs)
{
    for (size_t i = 0; i < outputs->rule_count; i++)
        if (hs_rules[outputs->rules[i]].bend != 0)
            return 2;
    return 1;
}

void hs_add_model_needs(struct hs_needs *needs, const struct hs_campaign *campaign,
                        const struct hs_equations *equations)
{
    /* The reference is a chord rule too, and misses a share of the mean square that a rule misses:
     * 1/n^2 of what driving adds, and 1/n of the area between path and chord, with n steps a chord.
     */
    const double share = 2 * own_error(campaign);
    const double samples = samples_in_dt(&campaign->outputs);
    if (hs_has_applied_force(equations) || hs_depends_on(equations->graph, equations->energy, HS_T))
        needs->least_refine = fmax(needs->least_refine, samples * sqrt(1 / share));
    if (equations->coordinate_count > 1)
        needs->least_refine = fmax(needs->least_refine, samples / share);

    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        if (terms->mass > 0 && terms->friction > 0)
            needs->longest_step =
                fmin(needs->longest_step,
                     most_relaxation(campaign, own_error(campaign) / AMPLIFICATION) * terms->mass /
                         terms->friction);
    }
    for (size_t s = 0; s < equations->stroke_count; s++) {
        const double duration = equations->stroke_ends[s] - (s ? equations->stroke_ends[s - 1] : 0);
        add_time(needs, duration, own_error(campaign) * duration);
    }
    if (equations->control_count) {
        add_time(needs, equations->feedback_every, own_error(campaign) * equations->feedback_every);
        add_time(needs, equations->feedback_delay, own_error(campaign) * equations->feedback_every);
    }
}

bool hs_step_for_paths(double *step, const struct hs_campaign *campaign,
                       const struct hs_equations *equations, const struct hs_task *task,
                       const struct hs_evidence *evidence, struct hs_error *error)
{
    const double relaxation = fmax(evidence->stiffness, evidence->max_stiffness / 2);
    *step = relaxation > 0
                ? task->fine_step * most_relaxation(campaign, own_error(campaign) / AMPLIFICATION) /
                      relaxation
                : INFINITY;

    struct hs_extent extent = {.duration = task->dt * (double)task->intervals};
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        extent.low[c] = evidence->low[c];
        extent.high[c] = evidence->high[c];
    }
    struct hs_scale scale;
    double kT = 0;
    if (!hs_time_scale(&scale, equations, &extent, error) ||
        !hs_highest_kT(&kT, equations, extent.duration, error))
        return false;
    *step = fmin(*step, scale.size / HS_STEPS_IN_TIME_SCALE);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        if (!hs_length_scale(&scale, equations, c, &extent, error))
            return false;
        *step = fmin(*step, hs_step_for_length(&equations->coordinates[c], kT, scale.size));
    }
    return true;
}

static bool is_multiple(double time, double step, double tolerance)
{
    return fabs(time - step * round(time / step)) <= tolerance * time;
}

static bool fits_times(const struct hs_needs *needs, double step)
{
    for (const struct hs_grid_time *at = needs->times; at < needs->times + needs->time_count; at++)
        if (step > at->tolerance && !is_multiple(at->time, step, SAME))
            return false;
    return true;
}

static int64_t least_even(const struct hs_needs *needs, double dt)
{
    const double least =
        fmin(fmax(needs->least_refine, dt / needs->longest_step), HS_MAX_FINE_STEPS);
    return 2 * (int64_t)ceil(least / 2 * (1 - SAME));
}

int64_t hs_refine_for(const struct hs_needs *needs, const struct hs_axis *dt)
{
    const double longest = dt->values[hs_axis_greatest(dt)];
    const int64_t least = least_even(needs, longest);
    for (int64_t refine = least; refine < least + MOST_CANDIDATES; refine += 2) {
        size_t fitting = 0;
        while (fitting < dt->count && fits_times(needs, dt->values[fitting] / (double)refine))
            fitting++;
        if (fitting == dt->count)
            return refine;
    }
    struct hs_needs off_grid = *needs;
    for (size_t i = 0; i < needs->time_count; i++)
        off_grid.longest_step = fmin(off_grid.longest_step, needs->times[i].tolerance);
    return least_even(&off_grid, longest);
}

static bool fits_dt(const struct hs_campaign *campaign, double step, double tolerance)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    for (size_t i = 0; i < dt->count; i++) {
        const double pairs = round(dt->values[i] / step / 2);
        if (!is_multiple(dt->values[i], 2 * step, tolerance) ||
            (i > 0 && pairs == round(dt->values[i - 1] / step / 2)) ||
            hs_whole_intervals(campaign->shortest_t_end, 2 * pairs * step) < 1)
            return false;
    }
    return true;
}

/* The longest step over the bound that every dt is an even multiple of, within a tolerance; or 0.
 */
static double shared_step(const struct hs_needs *needs, const struct hs_campaign *campaign,
                          double bound, double tolerance)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    const double shortest = dt->values[hs_axis_least(dt)];
    const int64_t least = least_even(needs, shortest);
    for (int64_t refine = least;
         refine < least + MOST_CANDIDATES && shortest / (double)refine > bound; refine += 2) {
        const double step = hs_round_to_digits(shortest / (double)refine, 15);
        if (fits_times(needs, step) && fits_dt(campaign, step, tolerance))
            return step;
    }
    return 0;
}

void hs_choose_reference(struct hs_choice *choice, const struct hs_needs *needs,
                         const struct hs_campaign *campaign, bool may_move_dt)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    choice->refine = hs_refine_for(needs, dt);

    /* The cost of a unit of time. The tasks of a bundle share their noise, so it counts as half. */
    const double noise = HS_NOISE_COST / 2.;
    double apart = noise * (double)choice->refine / dt->values[hs_axis_least(dt)];
    for (size_t i = 0; i < dt->count; i++)
        apart += (double)choice->refine / dt->values[i];
    const double even_step = (1 + noise + GATHERING * (double)dt->count) / apart;

    choice->step = shared_step(needs, campaign, even_step, SAME);
    if (may_move_dt) {
        const double moved =
            shared_step(needs, campaign, WORTH_MOVING * fmax(even_step, choice->step), MOST_MOVE);
        choice->step = fmax(choice->step, moved);
    }
    if (choice->step > 0)
        choice->refine = 0;
}
