/* How far a stage has come. */
#ifndef HS_DISPATCH_PROGRESS_H
#define HS_DISPATCH_PROGRESS_H

#include <stddef.h>

enum hs_activity {
    HS_COMPUTING,
    HS_COPYING,
    HS_COPYING_AND_COMPUTING,
    HS_READING_BACK,
    HS_VERIFYING,
};

struct hs_progress {
    enum hs_activity activity;
    size_t paths;       /* in all */
    size_t done_before; /* the stage began */
    size_t reused;      /* of those */
    size_t done;
    double cost;                  /* of the whole stage */
    double share;                 /* of that cost that is spent */
    double seconds, seconds_left; /* the first is 0 as the stage begins, and the second NaN */
};

/* On the master: called as a stage begins, and then ten times a second. */
struct hs_viewer {
    void (*show)(void *context, const struct hs_progress *progress);
    void *context;
};

#endif
