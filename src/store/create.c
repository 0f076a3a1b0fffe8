#include "store/create.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "store/file.h"
#include "store/fill.h"
#include "store/provenance.h"
#include "store/schema.h"
#include "store/writer.h"

static bool close_after(bool ok, hid_t file, const char *path, struct hs_error *error)
{
    const herr_t closed = H5Fclose(file);
    return ok && hs_h5_check(closed, "create", path, error);
}

static bool write_structure(const char *draft, const struct hs_claim_request *request,
                            struct hs_error *error)
{
    /* HDF5's earliest format has no checksums to go stale and no "open" flag to clear, so a killed
     * run leaves nothing to repair. */
    const hid_t access = hs_h5_access();
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
    const hid_t file = H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hs_h5_release(access);
    return hs_h5_check(file, "create", request->path, error) &&
           close_after(hs_write_provenance(file, request, error) &&
                           hs_write_schema(file, request, error),
                       file, request->path, error);
}

/* HDF5 places a dataset when it is first written. No later write changes any metadata. */
static bool place_array(struct hs_store *store, int array, struct hs_span *span,
                        struct hs_error *error)
{
    const hid_t dataset = store->arrays[array];
    if (!dataset)
        return true;
    const struct hs_h5_part part = hs_h5_select_first(dataset);
    const bool ok = hs_h5_check(H5Dwrite(dataset, hs_array_type(array), part.in_memory,
                                         part.in_file, H5P_DEFAULT, &(double){0}),
                                "create", store->path, error);
    hs_h5_deselect(part);
    *span = (struct hs_span){H5Dget_offset(dataset), H5Dget_storage_size(dataset)};
    return ok;
}

/* In a second opening, so that the arrays follow all else, and they alone are aligned. */
static bool place_arrays(struct hs_fill *fill, const struct hs_claim_request *request,
                         struct hs_error *error)
{
    const hid_t access = hs_h5_access();
    H5Pset_alignment(access, 1, HS_PAGE_BYTES);
    H5Pset_small_data_block_size(access, 0);
    const hid_t file = H5Fopen(fill->draft.text, H5F_ACC_RDWR, access);
    hs_h5_release(access);
    if (!hs_h5_check(file, "create", request->path, error))
        return false;
    struct hs_store *store = hs_store_attach(request->path, request->campaign, file, error);
    if (!store)
        return close_after(false, file, request->path, error);
    bool ok = true;
    for (int array = 0; ok && array < HS_ARRAY_COUNT; array++)
        ok = place_array(store, array, &fill->arrays[array], error);
    struct hs_error later;
    return hs_store_detach(store, ok ? error : &later) && ok;
}

bool hs_create_draft(const struct hs_path *draft, const struct hs_claim_request *request,
                     struct hs_error *error)
{
    const int descriptor = open(draft->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return hs_disk_failure(errno, "create", request->path, error);
    struct hs_fill fill = {.draft = *draft};
    const bool ok = hs_check_room(descriptor, draft->text, request->path,
                                  hs_result_size(request->campaign), error) &&
                    write_structure(draft->text, request, error) &&
                    place_arrays(&fill, request, error) &&
                    (request->fill ? request->fill(request->context, &fill, error)
                                   : hs_fill_share(&fill, 0, 1, request, error));
    close(descriptor);
    return ok;
}
