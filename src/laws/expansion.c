#include "laws/expansion.h"

#include <string.h>

static void add_term(struct hs_graph *graph, struct hs_expansion *sum, struct hs_monomial term)
{
    if (term.coefficient == HS_ZERO)
        return;
    for (size_t i = 0; i < sum->count; i++)
        if (memcmp(sum->terms[i].power, term.power, sizeof term.power) == 0) {
            sum->terms[i].coefficient = hs_add(graph, sum->terms[i].coefficient, term.coefficient);
            if (sum->terms[i].coefficient == HS_ZERO)
                sum->terms[i] = sum->terms[--sum->count];
            return;
        }
    if (sum->count == HS_MAX_MONOMIALS)
        sum->too_large = true;
    else
        sum->terms[sum->count++] = term;
}

struct hs_expansion hs_first_expansion(const struct hs_equations *equations, const hs_node *field)
{
    struct hs_expansion first = {0};
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        struct hs_monomial term = {.coefficient = field[c]};
        term.power[c] = 1;
        add_term(equations->graph, &first, term);
    }
    return first;
}

struct hs_expansion hs_next_expansion(const struct hs_equations *equations,
                                      const struct hs_expansion *expansion)
{
    struct hs_graph *graph = equations->graph;
    struct hs_expansion next = {.too_large = expansion->too_large};
    for (size_t i = 0; i < expansion->count && !next.too_large; i++) {
        /* With several coordinates the high orders grow fast. Leave room for the low ones. */
        next.too_large = equations->coordinate_count > 1 && graph->count > HS_MAX_NODES / 3;
        for (size_t c = 0; c < equations->coordinate_count && !next.too_large; c++) {
            struct hs_monomial term = expansion->terms[i];
            term.coefficient = hs_derivative(graph, term.coefficient, hs_coordinate_variable(c));
            term.power[c]++;
            add_term(graph, &next, term);
        }
    }
    return next;
}

struct hs_expansion hs_contract(const struct hs_equations *equations,
                                const struct hs_expansion *expansion, const hs_node *variances,
                                int divisor)
{
    struct hs_graph *graph = equations->graph;
    struct hs_expansion lower = {0};
    for (size_t i = 0; i < expansion->count; i++)
        for (size_t c = 0; c < equations->coordinate_count; c++) {
            struct hs_monomial term = expansion->terms[i];
            const int power = term.power[c];
            if (power < 2)
                continue;
            term.power[c] -= 2;
            term.coefficient = hs_scale(graph, power * (power - 1) / (2.0 * divisor),
                                        hs_multiply(graph, variances[c], term.coefficient));
            add_term(graph, &lower, term);
        }
    return lower;
}

hs_node hs_hermite_variance(const struct hs_equations *equations,
                            const struct hs_expansion *expansion, const hs_node *variances)
{
    struct hs_graph *graph = equations->graph;
    hs_node sum = HS_ZERO;
    for (size_t i = 0; i < expansion->count; i++) {
        const struct hs_monomial *term = &expansion->terms[i];
        hs_node square = hs_multiply(graph, term->coefficient, term->coefficient);
        for (size_t c = 0; c < equations->coordinate_count; c++)
            for (int k = 1; k <= term->power[c]; k++)
                square = hs_scale(graph, k,
                                  variances ? hs_multiply(graph, square, variances[c]) : square);
        sum = hs_add(graph, sum, square);
    }
    return sum;
}
