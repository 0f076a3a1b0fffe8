#include "store/probe.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    PIECE = 4096
};

static const char suffix[] = ".probe";

static bool open_probe(struct hs_probe *probe, const char *path, int flags, struct hs_error *error)
{
    hs_probe_close(probe);
    if (!hs_resolve_path(path, suffix, &probe->name, error))
        return false;
    hs_drop_cached_pages(probe->name.text);
    probe->descriptor = open(probe->name.text, flags | O_RDWR | O_NOFOLLOW | O_CLOEXEC, 0666);
    return probe->descriptor >= 0 || hs_disk_failure(errno, "open", probe->name.text, error);
}

static bool put_byte(const struct hs_probe *probe, size_t place, char value, struct hs_error *error)
{
    return (pwrite(probe->descriptor, &value, 1, (off_t)place) == 1 &&
            fdatasync(probe->descriptor) == 0) ||
           hs_disk_failure(errno, "write", probe->name.text, error);
}

/* How many hosts' bytes have this value. */
static size_t count_bytes(const struct hs_probe *probe, char value)
{
    char piece[PIECE];
    size_t count = 0;
    for (size_t place = 0; place < probe->hosts; place += PIECE)
        for (ssize_t i = pread(probe->descriptor, piece, PIECE, (off_t)place); i > 0; i--)
            count += piece[i - 1] == value;
    return count;
}

bool hs_probe_create(struct hs_probe *probe, const char *path, struct hs_error *error)
{
    const bool ok = open_probe(probe, path, O_CREAT | O_EXCL, error) &&
                    put_byte(probe, probe->hosts - 1, 0, error);
    hs_probe_close(probe);
    return ok;
}

/* A host that writes whole pages back will now write stale zeros over its neighbours. */
bool hs_probe_cache(struct hs_probe *probe, const char *path, struct hs_error *error)
{
    return open_probe(probe, path, 0, error) &&
           (count_bytes(probe, 0) == probe->hosts ||
            HS_FAIL(error, "the hosts do not all see the same %s", probe->name.text));
}

bool hs_probe_write(struct hs_probe *probe, const char *path, struct hs_error *error)
{
    (void)path;
    return put_byte(probe, probe->host, 1, error);
}

bool hs_probe_check(struct hs_probe *probe, const char *path, struct hs_error *error)
{
    if (!open_probe(probe, path, 0, error))
        return false;
    const size_t kept = count_bytes(probe, 1);
    return kept == probe->hosts ||
           HS_FAIL(error, "in a trial, its file system lost the writes of %zu of %zu hosts",
                   probe->hosts - kept, probe->hosts);
}

void hs_probe_close(struct hs_probe *probe)
{
    if (probe->descriptor >= 0)
        close(probe->descriptor);
    probe->descriptor = -1;
}

void hs_probe_remove(const char *path)
{
    struct hs_path name;
    struct hs_error ignored;
    if (hs_resolve_path(path, suffix, &name, &ignored))
        unlink(name.text);
}
