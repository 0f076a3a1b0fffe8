#include "store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "store/disk.h"

enum {
    RECORD_SIZE = 256, /* fixed, so that one write replaces all of it */
    /* A killed run takes a moment to let go. */
    ATTEMPTS = 25,
    PAUSE_NANOSECONDS = 20000000,
};

static const char suffix[] = ".lock";

struct hs_lock {
    int descriptor;
    bool enforced;
    struct hs_holder holder;
    struct hs_path path;
};

enum outcome {
    TAKEN,
    BUSY,
    FAILED, /* see errno */
};

static bool is_still_named(const struct hs_lock *lock)
{
    struct stat held;
    struct stat named;
    return fstat(lock->descriptor, &held) == 0 && stat(lock->path.text, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static enum outcome try_to_take(struct hs_lock *lock)
{
    lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock->descriptor < 0)
        return FAILED;
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    lock->enforced = fcntl(lock->descriptor, F_OFD_SETLK, &whole) == 0;
    const bool busy = !lock->enforced && (errno == EAGAIN || errno == EACCES || errno == EINTR);
    /* The last holder may have removed the file between our opening and our locking it. */
    if (!busy && is_still_named(lock))
        return TAKEN;
    close(lock->descriptor);
    return BUSY;
}

static void refuse(const char *path, enum outcome outcome, struct hs_error *error)
{
    const int number = errno;
    struct hs_holder holder;
    if (hs_lock_holder(path, &holder) && holder.process[0])
        hs_error_set(error, HS_BAD_INPUT,
                     "%s is in use by another run (process %s on %s, since %s); wait for it, stop "
                     "it, or name another file with -o",
                     path, holder.process, holder.host, holder.since);
    else if (outcome == BUSY)
        hs_error_set(error, HS_BAD_INPUT,
                     "%s is in use by another run; wait for it, or name another file with -o",
                     path);
    else
        hs_error_set(
            error, number == ENOSPC || number == EDQUOT ? HS_FAILED : HS_BAD_INPUT,
            "cannot create %s%s: %s; name a file in a folder that you can write to, with -o", path,
            suffix, strerror(number));
}

static void introduce(struct hs_holder *holder)
{
    struct tm now;
    snprintf(holder->process, sizeof holder->process, "%ld", (long)getpid());
    if (gethostname(holder->host, sizeof holder->host - 1) != 0)
        snprintf(holder->host, sizeof holder->host, "unknown");
    strftime(holder->since, sizeof holder->since, "%FT%TZ", gmtime_r(&(time_t){time(NULL)}, &now));
}

struct hs_lock *hs_lock_take(const char *path, struct hs_error *error)
{
    struct hs_lock *lock = hs_allocate(1, sizeof *lock, error);
    if (!lock || !hs_resolve_path(path, suffix, &lock->path, error)) {
        free(lock);
        return NULL;
    }
    enum outcome outcome = try_to_take(lock);
    for (int attempt = 1; outcome == BUSY && attempt < ATTEMPTS; attempt++) {
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
        outcome = try_to_take(lock);
    }
    if (outcome != TAKEN) {
        refuse(path, outcome, error);
        free(lock);
        return NULL;
    }
    introduce(&lock->holder);
    hs_lock_report(lock, NAN);
    return lock;
}

bool hs_lock_is_enforced(const struct hs_lock *lock)
{
    return lock->enforced;
}

void hs_lock_report(const struct hs_lock *lock, double seconds_left)
{
    char record[RECORD_SIZE];
    const struct hs_holder *holder = &lock->holder;
    const int length =
        snprintf(record, sizeof record, "process=%s host=%s since=%s seconds_left=%g",
                 holder->process, holder->host, holder->since, seconds_left);
    memset(record + length, ' ', sizeof record - length);
    record[sizeof record - 1] = '\n';
    /* The record is a courtesy: a run goes on without it. */
    const ssize_t written = pwrite(lock->descriptor, record, sizeof record, 0);
    (void)written;
}

void hs_lock_release(struct hs_lock *lock)
{
    if (!lock)
        return;
    if (is_still_named(lock))
        unlink(lock->path.text);
    close(lock->descriptor);
    free(lock);
}

static void read_record(int descriptor, struct hs_holder *holder)
{
    char record[RECORD_SIZE + 1] = "";
    char seconds[32];
    if (pread(descriptor, record, RECORD_SIZE, 0) > 0 &&
        sscanf(record, "process=%23[0-9] host=%71[!-~] since=%31[!-~] seconds_left=%31s",
               holder->process, holder->host, holder->since, seconds) == 4 &&
        !hs_parse_number(seconds, &holder->seconds_left))
        holder->seconds_left = NAN;
}

static int open_to_look(const char *path)
{
    struct hs_path name;
    struct hs_error ignored;
    if (!hs_resolve_path(path, suffix, &name, &ignored))
        return -1;
    return open(name.text, O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);
}

/* F_UNLCK, F_WRLCK, or -1 if there is no lock file or no way to tell. */
static int look(const char *path, struct hs_holder *holder)
{
    *holder = (struct hs_holder){.seconds_left = NAN};
    const int descriptor = open_to_look(path);
    if (descriptor < 0)
        return -1;
    struct flock whole = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
    const int state = fcntl(descriptor, F_OFD_GETLK, &whole) == 0 ? whole.l_type : -1;
    if (state == F_WRLCK)
        read_record(descriptor, holder);
    close(descriptor);
    return state;
}

bool hs_lock_holder(const char *path, struct hs_holder *holder)
{
    return look(path, holder) == F_WRLCK;
}

bool hs_lock_is_stale(const char *path)
{
    struct hs_holder holder;
    return look(path, &holder) == F_UNLCK;
}
