/* The summary as CSV: a row for each point, coarse run and rule. */
#include <string.h>

#include "cli/summary_columns.h"
#include "cli/summary_output.h"

static bool names_an_axis(const struct hs_campaign *campaign, const char *name)
{
    for (size_t a = 0; a < campaign->axis_count; a++)
        if (strcmp(campaign->axes[a].name, name) == 0)
            return true;
    return false;
}

/* What a line holds. Where a parameter and a statistic share a name, one gets an underscore: the
 * parameter if the statistic is among the leading columns, else the statistic. */
enum line {
    VALUES,
    LEADING_NAMES,
    FURTHER_NAMES,
};

/* The label is that of a bath or a stroke, or NULL. */
static void put_cells(const struct hs_summary *summary, enum line line,
                      struct hs_summary_columns columns, const char *label)
{
    for (const struct hs_summary_column *column = columns.at; column->name; column++) {
        fputc(',', summary->out);
        if (line == VALUES) {
            hs_put_summary_cell(summary->out, column, "nan", "");
            continue;
        }
        const bool yields = line == FURTHER_NAMES && names_an_axis(summary->campaign, column->name);
        char name[HS_LABEL_SIZE];
        snprintf(name, sizeof name, "%s%s%s", column->name, label ? "." : "",
                 label ? label : (yields ? "_" : ""));
        hs_put_csv_text(summary->out, name);
    }
}

static void end_line(const struct hs_summary *summary, bool names,
                     const struct hs_point_summary *point, const struct hs_rule_summary *row)
{
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    put_cells(summary, names ? LEADING_NAMES : VALUES, hs_rule_columns(point, row), NULL);
    put_cells(summary, names ? LEADING_NAMES : VALUES, hs_reference_columns(point), NULL);

    const enum line line = names ? FURTHER_NAMES : VALUES;
    put_cells(summary, line, hs_verdict_columns(point), NULL);
    put_cells(summary, line, hs_further_rule_columns(row), NULL);
    put_cells(summary, line, hs_true_model_columns(outputs, point), NULL);
    put_cells(summary, line, hs_model_columns(outputs, row), NULL);
    for (size_t bath = 0; bath < outputs->bath_count; bath++) {
        put_cells(summary, line, hs_true_bath_columns(point, bath),
                  outputs->coordinate_names[bath]);
        put_cells(summary, line, hs_bath_columns(row, bath), outputs->coordinate_names[bath]);
    }
    for (size_t s = 0; s < outputs->stroke_count; s++) {
        put_cells(summary, line, hs_true_stroke_columns(point, s), outputs->stroke_names[s]);
        put_cells(summary, line, hs_stroke_columns(row, s), outputs->stroke_names[s]);
    }
    fputc('\n', summary->out);
}

static void put_point(const struct hs_point_summary *point, void *context)
{
    struct hs_summary *summary = context;
    const struct hs_campaign *campaign = summary->campaign;
    size_t positions[HS_MAX_AXES];
    struct hs_word values[HS_MAX_AXES];
    hs_summary_note(summary, point);
    hs_campaign_point(campaign, point->point, positions);
    for (size_t a = 0; a < campaign->axis_count; a++)
        values[a] = hs_format_number(campaign->axes[a].values[positions[a]]);
    for (const struct hs_rule_summary *row = point->rows; row < point->rows + point->row_count;
         row++) {
        for (size_t a = 0; a < campaign->axis_count; a++)
            fprintf(summary->out, "%s,", values[a].text);
        fprintf(summary->out, "%s,%s", hs_coarse_names[row->run->coarse], row->rule->name);
        end_line(summary, false, point, row);
    }
}

static bool has_column(struct hs_summary_columns columns, const char *name)
{
    for (const struct hs_summary_column *column = columns.at; column->name; column++)
        if (strcmp(column->name, name) == 0)
            return true;
    return false;
}

bool hs_put_summary_csv(struct hs_summary *summary, struct hs_error *error)
{
    const struct hs_point_summary blank = {0};
    const struct hs_rule_summary row = {.run = blank.runs};
    for (size_t a = 0; a < summary->campaign->axis_count; a++) {
        const char *name = summary->campaign->axes[a].name;
        const bool yields = has_column(hs_rule_columns(&blank, &row), name) ||
                            has_column(hs_reference_columns(&blank), name);
        fprintf(summary->out, "%s%s,", name, yields ? "_" : "");
    }
    fputs("coarse,rule", summary->out);
    end_line(summary, true, &blank, &row);
    return hs_summarise_points(summary->store, &summary->selection, HS_WITH_LAWS, put_point,
                               summary, error);
}
