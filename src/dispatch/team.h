/* The ranks of a command at their work, as any one of them sees it.
 *
 * The work is a series of *stages*, such as computing and reading back. In each, the master, rank
 * 0, hands out batches of units on demand, and the others, its workers, may send it records. No
 * rank waits on another without a limit, so a batch may be done twice: that must do no harm. */
#ifndef HS_DISPATCH_TEAM_H
#define HS_DISPATCH_TEAM_H

#include <stdint.h>

#include "dispatch/mail.h"
#include "dispatch/world.h"

/* Where the time went. */
enum hs_gauge {
    HS_HAND_OUTS,
    HS_HAND_OUT_SECONDS,
    HS_COMPUTE_SECONDS,
    HS_WAIT_SECONDS,
    HS_CREATE_SECONDS,
    HS_WRITES,
    HS_WRITE_SECONDS,
    HS_SYNC_SECONDS,
    HS_BYTES,
    HS_PROBE_SECONDS,
    HS_CHECKSUM_SECONDS,
    HS_READ_BACK_SECONDS,
    HS_GAUGE_COUNT,
};

static const char *const hs_gauge_names[HS_GAUGE_COUNT] = {
    "hand_outs",      "hand_out_seconds", "compute_seconds",  "wait_seconds",
    "create_seconds", "writes",           "write_seconds",    "sync_seconds",
    "bytes",          "probe_seconds",    "checksum_seconds", "read_back_seconds"};

enum {
    HS_MAX_NOTES = 2048
};

struct hs_hand_out {
    size_t first_unit, unit_count;
    double cost; /* in the stage's own measure */
};

/* What has been done in a stage. */
struct hs_totals {
    double cost;
    size_t paths, reused, damaged;
};

/* What the master tells the workers to do next. The command gives the numbers their meaning. */
struct hs_step {
    int kind; /* not negative */
    uint64_t detail;
};

/* Only `work` and `next` are required. */
struct hs_stage {
    void *context;
    /* Adds to the team's totals, and calls hs_team_poll often. `notes` is NULL if there are none.
     */
    bool (*work)(void *context, struct hs_hand_out batch, const uint64_t *notes,
                 struct hs_error *error);
    bool (*poll)(void *context, struct hs_error *error);
    /* Called as the stage ends, even after a failure or a stop. */
    bool (*finish)(void *context, struct hs_error *error);

    /* The rest are for the master. This is false once all units are handed out. */
    bool (*next)(void *context, struct hs_hand_out *batch);
    /* Gives a word to go with each unit of a batch, or is false. */
    bool (*annotate)(void *context, struct hs_hand_out batch, uint64_t notes[HS_MAX_NOTES]);
    /* Takes one or more records from hs_team_send, back to back. */
    bool (*receive)(void *context, struct hs_bytes records, struct hs_error *error);
    bool is_master_only;
};

struct hs_team {
    struct hs_world *world;
    double deadline;    /* by hs_now(), or INFINITY */
    double stall_limit; /* the seconds for which a worker may be silent */
    void (*warn)(const char *format, ...) __attribute__((format(printf, 1, 2)));

    struct hs_totals totals;       /* of this rank */
    double gauges[HS_GAUGE_COUNT]; /* of this rank; on the master, at the end, of all */

    /* The rest is set by the master or the worker that this rank is. */
    const struct hs_stage *stage;
    struct hs_mail mail;
    void *role;
    bool (*exchange)(void *role, struct hs_error *error);
    bool (*send)(void *role, struct hs_bytes head, struct hs_bytes body, struct hs_error *error);
    double last_poll;
    double watch; /* a clock that counts only the time in which this rank was listening */
};

/* Looks for messages and signals, about once a millisecond. If false, drop the batch. */
bool hs_team_poll(struct hs_team *team, struct hs_error *error);

/* Sends the master a record in two parts, each a whole number of doubles long. */
static inline bool hs_team_send(struct hs_team *team, struct hs_bytes head, struct hs_bytes body,
                                struct hs_error *error)
{
    return team->send(team->role, head, body, error);
}

/* The next three are for the master and the workers. This one naps, and then polls. */
bool hs_team_wait(struct hs_team *team, struct hs_error *error);

/* Returns the watch. It skips a long gap, so a job that was suspended as a whole blames nobody. */
double hs_team_listen(struct hs_team *team);

/* Calls the stage's `finish`. Returns `ok`, unless that fails. */
bool hs_team_finish(struct hs_team *team, bool ok, struct hs_error *error);

/* Makes `cause` the error, unless that is as grave already: a failure outranks a stop. False. */
bool hs_keep_gravest(bool ok, struct hs_error *error, const struct hs_error *cause);

#endif
