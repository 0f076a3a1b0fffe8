/* Opens a result file, and checks that it is one. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "store/checksum.h"
#include "store/disk.h"
#include "store/file.h"

static struct hs_store *new_store(const char *path, struct hs_error *error)
{
    const size_t size = strlen(path) + 1;
    struct hs_store *store = hs_allocate(1, sizeof *store + size, error);
    if (store)
        memcpy(store->path, path, size);
    return store;
}

static bool open_for_reading(struct hs_store *store, struct hs_error *error)
{
    const char *path = store->path;
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return hs_disk_failure(errno, "read", path, error);
    if (!S_ISREG(status.st_mode))
        return HS_REFUSE(error, "%s is %s, not a result file", path,
                         S_ISDIR(status.st_mode) ? "a folder" : "a device or a pipe");

    hs_drop_cached_pages(path);
    const hid_t properties = hs_h5_access();
    store->file = H5Fopen(path, H5F_ACC_RDONLY, properties);
    hs_h5_release(properties);
    if (store->file >= 0)
        return true;
    if (hs_h5_was_truncated())
        return HS_REFUSE(error, "%s is truncated: it ends after %s, as a broken-off copy would",
                         path, hs_format_bytes((double)status.st_size).text);
    struct hs_error cause;
    hs_h5_check(store->file, "open", path, &cause);
    if (H5Fis_hdf5(path) > 0)
        return HS_REFUSE(error, "%s is truncated or damaged (%s)", path, cause.message);
    return HS_REFUSE(error, "%s is not a result file of heatsweep: it is %s", path,
                     status.st_size ? "not HDF5" : "empty");
}

/* 0 if the file names none. */
static int format_version(hid_t file)
{
    int version = 0;
    const hid_t attribute = H5Aopen(file, "format_version", H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    if (H5Sget_simple_extent_npoints(space) == 1)
        H5Aread(attribute, H5T_NATIVE_INT, &version);
    hs_h5_release(space);
    hs_h5_release(attribute);
    return version;
}

static bool read_campaign(struct hs_store *store, struct hs_error *error)
{
    const int version = format_version(store->file);
    if (version > HS_FORMAT_VERSION)
        return HS_REFUSE(error,
                         "%s has format %d, and this heatsweep reads up to format %d; it needs a "
                         "newer heatsweep",
                         store->path, version, HS_FORMAT_VERSION);
    char *text = version > 0 ? hs_h5_text(store->file, "config") : NULL;
    if (!text)
        return HS_REFUSE(error, "%s is not a result file of heatsweep: it holds no campaign",
                         store->path);
    store->campaign = store->own_campaign = hs_campaign_parse(text, "config", error);
    free(text);
    if (!store->campaign)
        hs_error_prefix(error, "%s is damaged: ", store->path);
    return store->campaign != NULL;
}

hid_t hs_store_dataset(const struct hs_store *store, const struct hs_shape *shape,
                       struct hs_error *error)
{
    hsize_t extents[H5S_MAX_RANK];
    const hid_t dataset = H5Dopen2(store->file, shape->name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    bool fits = H5Sget_simple_extent_dims(space, extents, NULL) == shape->rank;
    for (int i = 0; fits && i < shape->rank; i++)
        fits = extents[i] == hs_extent(store->campaign, shape->dimensions[i]);
    hs_h5_release(space);
    if (fits)
        return dataset;
    hs_h5_release(dataset);
    hs_error_set(error, HS_BAD_INPUT, "%s is damaged: its dataset %s %s", store->path, shape->name,
                 dataset < 0 ? "is missing" : "does not fit its campaign");
    return H5I_INVALID_HID;
}

static bool open_arrays(struct hs_store *store, struct hs_error *error)
{
    for (int array = 0; array < HS_ARRAY_COUNT; array++) {
        const struct hs_word name = hs_array_name(store->campaign, array);
        struct hs_shape shape = hs_array_shape(array);
        shape.name = name.text;
        if (hs_array_size(store->campaign, array) == 0 ||
            (hs_array_is_optional(array) && H5Lexists(store->file, name.text, H5P_DEFAULT) == 0))
            continue;
        store->arrays[array] = hs_store_dataset(store, &shape, error);
        if (store->arrays[array] < 0)
            return false;
    }
    return true;
}

struct hs_store *hs_store_open(const char *path, struct hs_error *error)
{
    struct hs_store *store = new_store(path, error);
    if (store && open_for_reading(store, error) && read_campaign(store, error) &&
        open_arrays(store, error)) {
        store->own_campaign->outputs.has_checks = hs_store_has(store, HS_REFERENCE_IMBALANCE);
        return store;
    }
    hs_store_close(store);
    return NULL;
}

struct hs_store *hs_store_attach(const char *path, const struct hs_campaign *campaign, hid_t file,
                                 struct hs_error *error)
{
    struct hs_store *store = new_store(path, error);
    if (!store)
        return NULL;
    store->campaign = campaign;
    store->file = file;
    if (open_arrays(store, error))
        return store;
    store->file = H5I_INVALID_HID; /* closing may be collective, so it is left to the caller */
    hs_store_close(store);
    return NULL;
}

bool hs_store_detach(struct hs_store *store, struct hs_error *error)
{
    if (!store)
        return true;
    for (int array = 0; array < HS_ARRAY_COUNT; array++)
        hs_h5_release(store->arrays[array]);
    const bool ok =
        store->file <= 0 || hs_h5_check(H5Fclose(store->file), "close", store->path, error);
    hs_campaign_free(store->own_campaign);
    free(store->sound);
    free(store);
    return ok;
}

void hs_store_close(struct hs_store *store)
{
    struct hs_error ignored;
    hs_store_detach(store, &ignored);
}

bool hs_store_check_layout(const struct hs_store *store, struct hs_error *error)
{
    for (int array = 0; array < HS_ARRAY_COUNT; array++)
        if (store->arrays[array] && H5Dget_offset(store->arrays[array]) == HADDR_UNDEF)
            return HS_REFUSE(error,
                             "%s was repacked, so a run cannot add to it; run into another file "
                             "with --reuse %s",
                             store->path, store->path);
    return true;
}

const struct hs_campaign *hs_store_campaign(const struct hs_store *store)
{
    return store->campaign;
}

bool hs_store_has(const struct hs_store *store, enum hs_field field)
{
    return store->arrays[field] > 0;
}

bool hs_store_has_checksums(const struct hs_store *store)
{
    return store->arrays[HS_CHECKSUM] > 0;
}

uint64_t hs_store_stamp(const struct hs_store *store)
{
    char *runs = hs_h5_text(store->file, "runs");
    const uint64_t stamp = runs ? hs_digest(runs) : 0;
    free(runs);
    return stamp;
}

char *hs_store_attribute(const struct hs_store *store, const char *name, struct hs_error *error)
{
    char *text = hs_h5_text(store->file, name);
    if (!text)
        hs_error_set(error, HS_BAD_INPUT, "%s has no text attribute %s", store->path, name);
    return text;
}
