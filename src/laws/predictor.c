#include "laws/predictor.h"

#include <stdlib.h>
#include <string.h>

#include "laws/averaging.h"
#include "laws/laws.h"

enum {
    KEPT_SYSTEMS = 1 << 13, /* of one coordinate; fewer of several, whose averages are larger */
    SLOTS = 2 * KEPT_SYSTEMS,
    MOST_SIMULATED_SYSTEMS = 256,
};

static const struct hs_effort EFFORT = {.steps = 1 << 12, .path_steps = 1 << 20};

static const double SURE_BIAS = 0.2;        /* the doubt, against the bias */
static const double NO_BIAS = 0.05;         /* or against the RMS */
static const double LATE_PROBE = 10 - 1e-6; /* a probe's time, in steps */

/* Averages cost more than a small point's statistics, and do not depend on dt or the sensor. */
struct kept {
    struct hs_system system;
    struct hs_averages *averages, *simulated;
};

struct hs_predictor {
    const struct hs_model *model;
    bool may_simulate;
    struct hs_task task;
    struct kept *here;
    size_t kept_count;
    struct kept *slots[SLOTS];
    struct kept overflow; /* for the systems that come after there is no more room */
};

struct hs_predictor *hs_predictor_create(const struct hs_model *model, size_t system_count,
                                         struct hs_error *error)
{
    struct hs_predictor *predictor = hs_allocate(1, sizeof *predictor, error);
    if (predictor) {
        predictor->model = model;
        predictor->may_simulate = system_count <= MOST_SIMULATED_SYSTEMS;
    }
    return predictor;
}

static void forget(struct kept *kept)
{
    hs_averages_free(kept->averages);
    hs_averages_free(kept->simulated);
    *kept = (struct kept){0};
}

void hs_predictor_free(struct hs_predictor *predictor)
{
    if (!predictor)
        return;
    for (size_t slot = 0; slot < SLOTS; slot++)
        if (predictor->slots[slot]) {
            forget(predictor->slots[slot]);
            free(predictor->slots[slot]);
        }
    forget(&predictor->overflow);
    free(predictor);
}

static uint64_t mix(uint64_t hash, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

static bool is_same(const struct hs_system *a, const struct hs_system *b)
{
    bool same = a->d == b->d && a->omega_c == b->omega_c && a->t_end == b->t_end;
    for (size_t i = 0; i < HS_MAX_PARAMETERS; i++)
        same &= a->parameters[i] == b->parameters[i];
    return same;
}

static struct kept *find(struct hs_predictor *predictor, const struct hs_system *system,
                         struct hs_error *error)
{
    uint64_t hash = mix(mix(1, system->d), system->omega_c);
    for (size_t i = 0; i < system->model->parameter_count; i++)
        hash = mix(hash, system->parameters[i]);
    size_t slot = hash % SLOTS;
    for (; predictor->slots[slot]; slot = (slot + 1) % SLOTS)
        if (is_same(&predictor->slots[slot]->system, system))
            return predictor->slots[slot];

    const size_t count = hs_coordinate_count(system->model);
    if (predictor->kept_count * count * count < KEPT_SYSTEMS) {
        predictor->kept_count++;
        return predictor->slots[slot] = hs_allocate(1, sizeof(struct kept), error);
    }
    if (!is_same(&predictor->overflow.system, system))
        forget(&predictor->overflow);
    return &predictor->overflow;
}

bool hs_predictor_move(struct hs_predictor *predictor, const struct hs_task *task, double t_end,
                       struct hs_error *error)
{
    struct hs_system system = {predictor->model, task->d, task->omega_c, t_end, {0}};
    memcpy(system.parameters, task->parameters, sizeof system.parameters);
    predictor->task = *task;
    struct kept *kept = predictor->here = find(predictor, &system, error);
    if (kept && !kept->averages) {
        kept->system = system;
        kept->averages = hs_averages_create(&system, NULL, error);
    }
    return kept && kept->averages;
}

static struct hs_trial trial_of(const struct hs_predictor *predictor, enum hs_coarse coarse)
{
    const struct hs_task *task = &predictor->task;
    const bool is_sampled = coarse == HS_SAMPLED;
    /* The `integrated` run is its own reference, with two steps to an interval. */
    return (struct hs_trial){.sampling = {task->dt, is_sampled ? task->exposure : 0,
                                          is_sampled ? task->sensor_noise : 0},
                             .omega_c = task->omega_c,
                             .t_end = task->dt * (double)task->intervals,
                             .refine = is_sampled ? task->refine : 2,
                             .is_exact_in_noise = predictor->model->integrator == HS_TAYLOR2,
                             .knows_velocities = !is_sampled};
}

struct hs_prediction hs_predict_error(struct hs_predictor *predictor, const struct hs_rule *rule,
                                      enum hs_coarse coarse, int bath)
{
    struct kept *kept = predictor->here;
    struct hs_trial trial = trial_of(predictor, coarse);
    trial.rule = rule;
    trial.bath = bath;
    struct hs_law law = hs_law_of(kept->averages, &trial);
    bool simulated = false;
    if (law.wants_simulation && predictor->may_simulate) {
        struct hs_error failure; /* of memory: the point then goes without a law */
        if (!kept->simulated)
            kept->simulated = hs_averages_create(&kept->system, &EFFORT, &failure);
        simulated = kept->simulated && hs_try_simulated(&law, kept->simulated, &trial);
    }
    if (law.status != HS_LAW_APPLIES && law.status != HS_LAW_EXACT)
        return (struct hs_prediction){law.status, NAN, NAN, NAN, law.dt_limit, false};
    const bool knows_bias = law.bias_doubt <= fmax(SURE_BIAS * fabs(law.bias), NO_BIAS * law.rms);
    return (struct hs_prediction){law.status,           law.rms,      knows_bias ? law.bias : NAN,
                                  law.median_max_error, law.dt_limit, simulated};
}

double hs_predict_moment(const struct hs_predictor *predictor, int moment, double t, double share)
{
    const struct hs_task *task = &predictor->task;
    const struct hs_averages *averages = predictor->here->averages;
    const struct hs_coordinate_averages *x = &averages->coordinates[0];
    if (isfinite(task->omega_c) || x->mass > 0 || !(x->kT.value > 0) || t < LATE_PROBE * task->dt)
        return NAN;
    /* A ratio of independent normal variates: the size of a Cauchy variate. */
    return (moment + 1) * task->dt / (6 * t) * tan(M_PI_2 * share);
}
