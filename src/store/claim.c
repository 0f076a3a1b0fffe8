#include "store/claim.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/create.h"
#include "store/disk.h"
#include "store/file.h"
#include "store/lock.h"
#include "store/probe.h"
#include "store/provenance.h"
#include "store/reuse.h"

enum {
    FLAG_PIECE = 1 << 20
};

/* One name will do, since only the lock's holder uses it. So drafts cannot pile up. */
bool hs_draft_path(const char *path, struct hs_path *draft, struct hs_error *error)
{
    return hs_resolve_path(path, ".draft", draft, error);
}

static bool count_done(const struct hs_store *store, const struct hs_claim_request *request,
                       size_t *done, struct hs_error *error)
{
    const struct hs_region whole = hs_whole_region(request->campaign);
    uint8_t *flags = hs_allocate(FLAG_PIECE, 1, error);
    bool ok = flags != NULL;
    for (struct hs_region tile = {0}; ok && hs_next_tile(whole, FLAG_PIECE, &tile);) {
        ok = hs_claim_may_go_on(request, error) && hs_store_read_done(store, tile, flags, error);
        for (size_t i = 0; i < tile.task_count * tile.path_count; i++)
            *done += flags[i] != 0;
    }
    free(flags);
    return ok;
}

static bool is_complete(const struct hs_claim *claim, const struct hs_claim_request *request)
{
    return !request->mend &&
           claim->found == hs_campaign_task_count(request->campaign) * request->campaign->paths;
}

static bool check_campaign(const struct hs_store *store, const struct hs_claim_request *request,
                           struct hs_error *error)
{
    char difference[HS_MESSAGE_SIZE / 2];
    const struct hs_campaign *stored = hs_store_campaign(store);
    if (hs_campaign_same(stored, request->campaign, difference, sizeof difference))
        return true;
    if (!hs_reuse_obstacle(store, request->campaign, error))
        return HS_REFUSE(
            error,
            "%s holds another campaign: %s. Name another file with -o, or replace this "
            "one with --force; either way, --reuse %s keeps the paths that still fit",
            request->path, difference, request->path);
    return HS_REFUSE(
        error,
        "%s holds another campaign: %s. Name another file with -o, or replace it with --force",
        request->path, difference);
}

/* Finds whether there is a file, and unless it is to be replaced, how far it has come. */
static bool inspect(struct hs_claim *claim, const struct hs_claim_request *request, bool *exists,
                    struct hs_error *error)
{
    const char *path = request->path;
    struct stat status;
    claim->found = 0;
    *exists = stat(path, &status) == 0;
    if (!*exists && errno != ENOENT)
        return hs_disk_failure(errno, "write", path, error);
    if (*exists ? !S_ISREG(status.st_mode) : !*path || path[strlen(path) - 1] == '/')
        return HS_REFUSE(error, "'%s' is not a plain file; name one with -o", path);
    if (!*exists || request->force)
        return true;

    struct hs_store *store = hs_store_open(path, error);
    if (!store) {
        const struct hs_error cause = *error;
        hs_error_set(error, cause.status,
                     "%s. Name another file with -o, or replace it with --force", cause.message);
        return false;
    }
    const bool ok = check_campaign(store, request, error) &&
                    count_done(store, request, &claim->found, error) &&
                    (is_complete(claim, request) || hs_store_check_layout(store, error));
    hs_store_close(store);
    return ok;
}

static bool take_lock(struct hs_claim *claim, const char *path, struct hs_error *error)
{
    claim->lock = hs_lock_take(path, error);
    if (!claim->lock || !hs_draft_path(path, &claim->draft, error))
        return false;
    unlink(claim->draft.text);
    hs_probe_remove(path);
    hs_remove_mpi_files(path);
    return true;
}

/* A run that was killed at its very end leaves its lock file beside a complete result. */
static void tidy_up(const char *path)
{
    struct hs_claim claim = {0};
    struct hs_error ignored;
    if (hs_lock_is_stale(path))
        take_lock(&claim, path, &ignored);
    hs_claim_release(&claim);
}

static bool put_in_place(struct hs_claim *claim, const char *path, struct hs_error *error)
{
    struct hs_path final;
    if (!hs_resolve_path(path, "", &final, error) ||
        !hs_rename_durably(claim->draft.text, final.text, error))
        return false;
    claim->is_draft = false;
    return true;
}

/* With no file in the way the new one is named at once, and a stop keeps what has been copied. */
static bool create(struct hs_claim *claim, const struct hs_claim_request *request, bool replacing,
                   struct hs_error *error)
{
    claim->is_draft = true;
    return hs_create_draft(&claim->draft, request, error) &&
           ((replacing && request->reuse_count > 0) || put_in_place(claim, request->path, error));
}

static bool check_writable(const char *path, struct hs_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, W_OK) != 0)
        return hs_disk_failure(errno, "write", path, error);
    return hs_check_size_limit(path, (double)status.st_size, error);
}

static const char *present_path(const struct hs_claim *claim,
                                const struct hs_claim_request *request)
{
    return claim->is_draft ? claim->draft.text : request->path;
}

static bool claim_under_lock(struct hs_claim *claim, const struct hs_claim_request *request,
                             struct hs_error *error)
{
    /* Another run may have come and gone since the first look. */
    bool exists = false;
    if (!take_lock(claim, request->path, error) || !inspect(claim, request, &exists, error))
        return false;
    if (is_complete(claim, request)) {
        hs_claim_release(claim);
        return true;
    }
    if (!hs_lock_is_enforced(claim->lock) && request->warn)
        request->warn("the file system of %s has no locks, so nothing keeps a second run out",
                      request->path);
    const bool ready = exists && !request->force ? check_writable(request->path, error)
                                                 : create(claim, request, exists, error);
    return ready && hs_record_run(present_path(claim, request), request, claim->found, error);
}

bool hs_claim_file(struct hs_claim *claim, const struct hs_claim_request *request,
                   struct hs_error *error)
{
    *claim = (struct hs_claim){0};
    bool exists = false;
    if (!inspect(claim, request, &exists, error))
        return false;
    if (is_complete(claim, request)) {
        tidy_up(request->path);
        return true;
    }
    if (hs_check_reusable(request, error) && claim_under_lock(claim, request, error))
        return true;
    hs_claim_release(claim);
    return false;
}

bool hs_claim_commit(struct hs_claim *claim, const struct hs_claim_request *request, size_t reused,
                     struct hs_error *error)
{
    return hs_record_reuse(present_path(claim, request), reused, error) &&
           (!claim->is_draft || put_in_place(claim, request->path, error));
}

void hs_claim_report(const struct hs_claim *claim, double seconds_left)
{
    if (claim->lock)
        hs_lock_report(claim->lock, seconds_left);
}

void hs_claim_release(struct hs_claim *claim)
{
    if (claim->is_draft)
        unlink(claim->draft.text);
    claim->is_draft = false;
    hs_lock_release(claim->lock);
    claim->lock = NULL;
}
