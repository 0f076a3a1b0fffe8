/* Warnings about numerical choices. Each looks at the worst corner of the sweep. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "config/axis.h"

enum {
    STEPS_IN_WINDOW = 10,
    ALIKE_SEEDS = 1 << 22, /* SPRNG's LCG streams are correlated where seeds differ by a multiple */
};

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
        if (runs[i].is_run && product > HS_ACCURATE_BELOW)
            return HS_WARN(
                campaign, error,
                "%s will be %s at omega_c = %g and dt = %g, where omega_c times its step "
                "is %.3g and should be at most 0.5; %s",
                runs[i].name, hs_word_for_excess(product), omega_c, task.dt, product,
                runs[i].remedy);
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
    return !campaign->model.start.equilibrium || campaign->model.burn_in ||
           highest_cutoff(campaign) == 0 ||
           HS_WARN(campaign, error,
                   "with coloured noise, \"equilibrium\" draws x from Boltzmann's distribution at "
                   "kT = d and u independently from N(0, d omega_c), which is not the stationary "
                   "state of that noise; let the paths settle with model.burn_in");
}

static bool review_duration(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_axis *steps = &campaign->axes[HS_AXIS_DT];
    const double t_end = campaign->shortest_t_end;
    for (size_t i = 0; i < steps->count; i++) {
        const double dt = steps->values[i];
        const double span = dt * (double)hs_whole_intervals(t_end, dt);
        if (span < whole_run * t_end)
            return HS_WARN(campaign, error,
                           "at dt = %g a path ends at t = %g, well short of t_end = %g, since it "
                           "takes whole intervals; choose a dt that divides t_end",
                           dt, span, t_end);
    }
    return true;
}

static int compare_low_bits(const void *first, const void *second)
{
    const double a = fmod(*(const double *)first, ALIKE_SEEDS);
    const double b = fmod(*(const double *)second, ALIKE_SEEDS);
    return (a > b) - (a < b);
}

static bool review_seeds(struct hs_campaign *campaign, struct hs_error *error)
{
    const size_t count = campaign->seeds.count;
    if (campaign->model.generator == HS_MLFG)
        return true;
    double *seeds = hs_allocate(count, sizeof *seeds, error);
    if (!seeds)
        return false;
    memcpy(seeds, campaign->seeds.values, count * sizeof *seeds);
    qsort(seeds, count, sizeof *seeds, compare_low_bits);
    size_t i = 1;
    while (i < count && compare_low_bits(&seeds[i - 1], &seeds[i]) != 0)
        i++;
    const bool ok =
        i >= count ||
        HS_WARN(campaign, error,
                "seeds %.0f and %.0f differ by a multiple of 2^22, so with generator \"%s\" their "
                "noise is "
                "correlated and pooled error bars are wrong; use consecutive seeds, or \"mlfg\"",
                fmin(seeds[i - 1], seeds[i]), fmax(seeds[i - 1], seeds[i]),
                hs_generator_names[campaign->model.generator]);
    free(seeds);
    return ok;
}

static bool review_unused(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_model *model = &campaign->model;
    const char *unused[HS_MAX_PARAMETERS + HS_MAX_CONTROLS + 1];
    size_t count = 0;
    for (size_t i = 0; i < model->parameter_count; i++)
        if (!hs_campaign_uses(campaign, model->parameter_names[i]))
            unused[count++] = model->parameter_names[i];
    for (size_t k = 0; k < model->feedback.control_count; k++)
        if (!hs_campaign_uses(campaign, model->feedback.controls[k].name))
            unused[count++] = model->feedback.controls[k].name;
    if (campaign->axes[HS_AXIS_D].count > 1 && !hs_campaign_uses(campaign, "d"))
        unused[count++] = "d";
    char names[HS_COUNT(unused) * (HS_NAME_SIZE + 2)];
    return count == 0 ||
           HS_WARN(campaign, error, "the model does not use the parameter%s %s",
                   count > 1 ? "s" : "", hs_join_names(names, sizeof names, unused, count));
}

static bool review_precision(struct hs_campaign *campaign, struct hs_error *error)
{
    return campaign->precision == 0 || campaign->chooses_paths || campaign->chooses_reference ||
           HS_WARN(campaign, error,
                   "precision has no effect, since paths and reference are both given; leave out "
                   "what the pilot should choose");
}

bool hs_review_campaign(struct hs_campaign *campaign, struct hs_error *error)
{
    return review_cutoff(campaign, error) && review_sensor(campaign, error) &&
           review_start(campaign, error) && review_duration(campaign, error) &&
           review_seeds(campaign, error) && review_unused(campaign, error) &&
           review_precision(campaign, error);
}
