#include "model/program.h"

#include <limits.h>
#include <stdlib.h>

enum {
    PINNED = INT_MAX / 2, /* more uses than any graph has: such a register is never reused */
    MAX_DEPTH = 128,      /* of the recursion */
    MAX_OPERANDS = 3,
};

static const struct hs_location NOWHERE = {HS_NO_BANK, 0};

struct node_state {
    int uses; /* by operations not yet compiled */
    int depth;
    struct hs_location place, destination;
    hs_node product; /* the multiplication that this node takes in, or HS_NO_NODE */
    bool is_taken_in;
};

struct compiler {
    const struct hs_node_data *nodes;
    int node_count;
    struct hs_program *program;
    struct node_state *states;
    int *spare, spare_count; /* registers whose values are no longer needed */
    hs_node held;
};

static bool is_stored(const struct compiler *compiler, hs_node node)
{
    return compiler->states[node].place.bank != HS_NO_BANK;
}

static bool is_shared(const struct compiler *compiler, hs_node node)
{
    return node != HS_NO_NODE && (compiler->nodes[node].operation == HS_OP_CONSTANT ||
                                  compiler->states[node].place.bank == HS_CLOCK_BANK);
}

static bool is_pending(const struct compiler *compiler, hs_node node)
{
    return compiler->states[node].uses && !is_stored(compiler, node);
}

/* Counts how often the outputs need each node, looking no deeper than the inputs. */
static void count_uses(struct compiler *compiler, struct hs_signature signature,
                       struct hs_locations places)
{
    struct node_state *states = compiler->states;
    for (hs_node node = 0; node < compiler->node_count; node++)
        states[node] = (struct node_state){0, 0, NOWHERE, NOWHERE, HS_NO_NODE, false};
    for (size_t i = 0; i < signature.input_count; i++) {
        states[signature.inputs[i]].uses = PINNED;
        states[signature.inputs[i]].place =
            places.inputs ? places.inputs[i] : (struct hs_location){HS_OWN_BANK, (int)i};
    }
    for (size_t i = 0; i < signature.output_count; i++) {
        states[signature.outputs[i]].uses = PINNED;
        states[signature.outputs[i]].destination = places.outputs ? places.outputs[i] : NOWHERE;
    }

    for (hs_node node = compiler->node_count - 1; node >= 0; node--) {
        const struct hs_node_data *data = &compiler->nodes[node];
        if (is_pending(compiler, node) && data->a != HS_NO_NODE)
            states[data->a].uses++;
        if (is_pending(compiler, node) && data->b != HS_NO_NODE)
            states[data->b].uses++;
    }
}

/* A sum or a product takes in a product that only it uses, unless that has taken in another. A sum
 * that has is rounded once, so this rule is part of the results. */
static void pair_products(struct compiler *compiler, hs_node node)
{
    const struct hs_node_data *data = &compiler->nodes[node];
    struct node_state *state = &compiler->states[node];
    const hs_node terms[] = {data->a, data->b};
    const bool can_take = data->operation == HS_OP_ADD || data->operation == HS_OP_MULTIPLY;
    for (size_t i = 0; can_take && i < HS_COUNT(terms) && state->product == HS_NO_NODE; i++) {
        struct node_state *term = &compiler->states[terms[i]];
        if (compiler->nodes[terms[i]].operation == HS_OP_MULTIPLY && term->uses == 1 &&
            term->product == HS_NO_NODE) {
            state->product = terms[i];
            term->is_taken_in = true;
        }
    }
}

static bool prepare(struct compiler *compiler, struct hs_error *error)
{
    struct hs_program *program = compiler->program;
    for (hs_node node = 0; node < compiler->node_count; node++) {
        const struct hs_node_data *data = &compiler->nodes[node];
        if (!is_pending(compiler, node))
            continue;
        if (data->operation == HS_OP_VARIABLE)
            return HS_FAIL(error, "a formula needs variable %g, which has no values", data->value);
        if (data->operation == HS_OP_CONSTANT) {
            program->constants[program->constant_count++] = data->value;
            compiler->states[node].place =
                (struct hs_location){HS_OWN_BANK, program->register_count++};
            compiler->states[node].uses = PINNED;
        }
        pair_products(compiler, node);
    }
    return true;
}

static struct hs_location new_register(struct compiler *compiler)
{
    return (struct hs_location){HS_OWN_BANK, compiler->spare_count
                                                 ? compiler->spare[--compiler->spare_count]
                                                 : compiler->program->register_count++};
}

/* An operand's register becomes spare after its last use. */
static void consume(struct compiler *compiler, hs_node node)
{
    struct node_state *state = &compiler->states[node];
    if (--state->uses == 0 && state->place.bank == HS_OWN_BANK)
        compiler->spare[compiler->spare_count++] = state->place.row;
}

static struct hs_operand operand_at(struct hs_location place)
{
    return (struct hs_operand){place.bank, (uint32_t)place.row * sizeof(struct hs_row)};
}

static struct hs_instruction *emit(struct compiler *compiler, enum hs_action action, hs_node a,
                                   hs_node b)
{
    struct hs_program *program = compiler->program;
    program->instructions[program->instruction_count] = (struct hs_instruction){
        .code = HS_CODE(action, is_shared(compiler, a), is_shared(compiler, b)),
        .a = operand_at(a == HS_NO_NODE ? NOWHERE : compiler->states[a].place),
        .b = operand_at(b == HS_NO_NODE ? NOWHERE : compiler->states[b].place),
        .result = operand_at(NOWHERE)};
    return &program->instructions[program->instruction_count++];
}

static void emit_copy(struct compiler *compiler, hs_node node, struct hs_location to)
{
    emit(compiler, HS_LOAD, node, HS_NO_NODE)->result = operand_at(to);
    compiler->held = node;
}

/* A function reads whole rows, so a number from the clock is first spread over one. */
static void emit_call(struct compiler *compiler, const struct hs_node_data *data)
{
    const hs_node operands[] = {data->a, data->b == HS_NO_NODE ? data->a : data->b};
    struct hs_location places[HS_COUNT(operands)];
    struct hs_location spread = NOWHERE;
    for (size_t i = 0; i < HS_COUNT(operands); i++) {
        places[i] = compiler->states[operands[i]].place;
        if (places[i].bank == HS_CLOCK_BANK) {
            places[i] = spread = new_register(compiler);
            emit_copy(compiler, operands[i], spread);
        }
    }
    *emit(compiler, HS_CALL, HS_NO_NODE, HS_NO_NODE) =
        (struct hs_instruction){HS_CODE(HS_CALL, false, false), data->operation,
                                operand_at(places[0]), operand_at(places[1]), operand_at(NOWHERE)};
    if (spread.bank == HS_OWN_BANK)
        compiler->spare[compiler->spare_count++] = spread.row;
}

/* a + b, a * b, or a * b + c. Each is stored or held. */
static void emit_arithmetic(struct compiler *compiler, enum hs_operation operation,
                            const hs_node operands[MAX_OPERANDS])
{
    const bool swap = operands[1] == compiler->held ||
                      (operands[0] != compiler->held && is_shared(compiler, operands[0]));
    const hs_node a = operands[swap];
    const hs_node b = operands[!swap];
    const hs_node c = operands[2];
    if (c != HS_NO_NODE && c == compiler->held) {
        emit(compiler, HS_ADD_PRODUCT, a, b);
    } else if (operation == HS_OP_MULTIPLY && a != compiler->held) {
        emit(compiler, HS_PRODUCT, a, b);
    } else if (operation == HS_OP_MULTIPLY && a == b) {
        emit(compiler, HS_SQUARE, HS_NO_NODE, HS_NO_NODE);
    } else {
        if (a != compiler->held)
            emit(compiler, HS_LOAD, a, HS_NO_NODE);
        emit(compiler,
             c != HS_NO_NODE          ? HS_MULTIPLY_ADD
             : operation == HS_OP_ADD ? HS_ADD
                                      : HS_MULTIPLY,
             b, c);
    }
}

/* Leaves a node held, and stores it too if it has more uses than the `uses_now` that follow at
 * once. NOLINTNEXTLINE(misc-no-recursion): compile() bounds the depth. */
static void compute(struct compiler *compiler, hs_node node, int uses_now)
{
    if (is_stored(compiler, node))
        return;
    const struct hs_node_data *data = &compiler->nodes[node];
    struct node_state *state = &compiler->states[node];
    hs_node operands[MAX_OPERANDS] = {data->a, data->b, HS_NO_NODE};
    if (data->operation == HS_OP_ADD && state->product != HS_NO_NODE) {
        operands[0] = compiler->nodes[state->product].a;
        operands[1] = compiler->nodes[state->product].b;
        operands[2] = data->a == state->product ? data->b : data->a;
    }
    const bool is_call = data->operation != HS_OP_ADD && data->operation != HS_OP_MULTIPLY;

    hs_node last = HS_NO_NODE; /* the operand that need not be stored */
    for (int i = MAX_OPERANDS - 1; i >= 0; i--) {
        if (operands[i] == HS_NO_NODE || operands[i] == last || is_stored(compiler, operands[i]))
            continue;
        if (last != HS_NO_NODE)
            compute(compiler, last, 0);
        last = operands[i];
    }
    if (last != HS_NO_NODE)
        compute(compiler, last,
                is_call ? 0 : 1 + (data->operation == HS_OP_MULTIPLY && data->a == data->b));

    if (is_call)
        emit_call(compiler, data);
    else
        emit_arithmetic(compiler, data->operation, operands);
    for (int i = 0; i < MAX_OPERANDS && operands[i] != HS_NO_NODE; i++)
        consume(compiler, operands[i]);
    compiler->held = node;
    if (!is_call && state->uses <= uses_now)
        return;
    state->place =
        state->destination.bank != HS_NO_BANK ? state->destination : new_register(compiler);
    compiler->program->instructions[compiler->program->instruction_count - 1].result =
        operand_at(state->place);
}

static void compute_deep_nodes(struct compiler *compiler)
{
    struct node_state *states = compiler->states;
    for (hs_node node = 0; node < compiler->node_count; node++) {
        const struct hs_node_data *data = &compiler->nodes[node];
        if (!is_pending(compiler, node))
            continue;
        const int deeper = data->b != HS_NO_NODE && states[data->b].depth > states[data->a].depth
                               ? data->b
                               : data->a;
        states[node].depth = states[deeper].depth + 1;
        if (states[node].depth >= MAX_DEPTH && !states[node].is_taken_in) {
            compute(compiler, node, 0);
            states[node].depth = 0;
        }
    }
}

static struct hs_location deliver(struct compiler *compiler, hs_node node,
                                  const struct hs_location *wanted)
{
    compute(compiler, node, 0);
    const struct hs_location place = compiler->states[node].place;
    if (wanted ? wanted->bank == place.bank && wanted->row == place.row : place.bank == HS_OWN_BANK)
        return place;
    const struct hs_location copy =
        wanted ? *wanted : (struct hs_location){HS_OWN_BANK, compiler->program->register_count++};
    emit_copy(compiler, node, copy);
    return copy;
}

static bool compile(struct compiler *compiler, struct hs_signature signature,
                    struct hs_locations places, struct hs_error *error)
{
    struct hs_program *program = compiler->program;
    count_uses(compiler, signature, places);
    size_t needed = 0;
    for (hs_node node = 0; node < compiler->node_count; node++)
        needed += is_pending(compiler, node);

    program->constants = hs_allocate(needed, sizeof *program->constants, error);
    program->instructions =
        hs_allocate(2 * needed + signature.output_count, sizeof *program->instructions, error);
    program->outputs = hs_allocate(signature.output_count, sizeof *program->outputs, error);
    if (!program->constants || !program->instructions || !program->outputs ||
        !prepare(compiler, error))
        return false;

    compute_deep_nodes(compiler);
    for (size_t i = 0; i < signature.output_count; i++)
        program->outputs[i] =
            deliver(compiler, signature.outputs[i], places.outputs ? &places.outputs[i] : NULL);
    return true;
}

bool hs_program_build(struct hs_program *program, struct hs_graph *graph,
                      struct hs_signature signature, struct hs_locations places,
                      struct hs_error *error)
{
    const int own_inputs = places.inputs ? 0 : (int)signature.input_count;
    *program = (struct hs_program){.input_count = (int)signature.input_count,
                                   .first_constant = own_inputs,
                                   .register_count = own_inputs,
                                   .output_count = (int)signature.output_count};
    if (!hs_graph_is_whole(graph, error))
        return false;

    struct compiler compiler = {graph->nodes, graph->count, program, .held = HS_NO_NODE};
    compiler.states = hs_allocate((size_t)graph->count, sizeof *compiler.states, error);
    compiler.spare = hs_allocate((size_t)graph->count, sizeof *compiler.spare, error);
    const bool ok =
        compiler.states && compiler.spare && compile(&compiler, signature, places, error);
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
