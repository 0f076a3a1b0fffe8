/* Feedback on one walker. It reads the coordinates, waits out the delay, and sets the controls.
 * Each reading and each update is moved to the nearest edge of the walker's steps. */
#ifndef HS_KERNEL_CONTROLLER_H
#define HS_KERNEL_CONTROLLER_H

#include "kernel/job.h"

struct hs_controller;

/* For a walker that takes steps of this length from this state. */
struct hs_controller *hs_controller_create(struct hs_job *job, struct hs_system *system,
                                           double step, const struct hs_row *state);
void hs_controller_free(struct hs_controller *controller);

/* The number of steps after which it next reads or updates. */
int64_t hs_controller_next(const struct hs_controller *controller);

/* Does all that is due after this many steps, on the state there. */
void hs_controller_act(struct hs_controller *controller, int64_t steps, struct hs_row *state);

#endif
