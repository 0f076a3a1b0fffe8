#include "table/hdf5_calls.h"

#include <errno.h>
#include <string.h>

#include "table/hdf5_table.h"

hid_t hs_hdf5_access(void)
{
    /* After a failed write, HDF5 would crash as the program exits. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t properties = H5Pcreate(H5P_FILE_ACCESS);
    /* An instrument may still hold its file open. */
    H5Pset_file_locking(properties, false, true);
    errno = 0;
    return properties;
}

static herr_t take_innermost(unsigned depth, const H5E_error2_t *entry, void *context)
{
    if (depth == 0 && entry->desc)
        hs_error_set(context, HS_FAILED, "%.*s", (int)strcspn(entry->desc, "\n"), entry->desc);
    return 0;
}

bool hs_hdf5_check(hid_t result, const char *action, const char *name, struct hs_error *error)
{
    if (result >= 0)
        return true;
    const bool lacks_room = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    hs_error_set(error, HS_FAILED, "%s", lacks_room ? strerror(errno) : "HDF5 gave no reason");
    if (!lacks_room)
        H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_innermost, error);
    hs_error_prefix(error, "cannot %s %s: ", action, name);
    return false;
}

bool hs_hdf5_check_input(hid_t result, struct hs_error *error)
{
    if (hs_hdf5_check(result, "read", "it", error))
        return true;
    error->status = HS_BAD_INPUT;
    return false;
}

hid_t hs_hdf5_open(const char *path)
{
    const hid_t access = hs_hdf5_access();
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    hs_hdf5_release(access);
    return file;
}

void hs_hdf5_release(hid_t handle)
{
    if (handle <= 0)
        return;
    /* Any call clears the stack of errors, which hs_hdf5_check may yet need. */
    const hid_t stack = H5Eget_current_stack();
    H5Idec_ref(handle);
    H5Eset_current_stack(stack);
}

hid_t hs_hdf5_text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    H5Tset_size(type, size);
    return type;
}

herr_t hs_hdf5_put_text(hid_t object, const char *name, const char *text)
{
    const hid_t type = hs_hdf5_text_type(H5T_VARIABLE);
    const hid_t scalar = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, scalar, H5P_DEFAULT, H5P_DEFAULT);
    const herr_t result = attribute < 0 ? -1 : H5Awrite(attribute, type, &text);
    hs_hdf5_release(attribute);
    hs_hdf5_release(scalar);
    hs_hdf5_release(type);
    return result;
}

static bool read_scalar(hid_t object, const char *name, hid_t type, void *value)
{
    if (H5Aexists(object, name) <= 0)
        return false;
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool ok =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    hs_hdf5_release(space);
    hs_hdf5_release(attribute);
    return ok;
}

bool hs_hdf5_says(const char *path, const char *attribute, const char *text)
{
    const hid_t file = hs_hdf5_open(path);
    const hid_t type = hs_hdf5_text_type(H5T_VARIABLE);
    char *stored = NULL;
    const bool has = read_scalar(file, attribute, type, &stored) && stored && !strcmp(stored, text);
    H5free_memory(stored);
    hs_hdf5_release(type);
    H5Fclose(file);
    return has;
}

long double hs_hdf5_number(hid_t object, const char *name, long double fallback)
{
    long double value = 0;
    return read_scalar(object, name, H5T_NATIVE_LDOUBLE, &value) ? value : fallback;
}
