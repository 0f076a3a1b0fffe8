/* One task's numbers, gathered from its blocks. */
#ifndef HS_API_RESULT_H
#define HS_API_RESULT_H

#include "base/error.h"
#include "heatsweep/heatsweep.h"
#include "kernel/fields.h"

struct hs_result *hs_result_create(const struct hs_outputs *outputs, size_t path_count,
                                   struct hs_error *error);

void hs_result_take(struct hs_result *result, const struct hs_block *block);

#endif
