#include "store/disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <linux/magic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/text.h"

enum {
    MAX_LINKS = 40
};

#define MAKE_ROOM "make room, or put the file elsewhere"
#define RAISE_LIMIT "raise the limit on a file's size (ulimit -f)"

bool hs_disk_failure(int number, const char *action, const char *path, struct hs_error *error)
{
    const bool forbidden = number == EACCES || number == EPERM || number == EROFS;
    const bool misnamed = number == ENOENT || number == ENOTDIR || number == EISDIR ||
                          number == ELOOP || number == ENAMETOOLONG;
    const char *remedy = number == ENOSPC || number == EDQUOT ? "; " MAKE_ROOM
                         : number == EFBIG                    ? "; " RAISE_LIMIT
                                                              : "";
    hs_error_set(error, forbidden || misnamed ? HS_BAD_INPUT : HS_FAILED, "cannot %s %s: %s%s",
                 action, path, strerror(number), remedy);
    return false;
}

static bool join(struct hs_path *path, const char *folder, const char *name, const char *suffix)
{
    const char *slash = *name == '/' || strcmp(folder, "/") == 0 ? "" : "/";
    const int length = snprintf(path->text, sizeof path->text, "%s%s%s%s",
                                *name == '/' ? "" : folder, slash, name, suffix);
    errno = ENAMETOOLONG;
    return length < (int)sizeof path->text;
}

/* realpath alone would fail on a file that is yet to be made, or on a link to one. */
static bool resolve(const char *path, const char *suffix, struct hs_path *resolved)
{
    if (!join(resolved, ".", path, ""))
        return false;
    for (int links = 0; links < MAX_LINKS; links++) {
        struct hs_path head = *resolved;
        struct hs_path tail = *resolved;
        struct hs_path folder;
        struct hs_path target = {""};
        if (!realpath(dirname(head.text), folder.text))
            return false;
        if (readlink(resolved->text, target.text, sizeof target.text - 1) < 0)
            return join(resolved, folder.text, basename(tail.text), suffix);
        if (!join(resolved, folder.text, target.text, ""))
            return false;
    }
    errno = ELOOP;
    return false;
}

bool hs_resolve_path(const char *path, const char *suffix, struct hs_path *resolved,
                     struct hs_error *error)
{
    return resolve(path, suffix, resolved) ||
           hs_disk_failure(errno, "reach the folder of", path, error);
}

bool hs_same_file(const char *first, const char *second)
{
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool hs_disk_is_full(const char *path)
{
    struct statvfs disk;
    return statvfs(path, &disk) == 0 && disk.f_blocks > 0 && disk.f_bavail == 0;
}

bool hs_check_size_limit(const char *path, double bytes, struct hs_error *error)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ||
        bytes <= (double)limit.rlim_cur)
        return true;
    return HS_FAIL(error, "%s takes %s, but a file may have only %s here; " RAISE_LIMIT, path,
                   hs_format_bytes(bytes).text, hs_format_bytes((double)limit.rlim_cur).text);
}

bool hs_check_free_space(const char *place, const char *name, double bytes, struct hs_error *error)
{
    struct statvfs disk;
    if (statvfs(place, &disk) != 0 || disk.f_blocks == 0)
        return true;
    const double room = (double)disk.f_bavail * (double)disk.f_frsize;
    return bytes <= room ||
           HS_FAIL(error, "no space for %s: it takes %s, and the disk has %s free; " MAKE_ROOM,
                   name, hs_format_bytes(bytes).text, hs_format_bytes(room).text);
}

bool hs_check_room(int descriptor, const char *draft, const char *path, double bytes,
                   struct hs_error *error)
{
    /* Ask first: a reservation that fails fills the disk for a moment, for everybody. */
    if (!hs_check_size_limit(path, bytes, error) || !hs_check_free_space(draft, path, bytes, error))
        return false;
    /* This finds quotas too. Where it is not supported, filling the file finds them. */
    if (fallocate(descriptor, 0, 0, (off_t)bytes) == 0 ||
        (errno != ENOSPC && errno != EDQUOT && errno != EFBIG))
        return true;
    char action[sizeof(struct hs_word) + sizeof "reserve  for"];
    const int number = errno;
    snprintf(action, sizeof action, "reserve %s for", hs_format_bytes(bytes).text);
    return hs_disk_failure(number, action, path, error);
}

static bool is_local(int descriptor)
{
    static const uint32_t kinds[] = {EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,
                                     F2FS_SUPER_MAGIC, TMPFS_MAGIC,     OVERLAYFS_SUPER_MAGIC};
    struct statfs disk;
    if (fstatfs(descriptor, &disk) != 0)
        return false;
    for (size_t i = 0; i < HS_COUNT(kinds); i++)
        if ((uint32_t)disk.f_type == kinds[i])
            return true;
    return false;
}

void hs_drop_cached_pages(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (!is_local(descriptor))
        posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
    close(descriptor);
}

/* What follows the name of the result, or of its draft, is "-JOB-PROCESS.lock" or ".locktest.RANK".
 */
static bool is_mpi_suffix(const char *suffix)
{
    int start = 0;
    int end = 0;
    sscanf(suffix, ".draft%n", &start);
    sscanf(suffix + start, "-%*[0-9]-%*[0-9].lock%n", &end);
    if (end == 0)
        sscanf(suffix + start, ".locktest.%*[0-9]%n", &end);
    return end > 0 && suffix[start + end] == '\0';
}

void hs_remove_mpi_files(const char *path)
{
    struct hs_path name;
    if (!resolve(path, "", &name))
        return;
    struct hs_path head = name;
    const char *last = basename(name.text);
    DIR *folder = opendir(dirname(head.text));
    if (!folder)
        return;
    struct stat status;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (strncmp(entry->d_name, last, strlen(last)) == 0 &&
            is_mpi_suffix(entry->d_name + strlen(last)) &&
            fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
            status.st_size <= (off_t)sizeof(int64_t))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

bool hs_rename_durably(const char *from, const char *to, struct hs_error *error)
{
    if (rename(from, to) != 0)
        return hs_disk_failure(errno, "put in place", to, error);
    struct hs_path name;
    snprintf(name.text, sizeof name.text, "%s", to);
    /* Not every folder can be opened or synced, and the file is sound without that. */
    const int folder = open(dirname(name.text), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}
