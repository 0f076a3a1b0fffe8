#include "kernel/job.h"

#include "kernel/cost.h"

bool hs_job_report(struct hs_job *job)
{
    const double cost = job->unreported_cost;
    job->unreported_cost = 0;
    return !job->listener->go_on || job->listener->go_on(job->listener->context, cost, job->error);
}

bool hs_job_open_streams(struct hs_job *job, struct hs_streams *streams, enum hs_purpose purpose)
{
    struct hs_stream_name name = {purpose == HS_FOR_PATH ? job->model->generator : HS_MLFG,
                                  job->bundle->tasks[0].seed, purpose, job->bundle->first_path};
    hs_streams_close(streams);
    streams->from_library = name.generator != HS_MLFG || !job->mlfg_in_lanes;
    for (size_t lane = 0; lane < job->bundle->path_count; lane++, name.path++)
        if (!hs_streams_start(streams, lane, name, job->error) ||
            !hs_job_spend(job, HS_STREAM_COST) || (streams->from_library && !hs_job_report(job)))
            return false;
    for (int block = 0; block < HS_DISCARDED_WORDS / HS_BLOCK_WORDS; block++)
        job->stages->advance(streams);
    return true;
}
