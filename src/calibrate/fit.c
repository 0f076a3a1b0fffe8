#include "calibrate/fit.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "calibrate/guess.h"
#include "calibrate/optimiser.h"

enum {
    READINGS_FOR_AN_UNKNOWN = 10,
    MOST_ROUNDS = 4,
    MOST_STEPS = 32,
    ROUGH_ROWS = 256, /* beyond the warm-up */
};

/* A Runge-Kutta step of this many relaxation times gets a variance right to 0.1 %. */
static const double longest_step = 0.28;

/* Unknowns that are correlated to within this share cannot be told apart. */
static const double degenerate = 1e-8;

struct fitter {
    const struct hs_dynamics *dynamics;
    struct hs_stretches stretches;
    struct hs_excerpt excerpt;
    struct hs_filter_plan plan;
    struct hs_pass pass;
    /* The force, its slope, and its derivative by each parameter. */
    struct hs_evaluator *forces;
    double values[2 + HS_MAX_PARAMETERS][HS_EXCERPT_SIZE];
    double relaxation_rate;
    struct hs_unknowns unknowns;
    struct hs_optimum optimum;
};

static bool compile_forces(struct fitter *fitter, struct hs_error *error)
{
    const struct hs_dynamics *dynamics = fitter->dynamics;
    struct hs_graph *graph = dynamics->graph;
    hs_node nodes[2 + HS_MAX_PARAMETERS] = {dynamics->force,
                                            hs_derivative(graph, dynamics->force, HS_X)};
    for (size_t p = 0; p < dynamics->parameter_count; p++)
        nodes[2 + p] = hs_derivative(graph, dynamics->force,
                                     (int)graph->nodes[dynamics->parameters[p].variable].value);
    fitter->forces = hs_excerpt_compile(dynamics, nodes, 2 + dynamics->parameter_count, error);
    return fitter->forces;
}

/* Makes the trial the origin of the unknowns, and takes their scales there. */
static void centre_on(struct fitter *fitter, struct hs_unknowns *unknowns, struct hs_trial trial)
{
    const struct hs_excerpt *excerpt = &fitter->excerpt;
    unknowns->origin = trial;
    hs_excerpt_evaluate(excerpt, fitter->forces, trial.parameters, fitter->values,
                        2 + unknowns->parameter_count);
    const double force =
        fmax(hs_excerpt_norm(excerpt, fitter->values[0], 2), excerpt->mean_kT / excerpt->length);
    size_t u = 0;
    for (; u < unknowns->parameter_count; u++) {
        const double scale = force / hs_excerpt_norm(excerpt, fitter->values[2 + u], 2);
        unknowns->scales[u] = isfinite(scale) ? scale : fabs(trial.parameters[u]);
    }
    if (unknowns->has_friction)
        unknowns->scales[u++] = trial.friction;
    if (unknowns->has_noise)
        unknowns->scales[u] = hs_step_variance(&fitter->stretches, 1);
    fitter->relaxation_rate = hs_excerpt_norm(excerpt, fitter->values[1], 4) / trial.friction;
}

/* Raises the propagator's steps to what the stiffness asks, or to `least`. True if they grew. */
static bool refine(struct fitter *fitter, double least)
{
    const double needed = fitter->relaxation_rate * fitter->stretches.longest_dt / longest_step;
    const double steps = fmin(MOST_STEPS, fmax(least, ceil(needed)));
    if (steps <= fitter->plan.propagator.steps)
        return false;
    fitter->plan.propagator.steps = steps;
    return true;
}

/* Optimises in rounds, since the scales and the steps that suit the start may not suit the end. */
static bool climb(struct fitter *fitter, struct hs_unknowns *unknowns, struct hs_trial start)
{
    struct hs_optimum *optimum = &fitter->optimum;
    centre_on(fitter, unknowns, start);
    refine(fitter, 1);
    for (int round = 1;; round++) {
        if (!hs_optimise(optimum, &fitter->pass, unknowns))
            return false;
        if (round == MOST_ROUNDS)
            return true;
        struct hs_unknowns next = *unknowns;
        centre_on(fitter, &next, optimum->trial);
        const bool is_unstable = optimum->met_infinity && !optimum->has_converged;
        bool is_settled = !refine(fitter, is_unstable ? 3 * fitter->plan.propagator.steps : 1);
        for (size_t u = 0; u < hs_unknown_count(unknowns); u++)
            is_settled &= !(fabs(log(next.scales[u] / unknowns->scales[u])) > 3);
        if (is_settled && optimum->has_converged)
            return true;
        *unknowns = next;
    }
}

/* Long data are first fitted in part, which leaves the whole only its last steps. */
static bool find_optimum(struct fitter *fitter, struct hs_error *error)
{
    struct hs_trial start;
    if (!hs_guess(&start, &fitter->excerpt, &fitter->stretches, error))
        return false;
    const size_t rough_rows = fitter->stretches.items[0].warm_up + ROUGH_ROWS;
    if (fitter->stretches.readings > 4 * HS_LANES * rough_rows) {
        fitter->pass.most_rows = rough_rows;
        if (!climb(fitter, &fitter->unknowns, start))
            return false;
        fitter->pass.most_rows = SIZE_MAX;
        if (fitter->optimum.has_converged) {
            if (!climb(fitter, &fitter->unknowns, fitter->optimum.trial))
                return false;
            if (fitter->optimum.has_converged)
                return true;
        }
    }
    return climb(fitter, &fitter->unknowns, start);
}

/* The sandwich of Huber and White, which holds though the misses are not normal. Marks the
 * unknowns whose variance is set by the ridge, and not by the data. */
static struct hs_matrix find_covariance(const struct hs_likelihood *likelihood, bool *is_open)
{
    const double ridge = degenerate / 100;
    struct hs_matrix information = likelihood->information;
    /* A row of mere round-off would seem to be correlated with others. */
    for (size_t u = 0; u < information.size; u++)
        if (information.at[u][u] < degenerate * likelihood->readings / 100)
            for (size_t v = 0; v < information.size; v++)
                information.at[u][v] = information.at[v][u] = 0;
    const struct hs_matrix inverse = hs_inverse(&information, ridge);
    const struct hs_matrix stiffer = hs_inverse(&information, degenerate);
    struct hs_matrix scatter = likelihood->scatter;
    for (size_t u = 0; u < scatter.size; u++) {
        is_open[u] = information.at[u][u] == 0 || inverse.at[u][u] > 2 * stiffer.at[u][u];
        scatter.at[u][u] += ridge * information.at[u][u];
    }
    const struct hs_matrix half = hs_product(&inverse, &scatter);
    return hs_product(&half, &inverse);
}

/* The values and covariance of all but the noise, whose row is still that of its variance. */
static void take_values(struct hs_fit *fit, const struct fitter *fitter,
                        const struct hs_unknowns *unknowns)
{
    const struct hs_trial *trial = &fitter->optimum.trial;
    bool is_open[HS_MAX_UNKNOWNS] = {false};
    const struct hs_matrix covariance = find_covariance(&fitter->optimum.likelihood, is_open);
    double scales[HS_MAX_UNKNOWNS] = {0};
    for (size_t u = 0; u < covariance.size; u++) {
        const bool is_parameter = u < unknowns->parameter_count;
        const bool is_friction = u == unknowns->parameter_count && unknowns->has_friction;
        struct hs_fitted *fitted = &fit->unknowns[u];
        scales[u] = is_friction ? trial->friction : unknowns->scales[u];
        if (is_parameter)
            *fitted = (struct hs_fitted){.name = fitter->dynamics->parameters[u].name,
                                         .value = trial->parameters[u]};
        else if (is_friction)
            *fitted = (struct hs_fitted){.name = "friction", .value = trial->friction};
        else
            *fitted = (struct hs_fitted){.name = "sensor_noise", .value = trial->noise_variance};
        fitted->error = is_open[u] ? INFINITY : scales[u] * sqrt(fabs(covariance.at[u][u]));
        fitted->is_told = fitted->error < fmax(fabs(fitted->value), scales[u]) / 3;
    }
    for (size_t u = 0; u < fit->count; u++)
        for (size_t v = 0; v < fit->count; v++)
            fit->covariance[u][v] = scales[u] * covariance.at[u][v] * scales[v];
}

/* From the noise's variance to the noise. Near 0 its error is lopsided; the longer side is given.
 */
static void take_root_of_noise(struct hs_fit *fit)
{
    const size_t last = fit->count - 1;
    struct hs_fitted *noise = &fit->unknowns[last];
    const double variance = fmax(noise->value, 0);
    const double spread = noise->error;
    noise->value = sqrt(variance);
    noise->error = fmax(sqrt(variance + spread) - noise->value,
                        noise->value - sqrt(fmax(variance - spread, 0)));
    for (size_t u = 0; isfinite(spread) && spread > 0 && u < fit->count; u++) {
        fit->covariance[u][last] *= noise->error / spread;
        fit->covariance[last][u] *= noise->error / spread;
    }
}

/* The noise's variance is free to go below 0, which keeps the likelihood smooth. If it ends there,
 * the others are fitted again without noise. */
static bool settle_noise(struct hs_fit *fit, struct fitter *fitter, struct hs_notes *notes)
{
    const struct hs_fitted variance = fit->unknowns[fit->count - 1];
    if (variance.value < 0) {
        if (variance.value < -4 * variance.error)
            hs_note(notes,
                    "the track is smoother than even a sensor without noise would make it, so "
                    "the friction may be wrong: %s",
                    fitter->dynamics->exposure < 1
                        ? "give the camera's --exposure, or look for a filter"
                        : "look for a filter in the sensor, or for inertia");
        struct hs_unknowns others = fitter->unknowns;
        others.has_noise = false;
        struct hs_trial start = fitter->optimum.trial;
        start.noise_variance = 0;
        if (!climb(fitter, &others, start))
            return false;
        take_values(fit, fitter, &others);
        fit->covariance[fit->count - 1][fit->count - 1] =
            isfinite(variance.error) ? variance.error * variance.error : 0;
    }
    take_root_of_noise(fit);
    return true;
}

static void note_doubts(const struct hs_fit *fit, const struct fitter *fitter,
                        struct hs_notes *notes)
{
    const char *open[HS_MAX_UNKNOWNS];
    size_t open_count = 0;
    for (size_t u = 0; u < fit->count; u++) {
        const struct hs_fitted *fitted = &fit->unknowns[u];
        if (isinf(fitted->error))
            open[open_count++] = fitted->name;
        else if (!fitted->is_told)
            hs_note_of(notes, fitted->name,
                       "%s cannot be told from these data: it is %.2g +- %.2g, and so "
                       "wide an error is itself rough. %s",
                       fitted->name, fitted->value, fitted->error,
                       fit->dt > fit->relaxation_time ? "Sample faster, or fit fewer values"
                                                      : "Record for longer, or fit fewer values");
    }
    char names[HS_NOTE_SIZE];
    if (open_count)
        hs_note(notes, "%s cannot be told from these data: other values fit just as well. Fix %s",
                hs_join_names(names, sizeof names, open, open_count),
                open_count > 1                   ? "one of them"
                : fit->dt > fit->relaxation_time ? "it, or sample faster"
                                                 : "it");
    if (!fitter->optimum.has_converged)
        hs_note(notes,
                "the fit did not converge, so its values and errors may be wrong; give values "
                "to start from with --param, or fit fewer");
    hs_goodness_note(&fit->goodness, fitter->dynamics, notes);
}

static bool prepare(struct fitter *fitter, const struct hs_recording *recording,
                    struct hs_error *error)
{
    const struct hs_dynamics *dynamics = fitter->dynamics;
    if (!hs_dynamics_check(dynamics, error) ||
        !hs_stretches_cut(&fitter->stretches, recording, dynamics, error))
        return false;
    const size_t fewest = READINGS_FOR_AN_UNKNOWN * (1 + hs_unknown_count(&fitter->unknowns));
    if (fitter->stretches.readings < fewest)
        return HS_REFUSE(error,
                         "this fit needs at least %zu samples beyond the start of each track, "
                         "but there are %zu",
                         fewest, fitter->stretches.readings);
    return hs_excerpt_take(&fitter->excerpt, &fitter->stretches, dynamics, error) &&
           compile_forces(fitter, error) &&
           hs_filter_plan_build(&fitter->plan, &fitter->excerpt, &fitter->stretches, error);
}

static bool has_likelihood(const struct fitter *fitter, struct hs_error *error)
{
    return isfinite(fitter->optimum.likelihood.loss) ||
           HS_REFUSE(error,
                     "the model cannot follow the tracks: its predictions overflow. Check the "
                     "units, the values that are not fitted%s, and the data for wild readings",
                     fitter->dynamics->fits_friction ? "" : " (the friction is one)");
}

/* The thermal force is the one that does a work of kT in one relaxation time. */
static bool find_control_scales(struct hs_fit *fit, struct fitter *fitter, struct hs_error *error)
{
    const struct hs_dynamics *dynamics = fitter->dynamics;
    const struct hs_excerpt *excerpt = &fitter->excerpt;
    const double time = fmin(fit->relaxation_time, excerpt->duration);
    const double thermal_force = sqrt(fit->mean_kT * fit->friction / time);
    for (size_t c = 0; c < dynamics->control_count; c++) {
        const struct hs_measured_control *control = &dynamics->controls[c];
        const hs_node slope = hs_derivative(dynamics->graph, dynamics->force,
                                            (int)dynamics->graph->nodes[control->variable].value);
        struct hs_evaluator *evaluator = hs_excerpt_compile(dynamics, &slope, 1, error);
        if (!evaluator)
            return false;
        hs_excerpt_evaluate(excerpt, evaluator, fitter->optimum.trial.parameters, fitter->values,
                            1);
        hs_evaluator_free(evaluator);
        fit->control_scales[control->channel] =
            thermal_force / hs_excerpt_norm(excerpt, fitter->values[0], 2);
    }
    return true;
}

static bool fit_prepared(struct hs_fit *fit, struct fitter *fitter, struct hs_notes *notes,
                         struct hs_error *error)
{
    if (!find_optimum(fitter, error) || !has_likelihood(fitter, error))
        return false;
    take_values(fit, fitter, &fitter->unknowns);
    if (fitter->unknowns.has_noise &&
        !(settle_noise(fit, fitter, notes) && has_likelihood(fitter, error)))
        return false;
    const struct hs_trial trial = fitter->optimum.trial;
    centre_on(fitter, &fitter->unknowns, trial);
    fit->friction = trial.friction;
    fit->sensor_noise = sqrt(trial.noise_variance);
    fit->exposure = fitter->dynamics->exposure;
    fit->mean_kT = fitter->excerpt.mean_kT;
    fit->dt = fitter->stretches.dt;
    fit->relaxation_time = trial.friction / hs_excerpt_norm(&fitter->excerpt, fitter->values[1], 2);
    if (fitter->unknowns.has_friction) {
        /* Where readings all but forget each other, it enters only as exp(-dt / relaxation_time).
         */
        struct hs_fitted *friction = &fit->unknowns[fitter->unknowns.parameter_count];
        friction->is_told &= friction->error * fit->dt / fit->relaxation_time < friction->value / 3;
    }
    fit->samples = fitter->stretches.readings;
    fit->log_likelihood = -fitter->optimum.likelihood.loss;
    if (!find_control_scales(fit, fitter, error) ||
        !hs_goodness_test(&fit->goodness, &fitter->pass, &trial))
        return false;
    note_doubts(fit, fitter, notes);
    return true;
}

bool hs_fit_tracks(struct hs_fit *fit, const struct hs_dynamics *dynamics,
                   const struct hs_recording *recording, struct hs_stop_check stop,
                   struct hs_notes *notes, struct hs_error *error)
{
    struct fitter *fitter = hs_allocate(1, sizeof *fitter, error);
    if (!fitter)
        return false;
    fitter->dynamics = dynamics;
    fitter->pass = (struct hs_pass){&fitter->plan, SIZE_MAX, stop, error};
    fitter->unknowns = (struct hs_unknowns){.parameter_count = dynamics->parameter_count,
                                            .has_friction = dynamics->fits_friction,
                                            .has_noise = dynamics->fits_sensor_noise};
    *fit = (struct hs_fit){.count = hs_unknown_count(&fitter->unknowns)};
    const bool ok = prepare(fitter, recording, error) && fit_prepared(fit, fitter, notes, error);
    hs_evaluator_free(fitter->forces);
    hs_propagator_free(&fitter->plan.propagator);
    free(fitter->stretches.items);
    free(fitter);
    return ok;
}
