/* A bundle under way: what all of its parts share. */
#ifndef HS_KERNEL_JOB_H
#define HS_KERNEL_JOB_H

#include "kernel/bundle.h"

struct hs_job {
    const struct hs_stages *stages;
    const struct hs_model *model;
    const struct hs_outputs *outputs;
    bool mlfg_in_lanes;

    const struct hs_bundle *bundle;
    const struct hs_listener *listener;
    struct hs_error *error;
    double unreported_cost;
};

bool hs_job_report(struct hs_job *job);

/* Counts work, and now and then asks the listener whether to go on. */
static inline bool hs_job_spend(struct hs_job *job, double cost)
{
    const double slice = 1000;
    job->unreported_cost += cost;
    return job->unreported_cost < slice || hs_job_report(job);
}

/* Starts the streams of the bundle's paths, past the words that are discarded. Only the paths' own
 * use the model's generator: the others are far too slow to start at high stream numbers. Close
 * the streams even if this fails. */
bool hs_job_open_streams(struct hs_job *job, struct hs_streams *streams, enum hs_purpose purpose);

#endif
