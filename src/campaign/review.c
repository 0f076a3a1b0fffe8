/* Warnings about numerical choices. Each looks at the worst corner of the sweep. */
#include "campaign/stages.h"
#include "config/axis.h"

enum {
    STEPS_IN_WINDOW = 10,
};

/* Of omega_c times a step. Every scheme here is unstable from 2 on. */
static const double accurate_below = 0.5 + 1e-9;
static const double stable_below = 2;
static const double whole_run = 0.95; /* of t_end */

static struct hs_task task_with_dt(const struct hs_campaign *campaign, size_t position)
{
    const size_t positions[HS_MAX_AXES] = {[HS_AXIS_DT] = position};
    return hs_campaign_task_at(campaign, positions);
}

/* 0 if all the noise is white. */
static double highest_cutoff(const struct hs_campaign *campaign)
{
    const struct hs_axis *axis = &campaign->axes[HS_AXIS_OMEGA_C];
    double highest = 0;
    for (size_t i = 0; i < axis->count; i++)
        if (isfinite(axis->values[i]))
            highest = fmax(highest, axis->values[i]);
    return highest;
}

static bool review_cutoff(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_task task = task_with_dt(campaign, hs_axis_greatest(campaign->axes));
    const struct {
        bool is_run;
        double step;
        const char *name, *remedy;
    } runs[] = {
        {true, task.fine_step, "the fine reference", "make the reference finer"},
        {hs_campaign_has_coarse(campaign, HS_INTEGRATED), task.dt / 2, "the integrated run",
         "lower dt, or set coarse = \"sampled\""},
        {campaign->outputs.probe_count > 0, task.dt, "the moments study", "lower dt"},
    };
    const double omega_c = highest_cutoff(campaign);
    for (size_t i = 0; i < HS_COUNT(runs); i++) {
        const double product = omega_c * runs[i].step;
        if (runs[i].is_run && product > accurate_below)
            return HS_WARN(
                campaign, error,
                "%s will be %s at omega_c = %g and dt = %g, where omega_c times its step "
                "is %.3g and should be at most 0.5; %s",
                runs[i].name, product < stable_below ? "inaccurate" : "unstable", omega_c, task.dt,
                product, runs[i].remedy);
    }
    return true;
}

static bool review_sensor(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_axis *exposures = &campaign->axes[HS_AXIS_EXPOSURE];
    const struct hs_axis *noises = &campaign->axes[HS_AXIS_SENSOR_NOISE];
    double shortest = INFINITY;
    for (size_t i = 0; i < exposures->count; i++)
        if (exposures->values[i] > 0)
            shortest = fmin(shortest, exposures->values[i]);

    const bool has_sensor = isfinite(shortest) || noises->values[hs_axis_greatest(noises)] > 0;
    if (has_sensor && !hs_campaign_has_coarse(campaign, HS_SAMPLED))
        return HS_WARN(campaign, error,
                       "exposure and sensor_noise act only on the sampled run, which coarse leaves "
                       "out");
    const double steps =
        shortest * (double)task_with_dt(campaign, hs_axis_least(campaign->axes)).refine;
    return steps > STEPS_IN_WINDOW - 1e-9 ||
           HS_WARN(campaign, error,
                   "an exposure of %g spans only %.3g fine steps, which resolve its window poorly; "
                   "make the reference finer, to %d or more",
                   shortest, steps, STEPS_IN_WINDOW);
}

static bool review_start(struct hs_campaign *campaign, struct hs_error *error)
{
    return !campaign->model.start.equilibrium || highest_cutoff(campaign) == 0 ||
           HS_WARN(campaign, error,
                   "with coloured noise, \"equilibrium\" draws x from Boltzmann's distribution at "
                   "kT = d and u independently from N(0, d omega_c), which is not the stationary "
                   "state of that noise");
}

static bool review_duration(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_axis *steps = &campaign->axes[HS_AXIS_DT];
    for (size_t i = 0; i < steps->count; i++) {
        const struct hs_task task = task_with_dt(campaign, i);
        const double span = task.dt * (double)task.intervals;
        if (span < whole_run * campaign->end_times.values[0])
            return HS_WARN(campaign, error,
                           "at dt = %g a path ends at t = %g, well short of t_end = %g, since it "
                           "takes whole intervals; choose a dt that divides t_end",
                           task.dt, span, campaign->end_times.values[0]);
    }
    return true;
}

bool hs_review_campaign(struct hs_campaign *campaign, struct hs_error *error)
{
    return review_cutoff(campaign, error) && review_sensor(campaign, error) &&
           review_start(campaign, error) && review_duration(campaign, error);
}
