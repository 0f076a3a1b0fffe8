/* What has been compiled for the latest tasks, since the next bundle mostly wants the same. */
#ifndef HS_KERNEL_CACHE_H
#define HS_KERNEL_CACHE_H

#include "kernel/start.h"
#include "kernel/step.h"
#include "kernel/system.h"

/* Begins zeroed, but for the model and the stages. */
struct hs_cache {
    const struct hs_model *model;
    const struct hs_stages *stages;
    struct hs_cache_entry *entries;
    size_t entry_count;
    int64_t round;
};

/* Begins a round. What the cache gives lasts at least until the next. */
void hs_cache_begin(struct hs_cache *cache);

/* Each is NULL on failure. Tasks may share a system although their d differs: see hs_start_kT. */
struct hs_system *hs_cached_system(struct hs_cache *cache, const struct hs_task *task,
                                   struct hs_error *error);
const struct hs_start_distribution *
hs_cached_start(struct hs_cache *cache, const struct hs_task *task, struct hs_error *error);
struct hs_step *hs_cached_step(struct hs_cache *cache, const struct hs_task *task,
                               struct hs_step_request request, struct hs_error *error);

void hs_cache_free(struct hs_cache *cache);

/* Compiles all that a task needs, and refuses what cannot be. */
bool hs_task_check(const struct hs_model *model, const struct hs_task *task,
                   struct hs_error *error);

#endif
