/* Which column of a table holds which name of a request. */
#ifndef HS_MEASURE_BINDING_H
#define HS_MEASURE_BINDING_H

#include "measure/names.h"
#include "measure/source.h"

/* A row may hold several tracks side by side. Each has its own x, and its own or a shared column
 * for each control. */
struct hs_binding {
    struct hs_column_selection selection;
    bool counts_frames; /* the stamp is a frame's number, not a time */
    size_t abreast;     /* the tracks in one row */
    struct {
        size_t first, count;      /* among the selection's values; the count is 1 or `abreast` */
    } values[HS_MAX_COORDINATES]; /* but for HS_T */
};

bool hs_bind(struct hs_binding *binding, const struct hs_request *request,
             const struct hs_names *names, const struct hs_source *source, struct hs_error *error);

/* Where among the selection's values a track finds a coordinate other than t. */
static inline size_t hs_bound_value(const struct hs_binding *binding, size_t coordinate,
                                    size_t place)
{
    return binding->values[coordinate].first + (binding->values[coordinate].count > 1 ? place : 0);
}

#endif
