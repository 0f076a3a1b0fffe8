#include "kernel/bundle.h"

#include <stdlib.h>

#include "kernel/coarse.h"
#include "kernel/cost.h"
#include "kernel/moments.h"

/* One unfinished task of the bundle. */
struct open_task {
    struct open_task *next; /* on the same fine path */
    const struct hs_task *task;
    struct hs_block block;
    struct hs_sheet sheet;
    double block_cost;
    struct hs_reference reference;
    struct hs_coarse_runs runs;
};

/* One fine path, and the tasks that share it. */
struct shared_path {
    struct open_task *tasks;
    int64_t burn_in_steps;
    struct hs_fine_path fine;
};

struct hs_kernel {
    struct hs_streams streams[HS_MAX_COORDINATES], burn_in_streams[HS_MAX_COORDINATES];
    struct hs_start_draws draws;
    struct hs_stretch stretch;
    /* Each is allocated when it is first needed. */
    struct shared_path *paths[HS_MAX_BUNDLE_TASKS];
    struct open_task *tasks[HS_MAX_BUNDLE_TASKS];
    size_t path_count;
    size_t unfinished;
    struct hs_job job;
    double *values; /* of all the blocks */
    size_t value_capacity;
};

struct hs_kernel *hs_kernel_create(const struct hs_model *model, const struct hs_outputs *outputs,
                                   enum hs_isa isa, struct hs_error *error)
{
    if (!hs_isa_require(isa, error))
        return NULL;
    const struct hs_stages *stages = hs_isa_stages(hs_isa_resolve(isa));
    struct hs_kernel *kernel = hs_allocate(1, sizeof *kernel, error);
    if (kernel)
        kernel->job = (struct hs_job){.stages = stages,
                                      .model = model,
                                      .outputs = outputs,
                                      .mlfg_in_lanes = hs_mlfg_is_as_expected(),
                                      .cache = {.model = model, .stages = stages}};
    return kernel;
}

void hs_kernel_free(struct hs_kernel *kernel)
{
    if (!kernel)
        return;
    for (size_t i = 0; i < HS_MAX_BUNDLE_TASKS; i++) {
        if (kernel->tasks[i])
            hs_coarse_close(&kernel->tasks[i]->runs);
        if (kernel->paths[i])
            hs_walker_close(&kernel->paths[i]->fine.walker);
        free(kernel->tasks[i]);
        free(kernel->paths[i]);
    }
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++) {
        hs_streams_close(&kernel->streams[c]);
        hs_streams_close(&kernel->burn_in_streams[c]);
    }
    hs_cache_free(&kernel->job.cache);
    free(kernel->values);
    free(kernel);
}

static bool open_streams(struct hs_job *job, struct hs_streams *streams, enum hs_purpose purpose)
{
    for (size_t c = 0; c < hs_coordinate_count(job->model); c++)
        if (!hs_job_open_streams(job, &streams[c], purpose, c))
            return false;
    return true;
}

static void draw_kicks(struct hs_kernel *kernel, struct hs_streams *streams)
{
    struct hs_job *job = &kernel->job;
    for (size_t c = 0; c < hs_coordinate_count(job->model); c++)
        job->stages->draw_kicks(&streams[c], job->model->normals,
                                &kernel->stretch.kicks.of[c * HS_BLOCK_STEPS]);
    kernel->stretch.has_last_total = kernel->stretch.has_all_totals = false;
    job->unreported_cost += HS_BLOCK_STEPS * HS_NOISE_COST;
}

static void draw_starts(struct hs_kernel *kernel)
{
    for (size_t c = 0; c < hs_coordinate_count(kernel->job.model); c++)
        kernel->job.stages->draw_normals(&kernel->streams[c],
                                         &kernel->draws.normals.of[c * HS_BLOCK_STEPS]);
    HS_EACH_LANE (lane)
        kernel->draws.uniform.lane[lane] = hs_uniform(kernel->streams[0].words[2][lane]);
}

static struct shared_path *find_path(struct hs_kernel *kernel, const struct hs_task *task)
{
    for (size_t i = kernel->path_count; i-- > 0;)
        if (hs_same_fine_path(kernel->paths[i]->tasks->task, task))
            return kernel->paths[i];

    struct hs_job *job = &kernel->job;
    if (!kernel->paths[kernel->path_count])
        kernel->paths[kernel->path_count] = hs_allocate(1, sizeof(struct shared_path), job->error);
    struct shared_path *path = kernel->paths[kernel->path_count];
    if (!path || !hs_fine_path_place(&path->fine, job, task, &kernel->draws) || !hs_job_report(job))
        return NULL;
    kernel->path_count++;
    path->tasks = NULL;
    path->burn_in_steps =
        hs_covering_intervals(path->fine.walker.system->equations.burn_in, task->fine_step);
    return path;
}

static bool add_task(struct hs_kernel *kernel, size_t index, struct hs_block block)
{
    const struct hs_job *job = &kernel->job;
    const struct hs_task *task = &job->bundle->tasks[index];
    if (!kernel->tasks[index])
        kernel->tasks[index] = hs_allocate(1, sizeof(struct open_task), job->error);
    struct open_task *open = kernel->tasks[index];
    struct shared_path *path = open ? find_path(kernel, task) : NULL;
    if (!path)
        return false;
    open->next = path->tasks;
    path->tasks = open;
    open->task = task;
    open->block = block;
    open->block_cost = HS_BLOCK_STEPS * hs_sampling_cost(job->outputs, task);
    hs_sheet_open(&open->sheet, job->outputs, &block);
    return true;
}

static bool burn_in(struct hs_kernel *kernel)
{
    struct hs_job *job = &kernel->job;
    int64_t longest = 0;
    for (size_t i = 0; i < kernel->path_count; i++) {
        struct shared_path *path = kernel->paths[i];
        const struct hs_task *task = path->tasks->task;
        const struct hs_step_request held = {task->fine_step, task->fine_step, true};
        if (path->burn_in_steps && !hs_walker_prepare(&path->fine.walker, job, task, held))
            return false;
        longest = path->burn_in_steps > longest ? path->burn_in_steps : longest;
    }
    if (longest && !open_streams(job, kernel->burn_in_streams, HS_FOR_BURN_IN))
        return false;
    for (int64_t taken = 0; taken < longest; taken += HS_BLOCK_STEPS) {
        draw_kicks(kernel, kernel->burn_in_streams);
        for (size_t i = 0; i < kernel->path_count; i++) {
            const int64_t left = kernel->paths[i]->burn_in_steps - taken;
            if (left <= 0)
                continue;
            hs_walk(&kernel->paths[i]->fine.walker, kernel->stretch.kicks.of,
                    left < HS_BLOCK_STEPS ? (int)left : HS_BLOCK_STEPS, &kernel->stretch.trail);
            if (!hs_job_spend(job, HS_BLOCK_STEPS))
                return false;
        }
    }
    return true;
}

static bool start_path(struct hs_job *job, struct shared_path *path)
{
    const struct hs_walker *walker = &path->fine.walker;
    if (!hs_fine_path_start(&path->fine, job, path->tasks->task))
        return false;
    for (struct open_task *open = path->tasks; open; open = open->next) {
        hs_reference_start(&open->reference, job, open->task, &path->fine, &open->sheet);
        if (!hs_coarse_start(&open->runs, job, open->task, walker, &open->reference) ||
            !hs_job_spend(job, HS_TASK_COST) ||
            !hs_study_moments(job, open->task, walker, &open->reference))
            return false;
    }
    return true;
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
    if (!kernel->values || !open_streams(job, kernel->streams, HS_FOR_PATH))
        return false;
    draw_starts(kernel);

    hs_cache_begin(&job->cache);
    kernel->path_count = 0;
    kernel->unfinished = bundle->task_count;
    for (size_t i = 0; i < bundle->task_count; i++) {
        block.task = bundle->numbers[i];
        block.values = kernel->values + i * size;
        if (!add_task(kernel, i, block))
            return false;
    }
    bool ok = burn_in(kernel);
    for (size_t i = 0; ok && i < kernel->path_count; i++)
        ok = start_path(job, kernel->paths[i]);
    return ok;
}

/* Walks a whole block even past a task's end, since others may go further. */
static bool advance_path(struct hs_kernel *kernel, struct shared_path *path)
{
    const struct hs_listener *listener = kernel->job.listener;
    double cost = HS_BLOCK_STEPS;
    hs_fine_path_advance(&path->fine, &kernel->stretch.kicks, &kernel->stretch.trail);
    for (struct open_task **link = &path->tasks; *link;) {
        struct open_task *open = *link;
        hs_reference_follow(&open->reference, &path->fine, &kernel->stretch.trail);
        hs_coarse_follow(&open->runs, &kernel->stretch);
        cost += open->block_cost;
        if (!hs_coarse_is_done(&open->runs)) {
            link = &open->next;
            continue;
        }
        *link = open->next;
        kernel->unfinished--;
        if (!listener->take(listener->context, &open->block, kernel->job.error))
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
        draw_kicks(kernel, kernel->streams);
        for (size_t i = 0; i < kernel->path_count; i++)
            if (kernel->paths[i]->tasks && !advance_path(kernel, kernel->paths[i]))
                return false;
    }
    return true;
}
