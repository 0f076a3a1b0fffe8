/* The rules of kernel/rules.h on arrays of samples, one block of intervals at a time. No I/O.
 *
 * A sample is a point (x, t, controls...). A chord's nodes lie on the straight line between two
 * such points. Heat is a rule's weights on -dH/dx times the change of x, and work is the same
 * weights on dH/dt times the change of t, plus the like for each control. */
#ifndef HS_MEASURE_QUADRATURE_H
#define HS_MEASURE_QUADRATURE_H

#include "kernel/rules.h"
#include "model/parse.h"

enum {
    HS_FIRST_CONTROL = HS_T + 1, /* the coordinates are HS_X, HS_T, and then the controls */
    HS_MAX_COORDINATES = HS_FIRST_CONTROL + HS_MAX_PARAMETERS,
    HS_QUADRATURE_BLOCK = 256,
};

struct hs_samples {
    size_t count;
    const double *coordinate[HS_MAX_COORDINATES];
};

/* The slopes of H along each coordinate. `points` has one more array than there are coordinates:
 * the middle time of each point's interval. */
struct hs_gradient {
    size_t coordinate_count;
    void (*evaluate)(void *context, const double *const *points, double *const *slopes,
                     size_t count);
    void *context;
};

struct hs_quadrature;

/* To be released with free(). */
struct hs_quadrature *hs_quadrature_create(struct hs_gradient gradient, struct hs_error *error);

/* Takes the intervals that join every stride-th sample from `first` on, at most a block of them,
 * and returns how many. The samples' arrays must outlive the calls to hs_quadrature_apply. */
size_t hs_quadrature_load(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                          size_t first, size_t stride);

/* The heat and work of each loaded interval. Rules share the nodes that they have in common. One
 * that needs the middle time needs an even stride, and finds it at the sample halfway. */
void hs_quadrature_apply(struct hs_quadrature *quadrature, const struct hs_rule *rule, double *heat,
                         double *work);

/* For a rule that needs the middle time, loads and applies at once. Each pair's sum stands
 * at its second interval, with 0 at its first. An odd last interval has no middle, and takes the
 * default rule. Give at most a block of intervals. */
void hs_quadrature_pairs(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const struct hs_rule *rule, double *heat, double *work);

#define HS_DEFAULT_RULE "simpson_like"

/* The position in hs_rules of the rule with this name, or -1 with the error set. */
int hs_rule_named(const char *name, struct hs_error *error);

#endif
