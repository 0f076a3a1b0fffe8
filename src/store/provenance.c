#include "store/provenance.h"

#include <sleef.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/version.h"
#include "config/library.h"

enum {
    /* `runs` has a fixed size and is overwritten in place. Were it to grow, HDF5 would move it, and
     * a kill at that moment could cost the whole file. */
    RUNS_SIZE = 48 << 10,
    LINE_SIZE = 512,
    COUNT_SIZE = 24, /* kept free, for the last word to grow */
};

static const char left_out[] = "...\n";

static void name_libraries(char *text, size_t size)
{
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(mpi, &length);
    unsigned hdf5[3] = {0};
    H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
    /* SPRNG cannot be asked, but only its version 2 has the interface that noise/ calls. */
    snprintf(text, size, "%.*s, HDF5 %u.%u.%u, libconfig %s, SPRNG 2, SLEEF %d.%d.%d",
             (int)strcspn(mpi, ",\n"), mpi, hdf5[0], hdf5[1], hdf5[2], hs_libconfig_version().text,
             SLEEF_VERSION_MAJOR, SLEEF_VERSION_MINOR, SLEEF_VERSION_PATCHLEVEL);
}

static void name_axes(const struct hs_campaign *campaign, char *text, size_t size)
{
    size_t used = 0;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        used += snprintf(text + used, size - used, "%s ", campaign->axes[axis].name);
    snprintf(text + used, size - used, "seed");
}

static herr_t put_empty_runs(hid_t file)
{
    const char runs[RUNS_SIZE] = "";
    const hid_t type = hs_h5_text_type(sizeof runs);
    const herr_t result = hs_h5_put(file, "runs", type, runs);
    hs_h5_release(type);
    return result;
}

bool hs_write_provenance(hid_t file, const struct hs_claim_request *request, struct hs_error *error)
{
    char *config = hs_campaign_text(request->campaign, error);
    if (!config)
        return false;
    char axes[(HS_MAX_AXES + 1) * HS_NAME_SIZE];
    char libraries[LINE_SIZE];
    name_axes(request->campaign, axes, sizeof axes);
    name_libraries(libraries, sizeof libraries);
    const char *const texts[][2] = {
        {"config", config},
        {"axes", axes},
        {"version", hs_build_version},
        {"commit", hs_build_commit},
        {"compiler", hs_build_compiler},
        {"compiler_flags", hs_build_flags},
        {"libraries", libraries},
    };

    herr_t result = hs_h5_put(file, "format_version", H5T_NATIVE_INT, &(int){HS_FORMAT_VERSION});
    for (size_t i = 0; result >= 0 && i < HS_COUNT(texts); i++)
        result = hs_h5_put_text(file, texts[i][0], texts[i][1]);
    free(config);
    return hs_h5_check(result < 0 ? result : put_empty_runs(file), "create", request->path, error);
}

static void describe_run(const struct hs_claim_request *request, size_t found, char line[LINE_SIZE])
{
    char date[sizeof "2000-01-01T00:00:00Z"];
    struct tm now;
    strftime(date, sizeof date, "%FT%TZ", gmtime_r(&(time_t){time(NULL)}, &now));
    const char *job = getenv("SLURM_JOB_ID");
    const size_t digits = job ? strspn(job, "0123456789") : 0;
    snprintf(line, LINE_SIZE,
             "%s ranks=%d isa=%.20s slurm_job=%.*s version=%.40s commit=%.60s found=%zu reused=0\n",
             date, request->ranks, request->isa, digits && digits < 20 ? (int)digits : 4,
             digits && digits < 20 ? job : "none", hs_build_version, hs_build_commit, found);
}

/* When the list is full, it keeps the first run and the latest ones. */
static void append(char runs[RUNS_SIZE], const char *line)
{
    const size_t length = strnlen(runs, RUNS_SIZE - 1);
    runs[length] = '\0';
    if (length + strlen(line) + COUNT_SIZE >= RUNS_SIZE) {
        char *gap = memchr(runs, '\n', LINE_SIZE);
        gap = gap ? gap + 1 : runs;
        const char *kept = strchr(gap + LINE_SIZE + sizeof left_out, '\n');
        kept = kept ? kept + 1 : "";
        memmove(stpcpy(gap, left_out), kept, strlen(kept) + 1);
    }
    const size_t used = strlen(runs);
    strncpy(runs + used, line, RUNS_SIZE - used);
}

static void replace_last_value(char runs[RUNS_SIZE], const char *value)
{
    runs[RUNS_SIZE - 1] = '\0';
    char *sign = strrchr(runs, '=');
    if (sign)
        snprintf(sign, RUNS_SIZE - (size_t)(sign - runs), "=%s\n", value);
}

typedef void edit_function(char runs[RUNS_SIZE], const char *text);

static herr_t edit_attribute(hid_t file, edit_function *edit, const char *text)
{
    char runs[RUNS_SIZE];
    const hid_t attribute = H5Aopen(file, "runs", H5P_DEFAULT);
    const hid_t type = hs_h5_text_type(sizeof runs);
    herr_t result = 0;
    /* If another tool has removed or rewritten the list, the results matter more than it does. */
    if (H5Aget_storage_size(attribute) == sizeof runs && H5Aread(attribute, type, runs) >= 0) {
        edit(runs, text);
        result = H5Awrite(attribute, type, runs);
    }
    hs_h5_release(type);
    hs_h5_release(attribute);
    return result;
}

static bool edit_runs(const char *path, edit_function *edit, const char *text,
                      struct hs_error *error)
{
    const hid_t file = hs_h5_open_alone(path, error);
    if (file < 0)
        return false;
    const bool ok = hs_h5_check(edit_attribute(file, edit, text), "write", path, error);
    const herr_t closed = H5Fclose(file);
    return ok && hs_h5_check(closed, "write", path, error);
}

bool hs_record_run(const char *path, const struct hs_claim_request *request, size_t found,
                   struct hs_error *error)
{
    char line[LINE_SIZE];
    describe_run(request, found, line);
    return edit_runs(path, append, line, error);
}

bool hs_record_reuse(const char *path, size_t reused, struct hs_error *error)
{
    char count[COUNT_SIZE];
    snprintf(count, sizeof count, "%zu", reused);
    return edit_runs(path, replace_last_value, count, error);
}
