/* The fine reference at a reader's point: what kind of system it is, its heat and work, and the
 * verdict on it. */
#ifndef HS_ANALYSIS_REFERENCE_H
#define HS_ANALYSIS_REFERENCE_H

#include "analysis/reader.h"
#include "kernel/verdict.h"

struct hs_reference {
    size_t paths, failed; /* that are done, and those of them that blew up or crossed a wall */
    struct hs_spread heat, work, imbalance, kinetic_energy;
    struct hs_spread bath_heat[HS_MAX_COORDINATES];
    double stiffness; /* its mean */
    struct hs_verdict verdict;

    bool driven;             /* by a changing H, feedback or an applied force */
    bool omits_kinetic_heat; /* an overdamped coordinate's kT changes */
    bool obeys_jarzynski;
    double kT;     /* the highest at the start */
    double period; /* of the cycle; 0 without one */
};

/* A failure is left in the reader. */
struct hs_reference hs_read_reference(struct hs_reader *reader);

static inline bool hs_is_resolved(const struct hs_reference *reference)
{
    return reference->verdict.cause == HS_RESOLVED;
}

/* The RMS error that rounding alone may leave. */
double hs_round_off_level(const struct hs_task *task, const struct hs_reference *reference);

#endif
