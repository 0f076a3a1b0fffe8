/* The datasets that say what the arrays' indices mean: a scale for each dimension, the settings of
 * each task, and the times of the traces. All follow from the campaign. */
#ifndef HS_STORE_LABELS_H
#define HS_STORE_LABELS_H

#include "store/layout.h"

enum {
    HS_MAX_LABELS = HS_DIMENSION_COUNT + HS_MAX_AXES + 4,
    HS_MAX_LABEL_NAMES = 64,
    HS_LABEL_PIECE = HS_MAX_TRACE_SAMPLES, /* values in a tile of a label: a whole row fits */
};

struct hs_label {
    struct hs_shape shape;
    bool is_whole;
    /* The value at a position, counted in C order. NULL for a label of names. */
    double (*number)(const struct hs_campaign *campaign, size_t axis, size_t position);
    size_t axis;
};

const char *hs_label_name(const struct hs_campaign *campaign, const struct hs_label *label,
                          size_t position);

/* Returns how many there are. The scales come first, in the order of enum hs_dimension. */
size_t hs_list_labels(const struct hs_campaign *campaign, struct hs_label labels[HS_MAX_LABELS]);

/* Steps through a label like hs_next_tile. A tile's tasks stand for the first dimension, and its
 * paths for the second, if there is one. */
bool hs_next_label_tile(const struct hs_campaign *campaign, const struct hs_label *label,
                        struct hs_region *tile);

#endif
