/* What the tracks or windows say together: means, rates, distributions and free energies. */
#ifndef HS_MEASURE_ENSEMBLE_H
#define HS_MEASURE_ENSEMBLE_H

#include "measure/figures.h"
#include "measure/free_energy.h"

enum {
    HS_QUANTILE_COUNT = 5,
    HS_MOST_BINS = 40,
};

extern const double hs_quantile_levels[HS_QUANTILE_COUNT];

struct hs_histogram {
    size_t bin_count;
    double from, to;
    double counts[HS_MOST_BINS];
};

struct hs_distribution {
    double deviation, quantiles[HS_QUANTILE_COUNT];
    struct hs_histogram histogram;
};

/* Over the rows that have an interval, in the units of their table. */
struct hs_ensemble {
    size_t count;
    struct hs_estimate means[HS_MAX_FIGURES]; /* of each column */
    struct hs_estimate rates[HS_MAX_FIGURES]; /* its sum over that of the durations, or NaN */
    struct hs_distribution heat, work;
    bool is_persistent;
    bool has_jarzynski; /* there are several rows, work is done, and one kT holds */
    struct hs_free_energy_estimate jarzynski;
};

/* kT is in the table's units, or NaN if there is no single one. */
bool hs_ensemble_of(struct hs_ensemble *ensemble, const struct hs_figure_table *table, double kT,
                    struct hs_error *error);

/* Forward runs against reverse ones. */
struct hs_comparison {
    struct hs_free_energy_estimate bennett;
    struct hs_estimate slope; /* of Crooks's line, times kT */
    /* On the same bins, of the forward work and of the reverse work negated. */
    struct hs_histogram forward, reverse;
};

bool hs_compare_directions(struct hs_comparison *comparison, const struct hs_figure_table *forward,
                           const struct hs_figure_table *reverse, double kT,
                           struct hs_error *error);

#endif
