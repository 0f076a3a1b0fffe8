#include "precision/needs.h"

#include "precision/jumps.h"

enum {
    STEPS_IN_EXPOSURE = 10,
};

/* From a variance of the motion to an RMS error, which is a power of it. */
static const double AMPLIFICATION = 4;
static const double STABLE = 0.5; /* a rate times the step, where accuracy asks for less */
/* In dt, from a jump to the nearest sample: none, and the least that the step is made to resolve.
 */
static const double ON_A_SAMPLE = 1e-6;
static const double LEAST_GAP = 0.1;

double hs_own_error(const struct hs_campaign *campaign)
{
    return campaign->precision / 3;
}

/* A motion that relaxes by q in a step has its variance wrong by q^2/6, q^2/4 or q/2. */
static double most_relaxation(const struct hs_campaign *campaign, double distortion)
{
    const enum hs_integrator integrator = campaign->model.integrator;
    return fmin(STABLE, integrator == HS_EULER
                            ? 2 * distortion
                            : sqrt((integrator == HS_HEUN ? 4 : 6) * distortion));
}

static double samples_in_dt(const struct hs_outputs *outputs)
{
    for (size_t i = 0; i < outputs->rule_count; i++)
        if (hs_rules[outputs->rules[i]].bend != 0)
            return 2;
    return 1;
}

/* A mass or coloured noise makes a path the integral of a rough velocity. Only taylor2 draws that
 * integral. With n steps a chord, Heun's scheme takes 2/n^2 from the RMS error of a rule that reads
 * the middle time, and Euler's adds 4/n^2. */
static void add_smooth_path(struct hs_needs *needs, const struct hs_campaign *campaign)
{
    const enum hs_integrator integrator = campaign->model.integrator;
    if (integrator != HS_TAYLOR2)
        needs->least_refine = fmax(needs->least_refine, samples_in_dt(&campaign->outputs) *
                                                            sqrt((integrator == HS_EULER ? 4 : 2) /
                                                                 hs_own_error(campaign)));
}

void hs_add_axis_needs(struct hs_needs *needs, const struct hs_campaign *campaign, double dt,
                       double omega_c, double exposure)
{
    /* Over many of its correlation times, every scheme gives the noise its true sum. */
    const double memories = 1 + omega_c * dt;
    if (isfinite(omega_c)) {
        needs->longest_step = fmin(
            needs->longest_step,
            most_relaxation(campaign, hs_own_error(campaign) / AMPLIFICATION * memories) / omega_c);
        add_smooth_path(needs, campaign);
    }
    const double in_window = fmax(STEPS_IN_EXPOSURE, sqrt(0.5 / hs_own_error(campaign)));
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

bool hs_does_work(const struct hs_equations *equations)
{
    return hs_has_applied_force(equations) ||
           hs_depends_on(equations->graph, equations->energy, HS_T);
}

void hs_add_model_needs(struct hs_needs *needs, const struct hs_campaign *campaign,
                        const struct hs_equations *equations)
{
    /* The reference is a chord rule too, and misses a share of the mean square that a rule misses.
     * With n steps a chord, that is 1/n^2 of what driving adds, and 1/n of the area between path
     * and chord. */
    const double share = 2 * hs_own_error(campaign);
    const double samples = samples_in_dt(&campaign->outputs);
    if (hs_does_work(equations))
        needs->least_refine = fmax(needs->least_refine, samples * sqrt(1 / share));
    if (equations->coordinate_count > 1)
        needs->least_refine = fmax(needs->least_refine, samples / share);

    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        if (terms->mass > 0)
            add_smooth_path(needs, campaign);
        if (terms->mass > 0 && terms->friction > 0)
            needs->longest_step =
                fmin(needs->longest_step,
                     most_relaxation(campaign, hs_own_error(campaign) / AMPLIFICATION) *
                         terms->mass / terms->friction);
    }
    needs->keeps_dt |=
        hs_has_jumps(equations) || equations->control_count || equations->stroke_count;
    for (size_t s = 0; s < equations->stroke_count; s++) {
        const double duration = equations->stroke_ends[s] - (s ? equations->stroke_ends[s - 1] : 0);
        add_time(needs, duration, hs_own_error(campaign) * duration);
    }
    if (equations->control_count) {
        add_time(needs, equations->feedback_every,
                 hs_own_error(campaign) * equations->feedback_every);
        add_time(needs, equations->feedback_delay,
                 hs_own_error(campaign) * equations->feedback_every);
    }
}

static struct hs_extent extent_of(const struct hs_task *task, const struct hs_evidence *evidence)
{
    struct hs_extent extent = {.duration = task->dt * (double)task->intervals};
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++) {
        extent.low[c] = evidence->low[c];
        extent.high[c] = evidence->high[c];
    }
    return extent;
}

/* A rule's squared error at a jump goes as the time from there to the nearest sample. */
static void add_jump(struct hs_needs *needs, const struct hs_campaign *campaign, double time)
{
    const struct hs_axis *axis = &campaign->axes[HS_AXIS_DT];
    double tolerance = INFINITY;
    for (size_t i = 0; i < axis->count; i++) {
        const double dt = axis->values[i];
        const double gap = fabs(time - dt * round(time / dt));
        if (gap > ON_A_SAMPLE * dt)
            tolerance = fmin(tolerance, 4 * hs_own_error(campaign) * fmax(gap, LEAST_GAP * dt));
    }
    if (isfinite(tolerance))
        add_time(needs, time, tolerance);
}

bool hs_add_jump_needs(struct hs_needs *needs, const struct hs_campaign *campaign,
                       const struct hs_equations *equations, const struct hs_task *task,
                       const struct hs_evidence *evidence, struct hs_error *error)
{
    const struct hs_extent extent = extent_of(task, evidence);
    struct hs_jump_times jumps;
    if (!hs_first_jumps(&jumps, equations, &extent, error))
        return false;
    for (size_t i = 0; i < jumps.count; i++)
        add_jump(needs, campaign, jumps.times[i]);
    return true;
}

bool hs_step_for_paths(double *step, const struct hs_campaign *campaign,
                       const struct hs_equations *equations, const struct hs_task *task,
                       const struct hs_evidence *evidence, struct hs_error *error)
{
    const double relaxation = fmax(evidence->stiffness, evidence->max_stiffness / 2);
    *step = relaxation > 0
                ? task->fine_step *
                      most_relaxation(campaign, hs_own_error(campaign) / AMPLIFICATION) / relaxation
                : INFINITY;

    const struct hs_extent extent = extent_of(task, evidence);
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
