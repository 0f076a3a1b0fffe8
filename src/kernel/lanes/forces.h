/* The potential and its derivatives on a row of positions, whatever its form. */
#ifndef HS_KERNEL_LANES_FORCES_H
#define HS_KERNEL_LANES_FORCES_H

#include "kernel/lanes/interpreter.h"
#include "kernel/potential.h"
#include "kernel/state.h"

#define SLOTS hs_slots_for(1, 0)

/* What the compiler may assume of a potential. Each stage is compiled once for each form. */
struct form {
    int degree;  /* one of the values below */
    bool moving; /* if not, it is static and any polynomial is centred on 0 */
    bool gently; /* it moves only in its tilt and stiffness, about 0 */
};

enum {
    INTERPRETED = -1,
    ANY_DEGREE = -2,
    QUARTIC = 4,
};

/* Calls function(form, ...) with the potential's form as a constant. Each form adds much to the
 * time that the build takes, and a zero leading coefficient changes no bit: so a few serve. */
#define CALL_FOR_FORM(potential, function, ...)                                                    \
    do {                                                                                           \
        if (!(potential)->is_polynomial && (potential)->is_driven)                                 \
            function((struct form){INTERPRETED, true, false}, __VA_ARGS__);                        \
        else if (!(potential)->is_polynomial)                                                      \
            function((struct form){INTERPRETED, false, false}, __VA_ARGS__);                       \
        else if ((potential)->degree > QUARTIC)                                                    \
            function((struct form){ANY_DEGREE, true, false}, __VA_ARGS__);                         \
        else if (!(potential)->is_moving)                                                          \
            function((struct form){QUARTIC, false, false}, __VA_ARGS__);                           \
        else if ((potential)->moves_gently)                                                        \
            function((struct form){QUARTIC, true, true}, __VA_ARGS__);                             \
        else                                                                                       \
            function((struct form){QUARTIC, true, false}, __VA_ARGS__);                            \
    } while (0)

/* The potential at one tick of its clock, for the positions of one row. A quartic is then evaluated
 * vector by vector, which keeps all in registers. Other forms are cheaper a row at a time. */
struct instant {
    double centre;
    double coefficients[HS_QUANTITY_COUNT][QUARTIC + 1];
    vec values[HS_QUANTITY_COUNT][VECTORS];
    const struct hs_row *results[HS_QUANTITY_COUNT];
    double factors[HS_QUANTITY_COUNT];
};

/* How far each quantity's degree is below the energy's. */
static const int degree_lost[HS_QUANTITY_COUNT] = {
    [HS_FORCE] = 1, [HS_FORCE_X] = 2, [HS_FORCE_XX] = 3, [HS_FORCE_T] = 1};

INLINE int degree_in_quartic(struct form form, int quantity)
{
    const bool is_gentle = form.gently && (quantity == HS_FORCE_T || quantity == HS_POWER);
    return (is_gentle ? HS_GENTLE_DEGREE : QUARTIC) - degree_lost[quantity];
}

INLINE void evaluate_row(vec *row, const struct hs_potential *potential, int quantity, int tick,
                         const struct hs_row *x)
{
    const double *const *coefficients = potential->coefficients[quantity];
    const int degree = potential->degree - degree_lost[quantity];
    vec y[VECTORS];
    vec values[VECTORS];
    EACH_VECTOR (v) {
        y[v] = get(x, v) - potential->centre[tick];
        values[v] = splat(coefficients[degree][tick]);
    }
    for (int k = degree - 1; k >= 0; k--)
        EACH_VECTOR (v)
            values[v] = fused(values[v], y[v], splat(coefficients[k][tick]));
    EACH_VECTOR (v)
        row[v] = values[v];
}

INLINE void freeze(struct instant *instant, struct form form, const struct hs_potential *potential,
                   int tick, enum hs_need need, const struct hs_row *x)
{
    const struct hs_quantities *interpreted = &potential->interpreted[need];
    const int place = form.moving ? potential->clock.offset + tick : 0;
    if (form.degree == INTERPRETED)
        run(&interpreted->machine,
            &(struct hs_banks){.clock = hs_clock_bank(&potential->clock, form.moving ? tick : 0),
                               .first = x},
            1);
    else
        instant->centre = form.moving && !form.gently ? potential->centre[place] : 0;
    UNROLLED
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        if (!hs_needs[need][q])
            continue;
        if (form.degree == INTERPRETED) {
            instant->results[q] = interpreted->results[q];
            instant->factors[q] = interpreted->factors[q];
        } else if (form.degree == ANY_DEGREE) {
            evaluate_row(instant->values[q], potential, q, place, x);
        } else {
            UNROLLED
            for (int k = 0; k <= QUARTIC; k++)
                if (k <= degree_in_quartic(form, q))
                    instant->coefficients[q][k] = potential->coefficients[q][k][place];
        }
    }
}

/* A needed quantity at x, which is vector v of the row that the instant was frozen for. */
INLINE vec value_at(const struct instant *instant, struct form form, enum hs_quantity quantity,
                    vec x, int v)
{
    if (form.degree == INTERPRETED)
        return instant->factors[quantity] * get(instant->results[quantity], v);
    if (form.degree == ANY_DEGREE)
        return instant->values[quantity][v];
    const int degree = degree_in_quartic(form, quantity);
    const vec y = x - instant->centre;
    vec value = splat(instant->coefficients[quantity][degree]);
    UNROLLED
    for (int k = QUARTIC - 1; k >= 0; k--)
        if (k < degree)
            value = fused(value, y, splat(instant->coefficients[quantity][k]));
    return value;
}

#endif
