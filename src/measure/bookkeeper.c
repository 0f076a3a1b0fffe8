#include "measure/bookkeeper.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROOM = HS_QUADRATURE_BLOCK + 1 /* samples */
};

static const double tolerable_share = 0.1;

struct hs_bookkeeper {
    struct hs_bookkeeper_setup setup;
    struct hs_quadrature *quadrature;
    int highest, trapezoid; /* rules that the error bars need */
    bool uses[HS_RULE_COUNT];
    size_t width; /* of a point */
    struct hs_account *account;
    size_t count;
    double point[HS_MAX_COORDINATES + 1][ROOM];
    double energy[ROOM];
    /* [i] is the increment up to sample i, and later the sum. */
    double heat[HS_RULE_COUNT][ROOM], work[HS_RULE_COUNT][ROOM];
};

struct hs_bookkeeper *hs_bookkeeper_create(struct hs_bookkeeper_setup setup, struct hs_error *error)
{
    struct hs_bookkeeper *keeper = hs_allocate(1, sizeof *keeper, error);
    if (!keeper)
        return NULL;
    keeper->setup = setup;
    keeper->width = setup.energy->gradient.coordinate_count + 1;
    keeper->trapezoid = hs_rule_named("trapezoid", error);
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        if (hs_rules[rule].exact_degree > hs_rules[keeper->highest].exact_degree)
            keeper->highest = rule;
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        keeper->uses[rule] = setup.all_rules || rule == setup.rule || rule == keeper->highest ||
                             (rule == keeper->trapezoid && setup.energy->is_driven);
    keeper->quadrature = hs_quadrature_create(setup.energy->gradient, error);
    if (keeper->quadrature)
        return keeper;
    free(keeper);
    return NULL;
}

void hs_bookkeeper_free(struct hs_bookkeeper *keeper)
{
    if (keeper)
        free(keeper->quadrature);
    free(keeper);
}

static void apply_rules(struct hs_bookkeeper *keeper, const struct hs_samples *samples)
{
    hs_quadrature_load(keeper->quadrature, samples, 0, 1);
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        if (keeper->uses[rule] && !hs_rule_needs_middle(&hs_rules[rule]))
            hs_quadrature_apply(keeper->quadrature, &hs_rules[rule], keeper->heat[rule] + 1,
                                keeper->work[rule] + 1);
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        if (keeper->uses[rule] && hs_rule_needs_middle(&hs_rules[rule]))
            hs_quadrature_pairs(keeper->quadrature, samples, &hs_rules[rule],
                                keeper->heat[rule] + 1, keeper->work[rule] + 1);
}

static void thin(struct hs_bookkeeper *keeper, const struct hs_samples *samples)
{
    const struct hs_rule *rule = &hs_rules[keeper->highest];
    const double *time = keeper->point[HS_T];
    double heat[ROOM];
    double second[ROOM];
    double fourth[ROOM];
    size_t count = hs_quadrature_load(keeper->quadrature, samples, 0, 2);
    hs_quadrature_apply(keeper->quadrature, rule, heat, second);
    hs_thinning_add(&keeper->account->second,
                    (struct hs_pairs){count, 1, time, keeper->work[keeper->highest] + 1, second});
    count = hs_quadrature_load(keeper->quadrature, samples, 0, 4);
    hs_quadrature_apply(keeper->quadrature, rule, heat, fourth);
    hs_thinning_add(&keeper->account->fourth, (struct hs_pairs){count, 2, time, second, fourth});
}

static void accumulate(struct hs_bookkeeper *keeper, size_t count)
{
    struct hs_account *account = keeper->account;
    for (int rule = 0; rule < HS_RULE_COUNT; rule++) {
        if (!keeper->uses[rule])
            continue;
        double heat = keeper->heat[rule][0] = account->heat[rule];
        double work = keeper->work[rule][0] = account->work[rule];
        for (size_t i = 1; i < count; i++) {
            keeper->heat[rule][i] = heat += keeper->heat[rule][i];
            keeper->work[rule][i] = work += keeper->work[rule][i];
        }
        account->heat[rule] = heat;
        account->work[rule] = work;
    }
    if (!account->is_within_stretch)
        account->energy_origin = keeper->energy[0] - account->energy_change;
    for (size_t i = 0; i < count; i++)
        keeper->energy[i] -= account->energy_origin;
    for (size_t i = 1; i < count; i++) {
        account->energy_sum += keeper->energy[i];
        account->energy_squares += keeper->energy[i] * keeper->energy[i];
    }
    account->energy_change = keeper->energy[count - 1];
}

static bool check_finite(const struct hs_bookkeeper *keeper, size_t count, struct hs_error *error)
{
    const int rule = keeper->setup.rule;
    for (size_t i = 0; i < count; i++)
        if (!isfinite(keeper->energy[i] + keeper->heat[rule][i] + keeper->work[rule][i]))
            return HS_REFUSE(error,
                             "%s %.0f: the potential or its slope is not finite at x = %g, t = %g, "
                             "or on the way there; check the formula and the units",
                             keeper->setup.line_word, keeper->point[keeper->width - 1][i],
                             keeper->point[HS_X][i], keeper->point[HS_T][i]);
    return true;
}

static bool report(struct hs_bookkeeper *keeper, size_t first, size_t count, struct hs_error *error)
{
    struct hs_running_sums sums = {.count = count - first,
                                   .t = keeper->point[HS_T] + first,
                                   .x = keeper->point[HS_X] + first,
                                   .energy_change = keeper->energy + first};
    for (int rule = 0; rule < HS_RULE_COUNT; rule++) {
        for (size_t i = 1; i + 1 < count && hs_rule_needs_middle(&hs_rules[rule]); i += 2)
            keeper->heat[rule][i] = keeper->work[rule][i] = NAN;
        sums.heat[rule] = keeper->heat[rule] + first;
        sums.work[rule] = keeper->work[rule] + first;
    }
    return keeper->setup.report(keeper->setup.context, &sums, error);
}

/* Enters the first intervals in the account, and keeps the samples from their end on. */
static bool settle(struct hs_bookkeeper *keeper, size_t intervals, struct hs_error *error)
{
    struct hs_account *account = keeper->account;
    struct hs_samples samples = {.count = intervals + 1};
    for (size_t c = 0; c + 1 < keeper->width; c++)
        samples.coordinate[c] = keeper->point[c];
    hs_energy_at(keeper->setup.energy, &samples, keeper->energy);
    apply_rules(keeper, &samples);
    if (keeper->setup.energy->is_driven)
        thin(keeper, &samples);
    accumulate(keeper, samples.count);

    const size_t first = account->is_within_stretch ? 1 : 0;
    if (!check_finite(keeper, samples.count, error) ||
        (keeper->setup.report && !report(keeper, first, samples.count, error)))
        return false;
    if (account->samples == 0)
        account->first_time = keeper->point[HS_T][0];
    account->last_time = keeper->point[HS_T][intervals];
    account->samples += samples.count - first;
    account->intervals += intervals;
    account->has_odd_stretch |= intervals % 2;
    account->is_within_stretch = true;

    keeper->count -= intervals;
    for (size_t c = 0; c < keeper->width; c++)
        memmove(keeper->point[c], keeper->point[c] + intervals, keeper->count * sizeof(double));
    return true;
}

void hs_bookkeeper_open(struct hs_bookkeeper *keeper, struct hs_account *account)
{
    keeper->account = account;
    keeper->count = account->held_count;
    for (size_t i = 0; i < keeper->count; i++)
        for (size_t c = 0; c < keeper->width; c++)
            keeper->point[c][i] = account->held[i * keeper->width + c];
}

bool hs_bookkeeper_add(struct hs_bookkeeper *keeper, const double *point, struct hs_error *error)
{
    for (size_t c = 0; c < keeper->width; c++)
        keeper->point[c][keeper->count] = point[c];
    return ++keeper->count < ROOM || settle(keeper, ROOM - 1, error);
}

bool hs_bookkeeper_end_stretch(struct hs_bookkeeper *keeper, struct hs_error *error)
{
    if (keeper->count && !settle(keeper, keeper->count - 1, error))
        return false;
    keeper->count = 0;
    keeper->account->is_within_stretch = false;
    return true;
}

bool hs_bookkeeper_close(struct hs_bookkeeper *keeper, struct hs_error *error)
{
    if (keeper->count > HS_BOOKKEEPER_GROUP &&
        !settle(keeper, (keeper->count - 1) / HS_BOOKKEEPER_GROUP * HS_BOOKKEEPER_GROUP, error))
        return false;
    keeper->account->held_count = keeper->count;
    for (size_t i = 0; i < keeper->count; i++)
        for (size_t c = 0; c < keeper->width; c++)
            keeper->account->held[i * keeper->width + c] = keeper->point[c][i];
    return true;
}

/* What an error is large against: the totals, or where they vanish, the energy's fluctuation. */
static double energy_scale(const struct hs_account *account, int rule)
{
    const double count = fmax(1, (double)account->intervals);
    const double mean = account->energy_sum / count;
    const double spread = sqrt(fmax(0, account->energy_squares / count - mean * mean));
    return fmax(spread, fmax(fabs(account->heat[rule]), fabs(account->work[rule])));
}

struct hs_error_bars hs_bookkeeper_error_bars(const struct hs_bookkeeper *keeper,
                                              const struct hs_account *account)
{
    const int rule = keeper->setup.rule;
    const double best_heat = account->heat[keeper->highest];
    const double best_work = account->work[keeper->highest];
    /* Along the chords the first law is exact, so this is the highest rule's own error. It says
     * nothing of the path between the samples. */
    const double residual = best_work - best_heat - account->energy_change;
    struct hs_error_bars bars = {.quadrature = hypot(account->heat[rule] - best_heat, residual)};

    /* In a static potential the heat depends on the ends alone, and there is no work. */
    if (keeper->setup.energy->is_driven) {
        /* A chord lacks the path's spread about it. The trapezoid rule, on the samples alone,
         * does not. */
        const double bias = account->work[keeper->trapezoid] - best_work;
        const struct hs_sampling sampling =
            hs_sampling_judge(account->second, account->fourth, account->intervals, bias);
        bars.sampling = sampling.error;
        bars.is_unresolved = sampling.is_unresolved;
        bars.work = hypot(hypot(account->work[rule] - best_work, residual), bars.sampling);
    }
    bars.heat = hypot(bars.quadrature, bars.sampling);
    bars.is_too_coarse =
        bars.is_unresolved || bars.heat > tolerable_share * energy_scale(account, keeper->highest);
    return bars;
}
