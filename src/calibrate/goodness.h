/* The test of fit. If the model is right, the misses of its predictions, each over its standard
 * deviation, have mean 0 and variance 1 whatever came before them. */
#ifndef HS_CALIBRATE_GOODNESS_H
#define HS_CALIBRATE_GOODNESS_H

#include "calibrate/pass.h"
#include "table/notes.h"

enum hs_fit_test {
    HS_TEST_SIZE,     /* their variance is 1 */
    HS_TEST_MEMORY,   /* they are uncorrelated */
    HS_TEST_POSITION, /* their mean and variance are the same at each position, */
    HS_TEST_STEP,     /* for each predicted step, */
    HS_TEST_TIME,     /* and in each part of the data */
    HS_FIT_TEST_COUNT,
};

extern const char *const hs_fit_test_names[HS_FIT_TEST_COUNT];

struct hs_goodness {
    double p_values[HS_FIT_TEST_COUNT];
    double p_value; /* of all together */
    bool passes;
    double variance, correlation; /* of the scaled misses; that of neighbours */
    size_t outliers;
    double worst_miss, worst_time;
    double skew; /* the predictions' RMS skewness, which their series takes to be small */
    bool is_too_skewed;
};

bool hs_goodness_test(struct hs_goodness *goodness, const struct hs_pass *pass,
                      const struct hs_trial *trial);

/* Says what failed, and what it hints at. */
void hs_goodness_note(const struct hs_goodness *goodness, const struct hs_dynamics *dynamics,
                      struct hs_notes *notes);

#endif
