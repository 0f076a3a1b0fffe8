#include "measure/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool hs_output_file_open(struct hs_output_file *file, const char *path, const char *ending,
                         struct hs_error *error)
{
    char *name = NULL;
    *file = (struct hs_output_file){0};
    if (asprintf(&name, "%s%s", path, ending) < 0)
        return HS_FAIL(error, "out of memory");
    file->path = name;
    struct stat old;
    const bool exists = stat(file->path, &old) == 0;
    if (!exists || S_ISREG(old.st_mode)) {
        file->target = exists ? realpath(file->path, NULL) : strdup(file->path);
        if (!file->target || asprintf(&name, "%s.%d.part", file->target, (int)getpid()) < 0)
            return HS_FAIL(error, "cannot create %s: %s", file->path, strerror(errno));
        file->temporary = name;
    }
    file->stream = fopen(file->temporary ? file->temporary : file->path, "w");
    return file->stream || HS_REFUSE(error, "cannot create %s: %s", file->path, strerror(errno));
}

bool hs_cannot_write(const struct hs_output_file *file, struct hs_error *error)
{
    return HS_FAIL(error, "cannot write %s: %s", file->path, strerror(errno));
}

bool hs_output_file_close(struct hs_output_file *file, struct hs_error *error)
{
    FILE *stream = file->stream;
    file->stream = NULL;
    const bool has_failed = stream && ferror(stream);
    return !stream || (fclose(stream) == 0 && !has_failed) || hs_cannot_write(file, error);
}

bool hs_output_file_keep(struct hs_output_file *file, struct hs_error *error)
{
    if (file->temporary && rename(file->temporary, file->target) != 0)
        return hs_cannot_write(file, error);
    free(file->temporary);
    file->temporary = NULL;
    return true;
}

void hs_output_file_discard(struct hs_output_file *file)
{
    if (file->stream)
        fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    free(file->temporary);
    free(file->target);
    free(file->path);
    *file = (struct hs_output_file){0};
}
