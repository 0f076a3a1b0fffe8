#include "slurm/sbatch.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "slurm/environment.h"

static bool save(const char *script, const char *path, struct hs_error *error)
{
    FILE *out = fopen(path, "w");
    if (out) {
        const bool written = fputs(script, out) != EOF;
        if (fclose(out) == 0 && written)
            return true;
    }
    return HS_FAIL(error, "cannot write %s: %s", path, strerror(errno));
}

static bool run_to_end(char *const *words, char *const *environment, const char *path,
                       struct hs_error *error)
{
    pid_t child = 0;
    const int failure = posix_spawnp(&child, words[0], NULL, NULL, words, environment);
    if (failure)
        return HS_FAIL(error,
                       "cannot run sbatch: %s. Submit from a login node of a Slurm cluster, or "
                       "use 'heatsweep run' here",
                       strerror(failure));
    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return HS_FAIL(error, "cannot wait for sbatch: %s", strerror(errno));
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0)
        return HS_FAIL(error, "sbatch failed on %s; its message is above", path);
    return true;
}

bool hs_sbatch(const char *script, const char *path, char *const *options, size_t option_count,
               struct hs_error *error)
{
    char **words = hs_allocate(option_count + 3, sizeof *words, error);
    if (!words)
        return false;
    words[0] = "sbatch";
    for (size_t i = 0; i < option_count; i++)
        words[i + 1] = options[i];
    words[option_count + 1] = (char *)path;
    char **environment = hs_sbatch_environment(script, error);
    const bool ok =
        environment && save(script, path, error) && run_to_end(words, environment, path, error);
    free(environment);
    free(words);
    return ok;
}
