/* Examines points of a sweep one by one, and gathers what they need of the paths and the step. */
#ifndef HS_PRECISION_SEARCH_H
#define HS_PRECISION_SEARCH_H

#include "precision/needs.h"
#include "precision/pilot.h"

struct hs_search {
    const struct hs_campaign *campaign;
    const struct hs_precision_options *options;
    struct hs_error *error;
    struct hs_pilot *pilot;

    /* What the points so far have shown. It outlasts hs_search_end. */
    struct hs_needs needs;
    double scatter; /* the widest that is paid for, as in hs_tail */
    struct {
        hs_rule_set rules;
        struct hs_tail worst;
        struct hs_point_name point;
    } heavy; /* those that are not */
    struct {
        const char *reason; /* NULL for none */
        struct hs_point_name point;
    } unresolved; /* the first point at which no step of a sane cost will do */
    struct {
        hs_rule_set rules;
        struct hs_point_name point; /* the first */
    } hidden;                       /* errors that lie below the reference's own */
};

/* Call hs_search_end whatever the outcome. */
bool hs_search_begin(struct hs_search *search, const struct hs_campaign *campaign,
                     const struct hs_precision_options *options, struct hs_error *error);
void hs_search_end(struct hs_search *search);

/* Examines a point at whichever dt tell the most. Without its tails, a few paths are enough. */
bool hs_search_point(struct hs_search *search, size_t number, bool with_tails);

/* The paths of a point, over all seeds, that bring such a scatter down to the precision. */
double hs_paths_for(const struct hs_campaign *campaign, double scatter);

#endif
