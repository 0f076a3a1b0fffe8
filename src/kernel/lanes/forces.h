/* The potential and its derivatives on a row of positions, whatever its form. */
#ifndef HS_KERNEL_LANES_FORCES_H
#define HS_KERNEL_LANES_FORCES_H

#include "kernel/lanes/interpreter.h"
#include "kernel/potential.h"

/* What the compiler may assume of a potential. Each stage is compiled once for each form. */
struct form {
    int degree;  /* at least that of the polynomial, or INTERPRETED */
    bool moving; /* if not, it is static and any polynomial is centred on 0 */
};

enum {
    INTERPRETED = 0
};

/* Calls function(form, ...) with the potential's form as a constant. A zero leading coefficient
 * changes no bit, so a few degrees serve for all. */
#define CALL_FOR_FORM(potential, function, ...)                                                    \
    do {                                                                                           \
        if (!(potential)->is_polynomial)                                                           \
            CALL_FOR_DEGREE(INTERPRETED, (potential)->is_driven, function, __VA_ARGS__);           \
        else if ((potential)->degree <= 2)                                                         \
            CALL_FOR_DEGREE(2, (potential)->is_moving, function, __VA_ARGS__);                     \
        else if ((potential)->degree <= 4)                                                         \
            CALL_FOR_DEGREE(4, (potential)->is_moving, function, __VA_ARGS__);                     \
        else if ((potential)->degree <= 8)                                                         \
            CALL_FOR_DEGREE(8, (potential)->is_moving, function, __VA_ARGS__);                     \
        else                                                                                       \
            CALL_FOR_DEGREE(HS_MAX_DEGREE, (potential)->is_moving, function, __VA_ARGS__);         \
    } while (0)

#define CALL_FOR_DEGREE(degree, moving, function, ...)                                             \
    ((moving) ? function((struct form){degree, true}, __VA_ARGS__)                                 \
              : function((struct form){degree, false}, __VA_ARGS__))

/* Sets the clock's lanes, its *ticks*, to the times (first + offsets[tick]) * unit. The middle of
 * the step that holds each is at (first + middles[tick]) * unit. */
INLINE void set_clock(const struct hs_potential *potential, double first, double unit,
                      const struct hs_row *offsets, const struct hs_row *middles)
{
    if (!potential->is_driven)
        return;
    EACH_VECTOR (v) {
        put(&potential->clock.registers[0], v, (first + get(offsets, v)) * unit);
        put(&potential->clock.registers[1], v, (first + get(middles, v)) * unit);
    }
    run_machine(&potential->clock);
}

/* The potential at one tick of its clock, ready to be asked about the positions of one row. */
struct instant {
    struct form form;
    const struct hs_routine *routine;
    double centre;
    double coefficients[HS_QUANTITY_COUNT][HS_MAX_DEGREE + 1];
};

/* How far each quantity's degree is below the energy's. */
static const int degree_lost[HS_QUANTITY_COUNT] = {
    [HS_FORCE] = 1, [HS_FORCE_X] = 2, [HS_FORCE_XX] = 3, [HS_FORCE_T] = 1};

static void interpret(const struct hs_routine *routine, int tick)
{
    const struct hs_machine *machine = &routine->machine;
    for (int i = 1; i < machine->program.input_count; i++) {
        const vec coefficient = splat(routine->coefficients[i - 1][tick]);
        EACH_VECTOR (v)
            put(&machine->registers[i], v, coefficient);
    }
    run_machine(machine);
}

INLINE void freeze(struct instant *instant, struct form form, const struct hs_potential *potential,
                   int tick, enum hs_need need, const struct hs_row *x)
{
    instant->form = form;
    instant->routine = &potential->routines[need];
    if (form.degree == INTERPRETED) {
        copy_row(&instant->routine->machine.registers[0], x);
        interpret(instant->routine, tick);
        return;
    }
    /* The compiler drops the coefficients that its caller does not go on to use. */
    instant->centre = potential->centre[tick];
    UNROLLED
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        UNROLLED
        for (int k = 0; k <= form.degree - degree_lost[q]; k++)
            instant->coefficients[q][k] = potential->coefficients[q][k][tick];
    }
}

/* A quantity at x, which is vector v of the row that the instant was frozen for. */
INLINE vec value_of(const struct instant *instant, enum hs_quantity quantity, vec x, int v)
{
    if (instant->form.degree == INTERPRETED)
        return get(instant->routine->results[quantity], v);
    const int degree = instant->form.degree - degree_lost[quantity];
    if (degree < 0)
        return splat(0);
    if (instant->form.moving)
        x -= instant->centre;
    vec sum = splat(instant->coefficients[quantity][degree]);
    UNROLLED
    for (int k = degree - 1; k >= 0; k--)
        sum = fused(sum, x, splat(instant->coefficients[quantity][k]));
    return sum;
}

#endif
