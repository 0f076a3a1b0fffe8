/* Tries the potential before any work starts. Parameters are folded into it as constants, so a
 * formula can be sound for some of their values and not for others. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/axis.h"
#include "campaign/stages.h"
#include "kernel/boltzmann.h"

enum {
    /* Of the points tried for confinement: so many spread over the sweep, and so many corners. */
    CONFINEMENT_SAMPLES = 256,
};

static size_t combination_count(const struct hs_campaign *campaign)
{
    size_t count = 1;
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        count *= campaign->axes[axis].count;
    return count;
}

/* Leads the message with the potential's place, and the swept values at which it failed. */
static bool blame(const struct hs_document *document, const struct hs_campaign *campaign,
                  const size_t *positions, enum hs_key key)
{
    struct hs_error *error = document->error;
    hs_error_prefix(error, ": ");
    for (size_t i = campaign->axis_count; i-- > HS_FIRST_PARAMETER_AXIS;)
        hs_error_prefix(error, "%s %s = %s", i == HS_FIRST_PARAMETER_AXIS ? " with" : ",",
                        campaign->axes[i].name,
                        hs_format_number(campaign->axes[i].values[positions[i]]).text);
    hs_error_prefix(error, "%s",
                    key == HS_KEY_X0 ? "model.x0 is \"equilibrium\"" : "model.potential");
    hs_place_prefix(hs_document_place(document, hs_document_find(document, key)), error);
    return false;
}

/* False if the formula does not parse. */
static bool find_kink(const struct hs_formula *formula, bool *has_kink, struct hs_error *error)
{
    struct hs_graph *graph = hs_graph_create(error);
    if (!graph)
        return false;
    const hs_node node = hs_parse_formula(graph, formula, error);
    *has_kink = *has_kink || (node != HS_NO_NODE && hs_has_kink(graph, node));
    hs_graph_free(graph);
    return node != HS_NO_NODE;
}

static bool check_combinations(const struct hs_document *document, struct hs_campaign *campaign)
{
    bool has_kink = false;
    const size_t count = combination_count(campaign);
    /* Parameters are the fastest axes, so the first points hold each combination once. */
    for (size_t point = 0; point < count; point++) {
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(campaign, point, positions);
        const struct hs_task task = hs_campaign_task_at(campaign, positions);
        const struct hs_formula formula = hs_task_formula(&campaign->model, &task);
        if (!find_kink(&formula, &has_kink, document->error))
            return blame(document, campaign, positions, HS_KEY_POTENTIAL);
    }
    return !has_kink || HS_WARN(campaign, document->error,
                                "the potential has a kink (abs, min or max of x), so the orders of "
                                "the rules and of the integrator will drop");
}

/* A parameter is unused if the formula still parses once that parameter has lost its name. */
static bool review_unused(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_task task = hs_campaign_task(campaign, 0);
    const char *unused[HS_MAX_PARAMETERS];
    size_t count = 0;
    for (size_t i = 0; i < campaign->model.parameter_count; i++) {
        struct hs_model model = campaign->model;
        model.parameter_names[i] = "";
        const struct hs_formula formula = hs_task_formula(&model, &task);
        struct hs_error ignored;
        bool has_kink = false;
        if (find_kink(&formula, &has_kink, &ignored))
            unused[count++] = campaign->model.parameter_names[i];
    }
    char names[HS_MAX_PARAMETERS * (HS_NAME_SIZE + 2)];
    return count == 0 ||
           HS_WARN(campaign, error, "the potential does not use the parameter%s %s",
                   count > 1 ? "s" : "", hs_join_names(names, sizeof names, unused, count));
}

static bool confines(const struct hs_document *document, const struct hs_campaign *campaign,
                     const size_t *positions, struct hs_boltzmann *table)
{
    const struct hs_task task = hs_campaign_task_at(campaign, positions);
    const struct hs_formula formula = hs_task_formula(&campaign->model, &task);
    return hs_boltzmann_tabulate(table, &formula, task.d, document->error) ||
           blame(document, campaign, positions, HS_KEY_X0);
}

/* Every choice of d and the parameters if there are few, else an even spread of them. */
static bool spread_confines(const struct hs_document *document, const struct hs_campaign *campaign,
                            struct hs_boltzmann *table)
{
    const size_t combinations = combination_count(campaign);
    const size_t count = combinations * campaign->axes[HS_AXIS_D].count;
    const size_t samples = count < CONFINEMENT_SAMPLES ? count : CONFINEMENT_SAMPLES;
    for (size_t i = 0; i < samples; i++) {
        const size_t choice = i * count / samples;
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(campaign, choice % combinations, positions);
        positions[HS_AXIS_D] = choice / combinations;
        if (!confines(document, campaign, positions, table))
            return false;
    }
    return true;
}

/* Each bit of a corner picks one end of one axis. With more axes than bits, they share. */
static bool corners_confine(const struct hs_document *document, const struct hs_campaign *campaign,
                            struct hs_boltzmann *table)
{
    const size_t swept = campaign->axis_count - HS_FIRST_PARAMETER_AXIS;
    const size_t bits = swept < 8 ? swept + 1 : 8;
    for (size_t corner = 0; corner < (size_t)1 << bits; corner++) {
        size_t positions[HS_MAX_AXES] = {0};
        for (size_t i = 0; i <= swept; i++) {
            const size_t axis = i < swept ? HS_FIRST_PARAMETER_AXIS + i : HS_AXIS_D;
            positions[axis] = corner >> i % bits & 1 ? hs_axis_greatest(&campaign->axes[axis])
                                                     : hs_axis_least(&campaign->axes[axis]);
        }
        if (!confines(document, campaign, positions, table))
            return false;
    }
    return true;
}

static bool check_confinement(const struct hs_document *document,
                              const struct hs_campaign *campaign)
{
    if (!campaign->model.start.equilibrium)
        return true;
    const bool is_small =
        combination_count(campaign) * campaign->axes[HS_AXIS_D].count <= CONFINEMENT_SAMPLES;
    struct hs_boltzmann *table = hs_allocate(1, sizeof *table, document->error);
    const bool ok = table && spread_confines(document, campaign, table) &&
                    (is_small || corners_confine(document, campaign, table));
    free(table);
    return ok;
}

bool hs_check_formula(const struct hs_document *document, struct hs_campaign *campaign)
{
    return check_combinations(document, campaign) && review_unused(campaign, document->error) &&
           check_confinement(document, campaign);
}
