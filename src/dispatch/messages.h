/* What passes between the master and its workers.
 *
 * The master begins a stage on every worker. A worker sends reports, and the master answers each
 * wish for work with a batch, while it has any. When all is done, or anyone stops, it ends the
 * stage, and each worker answers with its last report. A worker that was stalled finds all these
 * orders waiting, and so catches up; what it reports of past stages is only a sign of life. */
#ifndef HS_DISPATCH_MESSAGES_H
#define HS_DISPATCH_MESSAGES_H

#include <math.h>

#include "dispatch/team.h"

enum {
    HS_ROLL_CALL = -1 /* the step of a stage with no work */
};

/* A batch is followed by its notes. */
struct hs_order {
    enum {
        HS_BEGIN,
        HS_BATCH,
        HS_END,
        HS_HEARTBEAT,
        HS_LEAVE,
    } kind;
    size_t stage; /* counted from 1 */
    struct hs_step step;
    struct hs_hand_out batch;
};

/* Every number is a total of the stage, but the gauges are those of the whole command. Records
 * follow; or an error, if the worker has failed. */
struct hs_report {
    size_t stage;
    size_t batches_wanted, batches_done;
    struct hs_totals totals;
    double gauges[HS_GAUGE_COUNT];
    bool is_last, has_failed;
};

/* Between two reports of mere progress from one worker. All together send at most 500 a second. */
static inline double hs_report_gap(int ranks)
{
    return fmax(0.1, 2e-3 * ranks);
}

#endif
