/* A grid of points within a campaign's sweep: all of it, a slice, or a thinned copy. Its points
 * are counted as the campaign's are, dt slowest. A *curve* is the points that differ only in dt. */
#ifndef HS_ANALYSIS_SELECTION_H
#define HS_ANALYSIS_SELECTION_H

#include "campaign/campaign.h"

/* `count` positions, evenly spread over the `span` that start at `first`, both ends included. */
struct hs_picks {
    size_t first, span, count;
};

struct hs_selection {
    const struct hs_campaign *campaign;
    struct hs_picks axes[HS_MAX_AXES];
};

struct hs_selection hs_select_all(const struct hs_campaign *campaign);

/* Keeps one value of one axis, given as "NAME=VALUE". Six digits of the value are enough. */
bool hs_select_where(struct hs_selection *selection, const char *condition, struct hs_error *error);

/* Thins the longest axes, from `first_axis` on, until those axes span at most `most` points. */
void hs_select_at_most(struct hs_selection *selection, size_t first_axis, size_t most);

size_t hs_selected_points(const struct hs_selection *selection);
size_t hs_selected_curves(const struct hs_selection *selection);

/* The value of the axis at its pick number `pick`. */
double hs_selected_value(const struct hs_selection *selection, size_t axis, size_t pick);

/* The campaign's number for a selected point. */
size_t hs_selected_point(const struct hs_selection *selection, size_t index);

#endif
