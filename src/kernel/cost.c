#include "kernel/cost.h"

double hs_sampling_cost(const struct hs_outputs *outputs, const struct hs_task *task)
{
    const double gathering = 0.05;
    return gathering + (double)(HS_INTERVAL_COST * outputs->coarse_count) / (double)task->refine;
}

static double moments_cost(const struct hs_outputs *outputs, const struct hs_task *task,
                           double path_count)
{
    if (!outputs->probe_count)
        return 0;
    const double probes = (double)outputs->probe_count;
    const double steps = outputs->probe_times[outputs->probe_count - 1] / task->dt +
                         probes * (double)outputs->moment_refine;
    return steps * (1 + HS_NOISE_COST) + (probes + 1) * path_count * HS_STREAM_COST;
}

static double fine_steps(const struct hs_task *task)
{
    return ceil((double)(task->intervals * task->refine) / HS_BLOCK_STEPS) * HS_BLOCK_STEPS;
}

double hs_bundle_cost(const struct hs_outputs *outputs, const struct hs_bundle *bundle)
{
    const double path_count = (double)bundle->path_count;
    double cost = 0;
    double longest = 0;
    for (size_t i = 0; i < bundle->task_count; i++) {
        const struct hs_task *task = &bundle->tasks[i];
        const double steps = fine_steps(task);
        const double burn_in = ceil(task->burn_in / task->fine_step);
        longest = fmax(longest, burn_in + steps);
        if (i == 0 || !hs_same_fine_path(task, task - 1))
            cost += burn_in + steps;
        if (task->sensor_noise > 0)
            cost += path_count * HS_STREAM_COST;
        cost += HS_TASK_COST + steps * hs_sampling_cost(outputs, task) +
                moments_cost(outputs, task, path_count);
    }
    return cost + longest * HS_NOISE_COST + path_count * HS_STREAM_COST;
}
