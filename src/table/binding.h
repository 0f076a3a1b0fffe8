/* Which column of a table holds which channel, and how its numbers become values. */
#ifndef HS_TABLE_BINDING_H
#define HS_TABLE_BINDING_H

#include "table/source.h"

/* A row may hold several tracks side by side. Each has its own positions, and its own or a shared
 * column for each other channel. */
struct hs_binding {
    const struct hs_reading *reading;
    const struct hs_channels *channels;
    const struct hs_source *source;
    struct hs_conversions conversions;
    struct hs_column_selection selection;
    bool counts_frames; /* the stamp is a frame's number, not a time */
    double rate;        /* of frames, from the user or the file; or 0 */
    size_t abreast;     /* the tracks in one row */
    struct {
        size_t first, count; /* among the selection's values; the count is 1 or `abreast` */
        bool is_guessed;     /* --column does not name it */
    } values[HS_MAX_CHANNELS];
};

/* The first three members are the caller's to set, and the others start zeroed. */
bool hs_bind(struct hs_binding *binding, struct hs_error *error);

/* Where among the selection's values a track finds a channel. */
static inline size_t hs_bound_value(const struct hs_binding *binding, size_t channel, size_t place)
{
    return binding->values[channel].first + (binding->values[channel].count > 1 ? place : 0);
}

static inline size_t hs_bound_column(const struct hs_binding *binding, size_t channel, size_t place)
{
    return binding->selection.values[hs_bound_value(binding, channel, place)];
}

#endif
