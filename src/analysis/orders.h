/* The order of convergence in dt along each curve of a sweep. A dt at which a coarse run diverged
 * is left out of that run's fits, since the survivors are the tamer paths. One at which the
 * reference is unresolved is left out of all. */
#ifndef HS_ANALYSIS_ORDERS_H
#define HS_ANALYSIS_ORDERS_H

#include "analysis/points.h"
#include "analysis/slope.h"

struct hs_curve_orders {
    size_t index;                                /* among the selected curves */
    size_t point;                                /* the campaign's number for its first point */
    size_t unresolved;                           /* the dt that were left out for that */
    struct hs_order rows[HS_MAX_RULE_ROWS];      /* of the RMS final error, as a point's rows lie */
    struct hs_order bath_rows[HS_MAX_RULE_ROWS]; /* likewise, of all baths' errors in quadrature */
    struct hs_order strong;                      /* of the RMS of the integrator's error in x */
    struct hs_order weak; /* of its mean error in x^2, where that is significant */
};

typedef void hs_curve_visitor(const struct hs_curve_orders *orders, void *context);

/* Visits each selected curve in turn. */
bool hs_fit_orders(const struct hs_store *store, const struct hs_selection *selection,
                   hs_curve_visitor *visit, void *context, struct hs_error *error);

#endif
