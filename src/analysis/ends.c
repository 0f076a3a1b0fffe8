#include "analysis/ends.h"

#include "kernel/evaluate.h"

enum {
    MAX_POLES = 16
};

/* Distances from a pole, as shares of the visited range. */
static const double NEAR = 1e-6;
static const double NEARER = 1e-9;
static const double LEAST_RISE = 1e-2; /* between those two, in kT */

static double duration_of(const struct hs_task *task)
{
    return task->dt * (double)task->intervals;
}

/* A formula of the one coordinate, at each path's start or end. It takes the sample's place. */
static double *read_at_one_end(struct hs_reader *reader, struct hs_graph *graph, hs_node formula,
                               enum hs_field position)
{
    const double t = position == HS_X_START ? 0 : duration_of(&reader->task);
    const double half_step = reader->task.fine_step / 2;
    const hs_node x = hs_variable(graph, HS_X);
    const hs_node times[] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    const hs_node now[] = {hs_constant(graph, t), hs_constant(graph, fabs(t - half_step))};
    formula = hs_substitute_all(graph, formula, times, now, HS_COUNT(times));

    double *values = hs_read_sample(reader, position, 0);
    struct hs_evaluator *evaluator =
        hs_evaluator_create(graph, (struct hs_signature){&x, 1, &formula, 1}, reader->error);
    if (evaluator)
        hs_evaluate(evaluator, (const double *[]){values}, &values, reader->sample_size);
    reader->failed |= !evaluator;
    hs_evaluator_free(evaluator);
    return values;
}

static double *derive_imbalance(struct hs_reader *reader, const struct hs_equations *equations)
{
    double *sum = hs_clear_sum(reader);
    hs_add_to_sum(reader, 1, HS_REFERENCE_HEAT, 0);
    const double *end =
        read_at_one_end(reader, equations->graph, equations->energy, HS_REFERENCE_X_END);
    for (size_t i = 0; i < reader->sample_size; i++)
        sum[i] += end[i];
    const double *start = read_at_one_end(reader, equations->graph, equations->energy, HS_X_START);
    for (size_t i = 0; i < reader->sample_size; i++)
        sum[i] -= start[i];
    hs_add_to_sum(reader, -1, HS_REFERENCE_WORK, 0);
    return sum;
}

/* The greatest at these ends. A path that failed still tells where it began. */
static double *derive_stiffness(struct hs_reader *reader, const struct hs_equations *equations,
                                const enum hs_field *ends, size_t count)
{
    struct hs_graph *graph = equations->graph;
    const struct hs_coordinate_terms *terms = equations->coordinates;
    const hs_node formula = hs_scale(graph, reader->task.fine_step / terms->friction,
                                     hs_derivative(graph, terms->force, HS_X));
    double *greatest = reader->sum;
    for (size_t end = 0; end < count; end++) {
        const double *values = read_at_one_end(reader, graph, formula, ends[end]);
        for (size_t i = 0; i < reader->sample_size; i++)
            greatest[i] = end ? fmax(greatest[i], fabs(values[i])) : fabs(values[i]);
    }
    return greatest;
}

double *hs_derive_check(struct hs_reader *reader, const struct hs_equations *equations,
                        enum hs_field field)
{
    const enum hs_field ends[] = {HS_REFERENCE_X_END, HS_X_START};
    if (field == HS_REFERENCE_IMBALANCE)
        return derive_imbalance(reader, equations);
    return derive_stiffness(reader, equations, ends, field == HS_REFERENCE_STIFFNESS ? 1 : 2);
}

/* A zero of a denominator is no wall if H stays finite there, as sin(x)/x does. */
static bool is_wall(struct hs_bounds *bounds, hs_node energy, const struct hs_task *task,
                    double pole, double width)
{
    bool rises = true;
    for (int end = 0; end < 2; end++) {
        hs_bounds_set(bounds, HS_T, end * duration_of(task), end * duration_of(task));
        const double rise = hs_bounds_value(bounds, energy, HS_X, pole + NEARER * width) -
                            hs_bounds_value(bounds, energy, HS_X, pole + NEAR * width);
        rises &= !(fabs(rise) <= LEAST_RISE * task->d);
    }
    return rises;
}

/* Those that are in one place at both ends of the run. */
static size_t find_walls(double walls[MAX_POLES], struct hs_reader *reader,
                         const struct hs_equations *equations, struct hs_range visited)
{
    const hs_node energy = equations->energy;
    const double width = visited.high - visited.low;
    size_t count = 0;
    struct hs_bounds bounds;
    reader->failed |= !hs_bounds_create(&bounds, equations->graph, &energy, 1, reader->error);
    for (int i = 0; !reader->failed && i < MAX_POLES && visited.low < visited.high; i++) {
        hs_bounds_set(&bounds, HS_T, 0, 0);
        const double pole = hs_find_pole(&bounds, energy, HS_X, visited.low, visited.high);
        if (!isnan(pole) && is_wall(&bounds, energy, &reader->task, pole, width))
            walls[count++] = pole;
        visited.low = pole + NEAR * width;
    }
    hs_bounds_free(&bounds);
    return count;
}

size_t hs_count_behind_walls(struct hs_reader *reader, const struct hs_equations *equations,
                             struct hs_range visited)
{
    double walls[MAX_POLES];
    const size_t wall_count = find_walls(walls, reader, equations, visited);

    /* Each path's walls below its end, less those below its start. NaN where H is undefined. */
    double *crossed = derive_imbalance(reader, equations);
    for (size_t i = 0; i < reader->sample_size; i++)
        crossed[i] *= 0;
    for (int sign = -1; wall_count && sign <= 1; sign += 2) {
        const double *x = hs_read_sample(reader, sign < 0 ? HS_X_START : HS_REFERENCE_X_END, 0);
        for (size_t i = 0; i < reader->sample_size; i++)
            for (size_t wall = 0; wall < wall_count; wall++)
                crossed[i] += walls[wall] < x[i] ? sign : 0;
    }

    const double *heat = hs_read_sample(reader, HS_REFERENCE_HEAT, 0);
    size_t count = 0;
    for (size_t i = 0; i < reader->sample_size; i++)
        count += isfinite(heat[i]) && crossed[i] != 0;
    return count;
}
