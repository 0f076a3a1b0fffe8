#include "model/program.h"

#include <limits.h>
#include <stdlib.h>

enum {
    NO_REGISTER = -1,
    PINNED = INT_MAX / 2, /* more uses than any graph has: such a register is never reused */
};

struct node_state {
    int uses; /* by operations not yet compiled */
    int place;
    hs_node product; /* the multiplication that this node takes in, or HS_NO_NODE */
    bool is_taken_in;
};

struct compiler {
    const struct hs_graph *graph;
    struct hs_program *program;
    struct node_state *states;
    int *spare, spare_count; /* registers whose values are no longer needed */
};

/* Counts how often the outputs need each node, looking no deeper than the inputs. */
static void count_uses(struct compiler *compiler, struct hs_signature signature)
{
    struct node_state *states = compiler->states;
    for (hs_node node = 0; node < compiler->graph->count; node++)
        states[node] = (struct node_state){0, NO_REGISTER, HS_NO_NODE, false};
    for (size_t i = 0; i < signature.input_count; i++)
        states[signature.inputs[i]] = (struct node_state){PINNED, (int)i, HS_NO_NODE, false};
    for (size_t i = 0; i < signature.output_count; i++)
        states[signature.outputs[i]].uses = PINNED;

    for (hs_node node = compiler->graph->count - 1; node >= 0; node--) {
        const struct hs_node_data *data = &compiler->graph->nodes[node];
        if (!states[node].uses || states[node].place != NO_REGISTER)
            continue;
        if (data->a != HS_NO_NODE)
            states[data->a].uses++;
        if (data->b != HS_NO_NODE)
            states[data->b].uses++;
    }
}

static bool is_pending(const struct node_state *state)
{
    return state->uses && state->place == NO_REGISTER && !state->is_taken_in;
}

/* Gives the constants their registers, and lets each sum or product take in a product that only it
 * uses. */
static bool prepare(struct compiler *compiler, struct hs_error *error)
{
    struct hs_program *program = compiler->program;
    const struct hs_node_data *nodes = compiler->graph->nodes;
    for (hs_node node = 0; node < compiler->graph->count; node++) {
        struct node_state *state = &compiler->states[node];
        if (!is_pending(state))
            continue;
        if (nodes[node].operation == HS_OP_VARIABLE)
            return HS_FAIL(error, "a formula needs variable %g, which has no values",
                           nodes[node].value);
        if (nodes[node].operation == HS_OP_CONSTANT) {
            program->constants[program->constant_count++] = nodes[node].value;
            state->place = program->register_count++;
            state->uses = PINNED;
        }
        const hs_node terms[] = {nodes[node].a, nodes[node].b};
        const bool can_take =
            nodes[node].operation == HS_OP_ADD || nodes[node].operation == HS_OP_MULTIPLY;
        for (size_t i = 0; can_take && i < HS_COUNT(terms); i++) {
            if (state->product == HS_NO_NODE && nodes[terms[i]].operation == HS_OP_MULTIPLY &&
                compiler->states[terms[i]].uses == 1 &&
                compiler->states[terms[i]].product == HS_NO_NODE) {
                state->product = terms[i];
                compiler->states[terms[i]].is_taken_in = true;
            }
        }
    }
    return true;
}

/* The register of an operand, which becomes spare after its last use. */
static int consume(struct compiler *compiler, hs_node node)
{
    if (node == HS_NO_NODE)
        return 0;
    struct node_state *state = &compiler->states[node];
    if (--state->uses == 0)
        compiler->spare[compiler->spare_count++] = state->place;
    return state->place;
}

static void emit(struct compiler *compiler, hs_node node)
{
    struct hs_program *program = compiler->program;
    struct node_state *state = &compiler->states[node];
    const struct hs_node_data *data = &compiler->graph->nodes[node];
    struct hs_instruction instruction = {.operation = data->operation};
    if (state->product != HS_NO_NODE) {
        instruction.operation = data->operation == HS_OP_ADD ? HS_OP_FMA : HS_OP_TRIPLE;
        instruction.c = consume(compiler, data->a == state->product ? data->b : data->a);
        data = &compiler->graph->nodes[state->product];
    }
    instruction.a = consume(compiler, data->a);
    instruction.b = consume(compiler, data->b);
    state->place = compiler->spare_count ? compiler->spare[--compiler->spare_count]
                                         : program->register_count++;
    instruction.result = state->place;
    program->instructions[program->instruction_count++] = instruction;
}

static bool compile(struct compiler *compiler, struct hs_signature signature,
                    struct hs_error *error)
{
    struct hs_program *program = compiler->program;
    count_uses(compiler, signature);
    size_t needed = 0;
    for (hs_node node = 0; node < compiler->graph->count; node++)
        needed += is_pending(&compiler->states[node]);

    program->constants = hs_allocate(needed, sizeof *program->constants, error);
    program->instructions = hs_allocate(needed, sizeof *program->instructions, error);
    program->outputs = hs_allocate(signature.output_count, sizeof *program->outputs, error);
    if (!program->constants || !program->instructions || !program->outputs ||
        !prepare(compiler, error))
        return false;

    for (hs_node node = 0; node < compiler->graph->count; node++)
        if (is_pending(&compiler->states[node]))
            emit(compiler, node);
    for (size_t i = 0; i < signature.output_count; i++)
        program->outputs[i] = compiler->states[signature.outputs[i]].place;
    return true;
}

bool hs_program_build(struct hs_program *program, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_error *error)
{
    *program = (struct hs_program){.input_count = (int)signature.input_count,
                                   .register_count = (int)signature.input_count,
                                   .output_count = (int)signature.output_count};
    if (!hs_graph_is_whole(graph, error))
        return false;

    struct compiler compiler = {.graph = graph, .program = program};
    compiler.states = hs_allocate((size_t)graph->count, sizeof *compiler.states, error);
    compiler.spare = hs_allocate((size_t)graph->count, sizeof *compiler.spare, error);
    const bool ok = compiler.states && compiler.spare && compile(&compiler, signature, error);
    free(compiler.states);
    free(compiler.spare);
    if (!ok)
        hs_program_free(program);
    return ok;
}

void hs_program_free(struct hs_program *program)
{
    free(program->constants);
    free(program->instructions);
    free(program->outputs);
    *program = (struct hs_program){0};
}
