/* What every rank does with a batch: computes its units and writes their results. */
#ifndef HS_DISPATCH_LABOUR_H
#define HS_DISPATCH_LABOUR_H

#include "dispatch/queue.h"
#include "store/writer.h"

/* Where the time went. The counts are doubles too, so that one reduction sums them all. */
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
    HS_GAUGE_COUNT,
};

static const char *const hs_gauge_names[HS_GAUGE_COUNT] = {
    "hand_outs", "hand_out_seconds", "compute_seconds", "wait_seconds", "create_seconds",
    "writes",    "write_seconds",    "sync_seconds",    "bytes"};

struct hs_labour {
    const struct hs_schedule *schedule;
    struct hs_kernel *kernel;
    struct hs_writer *writer;
    double deadline;

    /* Called about once a millisecond, to look for messages. If false, the batch is dropped. */
    bool (*attend)(void *context, struct hs_error *error);
    void *context;
    double next_attendance;

    double cost; /* done so far */
    size_t paths;
    double gauges[HS_GAUGE_COUNT];
};

bool hs_labour_do(struct hs_labour *labour, struct hs_hand_out batch, struct hs_error *error);

/* Naps, and then attends. */
bool hs_labour_rest(struct hs_labour *labour, struct hs_error *error);

/* Writes out what is finished, even after a failure or a stop. Returns `ok`, unless that fails. */
bool hs_labour_end(struct hs_labour *labour, bool ok, struct hs_error *error);

#endif
