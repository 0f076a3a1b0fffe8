/* The potential and its derivatives on a row of positions, whatever its form. */
#ifndef HS_KERNEL_LANES_FORCES_H
#define HS_KERNEL_LANES_FORCES_H

#include "kernel/lanes/interpreter.h"
#include "kernel/potential.h"
#include "kernel/state.h"

#define SLOTS hs_slots_for(1, 0)

/* What the compiler may assume of a potential. Each stage is compiled once for each form. */
struct form {
    int degree;  /* at least that of the polynomial, or one of the values below */
    bool moving; /* if not, it is static and any polynomial is centred on 0 */
    bool gently; /* it moves only in its tilt and stiffness, about 0 */
};

enum {
    INTERPRETED = -1,
    ANY_DEGREE = -2,
};

/* Calls function(form, ...) with the potential's form as a constant. Each form adds much to the
 * time that the build takes, and a zero leading coefficient changes no bit: so a few serve. */
#define CALL_FOR_FORM(potential, function, ...)                                                    \
    do {                                                                                           \
        if (!(potential)->is_polynomial && (potential)->is_driven)                                 \
            function((struct form){INTERPRETED, true, false}, __VA_ARGS__);                        \
        else if (!(potential)->is_polynomial)                                                      \
            function((struct form){INTERPRETED, false, false}, __VA_ARGS__);                       \
        else if ((potential)->degree > 4)                                                          \
            function((struct form){ANY_DEGREE, true, false}, __VA_ARGS__);                         \
        else if (!(potential)->is_moving)                                                          \
            function((struct form){4, false, false}, __VA_ARGS__);                                 \
        else if ((potential)->moves_gently)                                                        \
            function((struct form){4, true, true}, __VA_ARGS__);                                   \
        else                                                                                       \
            function((struct form){4, true, false}, __VA_ARGS__);                                  \
    } while (0)

/* The potential at one tick of its clock, ready to be asked about the positions of one row. */
struct instant {
    struct form form;
    const struct hs_potential *potential;
    const struct hs_quantities *interpreted;
    int tick;
};

/* How far each quantity's degree is below the energy's. */
static const int degree_lost[HS_QUANTITY_COUNT] = {
    [HS_FORCE] = 1, [HS_FORCE_X] = 2, [HS_FORCE_XX] = 3, [HS_FORCE_T] = 1};

INLINE struct instant freeze(struct form form, const struct hs_potential *potential, int tick,
                             enum hs_need need, const struct hs_row *x)
{
    const struct instant instant = {form, potential, &potential->interpreted[need],
                                    form.moving ? potential->clock.offset + tick : 0};
    if (form.degree == INTERPRETED)
        run(&instant.interpreted->machine,
            &(struct hs_banks){.clock = hs_clock_bank(&potential->clock, form.moving ? tick : 0),
                               .first = x},
            1);
    return instant;
}

INLINE int degree_of(const struct instant *instant, enum hs_quantity quantity)
{
    const struct form form = instant->form;
    if (form.gently && (quantity == HS_FORCE_T || quantity == HS_POWER))
        return HS_GENTLE_DEGREE - degree_lost[quantity];
    return (form.degree == ANY_DEGREE ? instant->potential->degree : form.degree) -
           degree_lost[quantity];
}

/* A quantity on the row that the instant was frozen for, which is x. */
INLINE void evaluate(vec *values, const struct instant *instant, enum hs_quantity quantity,
                     const vec *x)
{
    const struct hs_potential *potential = instant->potential;
    if (instant->form.degree == INTERPRETED) {
        EACH_VECTOR (v)
            values[v] = instant->interpreted->factors[quantity] *
                        get(instant->interpreted->results[quantity], v);
        return;
    }
    const double *const *coefficients = potential->coefficients[quantity];
    const int degree = degree_of(instant, quantity);
    const bool is_centred = !instant->form.moving || instant->form.gently;
    vec y[VECTORS];
    EACH_VECTOR (v) {
        y[v] = x[v] - (is_centred ? 0 : potential->centre[instant->tick]);
        values[v] = splat(coefficients[degree][instant->tick]);
    }
    for (int k = degree - 1; k >= 0; k--)
        EACH_VECTOR (v)
            values[v] = fused(values[v], y[v], splat(coefficients[k][instant->tick]));
}

#endif
