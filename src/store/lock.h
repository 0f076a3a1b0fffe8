/* One run at a time. The lock is the kernel's, on a small file FILE.lock beside the result, so it
 * ends with its holder and is in no reader's way.
 *
 * Only the master holds it. A worker that outlives its master does no harm: it writes the bits that
 * any other run of the campaign would, and a file that --force puts in its place is a new one. */
#ifndef HS_STORE_LOCK_H
#define HS_STORE_LOCK_H

#include "base/error.h"

struct hs_lock;

/* The run that holds a lock. Texts are empty, and the time is NaN, until it has said. */
struct hs_holder {
    char process[24], host[72], since[32];
    double seconds_left;
};

/* Refuses a result file that a live run holds. The file itself need not exist. */
struct hs_lock *hs_lock_take(const char *path, struct hs_error *error);

/* False on a file system that has no locks. */
bool hs_lock_is_enforced(const struct hs_lock *lock);

void hs_lock_report(const struct hs_lock *lock, double seconds_left);

/* Safe on NULL. */
void hs_lock_release(struct hs_lock *lock);

/* True if a live run holds this result file. Disturbs nothing. */
bool hs_lock_holder(const char *path, struct hs_holder *holder);

/* True if there is a lock file, and no run behind it. */
bool hs_lock_is_stale(const char *path);

#endif
