#include "kernel/cache.h"

#include <stdlib.h>

#include "kernel/isa.h"
#include "model/names.h"

enum {
    ROOMY = 192 /* with more entries than this, those that the last round left unused are dropped */
};

enum kind {
    SYSTEM,
    START,
    STEP,
};

struct hs_cache_entry {
    struct hs_cache_entry *next;
    enum kind kind;
    struct hs_task task; /* the one that it was made for */
    struct hs_step_request request;
    bool serves_any_d;
    int64_t last_round;
    struct hs_system *system;
    struct hs_start_distribution start;
    struct hs_step step;
};

static void drop(struct hs_cache *cache, struct hs_cache_entry **link)
{
    struct hs_cache_entry *entry = *link;
    *link = entry->next;
    cache->entry_count--;
    hs_system_free(entry->system);
    hs_start_free(&entry->start);
    hs_routine_free(&entry->step.routine);
    free(entry);
}

void hs_cache_begin(struct hs_cache *cache)
{
    const bool is_crowded = cache->entry_count > ROOMY;
    for (struct hs_cache_entry **link = &cache->entries; is_crowded && *link;) {
        if ((*link)->last_round < cache->round)
            drop(cache, link);
        else
            link = &(*link)->next;
    }
    cache->round++;
}

void hs_cache_free(struct hs_cache *cache)
{
    while (cache->entries)
        drop(cache, &cache->entries);
}

static bool serves(const struct hs_cache_entry *entry, const struct hs_task *task,
                   struct hs_step_request request)
{
    return (entry->serves_any_d || entry->task.d == task->d) &&
           entry->request.step == request.step && entry->request.fine_step == request.fine_step &&
           entry->request.is_held == request.is_held &&
           (entry->kind != STEP || entry->task.omega_c == task->omega_c) &&
           hs_same_parameters(&entry->task, task);
}

/* True if d is nothing but the kT of every bath. */
static bool is_d_only_kT(const struct hs_model *model)
{
    struct hs_model cold = *model;
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        if (model->coordinates[c].kT)
            return false;
        cold.coordinates[c].kT = "0";
    }
    return !hs_model_uses(&cold, "d");
}

static bool fill(const struct hs_cache *cache, struct hs_cache_entry *entry, struct hs_error *error)
{
    const struct hs_model *model = cache->model;
    if (entry->kind == STEP)
        return hs_step_compile(&entry->step, model, &entry->task, entry->request, error);
    entry->serves_any_d =
        (entry->kind == SYSTEM || !model->start.equilibrium) && is_d_only_kT(model);
    if (entry->kind == START)
        return hs_start_prepare(&entry->start, model, &entry->task, error);
    entry->system = hs_system_compile(model, &entry->task, cache->stages, error);
    return entry->system != NULL;
}

static struct hs_cache_entry *find(struct hs_cache *cache, enum kind kind,
                                   const struct hs_task *task, struct hs_step_request request,
                                   struct hs_error *error)
{
    struct hs_cache_entry *entry = cache->entries;
    while (entry && !(entry->kind == kind && serves(entry, task, request)))
        entry = entry->next;
    if (!entry) {
        entry = hs_allocate(1, sizeof *entry, error);
        if (!entry)
            return NULL;
        *entry = (struct hs_cache_entry){cache->entries, kind, *task, .request = request};
        cache->entries = entry;
        cache->entry_count++;
        if (!fill(cache, entry, error)) {
            drop(cache, &cache->entries);
            return NULL;
        }
    }
    entry->last_round = cache->round;
    return entry;
}

struct hs_system *hs_cached_system(struct hs_cache *cache, const struct hs_task *task,
                                   struct hs_error *error)
{
    const struct hs_cache_entry *entry =
        find(cache, SYSTEM, task, (struct hs_step_request){0}, error);
    return entry ? entry->system : NULL;
}

const struct hs_start_distribution *
hs_cached_start(struct hs_cache *cache, const struct hs_task *task, struct hs_error *error)
{
    const struct hs_cache_entry *entry =
        find(cache, START, task, (struct hs_step_request){0}, error);
    return entry ? &entry->start : NULL;
}

struct hs_step *hs_cached_step(struct hs_cache *cache, const struct hs_task *task,
                               struct hs_step_request request, struct hs_error *error)
{
    struct hs_cache_entry *entry = find(cache, STEP, task, request, error);
    return entry ? &entry->step : NULL;
}

bool hs_task_check(const struct hs_model *model, const struct hs_task *task, struct hs_error *error)
{
    struct hs_cache cache = {model, .stages = hs_isa_stages(hs_isa_resolve(HS_ISA_AUTO))};
    const struct hs_step_request fine = {task->fine_step, task->fine_step, false};
    const struct hs_system *system = hs_cached_system(&cache, task, error);
    const bool ok = system && (system->potential || hs_cached_step(&cache, task, fine, error)) &&
                    hs_cached_start(&cache, task, error);
    hs_cache_free(&cache);
    return ok;
}
