#include "dispatch/access.h"

#include "base/clock.h"
#include "dispatch/stop.h"
#include "store/fill.h"
#include "store/probe.h"

enum {
    PROBE = HS_FIRST_ACCESS_STEP,
    FILL,
    OPEN, /* the detail of this and the next is true for the draft */
    OPEN_REUSE,
    CLOSE,
};

static bool agree(const struct hs_access *access, bool ok, struct hs_error *error)
{
    const struct hs_world *world = access->team->world;
    if (!ok && world->rank > 0 && error->status != HS_STOPPED)
        hs_error_prefix(error, "on rank %d, ", world->rank);
    return hs_world_agree(world, ok, error);
}

/* One rank of each host takes part. */
static bool probe_together(const struct hs_access *access, struct hs_error *error)
{
    bool (*const steps[])(struct hs_probe *, const char *, struct hs_error *) = {
        hs_probe_create, hs_probe_cache, hs_probe_write, hs_probe_check};
    const struct hs_world *world = access->team->world;
    const char *path = access->request->path;
    struct hs_probe probe = {.hosts = (size_t)world->host_count, .descriptor = -1};
    probe.host = (size_t)world->host;
    bool ok = true;
    for (size_t i = 0; ok && i < HS_COUNT(steps); i++) {
        const bool takes_part = i == 0 ? world->rank == 0 : world->is_first_on_host;
        ok = hs_world_agree(world, !takes_part || steps[i](&probe, path, error), error);
    }
    hs_probe_close(&probe);
    hs_world_agree(world, true, error);
    if (world->rank == 0)
        hs_probe_remove(path);
    return ok;
}

static bool fill_together(const struct hs_access *access, struct hs_error *error)
{
    const struct hs_world *world = access->team->world;
    struct hs_fill fill = access->fill ? *access->fill : (struct hs_fill){0};
    hs_world_share(world, &fill, sizeof fill);
    return agree(access, hs_fill_share(&fill, world->rank, world->size, access->request, error),
                 error);
}

/* Where it cannot be found, the name that stays is one that fails to open, and says why. */
static const char *present_path(const struct hs_access *access, bool is_draft,
                                struct hs_path *draft)
{
    struct hs_error ignored;
    if (!is_draft)
        return access->request->path;
    *draft = (struct hs_path){""};
    hs_draft_path(access->request->path, draft, &ignored);
    return draft->text;
}

static bool open_writer(struct hs_access *access, bool is_draft, bool on_all,
                        struct hs_error *error)
{
    struct hs_path draft;
    access->writer = hs_writer_open(present_path(access, is_draft, &draft),
                                    access->request->campaign, on_all, error);
    access->is_open_on_all = on_all && access->writer;
    return access->writer != NULL;
}

static bool open_reuse(struct hs_access *access, bool is_draft, struct hs_error *error)
{
    struct hs_path draft;
    access->reuse = hs_reuse_open(access->request, present_path(access, is_draft, &draft), error);
    return access->reuse != NULL;
}

/* An older file may be where only the master can reach it. */
static bool open_reuse_together(struct hs_access *access, bool is_draft, struct hs_error *error)
{
    const bool ok = open_reuse(access, is_draft, error);
    struct hs_error ignored = {HS_FAILED, ""};
    access->is_reuse_open_on_all = hs_world_agree(access->team->world, ok, &ignored);
    return ok;
}

static bool close_writer(struct hs_access *access, struct hs_error *error)
{
    const bool ok = hs_writer_close(access->writer, error);
    access->writer = NULL;
    return ok;
}

static bool take_together(struct hs_access *access, struct hs_step step, struct hs_error *error)
{
    if (step.kind == FILL)
        return fill_together(access, error);
    if (step.kind == OPEN_REUSE)
        return open_reuse_together(access, step.detail, error);

    /* The others are brief, unless a rank has stalled since it was called. */
    const struct hs_team *team = access->team;
    hs_exit_if_stuck(fmin(team->deadline, hs_now() + 3 * team->stall_limit));
    const bool ok = step.kind == PROBE  ? probe_together(access, error)
                    : step.kind == OPEN ? open_writer(access, step.detail, true, error)
                                        : agree(access, close_writer(access, error), error);
    hs_exit_if_stuck(team->deadline);
    return ok;
}

void hs_access_follow(struct hs_access *access, struct hs_step step)
{
    struct hs_error error; /* the master hears of it */
    take_together(access, step, &error);
}

static bool call(const struct hs_access *access, struct hs_step step)
{
    return access->team->world->size > 1 && hs_master_call(access->master, step);
}

void hs_access_use_one_writer(struct hs_access *access, const char *reason)
{
    access->has_one_writer = true;
    access->team->warn("%s goes through one writer, rank 0, which is safe but may be slower: %s",
                       access->request->path, reason);
}

static bool may_share(struct hs_access *access)
{
    const struct hs_step step = {.kind = PROBE};
    struct hs_error reason;
    if (!access->is_probed && access->team->world->host_count > 1) {
        const double start = hs_now();
        if (!call(access, step))
            hs_access_use_one_writer(access, "not every rank answers");
        else if (!take_together(access, step, &reason))
            hs_access_use_one_writer(access, reason.message);
        access->team->gauges[HS_PROBE_SECONDS] = hs_now() - start;
    }
    access->is_probed = true;
    return !access->has_one_writer;
}

bool hs_access_fill(struct hs_access *access, const struct hs_fill *fill, struct hs_error *error)
{
    const struct hs_step step = {.kind = FILL};
    access->fill = fill;
    return may_share(access) && call(access, step)
               ? take_together(access, step, error)
               : hs_fill_share(fill, 0, 1, access->request, error);
}

bool hs_access_open(struct hs_access *access, const struct hs_claim *claim, struct hs_error *error)
{
    const struct hs_step open = {OPEN, claim->is_draft};
    const struct hs_step reuse = {OPEN_REUSE, claim->is_draft};
    access->has_one_writer = !may_share(access) || !call(access, open);
    if (access->has_one_writer ? !open_writer(access, claim->is_draft, false, error)
                               : !take_together(access, open, error))
        return false;
    if (access->request->reuse_count == 0)
        return true;
    return call(access, reuse) ? take_together(access, reuse, error)
                               : open_reuse(access, claim->is_draft, error);
}

void hs_access_close_reuse(struct hs_access *access)
{
    hs_reuse_close(access->reuse);
    access->reuse = NULL;
}

bool hs_access_close(struct hs_access *access, struct hs_error *error)
{
    const struct hs_step step = {.kind = CLOSE};
    if (!access->is_open_on_all)
        return close_writer(access, error);
    if (call(access, step))
        return take_together(access, step, error);
    /* Nothing is lost by that: each stage ends with a sync, and no metadata has changed. */
    access->team->world->is_broken = true;
    hs_remove_mpi_files(access->request->path);
    return true;
}
