#include "store/create.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "store/fill.h"
#include "store/provenance.h"
#include "store/schema.h"
#include "store/writer.h"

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

bool hs_create_draft(const struct hs_path *draft, const struct hs_claim_request *request,
                     struct hs_error *error)
{
    const int descriptor = open(draft->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return hs_disk_failure(errno, "create", request->path, error);
    struct hs_fill fill = {.draft = *draft};
    const bool ok =
        hs_check_room(descriptor, request->path, hs_result_size(request->campaign), error) &&
        write_structure(draft->text, request, fill.arrays, error) &&
        (request->fill ? request->fill(request->context, &fill, error)
                       : hs_fill_share(&fill, 0, 1, request, error));
    close(descriptor);
    return ok;
}
