/* Runs a bundle: one row of paths, of tasks that share a seed.
 *
 * The tasks share their normals, and those that differ only in dt or sensor share a fine path too.
 * Each still gets the bits that it would get alone. */
#ifndef HS_KERNEL_BUNDLE_H
#define HS_KERNEL_BUNDLE_H

#include "kernel/fields.h"
#include "kernel/isa.h"
#include "kernel/observer.h"

enum {
    HS_MAX_BUNDLE_TASKS = 64
};

struct hs_bundle {
    size_t first_path, path_count; /* at most HS_LANES */
    size_t task_count;
    size_t numbers[HS_MAX_BUNDLE_TASKS]; /* what the caller calls them; blocks are labelled so */
    struct hs_task tasks[HS_MAX_BUNDLE_TASKS];
};

/* Only `take` is required. A function that returns false sets the error, and ends the bundle. */
struct hs_listener {
    void *context;
    /* Gets each task's results as soon as they are whole. They last until the next bundle. */
    bool (*take)(void *context, const struct hs_block *block, struct hs_error *error);
    /* Called after each short slice of work, with its cost as kernel/cost.h counts it. */
    bool (*go_on)(void *context, double cost, struct hs_error *error);
    /* Sees each sample of each coarse run, just after the observer has. */
    void (*watch)(void *context, const struct hs_observer *observer, struct hs_sample sample);
};

/* The memory and the compiled formulas that one bundle leaves to the next. */
struct hs_kernel;

/* The model and the outputs must outlive the kernel. Refuses a set that this processor lacks. */
struct hs_kernel *hs_kernel_create(const struct hs_model *model, const struct hs_outputs *outputs,
                                   enum hs_isa isa, struct hs_error *error);
void hs_kernel_free(struct hs_kernel *kernel);

bool hs_kernel_run(struct hs_kernel *kernel, const struct hs_bundle *bundle,
                   const struct hs_listener *listener, struct hs_error *error);

#endif
