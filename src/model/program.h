/* Nodes of a graph, compiled to straight-line code over numbered registers. kernel/evaluate.h runs
 * a program over arrays. A program does not refer to its graph. */
#ifndef HS_MODEL_PROGRAM_H
#define HS_MODEL_PROGRAM_H

#include "model/graph.h"

struct hs_instruction {
    enum hs_operation operation;
    int result, a, b, c;
};

/* The registers hold, in order: the inputs, the constants, and intermediate values. */
struct hs_program {
    int input_count, constant_count, register_count, instruction_count, output_count;
    double *constants;
    struct hs_instruction *instructions;
    int *outputs; /* the register of each */
};

struct hs_signature {
    const hs_node *inputs; /* variables, or any nodes whose values the caller will supply */
    size_t input_count;
    const hs_node *outputs;
    size_t output_count;
};

/* Fails if the graph is full, or an output needs a variable that is not among the inputs. */
bool hs_program_build(struct hs_program *program, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_error *error);

/* Safe on a zeroed program. */
void hs_program_free(struct hs_program *program);

#endif
