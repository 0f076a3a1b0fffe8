/* Runs a compiled formula, each instruction on a whole row, so that decoding it costs little. */
#ifndef HS_KERNEL_LANES_INTERPRETER_H
#define HS_KERNEL_LANES_INTERPRETER_H

#include "kernel/lanes/exponential.h"
#include "kernel/machine.h"

#define COMPUTE(expression)                                                                        \
    EACH_VECTOR (v)                                                                                \
        put(result, v, expression);                                                                \
    return

INLINE void execute(const struct hs_bound_instruction *instruction)
{
    struct hs_row *result = instruction->result;
    const struct hs_row *a = instruction->a;
    const struct hs_row *b = instruction->b;
    const struct hs_row *c = instruction->c;
    switch (instruction->operation) {
    case HS_OP_FMA:
        COMPUTE(fused(get(a, v), get(b, v), get(c, v)));
    case HS_OP_TRIPLE:
        COMPUTE(get(a, v) * get(b, v) * get(c, v));
    case HS_OP_ADD:
        COMPUTE(get(a, v) + get(b, v));
    case HS_OP_MULTIPLY:
        COMPUTE(get(a, v) * get(b, v));
    case HS_OP_DIVIDE:
        COMPUTE(get(a, v) / get(b, v));
    case HS_OP_POWER:
        COMPUTE(vec_pow(get(a, v), get(b, v)));
    case HS_OP_MIN:
        COMPUTE(lesser(get(a, v), get(b, v)));
    case HS_OP_MAX:
        COMPUTE(greater(get(a, v), get(b, v)));
    case HS_OP_LESS:
        COMPUTE(where_less(get(a, v), get(b, v), splat(1)));
    case HS_OP_ABS:
        COMPUTE(absolute(get(a, v)));
    case HS_OP_SQRT:
        COMPUTE(root(get(a, v)));
    case HS_OP_EXP:
        for (int first = 0; first < VECTORS; first += ABREAST)
            exponentiate((vec *)result->lane + first, (const vec *)a->lane + first);
        return;
    case HS_OP_LOG:
        COMPUTE(vec_log(get(a, v)));
    case HS_OP_SIN:
        COMPUTE(vec_sin(get(a, v)));
    case HS_OP_COS:
        COMPUTE(vec_cos(get(a, v)));
    case HS_OP_TANH:
        COMPUTE(vec_tanh(get(a, v)));
    case HS_OP_ATAN2:
    case HS_OP_FLOOR:
        for (int lane = 0; lane < HS_LANES; lane++)
            result->lane[lane] = instruction->operation == HS_OP_FLOOR
                                     ? floor(a->lane[lane])
                                     : hs_atan2(a->lane[lane], b->lane[lane]);
        return;
    case HS_OP_CONSTANT:
    case HS_OP_VARIABLE:
        return;
    }
}

INLINE void run_machine(const struct hs_machine *machine)
{
    const struct hs_bound_instruction *end = machine->code + machine->program.instruction_count;
    for (const struct hs_bound_instruction *next = machine->code; next < end; next++)
        execute(next);
}

#endif
