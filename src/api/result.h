/* One task's numbers, gathered from its blocks. */
#ifndef HS_API_RESULT_H
#define HS_API_RESULT_H

#include "heatsweep/heatsweep.h"
#include "kernel/fields.h"
#include "kernel/task.h"

struct hs_result {
    struct hs_outputs outputs; /* its names are those below, so it outlives the campaign */
    char coordinate_names[HS_MAX_COORDINATES][HS_NAME_SIZE];
    char stroke_names[HS_MAX_STROKES][HS_NAME_SIZE];
    struct hs_block whole;
    char warning[512]; /* empty if there is none */
};

struct hs_result *hs_result_create(const struct hs_outputs *outputs, size_t path_count,
                                   struct hs_error *error);

void hs_result_take(struct hs_result *result, const struct hs_block *block);

/* Once every path is there: sets the warning if the task's reference is unresolved. */
bool hs_result_judge(struct hs_result *result, const struct hs_model *model,
                     const struct hs_task *task, struct hs_error *error);

#endif
