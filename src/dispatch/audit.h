/* Computing a file's finished paths again, and holding the stored bits against the new. */
#ifndef HS_DISPATCH_AUDIT_H
#define HS_DISPATCH_AUDIT_H

#include "kernel/isa.h"
#include "store/store.h"

struct hs_difference {
    char name[256]; /* "heat[task 3, coarse sampled, rule ito, path 17]" */
    double stored, computed;
};

struct hs_audit {
    size_t finished; /* how many paths the file holds */
    size_t sample;   /* how many to check, if there are that many */
    enum hs_isa isa;
    void (*found)(void *context, const struct hs_difference *difference);
    void *context;

    size_t checked;
};

/* True if the audit was carried out, whatever it found. */
bool hs_audit_run(struct hs_audit *audit, const struct hs_store *store, struct hs_error *error);

#endif
