/* The formula behind each member of struct hs_averages. */
#ifndef HS_LAWS_QUANTITIES_H
#define HS_LAWS_QUANTITIES_H

#include "laws/tally.h"

struct hs_quantities {
    struct hs_tally run, ends[HS_END_COUNT];
};

/* The length of averages->fields. */
size_t hs_field_count(const struct hs_equations *equations);

/* Enters every average in its tally. Too large a formula leaves the graph full. */
void hs_enter_quantities(struct hs_quantities *quantities, struct hs_averages *averages,
                         const struct hs_equations *equations, double omega_c);

/* hs_tally_store, for every tally. */
void hs_store_quantities(struct hs_quantities *quantities, double scale, bool has_distribution);

/* The square of a coordinate's stiffness, with its couplings to the others. */
hs_node hs_stiffness_square(const struct hs_equations *equations, size_t coordinate);

#endif
