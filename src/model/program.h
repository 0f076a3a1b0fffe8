/* Nodes of a graph, compiled to straight-line code for a machine that holds one value.
 *
 * A value is a row of lanes. The held one stays in the processor's registers, so a chain of sums
 * and products touches memory only for its operands. kernel/evaluate.h runs a program over arrays.
 * A program does not refer to its graph. */
#ifndef HS_MODEL_PROGRAM_H
#define HS_MODEL_PROGRAM_H

#include "base/lanes.h"
#include "model/graph.h"

/* Arrays of rows, whose addresses are given when the program runs. */
enum hs_bank {
    HS_OWN_BANK,   /* the program's registers */
    HS_CLOCK_BANK, /* of each of its rows one number is read, for all lanes */
    HS_FIRST_BANK,
    HS_SECOND_BANK,
    HS_RESULT_BANK,
    HS_BANK_COUNT,
    HS_NO_BANK = HS_BANK_COUNT,
};

struct hs_location {
    enum hs_bank bank;
    int row;
};

/* What becomes of the held value h, with the operands a and b. */
enum hs_action {
    HS_LOAD,         /* a */
    HS_ADD,          /* h + a */
    HS_MULTIPLY,     /* h * a */
    HS_SQUARE,       /* h * h */
    HS_PRODUCT,      /* a * b */
    HS_ADD_PRODUCT,  /* a * b + h, rounded once */
    HS_MULTIPLY_ADD, /* h * a + b, rounded once */
    HS_CALL,         /* operation(a, b) */
};

/* An action, and for each operand whether it is one number for all lanes. */
#define HS_CODE(action, a_is_shared, b_is_shared) (4 * (action) + 2 * (a_is_shared) + (b_is_shared))

/* A location, as the interpreter wants it. */
struct hs_operand {
    uint32_t bank, bytes;
};

struct hs_instruction {
    int code;
    enum hs_operation operation;
    struct hs_operand a, b, result; /* the new value is also stored, unless in HS_NO_BANK */
};

/* The registers hold, in order: the inputs that have no other place, the constants, and the rest.
 */
struct hs_program {
    int input_count, first_constant, constant_count, register_count;
    int instruction_count, output_count;
    double *constants;
    struct hs_instruction *instructions;
    struct hs_location *outputs;
};

struct hs_signature {
    const hs_node *inputs; /* variables, or any nodes whose values the caller will supply */
    size_t input_count;
    const hs_node *outputs;
    size_t output_count;
};

/* Where each input and output lies. NULL leaves them in the program's registers. An output may
 * replace an input only if no other output needs that input. */
struct hs_locations {
    const struct hs_location *inputs, *outputs;
};

/* Fails if the graph is full, or an output needs a variable that is not among the inputs. */
bool hs_program_build(struct hs_program *program, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_locations places,
                      struct hs_error *error);

/* Safe on a zeroed program. */
void hs_program_free(struct hs_program *program);

#endif
