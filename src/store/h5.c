#include "store/h5.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "store/disk.h"

hid_t hs_h5_access(void)
{
    /* HDF5's exit handler crashes on a file that it failed to close, as on a full disk. */
    H5dont_atexit();
    /* HDF5 reads this as it starts, and lets it outrank the choice below. */
    unsetenv("HDF5_USE_FILE_LOCKING");
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);

    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    /* HDF5's lock would shut readers out of a live file. */
    H5Pset_file_locking(access, false, true);
    /* A sieve buffer writes back bytes that are another rank's, and shows a reader stale ones. */
    H5Pset_sieve_buf_size(access, 0);
    return access;
}

hid_t hs_h5_open_alone(const char *path, struct hs_error *error)
{
    const hid_t access = hs_h5_access();
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, access);
    hs_h5_release(access);
    hs_h5_check(file, "open", path, error);
    return file;
}

struct cause {
    char text[256];
    bool truncated, from_system;
};

/* Visits the stack from the innermost error outwards. */
static herr_t note_cause(unsigned depth, const H5E_error2_t *entry, void *context)
{
    struct cause *cause = context;
    if (depth == 0 && entry->desc)
        snprintf(cause->text, sizeof cause->text, "%.*s", (int)strcspn(entry->desc, "\n"),
                 entry->desc);
    cause->truncated |= entry->min_num == H5E_TRUNCATED;
    cause->from_system |= entry->maj_num == H5E_IO || entry->maj_num == H5E_VFL;
    return 0;
}

static struct cause last_cause(void)
{
    struct cause cause = {.text = "HDF5 gave no reason"};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_cause, &cause);
    return cause;
}

bool hs_h5_check(hid_t result, const char *action, const char *path, struct hs_error *error)
{
    if (result >= 0)
        return true;
    /* MPI-IO passes on no cause, but it leaves errno alone. A write that was cut short sets none.
     */
    int number = errno;
    const struct cause cause = last_cause();
    if (number == 0 && cause.from_system && hs_disk_is_full(path))
        number = ENOSPC;
    if (number == ENOSPC || number == EDQUOT || number == EFBIG ||
        (number == EIO && cause.from_system))
        return hs_disk_failure(number, action, path, error);
    return HS_FAIL(error, "cannot %s %s: %s", action, path, cause.text);
}

bool hs_h5_was_truncated(void)
{
    return last_cause().truncated;
}

void hs_h5_release(hid_t handle)
{
    if (handle <= 0)
        return;
    /* Clearing up after a failure must not wipe out its cause. */
    const hid_t errors = H5Eget_num(H5E_DEFAULT) > 0 ? H5Eget_current_stack() : H5I_INVALID_HID;
    H5Idec_ref(handle);
    if (errors >= 0)
        H5Eset_current_stack(errors);
}

struct hs_h5_part hs_h5_select(hid_t dataset, const hsize_t *start, const hsize_t *count)
{
    const hid_t in_file = H5Dget_space(dataset);
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, count, NULL);
    const hid_t in_memory = H5Screate_simple(H5Sget_simple_extent_ndims(in_file), count, NULL);
    errno = 0; /* what hs_h5_check finds there is then of the transfer that follows */
    return (struct hs_h5_part){in_memory, in_file};
}

struct hs_h5_part hs_h5_select_first(hid_t dataset)
{
    hsize_t ones[H5S_MAX_RANK];
    for (int i = 0; i < H5S_MAX_RANK; i++)
        ones[i] = 1;
    return hs_h5_select(dataset, (hsize_t[H5S_MAX_RANK]){0}, ones);
}

void hs_h5_deselect(struct hs_h5_part part)
{
    hs_h5_release(part.in_memory);
    hs_h5_release(part.in_file);
}

hid_t hs_h5_text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

herr_t hs_h5_put(hid_t object, const char *name, hid_t type, const void *value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const herr_t result = attribute < 0 ? -1 : H5Awrite(attribute, type, value);
    hs_h5_release(attribute);
    hs_h5_release(space);
    return result;
}

/* Of variable length, since no other attribute may pass 64 kB. */
herr_t hs_h5_put_text(hid_t object, const char *name, const char *text)
{
    const hid_t type = hs_h5_text_type(H5T_VARIABLE);
    const herr_t result = hs_h5_put(object, name, type, &text);
    hs_h5_release(type);
    return result;
}

static char *read_text(hid_t attribute, hid_t type)
{
    char *text = NULL;
    if (H5Tis_variable_str(type) > 0) {
        char *stored = NULL;
        if (H5Aread(attribute, type, &stored) >= 0)
            text = strdup(stored ? stored : "");
        H5free_memory(stored);
        return text;
    }
    text = calloc(H5Tget_size(type) + 1, 1);
    if (text && H5Aread(attribute, type, text) >= 0)
        return text;
    free(text);
    return NULL;
}

char *hs_h5_text(hid_t object, const char *name)
{
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    const hid_t space = H5Aget_space(attribute);
    const bool is_text =
        H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1;
    char *text = is_text ? read_text(attribute, type) : NULL;
    hs_h5_release(space);
    hs_h5_release(type);
    hs_h5_release(attribute);
    return text;
}
