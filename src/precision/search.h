/* Examines points of a sweep one by one, and gathers what they need of the paths and the step. */
#ifndef HS_PRECISION_SEARCH_H
#define HS_PRECISION_SEARCH_H

#include "precision/needs.h"
#include "precision/pilot.h"

/* Something that no sane cost will buy, and the first point at which it was found. */
struct hs_shortfall {
    const char *subject; /* NULL for none */
    struct hs_point_name point;
};

struct hs_search {
    const struct hs_campaign *campaign;
    const struct hs_precision_options *options;
    struct hs_error *error;
    struct hs_pilot *pilot;

    /* What the points so far have shown. It outlasts hs_search_end. */
    struct hs_needs needs;
    double scatter;          /* the widest that is paid for, as in hs_tail */
    struct hs_tail heaviest; /* the widest that is not */
    struct hs_point_name heaviest_point;
    struct hs_shortfall unresolved; /* why no step will do */
    struct hs_shortfall hidden;     /* a rule whose error lies below the reference's own */
};

/* Call hs_search_end whatever the outcome. */
bool hs_search_begin(struct hs_search *search, const struct hs_campaign *campaign,
                     const struct hs_precision_options *options, struct hs_error *error);
void hs_search_end(struct hs_search *search);

/* Examines the point at whichever dt tell the most. Its own dt does not matter. */
bool hs_search_point(struct hs_search *search, size_t number);

/* The paths of a point, over all seeds, that bring such a scatter down to the precision. */
double hs_paths_for(const struct hs_campaign *campaign, double scatter);

#endif
