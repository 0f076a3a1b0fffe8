/* Runs a compiled formula, each instruction on a whole row, so that decoding it costs little. */
#ifndef HS_KERNEL_LANES_INTERPRETER_H
#define HS_KERNEL_LANES_INTERPRETER_H

#include "kernel/lanes/exponential.h"
#include "kernel/machine.h"

#define COMPUTE(expression)                                                                        \
    EACH_VECTOR (v)                                                                                \
        put(result, v, expression);                                                                \
    return

/* Out of line, or the held row would leave the registers for every instruction. */
__attribute__((noinline)) static void call(enum hs_operation operation, struct hs_row *result,
                                           const struct hs_row *a, const struct hs_row *b)
{
    switch (operation) {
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
        COMPUTE(vec_atan2(get(a, v), get(b, v)));
    case HS_OP_FLOOR:
        COMPUTE(vec_floor(get(a, v)));
    case HS_OP_CONSTANT:
    case HS_OP_VARIABLE:
    case HS_OP_ADD:
    case HS_OP_MULTIPLY:
        return;
    }
}

INLINE void *address(char *const *banks, struct hs_operand operand)
{
    return banks[operand.bank] + operand.bytes;
}

INLINE void act(enum hs_action action, bool a_is_shared, bool b_is_shared, vec *held,
                const struct hs_instruction *instruction, char *const *banks)
{
    const double *first = action != HS_SQUARE ? address(banks, instruction->a) : (double *)banks[0];
    const double *second = action >= HS_PRODUCT ? address(banks, instruction->b) : first;
    EACH_VECTOR (v) {
        const vec a = a_is_shared ? splat(*first) : ((const vec *)first)[v];
        const vec b = action < HS_PRODUCT ? a
                      : b_is_shared       ? splat(*second)
                                          : ((const vec *)second)[v];
        if (action == HS_LOAD)
            held[v] = a;
        else if (action == HS_ADD)
            held[v] += a;
        else if (action == HS_MULTIPLY)
            held[v] *= a;
        else if (action == HS_SQUARE)
            held[v] *= held[v];
        else if (action == HS_PRODUCT)
            held[v] = a * b;
        else if (action == HS_ADD_PRODUCT)
            held[v] = fused(a, b, held[v]);
        else
            held[v] = fused(held[v], a, b);
    }
}

#define CASE(action, a_is_shared, b_is_shared)                                                     \
    case HS_CODE(action, a_is_shared, b_is_shared):                                                \
        act(action, a_is_shared, b_is_shared, held, instruction, banks);                           \
        break
#define UNARY_CASES(action)                                                                        \
    CASE(action, false, false);                                                                    \
    CASE(action, true, false)
#define BINARY_CASES(action)                                                                       \
    UNARY_CASES(action);                                                                           \
    CASE(action, false, true);                                                                     \
    CASE(action, true, true)

INLINE void execute(const struct hs_instruction *instruction, char *const *banks, vec *held)
{
    switch (instruction->code) {
        UNARY_CASES(HS_LOAD);
        UNARY_CASES(HS_ADD);
        UNARY_CASES(HS_MULTIPLY);
        CASE(HS_SQUARE, false, false);
        BINARY_CASES(HS_PRODUCT);
        BINARY_CASES(HS_ADD_PRODUCT);
        BINARY_CASES(HS_MULTIPLY_ADD);
    case HS_CODE(HS_CALL, false, false):
        call(instruction->operation, address(banks, instruction->result),
             address(banks, instruction->a), address(banks, instruction->b));
        EACH_VECTOR (v)
            held[v] = get(address(banks, instruction->result), v);
        return;
    default:
        __builtin_unreachable();
    }
    if (instruction->result.bank != HS_NO_BANK) {
        vec *result = address(banks, instruction->result);
        EACH_VECTOR (v)
            result[v] = held[v];
    }
}

static void run(const struct hs_machine *machine, const struct hs_banks *given, int count)
{
    const struct hs_instruction *first = machine->program.instructions;
    const struct hs_instruction *end = first + machine->program.instruction_count;
    char *banks[HS_BANK_COUNT] = {[HS_OWN_BANK] = (char *)machine->registers,
                                  [HS_CLOCK_BANK] = (char *)given->clock,
                                  [HS_FIRST_BANK] = (char *)given->first,
                                  [HS_SECOND_BANK] = (char *)given->second,
                                  [HS_RESULT_BANK] = (char *)given->results};
    const size_t strides[HS_BANK_COUNT] = {
        [HS_CLOCK_BANK] = sizeof(double),
        [HS_FIRST_BANK] = given->first_stride * sizeof(struct hs_row),
        [HS_SECOND_BANK] = given->second_stride * sizeof(struct hs_row),
        [HS_RESULT_BANK] = given->result_stride * sizeof(struct hs_row)};
    vec held[VECTORS] = {{0}};
    for (int left = count; left > 0; left--) {
        for (const struct hs_instruction *next = first; next < end; next++)
            execute(next, banks, held);
        for (int bank = 0; left > 1 && bank < HS_BANK_COUNT; bank++)
            banks[bank] += strides[bank];
    }
}

#endif
