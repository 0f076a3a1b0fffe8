/* Computing a file's finished paths again, and holding the stored bits against the new. */
#ifndef HS_DISPATCH_VERIFY_H
#define HS_DISPATCH_VERIFY_H

#include "dispatch/progress.h"
#include "dispatch/team.h"
#include "kernel/isa.h"
#include "store/store.h"

struct hs_difference {
    char name[256]; /* "heat[task 3, coarse sampled, rule ito, path 17]" */
    double stored, computed;
};

struct hs_verification {
    const struct hs_store *store; /* on rank 0 only: the others need not see the file */
    size_t sample;                /* how many paths to check, if there are that many */
    enum hs_isa isa;
    struct hs_viewer viewer;
    void (*found)(void *context, const struct hs_difference *difference);
    void *context;

    /* On rank 0, at the end. */
    size_t finished, checked;
    size_t damaged; /* of those checked */
};

/* Collective, like hs_sweep_run. True if the check was carried out, whatever it found. */
bool hs_verify(struct hs_verification *verification, struct hs_team *team, struct hs_error *error);

#endif
