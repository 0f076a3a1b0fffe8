#include "table/hdf5_writer.h"

#include <hdf5_hl.h>
#include <stdlib.h>

#include "table/hdf5_calls.h"

enum {
    CHUNK = 4096 /* rows */
};

/* How netCDF-4 marks a dimension that has no values. */
static const char bare_dimension[] = "This is a netCDF dimension but not a netCDF variable.";

struct column {
    hid_t dataset;
    double waiting[CHUNK];
};

struct hs_table_writer {
    const char *shown;
    hid_t file, samples, keys;
    size_t key_count;
    hsize_t written, waiting;
    size_t count;
    struct column columns[];
};

static bool check(const struct hs_table_writer *writer, hid_t result, struct hs_error *error)
{
    return hs_hdf5_check(result, "write", writer->shown, error);
}

/* A length of 0 makes a dataset that grows. Negative on failure. */
static hid_t create_dataset(hid_t file, struct hs_column_name name, hid_t type, hsize_t length)
{
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    if (length == 0)
        H5Pset_chunk(creation, 1, (hsize_t[]){CHUNK});
    const hid_t space = H5Screate_simple(1, &length, length ? NULL : (hsize_t[]){H5S_UNLIMITED});
    hid_t dataset = H5Dcreate2(file, name.name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (dataset >= 0 && hs_hdf5_put_text(dataset, "long_name", name.long_name) < 0) {
        hs_hdf5_release(dataset);
        dataset = H5I_INVALID_HID;
    }
    hs_hdf5_release(space);
    hs_hdf5_release(creation);
    return dataset;
}

static bool begin(struct hs_table_writer *writer, const char *path,
                  const struct hs_column_name *names, struct hs_error *error)
{
    const hid_t access = hs_hdf5_access();
    /* Whole chunks are written, so a cache would only put off the news of a full disk. */
    H5Pset_cache(access, 0, 0, 0, 0);
    writer->file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hs_hdf5_release(access);
    if (!check(writer, writer->file, error))
        return false;
    const struct hs_column_name sample = {"sample", "row of the table"};
    writer->samples = create_dataset(writer->file, sample, H5T_IEEE_F32LE, 0);
    bool ok = check(writer, writer->samples, error) &&
              check(writer, H5DSset_scale(writer->samples, bare_dimension), error);
    for (size_t i = 0; ok && i < writer->count; i++) {
        const hid_t dataset =
            create_dataset(writer->file, names[i], i ? H5T_IEEE_F64LE : H5T_STD_I32LE, 0);
        writer->columns[i].dataset = dataset;
        ok = check(writer, dataset, error) &&
             check(writer, H5DSattach_scale(dataset, writer->samples, 0), error);
    }
    return ok;
}

struct hs_table_writer *hs_table_writer_create(const char *path, const char *shown,
                                               const struct hs_column_name *columns, size_t count,
                                               struct hs_error *error)
{
    struct hs_table_writer *writer =
        hs_allocate(1, sizeof *writer + count * sizeof(struct column), error);
    if (!writer)
        return NULL;
    writer->shown = shown;
    writer->count = count;
    if (begin(writer, path, columns, error))
        return writer;
    hs_table_writer_free(writer);
    return NULL;
}

static bool write_waiting(struct hs_table_writer *writer, struct hs_error *error)
{
    const hsize_t length = writer->written + writer->waiting;
    const hid_t memory = H5Screate_simple(1, &writer->waiting, NULL);
    const hid_t space = H5Screate_simple(1, &length, NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, &writer->written, NULL, &writer->waiting, NULL);
    bool ok = check(writer, H5Dset_extent(writer->samples, &length), error);
    for (size_t i = 0; ok && i < writer->count; i++) {
        const struct column *column = &writer->columns[i];
        ok = check(writer, H5Dset_extent(column->dataset, &length), error) &&
             check(writer,
                   H5Dwrite(column->dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT,
                            column->waiting),
                   error);
    }
    hs_hdf5_release(space);
    hs_hdf5_release(memory);
    writer->written = length;
    writer->waiting = 0;
    return ok;
}

bool hs_table_writer_append(struct hs_table_writer *writer, const double *row,
                            struct hs_error *error)
{
    for (size_t i = 0; i < writer->count; i++)
        writer->columns[i].waiting[writer->waiting] = row[i];
    return ++writer->waiting < CHUNK || write_waiting(writer, error);
}

static bool write_whole(const struct hs_table_writer *writer, hid_t dataset, hid_t type,
                        const void *values, struct hs_error *error)
{
    return check(writer, dataset, error) &&
           check(writer, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), error);
}

bool hs_table_writer_keys(struct hs_table_writer *writer, struct hs_column_name name,
                          const char *const *keys, size_t count, struct hs_error *error)
{
    /* Of variable length, the only text that every engine of xarray reads as such. */
    const hid_t type = hs_hdf5_text_type(H5T_VARIABLE);
    writer->key_count = count;
    writer->keys = create_dataset(writer->file, name, type, count);
    const bool ok = write_whole(writer, writer->keys, type, keys, error) &&
                    check(writer, H5DSset_scale(writer->keys, name.name), error);
    hs_hdf5_release(type);
    return ok;
}

bool hs_table_writer_keyed(struct hs_table_writer *writer, struct hs_column_name name,
                           const double *values, struct hs_error *error)
{
    const hid_t dataset = create_dataset(writer->file, name, H5T_IEEE_F64LE, writer->key_count);
    const bool ok = write_whole(writer, dataset, H5T_NATIVE_DOUBLE, values, error) &&
                    check(writer, H5DSattach_scale(dataset, writer->keys, 0), error);
    hs_hdf5_release(dataset);
    return ok;
}

bool hs_table_writer_attribute(struct hs_table_writer *writer, const char *name, const char *text,
                               struct hs_error *error)
{
    return check(writer, hs_hdf5_put_text(writer->file, name, text), error);
}

static herr_t close_file(struct hs_table_writer *writer)
{
    for (size_t i = 0; i < writer->count; i++)
        hs_hdf5_release(writer->columns[i].dataset);
    hs_hdf5_release(writer->keys);
    hs_hdf5_release(writer->samples);
    const hid_t file = writer->file;
    writer->file = H5I_INVALID_HID;
    return H5Fclose(file);
}

bool hs_table_writer_finish(struct hs_table_writer *writer, struct hs_error *error)
{
    return (writer->waiting == 0 || write_waiting(writer, error)) &&
           check(writer, H5Fflush(writer->file, H5F_SCOPE_LOCAL), error) &&
           check(writer, close_file(writer), error);
}

void hs_table_writer_free(struct hs_table_writer *writer)
{
    if (writer && writer->file > 0)
        close_file(writer);
    free(writer);
}
