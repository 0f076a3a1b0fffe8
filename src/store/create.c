#include "store/create.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/disk.h"
#include "store/provenance.h"
#include "store/schema.h"
#include "store/stop.h"
#include "store/writer.h"

enum {
    PIECE_VALUES = 1 << 17,
    SYNC_BYTES = 64 << 20, /* a sync cannot be interrupted, so none may have much to do */
};

struct filler {
    int descriptor;
    const struct hs_claim_request *request;
    size_t unsynced;
    double piece[PIECE_VALUES];
};

static bool write_structure(const char *draft, const struct hs_claim_request *request,
                            struct hs_span arrays[HS_ARRAY_COUNT], struct hs_error *error)
{
    /* HDF5's earliest format has no checksums to go stale and no "open" flag to clear, so a killed
     * run leaves nothing to repair. */
    const hid_t access = hs_h5_access();
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
    const hid_t file = H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hs_h5_release(access);
    if (!hs_h5_check(file, "create", request->path, error))
        return false;
    const bool ok =
        hs_write_provenance(file, request, error) && hs_write_schema(file, request, arrays, error);
    const herr_t closed = H5Fclose(file);
    return ok && hs_h5_check(closed, "create", request->path, error);
}

static bool sync_draft(struct filler *filler, struct hs_error *error)
{
    filler->unsynced = 0;
    return fdatasync(filler->descriptor) == 0 ||
           hs_disk_failure(errno, "write", filler->request->path, error);
}

static bool fill_span(struct filler *filler, struct hs_span span, struct hs_error *error)
{
    for (size_t filled = 0; filled < span.bytes;) {
        if (!hs_may_go_on(filler->request, error))
            return false;
        /* A short write may have ended inside a value. */
        const size_t phase = filled % sizeof(double);
        const ssize_t written = pwrite(filler->descriptor, (const char *)filler->piece + phase,
                                       hs_fewer(span.bytes - filled, sizeof filler->piece - phase),
                                       (off_t)(span.offset + filled));
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return hs_disk_failure(written ? errno : ENOSPC, "write", filler->request->path, error);
        filled += written;
        filler->unsynced += written;
        if (filler->unsynced >= SYNC_BYTES && !sync_draft(filler, error))
            return false;
    }
    return true;
}

/* HDF5 could fill the arrays, but could not be stopped meanwhile. The flags' zeros are written too:
 * a file with no holes needs no more room later. */
static bool fill_arrays(int descriptor, const struct hs_claim_request *request,
                        const struct hs_span arrays[HS_ARRAY_COUNT], struct hs_error *error)
{
    struct filler *filler = hs_allocate(1, sizeof *filler, error);
    if (!filler)
        return false;
    filler->descriptor = descriptor;
    filler->request = request;
    bool ok = fill_span(filler, arrays[HS_DONE], error);
    for (size_t i = 0; i < PIECE_VALUES; i++)
        filler->piece[i] = NAN;
    for (int field = 0; ok && field < HS_FIELD_COUNT; field++)
        ok = fill_span(filler, arrays[field], error);
    ok = ok && sync_draft(filler, error);
    free(filler);
    return ok;
}

bool hs_create_draft(const char *draft, const struct hs_claim_request *request,
                     struct hs_error *error)
{
    const int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return hs_disk_failure(errno, "create", request->path, error);
    struct hs_span arrays[HS_ARRAY_COUNT];
    const bool ok =
        hs_check_room(descriptor, request->path, hs_result_size(request->campaign), error) &&
        write_structure(draft, request, arrays, error) &&
        fill_arrays(descriptor, request, arrays, error);
    close(descriptor);
    return ok;
}
