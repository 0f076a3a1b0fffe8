#include "table/formats.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "table/hdf5_table.h"

struct hs_source *hs_open_arrays(const struct hs_input *input, const struct hs_opening *opening,
                                 struct hs_error *error)
{
    (void)input;
    (void)opening;
    hs_error_set(error, HS_FAILED, "arrays cannot be read yet");
    return NULL;
}

struct hs_source *hs_open_file(const struct hs_opening *opening, struct hs_error *error)
{
    const char *path = opening->path;
    const bool is_standard_input = strcmp(path, "-") == 0;
    struct stat status;
    const bool exists = !is_standard_input && stat(path, &status) == 0;
    if (exists && S_ISREG(status.st_mode) && hs_is_hdf5(path))
        return hs_hdf5_source(path, opening->reading, opening->notes, error);
    if (exists && S_ISDIR(status.st_mode)) {
        hs_error_set(error, HS_BAD_INPUT, "it is a folder, not a file");
        return NULL;
    }
    FILE *file = is_standard_input ? stdin : fopen(path, "rb");
    if (!file) {
        hs_error_set(error, HS_BAD_INPUT, "cannot open it: %s", strerror(errno));
        return NULL;
    }
    return hs_text_source(file, opening->reading, opening->notes, error);
}
