/* The likelihood of the readings, as normal about their predictions, with its derivatives. */
#ifndef HS_CALIBRATE_LIKELIHOOD_H
#define HS_CALIBRATE_LIKELIHOOD_H

#include "calibrate/matrix.h"
#include "calibrate/pass.h"

/* The space that a fit searches. Its coordinates have no units, and are 0 at the origin. They move
 * the free parameters, then the friction's logarithm, then the noise's variance. */
struct hs_unknowns {
    size_t parameter_count;
    bool has_friction, has_noise;
    struct hs_trial origin;
    /* A change that alters the force, or the variance of a step, by about its own size. */
    double scales[HS_MAX_UNKNOWNS];
};

static inline size_t hs_unknown_count(const struct hs_unknowns *unknowns)
{
    return unknowns->parameter_count + unknowns->has_friction + unknowns->has_noise;
}

struct hs_trial hs_trial_at(const struct hs_unknowns *unknowns, const double *point);

struct hs_likelihood {
    double readings;
    double loss;    /* minus the log-likelihood; infinite if some prediction is not finite */
    double squares; /* of the misses, each over its variance */
    double gradient[HS_MAX_UNKNOWNS];
    struct hs_matrix information; /* Fisher's */
    struct hs_matrix scatter;     /* the gradient's variance, as the readings show it */
};

bool hs_likelihood_at(struct hs_likelihood *likelihood, const struct hs_pass *pass,
                      const struct hs_unknowns *unknowns, const double *point);

#endif
