/* One fine path for each lane, with what it takes to check it. Tasks that differ only in dt or in
 * the sensor share one. */
#ifndef HS_KERNEL_FINE_H
#define HS_KERNEL_FINE_H

#include "kernel/strokes.h"
#include "kernel/walker.h"

struct hs_fine_path {
    struct hs_stiffness stiffness;
    int64_t looks;
    struct hs_row first_energy, first_kinetic[HS_MAX_COORDINATES];
    struct hs_walker walker;
};

/* What one task keeps of its fine path. */
struct hs_reference {
    const struct hs_sheet *sheet;
    int64_t end; /* its last step */
    struct hs_strokes strokes;
    struct hs_row escape[HS_MAX_COORDINATES]; /* a path that is further out has blown up */
};

/* The first block of each coordinate's streams, which is spent on the start. */
struct hs_start_draws {
    struct hs_kicks normals;
    struct hs_row uniform;
};

/* Draws the state from which the path, or its burn-in, sets out. */
bool hs_fine_path_place(struct hs_fine_path *path, struct hs_job *job, const struct hs_task *task,
                        const struct hs_start_draws *draws);

/* Takes the state as that at t = 0. */
bool hs_fine_path_start(struct hs_fine_path *path, struct hs_job *job, const struct hs_task *task);

/* Takes a block of steps. */
void hs_fine_path_advance(struct hs_fine_path *path, const struct hs_kicks *kicks,
                          struct hs_trail *trail);

void hs_reference_start(struct hs_reference *reference, const struct hs_job *job,
                        const struct hs_task *task, const struct hs_fine_path *path,
                        const struct hs_sheet *sheet);

/* Keeps what falls in the path's latest block. */
void hs_reference_follow(struct hs_reference *reference, const struct hs_fine_path *path,
                         const struct hs_trail *trail);

#endif
