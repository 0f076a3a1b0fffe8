#include "kernel/controller.h"

#include <stdlib.h>
#include <string.h>

struct hs_controller {
    struct hs_system *system;
    double step;
    int64_t next_reading, next_update; /* both counted in periods, from 1 */
    struct hs_normal_source *noise;    /* for each coordinate; NULL if none has any */
    size_t coordinate_count;
    int64_t capacity;
    struct hs_row readings[]; /* a ring of those that wait, each with a row for each coordinate */
};

static int64_t edge_of(const struct hs_controller *controller, int64_t period, double delay)
{
    const double time = (double)period * controller->system->equations.feedback_every - delay;
    const double steps = fmin(time / controller->step, 0x1p62);
    return steps < 1e-6 && delay > 0 ? 0 : llround(fmax(1, steps));
}

static int64_t reading_edge(const struct hs_controller *controller)
{
    return edge_of(controller, controller->next_reading,
                   controller->system->equations.feedback_delay);
}

static struct hs_row *reading_of(struct hs_controller *controller, int64_t period)
{
    return controller->readings +
           (size_t)(period % controller->capacity) * controller->coordinate_count;
}

static void take_reading(struct hs_controller *controller, const struct hs_row *state)
{
    const struct hs_system *system = controller->system;
    struct hs_row *reading = reading_of(controller, controller->next_reading++);
    for (size_t c = 0; c < system->equations.coordinate_count; c++) {
        const double noise = system->equations.coordinates[c].feedback_noise;
        reading[c] = state[c];
        if (noise > 0)
            hs_add_normals(&controller->noise[c], system->stages, noise, &reading[c]);
    }
}

static void update(struct hs_controller *controller, struct hs_row *state)
{
    struct hs_system *system = controller->system;
    const int64_t period = controller->next_update++;
    struct hs_row *controls = state + system->slots.control;
    struct hs_row updated[HS_MAX_CONTROLS];
    hs_clock_set(&system->update.clock, system->stages, HS_EDGES,
                 (struct hs_interval){period, system->equations.feedback_every}, 1);
    hs_routine_run(&system->update, system->stages, 0,
                   (struct hs_banks){.first = reading_of(controller, period),
                                     .second = controls,
                                     .results = updated},
                   1);
    memcpy(controls, updated, system->equations.control_count * sizeof *updated);
}

int64_t hs_controller_next(const struct hs_controller *controller)
{
    const int64_t reading = reading_edge(controller);
    const int64_t updating = edge_of(controller, controller->next_update, 0);
    return reading < updating ? reading : updating;
}

void hs_controller_act(struct hs_controller *controller, int64_t steps, struct hs_row *state)
{
    while (hs_controller_next(controller) <= steps) {
        if (controller->next_update < controller->next_reading &&
            edge_of(controller, controller->next_update, 0) <= steps)
            update(controller, state);
        else
            take_reading(controller, state);
    }
}

static bool open_noise(struct hs_controller *controller, struct hs_job *job)
{
    const struct hs_equations *equations = &controller->system->equations;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        if (equations->coordinates[c].feedback_noise == 0)
            continue;
        if (!controller->noise)
            controller->noise =
                hs_allocate(equations->coordinate_count, sizeof *controller->noise, job->error);
        if (!controller->noise ||
            !hs_job_open_streams(job, &controller->noise[c].streams, HS_FOR_FEEDBACK, c))
            return false;
    }
    return true;
}

struct hs_controller *hs_controller_create(struct hs_job *job, struct hs_system *system,
                                           double step, const struct hs_row *state)
{
    const struct hs_equations *equations = &system->equations;
    const int64_t capacity = (int64_t)(equations->feedback_delay / equations->feedback_every) + 3;
    const size_t rows = (size_t)capacity * equations->coordinate_count;
    struct hs_controller *controller =
        hs_allocate(1, sizeof *controller + rows * sizeof(struct hs_row), job->error);
    if (!controller)
        return NULL;
    *controller =
        (struct hs_controller){system, step, 1, 1, NULL, equations->coordinate_count, capacity};
    if (!open_noise(controller, job)) {
        hs_controller_free(controller);
        return NULL;
    }
    while (reading_edge(controller) == 0)
        take_reading(controller, state);
    return controller;
}

void hs_controller_free(struct hs_controller *controller)
{
    if (!controller)
        return;
    for (size_t c = 0; controller->noise && c < controller->coordinate_count; c++)
        hs_streams_close(&controller->noise[c].streams);
    free(controller->noise);
    free(controller);
}
