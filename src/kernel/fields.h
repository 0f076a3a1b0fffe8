/* The quantities that a run yields for each path, and how they lie in memory.
 *
 * One table describes them all. A field has the dimensions (task, inner..., path); a *row* is one
 * choice of the inner indices, counted in C order. The result file, its checks and its copies are
 * all driven from here. */
#ifndef HS_KERNEL_FIELDS_H
#define HS_KERNEL_FIELDS_H

#include <stddef.h>
#include <stdint.h>

#include "kernel/rules.h"
#include "model/model.h"

enum hs_coarse {
    HS_SAMPLED,
    HS_INTEGRATED,
    HS_COARSE_COUNT,
};

static const char *const hs_coarse_names[HS_COARSE_COUNT] = {"sampled", "integrated"};

enum {
    HS_MOMENT_COUNT = 2, /* the paper's R1 and R2 */
    HS_MAX_PROBES = 256,
    HS_MAX_TRACE_SAMPLES = 1 << 16, /* record.paths times record.points */
    HS_MAX_INNER_DIMENSIONS = 3,
};

/* What a campaign keeps. None of it changes the numbers of a path. */
struct hs_outputs {
    size_t rule_count;
    int rules[HS_RULE_COUNT]; /* positions in hs_rules */
    size_t coarse_count;
    int coarse[HS_COARSE_COUNT];        /* values of enum hs_coarse */
    size_t record_paths, record_points; /* both 0, or at least 1 and 2 */
    size_t probe_count;                 /* 0 without the moments study */
    double probe_times[HS_MAX_PROBES];  /* increasing */
    int64_t moment_refine;              /* even */
    /* These follow the model; hs_outputs_follow sets them. */
    size_t bath_count; /* 0 for one coordinate, whose heat is the total */
    const char *coordinate_names[HS_MAX_COORDINATES];
    size_t stroke_count;
    const char *stroke_names[HS_MAX_STROKES];
    bool has_kinetic_energy;
    bool has_checks; /* of the reference. A file of format 1 has none. */
};

/* Keeps all that this model has to give. The outputs then point to its names. */
void hs_outputs_follow(struct hs_outputs *outputs, const struct hs_model *model);

enum hs_dimension {
    HS_DIM_COARSE,
    HS_DIM_RULE,
    HS_DIM_PROBE,
    HS_DIM_MOMENT,
    HS_DIM_TRACE_POINT,
    HS_DIM_COORDINATE,
    HS_DIM_STROKE,
    HS_DIM_TASK,
    HS_DIM_PATH,
    HS_DIM_TRACE_PATH,
    HS_DIMENSION_COUNT,
};

static const char *const hs_dimension_names[HS_DIMENSION_COUNT] = {
    "coarse",     "rule",   "probe", "moment", "trace_point",
    "coordinate", "stroke", "task",  "path",   "trace_path"};

enum hs_field {
    HS_X_START,
    HS_REFERENCE_X_END,
    HS_REFERENCE_HEAT,
    HS_REFERENCE_WORK,
    HS_X_END,
    HS_DIVERGED_AT,
    HS_HEAT,
    HS_WORK,
    HS_MAX_ERROR,
    HS_FINAL_ERROR,
    HS_MOMENT_ERROR,
    HS_TRACE_X,
    HS_TRACE_TRUE_HEAT,
    HS_TRACE_HEAT,
    HS_REFERENCE_IMBALANCE,
    HS_REFERENCE_STIFFNESS,
    HS_REFERENCE_MAX_STIFFNESS,
    HS_POSITION_START,
    HS_REFERENCE_POSITION_END,
    HS_REFERENCE_BATH_HEAT,
    HS_BATH_HEAT,
    HS_BATH_MAX_ERROR,
    HS_BATH_FINAL_ERROR,
    HS_TRACE_POSITION,
    HS_TRACE_TRUE_BATH_HEAT,
    HS_REFERENCE_KINETIC_ENERGY,
    HS_KINETIC_ENERGY,
    HS_REFERENCE_STROKE_HEAT,
    HS_REFERENCE_STROKE_WORK,
    HS_STROKE_HEAT,
    HS_STROKE_WORK,
    HS_FIELD_COUNT,
};

/* Besides this, a field is kept only if none of its dimensions is empty. */
enum hs_condition {
    HS_ALWAYS,
    HS_WITH_CHECKS,
    HS_WITH_INERTIA,
};

struct hs_field_info {
    const char *name, *long_name;
    int inner_count;
    enum hs_dimension inner[HS_MAX_INNER_DIMENSIONS];
    bool is_trace; /* kept only for the recorded paths */
    enum hs_condition condition;
};

extern const struct hs_field_info hs_fields[HS_FIELD_COUNT];

/* The length of an inner dimension. */
size_t hs_inner_extent(const struct hs_outputs *outputs, enum hs_dimension dimension);

/* The name of a position along an inner dimension. NULL where they are numbered. */
const char *hs_inner_label(const struct hs_outputs *outputs, enum hs_dimension dimension,
                           size_t index);

/* 0 for a field that this campaign does not keep. */
size_t hs_field_rows(const struct hs_outputs *outputs, enum hs_field field);

/* The inner indices of a row. */
void hs_row_indices(const struct hs_outputs *outputs, enum hs_field field, size_t row,
                    size_t indices[HS_MAX_INNER_DIMENSIONS]);

/* Every field of some consecutive paths of one task: field after field, row after row. */
struct hs_block {
    size_t task, first_path, path_count;
    double *values;
};

/* How many of the block's paths have this field: a trace may end inside the block. */
size_t hs_block_width(const struct hs_outputs *outputs, const struct hs_block *block,
                      enum hs_field field);

/* The number of doubles that block->values must hold. */
size_t hs_block_size(const struct hs_outputs *outputs, const struct hs_block *block);

/* The field's first row. Each further row follows after hs_block_width values. */
double *hs_block_field(const struct hs_outputs *outputs, const struct hs_block *block,
                       enum hs_field field);

/* The number of intervals that have passed at a recorded point. */
int64_t hs_trace_interval(const struct hs_outputs *outputs, int64_t intervals, size_t point);

#endif
