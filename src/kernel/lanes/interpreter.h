/* Runs a compiled formula, each instruction on a whole row, so that decoding it costs little. */
#ifndef HS_KERNEL_LANES_INTERPRETER_H
#define HS_KERNEL_LANES_INTERPRETER_H

#include "kernel/lanes/simd.h"
#include "kernel/machine.h"

#define COMPUTE(expression)                                                                        \
    EACH_VECTOR (v)                                                                                \
        put(result, v, expression);                                                                \
    return

INLINE void execute(const struct hs_instruction *instruction, struct hs_row *registers)
{
    struct hs_row *result = &registers[instruction->result];
    const struct hs_row *a = &registers[instruction->a];
    const struct hs_row *b = &registers[instruction->b];
    switch (instruction->operation) {
    case HS_OP_FMA:
        COMPUTE(fused(get(a, v), get(b, v), get(&registers[instruction->c], v)));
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
        COMPUTE(vec_exp(get(a, v)));
    case HS_OP_LOG:
        COMPUTE(vec_log(get(a, v)));
    case HS_OP_SIN:
        COMPUTE(vec_sin(get(a, v)));
    case HS_OP_COS:
        COMPUTE(vec_cos(get(a, v)));
    case HS_OP_TANH:
        COMPUTE(vec_tanh(get(a, v)));
    case HS_OP_CONSTANT:
    case HS_OP_VARIABLE:
        return;
    }
}

static void run_machine(const struct hs_machine *machine)
{
    struct hs_row *registers = machine->registers;
    const struct hs_instruction *instruction = machine->program.instructions;
    const struct hs_instruction *end = instruction + machine->program.instruction_count;
    for (; instruction < end; instruction++)
        execute(instruction, registers);
}

#endif
