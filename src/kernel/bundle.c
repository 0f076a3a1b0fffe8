#include "kernel/bundle.h"

#include <stdlib.h>

#include "kernel/coarse.h"
#include "kernel/cost.h"
#include "kernel/moments.h"
#include "kernel/wells.h"

/* One unfinished task of the bundle. */
struct follower {
    struct follower *next;
    const struct hs_task *task;
    struct hs_block block;
    int64_t end; /* its last fine step */
    double block_cost;
    struct hs_coarse_runs runs;
};

/* One fine path, and the tasks that follow it. */
struct track {
    struct hs_walker walker;
    struct hs_ledger ledger;
    struct follower *followers;
};

struct hs_kernel {
    struct hs_streams streams;
    struct hs_stretch stretch;
    struct track tracks[HS_MAX_BUNDLE_TASKS];
    struct follower followers[HS_MAX_BUNDLE_TASKS];
    size_t track_count;
    size_t unfinished;
    struct hs_job job;
    struct hs_wells wells;
    double *values; /* of all the blocks */
    size_t value_capacity;
};

struct hs_kernel *hs_kernel_create(const struct hs_model *model, const struct hs_outputs *outputs,
                                   enum hs_isa isa, struct hs_error *error)
{
    if (!hs_isa_require(isa, error))
        return NULL;
    struct hs_kernel *kernel = hs_allocate(1, sizeof *kernel, error);
    if (kernel)
        kernel->job = (struct hs_job){.stages = hs_isa_stages(hs_isa_resolve(isa)),
                                      .model = model,
                                      .outputs = outputs,
                                      .mlfg_in_lanes = hs_mlfg_is_as_expected()};
    return kernel;
}

void hs_kernel_free(struct hs_kernel *kernel)
{
    if (!kernel)
        return;
    for (size_t i = 0; i < HS_MAX_BUNDLE_TASKS; i++)
        hs_coarse_close(&kernel->followers[i].runs);
    hs_streams_close(&kernel->streams);
    hs_wells_free(&kernel->wells);
    free(kernel->values);
    free(kernel);
}

/* The streams' first block is spent on the start: a normal for x, one for u, and a uniform. */
static void place_walker(const struct hs_kernel *kernel, struct hs_walker *walker,
                         const struct hs_well *well)
{
    const struct hs_start *start = &kernel->job.model->start;
    const double x_spread = sqrt(start->variance);
    const double u_spread = isinf(walker->omega_c) ? 0 : sqrt(walker->d * walker->omega_c);
    for (size_t lane = 0; lane < HS_LANES; lane++) {
        walker->x.lane[lane] =
            well->boltzmann
                ? hs_boltzmann_quantile(well->boltzmann, hs_uniform(kernel->streams.words[2][lane]))
                : start->mean + x_spread * kernel->stretch.kicks[0].w.lane[lane];
        walker->u.lane[lane] = u_spread * kernel->stretch.kicks[0].z.lane[lane];
    }
}

static struct track *find_track(struct hs_kernel *kernel, const struct hs_task *task)
{
    struct track *track = kernel->tracks + kernel->track_count;
    for (struct track *other = track; other-- > kernel->tracks;)
        if (hs_same_fine_path(other->followers->task, task))
            return other;

    const struct hs_model *model = kernel->job.model;
    const struct hs_well *well = hs_wells_find(&kernel->wells, model, task, kernel->job.error);
    if (!well || !hs_job_report(&kernel->job))
        return NULL;
    kernel->track_count++;
    *track = (struct track){.walker = {.potential = well->potential}};
    track->walker.integrator = model->integrator;
    hs_walker_prepare(&track->walker, task, task->fine_step, task->fine_step);
    place_walker(kernel, &track->walker, well);
    return track;
}

static bool add_follower(struct hs_kernel *kernel, struct follower *follower,
                         const struct hs_task *task)
{
    struct hs_job *job = &kernel->job;
    struct track *track = find_track(kernel, task);
    if (!track)
        return false;
    follower->next = track->followers;
    track->followers = follower;
    follower->task = task;
    follower->end = task->intervals * task->refine;
    follower->block_cost = HS_BLOCK_STEPS * hs_sampling_cost(job->outputs, task);
    hs_keep_row(job->outputs, &follower->block, HS_X_START, 0, &track->walker.x, NULL);
    return hs_coarse_start(&follower->runs, job, task, &track->walker, &follower->block) &&
           hs_job_spend(job, HS_TASK_COST) &&
           hs_study_moments(job, task, &track->walker, &follower->block);
}

static bool set_up(struct hs_kernel *kernel)
{
    struct hs_job *job = &kernel->job;
    const struct hs_bundle *bundle = job->bundle;
    struct hs_block block = {0, bundle->first_path, bundle->path_count, NULL};
    const size_t size = hs_block_size(job->outputs, &block);
    if (size * bundle->task_count > kernel->value_capacity) {
        free(kernel->values);
        kernel->values = hs_allocate(size * bundle->task_count, sizeof(double), job->error);
        kernel->value_capacity = kernel->values ? size * bundle->task_count : 0;
    }
    if (!kernel->values || !hs_job_open_streams(job, &kernel->streams, HS_FOR_PATH))
        return false;
    job->stages->draw_normals(&kernel->streams, kernel->stretch.kicks);

    kernel->track_count = 0;
    kernel->unfinished = bundle->task_count;
    for (size_t i = 0; i < bundle->task_count; i++) {
        block.task = bundle->numbers[i];
        block.values = kernel->values + i * size;
        kernel->followers[i].block = block;
        if (!add_follower(kernel, &kernel->followers[i], &bundle->tasks[i]))
            return false;
    }
    return true;
}

/* Walks a whole block even past a task's end, since others may go further. */
static void walk(struct hs_kernel *kernel, struct track *track)
{
    const struct hs_stages *stages = kernel->job.stages;
    struct hs_trail *trail = &kernel->stretch.trail;
    stages->walk(&track->walker, kernel->stretch.kicks, HS_BLOCK_STEPS, trail);
    for (const struct follower *follower = track->followers; follower; follower = follower->next) {
        const int64_t left = follower->end - trail->first_step;
        if (left > 0 && left <= HS_BLOCK_STEPS) {
            struct hs_ledger ledger = track->ledger;
            stages->account(&track->walker, trail, (int)left, &ledger);
            hs_keep_reference(kernel->job.outputs, &follower->block, &trail->x[left], &ledger);
        }
    }
    stages->account(&track->walker, trail, HS_BLOCK_STEPS, &track->ledger);
}

static bool advance_track(struct hs_kernel *kernel, struct track *track)
{
    const struct hs_listener *listener = kernel->job.listener;
    double cost = HS_BLOCK_STEPS;
    walk(kernel, track);
    for (struct follower **link = &track->followers; *link;) {
        struct follower *follower = *link;
        hs_coarse_follow(&follower->runs, &kernel->stretch);
        cost += follower->block_cost;
        if (!hs_coarse_is_done(&follower->runs)) {
            link = &follower->next;
            continue;
        }
        *link = follower->next;
        kernel->unfinished--;
        if (!listener->take(listener->context, &follower->block, kernel->job.error))
            return false;
    }
    return hs_job_spend(&kernel->job, cost);
}

bool hs_kernel_run(struct hs_kernel *kernel, const struct hs_bundle *bundle,
                   const struct hs_listener *listener, struct hs_error *error)
{
    struct hs_job *job = &kernel->job;
    job->bundle = bundle;
    job->listener = listener;
    job->error = error;
    if (!set_up(kernel))
        return false;
    while (kernel->unfinished) {
        job->stages->draw_kicks(&kernel->streams, kernel->stretch.kicks);
        kernel->stretch.has_last_total = kernel->stretch.has_all_totals = false;
        job->unreported_cost += HS_BLOCK_STEPS * HS_NOISE_COST;
        for (size_t i = 0; i < kernel->track_count; i++)
            if (kernel->tracks[i].followers && !advance_track(kernel, &kernel->tracks[i]))
                return false;
    }
    return true;
}
