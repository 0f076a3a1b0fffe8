#include "calibrate/likelihood.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PAIRS = HS_MAX_UNKNOWNS * (HS_MAX_UNKNOWNS + 1) / 2,
    FACTORS_IN_A_LOGARITHM = 8,
};

/* Of the finite differences. Its error biases nothing: a miss has mean 0 whatever weighs it. */
static const double nudge = 2e-6;

/* Each lane has sums of its own. */
struct sums {
    struct hs_row readings, squares, logarithms, product;
    struct hs_row gradient[HS_MAX_UNKNOWNS], information[PAIRS], scatter[PAIRS];
    size_t count, factors;
    double unit; /* of the variances in the product */
};

struct hs_trial hs_trial_at(const struct hs_unknowns *unknowns, const double *point)
{
    struct hs_trial trial = unknowns->origin;
    size_t u = 0;
    for (; u < unknowns->parameter_count; u++)
        trial.parameters[u] += point[u] * unknowns->scales[u];
    if (unknowns->has_friction)
        trial.friction *= exp(point[u++]);
    if (unknowns->has_noise)
        trial.noise_variance += point[u] * unknowns->scales[u];
    return trial;
}

static void take_logarithms(struct sums *sums)
{
    HS_EACH_LANE (i) {
        sums->logarithms.lane[i] += log(sums->product.lane[i]);
        sums->product.lane[i] = 1;
    }
    sums->factors = 0;
}

static void add_derivatives(struct sums *restrict sums, const struct hs_filter *restrict filters,
                            const struct hs_row *restrict weight)
{
    /* The changes of the miss and of the variance, and of the loss. */
    struct hs_row misses[HS_MAX_UNKNOWNS];
    struct hs_row variances[HS_MAX_UNKNOWNS];
    struct hs_row losses[HS_MAX_UNKNOWNS];
    size_t pair = 0;
    for (size_t u = 0; u < sums->count; u++) {
        HS_EACH_LANE (i) {
            const double miss = filters[0].miss.lane[i];
            const double pull = miss * weight->lane[i];
            misses[u].lane[i] = filters[u + 1].miss.lane[i] - miss;
            variances[u].lane[i] =
                (filters[u + 1].variance.lane[i] - filters[0].variance.lane[i]) * weight->lane[i];
            losses[u].lane[i] =
                pull * misses[u].lane[i] + (1 - pull * miss) * variances[u].lane[i] / 2;
            sums->gradient[u].lane[i] += losses[u].lane[i];
        }
        for (size_t v = 0; v <= u; v++, pair++)
            HS_EACH_LANE (i) {
                sums->information[pair].lane[i] +=
                    misses[u].lane[i] * weight->lane[i] * misses[v].lane[i] +
                    variances[u].lane[i] * variances[v].lane[i] / 2;
                sums->scatter[pair].lane[i] += losses[u].lane[i] * losses[v].lane[i];
            }
    }
}

static void add_readings(void *context, const struct hs_pass_place *place)
{
    struct sums *restrict sums = context;
    const struct hs_filter *restrict filter = place->filters;
    const struct hs_row counts = place->readings->counts;
    const double per_unit = 1 / sums->unit;
    struct hs_row weight;
    HS_EACH_LANE (i) {
        const double variance = filter->variance.lane[i];
        /* Two negative variances must not make a positive product. */
        const double positive = (variance + fabs(variance)) / 2;
        weight.lane[i] = counts.lane[i] / positive;
        sums->readings.lane[i] += counts.lane[i];
        sums->squares.lane[i] += filter->miss.lane[i] * weight.lane[i] * filter->miss.lane[i];
        sums->product.lane[i] *= counts.lane[i] * positive * per_unit + (1 - counts.lane[i]);
    }
    if (++sums->factors == FACTORS_IN_A_LOGARITHM)
        take_logarithms(sums);
    add_derivatives(sums, place->filters, &weight);
}

static void conclude(struct hs_likelihood *likelihood, struct sums *sums)
{
    take_logarithms(sums);
    const double readings = hs_row_sum(&sums->readings);
    *likelihood =
        (struct hs_likelihood){.readings = readings, .squares = hs_row_sum(&sums->squares)};
    likelihood->loss = (likelihood->squares + hs_row_sum(&sums->logarithms) +
                        readings * log(2 * M_PI * sums->unit)) /
                       2;
    likelihood->information.size = likelihood->scatter.size = sums->count;
    bool is_finite = isfinite(likelihood->loss);
    size_t pair = 0;
    for (size_t u = 0; u < sums->count; u++) {
        likelihood->gradient[u] = hs_row_sum(&sums->gradient[u]) / nudge;
        for (size_t v = 0; v <= u; v++, pair++) {
            likelihood->information.at[u][v] = likelihood->information.at[v][u] =
                hs_row_sum(&sums->information[pair]) / nudge / nudge;
            likelihood->scatter.at[u][v] = likelihood->scatter.at[v][u] =
                hs_row_sum(&sums->scatter[pair]) / nudge / nudge;
            is_finite &= isfinite(likelihood->information.at[u][v] + likelihood->scatter.at[u][v]);
        }
    }
    if (!is_finite)
        likelihood->loss = INFINITY;
}

bool hs_likelihood_at(struct hs_likelihood *likelihood, const struct hs_pass *pass,
                      const struct hs_unknowns *unknowns, const double *point)
{
    const size_t count = hs_unknown_count(unknowns);
    struct hs_trial trials[1 + HS_MAX_UNKNOWNS] = {hs_trial_at(unknowns, point)};
    for (size_t u = 0; u < count; u++) {
        double nudged[HS_MAX_UNKNOWNS] = {0};
        memcpy(nudged, point, count * sizeof *point);
        nudged[u] += nudge;
        trials[u + 1] = hs_trial_at(unknowns, nudged);
    }

    struct sums *sums = hs_allocate(1, sizeof *sums, pass->error);
    if (!sums)
        return false;
    sums->count = count;
    sums->unit = pass->plan->excerpt->length * pass->plan->excerpt->length;
    HS_EACH_LANE (i)
        sums->product.lane[i] = 1;
    const bool ok = hs_pass_run(pass, trials, count + 1, add_readings, sums);
    conclude(likelihood, sums);
    free(sums);
    return ok;
}
