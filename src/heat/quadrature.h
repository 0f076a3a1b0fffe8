/* The rules of kernel/rules.h on arrays of samples, one block of chords at a time. No I/O.
 *
 * A sample is a point of *variables*: the coordinates, then t, then the controls. A chord's nodes
 * lie on the straight line between two such points. A bath's heat is a rule's weights on its force
 * times the change of its coordinate. Work is the same weights on dH/dt times the change of t, plus
 * the like for each control and each applied force. Jumps are left to heat/jumps.h. */
#ifndef HS_HEAT_QUADRATURE_H
#define HS_HEAT_QUADRATURE_H

#include "kernel/rules.h"
#include "model/hold.h"
#include "model/model.h"

enum {
    HS_MAX_SAMPLE_WIDTH = HS_MAX_COORDINATES + 1 + HS_MAX_MEASURED_CONTROLS,
    HS_MAX_SLOPES = HS_MAX_SAMPLE_WIDTH + HS_MAX_COORDINATES,
    HS_QUADRATURE_BLOCK = 256,        /* intervals */
    HS_HISTORY = HS_LONGEST_LOOP - 1, /* the most intervals that anything looks back */
    HS_SAMPLE_ROOM = HS_HISTORY + HS_QUADRATURE_BLOCK + 1 + 4, /* padded to whole cache lines */
};

/* A block of samples. Each array may also be read at the `history` places before its first, which
 * hold the samples before the block. A history of 0 marks the start of a stretch. */
struct hs_samples {
    size_t count, history;
    const double *variable[HS_MAX_SAMPLE_WIDTH];
};

/* What a chord integrates. `points` has an array for each variable, and then one of the times that
 * choose the side of a jump or kink. `slopes` has an array for each variable: a coordinate's force,
 * negated, or the slope of H. If there are applied forces, one for each of those follows. */
struct hs_gradient {
    size_t coordinate_count, variable_count;
    void (*evaluate)(void *context, const double *const *points, double *const *slopes,
                     size_t count);
    void *context;
    enum hs_hold holds[HS_MAX_SAMPLE_WIDTH];
    bool does_work, has_applied_force;
    bool ignores_time;   /* no slope depends on t, and that of t is 0 */
    bool has_sides;      /* the slopes depend on the side, or on a held control */
    bool has_jumps;      /* H or a force does */
    bool may_share_ends; /* a chord's end may take the slopes of the next one's start */
};

/* The quantities that are summed. With one coordinate, the heat is its bath's. */
enum {
    HS_WORK,
    HS_HEAT,
    HS_FIRST_BATH,
    HS_MAX_SUMS = HS_FIRST_BATH + HS_MAX_COORDINATES,
};

static inline size_t hs_sum_count(const struct hs_gradient *gradient)
{
    return HS_FIRST_BATH + (gradient->coordinate_count > 1 ? gradient->coordinate_count : 0);
}

static inline size_t hs_bath_sum(const struct hs_gradient *gradient, size_t coordinate)
{
    return gradient->coordinate_count > 1 ? HS_FIRST_BATH + coordinate : HS_HEAT;
}

/* What each chord adds to each sum. */
struct hs_increments {
    double sum[HS_MAX_SUMS][HS_SAMPLE_ROOM];
};

/* Chord i joins the sample first + i * pitch to that `span` further on. Where there are jumps, a
 * chord stays on the side of its first interval, or in pairs, on that of the pair's first. */
struct hs_chords {
    ptrdiff_t first;
    size_t span, pitch;
    bool in_pairs;
};

struct hs_quadrature;

/* To be released with free(). */
struct hs_quadrature *hs_quadrature_create(const struct hs_gradient *gradient,
                                           struct hs_error *error);

/* Takes as many chords as the samples hold, and returns how many. The samples' arrays must outlive
 * the calls to hs_quadrature_apply. */
size_t hs_quadrature_load(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                          struct hs_chords chords);

/* Rules share the nodes that they have in common. One that needs the middle time needs an even
 * span, and finds it at the sample halfway. A rule's loops are left to hs_quadrature_loops. */
void hs_quadrature_apply(struct hs_quadrature *quadrature, const struct hs_rule *rule,
                         struct hs_increments *increments);

/* The next two load and apply at once, and give an increment for each interval. Their flags reach
 * into the history, and are NULL in a model without jumps. */

/* For a rule that needs the middle time. Each pair's sum stands at its second interval, with 0 at
 * its first. An odd last interval, and a pair whose second is `parted` from its first by a jump,
 * take the default rule; the result is true if any did. */
bool hs_quadrature_pairs(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const bool *parted, const struct hs_rule *rule,
                         struct hs_increments *increments);

/* For a rule that adds loops. Each loop counts at its last interval, unless one of its intervals is
 * `broken` by a jump, at an end or within. */
void hs_quadrature_loops(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const bool *broken, const struct hs_rule *rule,
                         struct hs_increments *increments);

#define HS_DEFAULT_RULE "simpson_like"

/* The position in hs_rules of the rule with this name, or -1 with the error set. */
int hs_rule_named(const char *name, struct hs_error *error);

#endif
