#include "kernel/job.h"

#include "kernel/cost.h"

bool hs_job_report(struct hs_job *job)
{
    const double cost = job->unreported_cost;
    job->unreported_cost = 0;
    return !job->listener->go_on || job->listener->go_on(job->listener->context, cost, job->error);
}

bool hs_job_open_streams(struct hs_job *job, struct hs_streams *streams, enum hs_purpose purpose,
                         size_t coordinate)
{
    const bool is_main = purpose == HS_FOR_PATH && coordinate == 0;
    struct hs_stream_name name = {is_main ? job->model->generator : HS_MLFG,
                                  job->bundle->tasks[0].seed, purpose, job->bundle->first_path,
                                  coordinate};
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

void hs_add_normals(struct hs_normal_source *source, const struct hs_stages *stages, double spread,
                    struct hs_row *sum)
{
    const int64_t place = source->drawn++ % HS_BLOCK_WORDS;
    if (place == 0)
        stages->draw_normals(&source->streams, source->pairs);
    const struct hs_kick *pair = &source->pairs[place / 2];
    stages->blend(sum, place % 2 ? &pair->z : &pair->w, 1, &spread, 1);
}
