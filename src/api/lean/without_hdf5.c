/* Stands in for what needs HDF5, or libmatio, which needs it too. A program that links libheatsweep
 * may have an HDF5 or an MPI of its own, so the library brings neither. */
#include "measure/output.h"
#include "table/formats.h"

static bool recognises(const struct hs_opening *opening)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    return hs_starts_with(head, "\x89HDF") || hs_starts_with(head, "MATLAB");
}

static struct hs_source *refuse(const struct hs_opening *opening, struct hs_error *error)
{
    (void)opening;
    hs_error_set(error, HS_BAD_INPUT,
                 "libheatsweep reads no HDF5 or MATLAB files: give their arrays as columns, or use "
                 "the command or the Python package");
    return NULL;
}

const struct hs_table_format hs_hdf5_format = {
    .name = "HDF5", .recognises = recognises, .open = refuse};
const struct hs_table_format hs_matlab_format = {
    .name = "MATLAB 5", .recognises = recognises, .open = refuse};

bool hs_measure_into(struct hs_measurement *measurement, const char *path, bool force,
                     struct hs_error *error)
{
    (void)force;
    if (path)
        return HS_REFUSE(error, "libheatsweep writes no files, so it takes no --output");
    return hs_measurement_run(measurement, (struct hs_sums_sink){0}, error);
}
