/* The summary as JSON. */
#include <stdlib.h>

#include "cli/summary_columns.h"
#include "cli/summary_output.h"

enum {
    SUMMARY_FORMAT = 1,
};

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

/* Puts members of an object. `before` goes before the first, if there is any. */
static void put_members(FILE *out, const char *before, struct hs_summary_columns columns)
{
    for (const struct hs_summary_column *column = columns.at; column->name; column++) {
        fputs(column == columns.at ? before : ", ", out);
        fputc('"', out);
        fputs(column->name, out);
        fputs("\": ", out);
        hs_put_summary_cell(out, column, "null", "\"");
    }
}

/* One bath or stroke of so many, in an object of that name. */
struct part {
    const char *kind, *label;
    size_t index, count;
};

static void put_part(FILE *out, struct part part, struct hs_summary_columns columns)
{
    if (part.index == 0)
        fprintf(out, ",\n     \"%s\": {", part.kind);
    hs_put_json_string(out, part.label);
    put_members(out, ": {", columns);
    fputs(part.index + 1 < part.count ? "},\n       " : "}}", out);
}

/* By a rule, or with NULL of the reference. */
static void put_parts(FILE *out, const struct hs_outputs *outputs,
                      const struct hs_point_summary *point, const struct hs_rule_summary *row)
{
    for (size_t c = 0; c < outputs->bath_count; c++)
        put_part(out, (struct part){"baths", outputs->coordinate_names[c], c, outputs->bath_count},
                 row ? hs_bath_columns(row, c) : hs_true_bath_columns(point, c));
    for (size_t s = 0; s < outputs->stroke_count; s++)
        put_part(out, (struct part){"strokes", outputs->stroke_names[s], s, outputs->stroke_count},
                 row ? hs_stroke_columns(row, s) : hs_true_stroke_columns(point, s));
}

static void put_axis_value(FILE *out, double value)
{
    fputs(isinf(value) ? "\"white\"" : hs_format_number(value).text, out);
}

static void put_place(FILE *out, const struct hs_campaign *campaign, size_t point,
                      size_t first_axis)
{
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, point, positions);
    for (size_t a = first_axis; a < campaign->axis_count; a++) {
        fprintf(out, "%s\"%s\": ", a == first_axis ? "\"at\": {" : ", ", campaign->axes[a].name);
        put_axis_value(out, campaign->axes[a].values[positions[a]]);
    }
    fputc('}', out);
}

static void put_quantiles(FILE *out, const char *name, const double quantiles[HS_QUANTILE_COUNT])
{
    struct hs_summary_columns columns = {0};
    for (int q = 0; q < HS_QUANTILE_COUNT; q++)
        columns.at[q] = (struct hs_summary_column){hs_quantile_names[q], .value = quantiles[q]};
    fprintf(out, ", \"%s\": {", name);
    put_members(out, "", columns);
    fputc('}', out);
}

static void put_json_probes(FILE *out, const struct hs_point_summary *point)
{
    fputs(",\n   \"moments\": [", out);
    for (size_t p = 0; p < point->probe_count; p++)
        for (int m = 0; m < HS_MOMENT_COUNT; m++) {
            fprintf(out, "%s\n    {\"moment\": \"R%d\", \"t\": %.15g", p || m ? "," : "", m + 1,
                    point->probes[p].t);
            put_quantiles(out, "measured", point->probes[p].moments[m].measured);
            put_quantiles(out, "predicted", point->probes[p].moments[m].predicted);
            fputc('}', out);
        }
    fputc(']', out);
}

static void put_json_integrator(FILE *out, const struct hs_point_summary *point)
{
    fputs(",\n   \"integrator\": ", out);
    if (!point->has_integrator_error) {
        fputs("null", out);
        return;
    }
    fputc('{', out);
    put_members(out, "",
                (struct hs_summary_columns){{
                    {"strong_error", .value = point->x_error.rms},
                    {"strong_error_se", .value = point->x_error.rms_se},
                    {"weak_error_x", .value = point->x_error.mean},
                    {"weak_error_x_se", .value = point->x_error.mean_se},
                    {"weak_error_x2", .value = point->square_error.mean},
                    {"weak_error_x2_se", .value = point->square_error.mean_se},
                }});
    fputc('}', out);
}

static void put_json_point(const struct hs_point_summary *point, void *context)
{
    struct hs_summary *summary = context;
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    FILE *out = summary->out;
    hs_summary_note(summary, point);
    fputs(point->index ? ",\n  {" : "\n  {", out);
    put_place(out, summary->campaign, point->point, 0);
    fprintf(out,
            ", \"first_task\": %zu, \"refine\": %lld, \"intervals\": %lld, \"paths\": %zu, "
            "\"driven\": %s",
            point->point * summary->campaign->seeds.count, (long long)point->task.refine,
            (long long)point->task.intervals, point->reference.paths,
            truth(point->reference.driven));
    put_members(out, ",\n   ", hs_reference_columns(point));
    put_members(out, ",\n   ", hs_verdict_columns(point));
    put_members(out, ",\n   ", hs_true_model_columns(outputs, point));
    put_parts(out, outputs, point, NULL);
    put_json_integrator(out, point);
    put_json_probes(out, point);
    fputs(",\n   \"errors\": [", out);
    for (size_t r = 0; r < point->row_count; r++) {
        const struct hs_rule_summary *row = &point->rows[r];
        fprintf(out, "%s\n    {\"coarse\": \"%s\", \"rule\": \"%s\"", r ? "," : "",
                hs_coarse_names[row->run->coarse], row->rule->name);
        put_members(out, ", ", hs_rule_columns(point, row));
        put_members(out, ", ", hs_further_rule_columns(row));
        put_members(out, ", ", hs_model_columns(outputs, row));
        put_parts(out, outputs, point, row);
        fputc('}', out);
    }
    fputs("]}", out);
}

static void end_with_order(FILE *out, const struct hs_order *order)
{
    put_members(out, "",
                (struct hs_summary_columns){{
                    {"order", .value = order->value},
                    {"low", .value = order->low},
                    {"high", .value = order->high},
                    {"dt_count", .value = (double)order->dt_count},
                    {"dt_min", .value = order->dt_min},
                    {"dt_max", .value = order->dt_max},
                }});
    fprintf(out, ", \"exact\": %s}", truth(order->exact));
}

static void put_orders(FILE *out, const char *name, const struct hs_outputs *outputs,
                       const struct hs_order *rows)
{
    fprintf(out, ",\n   \"%s\": [", name);
    for (size_t c = 0; c < outputs->coarse_count; c++)
        for (size_t r = 0; r < outputs->rule_count; r++) {
            fprintf(out, "%s\n    {\"coarse\": \"%s\", \"rule\": \"%s\", ", c || r ? "," : "",
                    hs_coarse_names[outputs->coarse[c]], hs_rules[outputs->rules[r]].name);
            end_with_order(out, &rows[c * outputs->rule_count + r]);
        }
    fputc(']', out);
}

static void put_json_curve(const struct hs_curve_orders *curve, void *context)
{
    const struct hs_summary *summary = context;
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    FILE *out = summary->out;
    fputs(curve->index ? ",\n  {" : "\n  {", out);
    put_place(out, summary->campaign, curve->point, HS_AXIS_DT + 1);
    fprintf(out, ", \"unresolved_dt_count\": %zu,\n   \"strong\": {", curve->unresolved);
    end_with_order(out, &curve->strong);
    fputs(",\n   \"weak\": {", out);
    end_with_order(out, &curve->weak);
    put_orders(out, "orders", outputs, curve->rows);
    if (outputs->bath_count)
        put_orders(out, "bath_orders", outputs, curve->bath_rows);
    fputc('}', out);
}

static void put_json_axes(const struct hs_summary *summary)
{
    for (size_t a = 0; a < summary->campaign->axis_count; a++) {
        fprintf(summary->out, "%s\"%s\": [", a ? ", " : " \"axes\": {",
                summary->campaign->axes[a].name);
        for (size_t pick = 0; pick < summary->selection.axes[a].count; pick++) {
            fputs(pick ? ", " : "", summary->out);
            put_axis_value(summary->out, hs_selected_value(&summary->selection, a, pick));
        }
        fputc(']', summary->out);
    }
    fputs("},\n", summary->out);
}

static void put_formula(FILE *out, bool is_first, const char *name, const char *formula)
{
    fputs(is_first ? "" : ", ", out);
    hs_put_json_string(out, name);
    fputs(": ", out);
    hs_put_json_string(out, formula);
}

static void put_json_model(FILE *out, const struct hs_model *model)
{
    fputs(",\n \"potential\": ", out);
    hs_put_json_string(out, model->potential);
    fputs(", \"applied_force\": {", out);
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        const char *force = model->coordinates[c].applied_force;
        put_formula(out, c == 0, hs_coordinate_name(model, c), force ? force : "0");
    }
    fputs("}, \"kT\": {", out);
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        const char *kT = model->coordinates[c].kT;
        put_formula(out, c == 0, hs_coordinate_name(model, c), kT ? kT : "d");
    }
    fputs("}, \"controls\": {", out);
    for (size_t k = 0; k < model->feedback.control_count; k++)
        put_formula(out, k == 0, model->feedback.controls[k].name,
                    model->feedback.controls[k].update);
    fputc('}', out);
}

static void put_json_head(const struct hs_summary *summary, const char *config)
{
    const struct hs_campaign *campaign = summary->campaign;
    FILE *out = summary->out;
    fprintf(out, "{\"summary_format\": %d,\n \"config\": ", SUMMARY_FORMAT);
    hs_put_json_string(out, config);
    put_json_model(out, &campaign->model);
    fprintf(out,
            ", \"t_end\": %s, \"integrator\": \"%s\", \"seeds\": %zu, \"sweep_points\": %zu,\n"
            " \"paths\": %zu, \"done\": %zu, \"diverged\": %zu, \"damaged\": %zu,\n \"causes\": {",
            hs_format_number(campaign->t_end).text, hs_integrator_names[campaign->model.integrator],
            campaign->seeds.count, hs_campaign_point_count(campaign), summary->tally.paths,
            summary->tally.done, summary->tally.diverged, summary->damaged);
    for (int cause = 0; cause < HS_CAUSE_COUNT; cause++)
        fprintf(out, "%s\"%s\": \"%s\"", cause ? ", " : "", hs_cause_words[cause].name,
                hs_cause_words[cause].meaning);
    fputs("},\n \"laws\": {", out);
    for (int law = 0; law < HS_LAW_STATUS_COUNT; law++)
        fprintf(out, "%s\"%s\": \"%s\"", law ? ", " : "", hs_law_words[law].name,
                hs_law_words[law].meaning);
    fputs("},\n", out);
    put_json_axes(summary);
}

static void put_json_end(const struct hs_summary *summary)
{
    FILE *out = summary->out;
    fprintf(out, " \"omits_kinetic_heat\": %s, \"warnings\": [",
            truth(summary->marks.omits_kinetic_heat));
    const struct hs_caveats caveats = hs_summary_caveats(summary);
    for (size_t i = 0; i < caveats.count; i++) {
        fputs(i ? ", " : "", out);
        hs_put_json_string(out, caveats.lines[i]);
    }
    fputs("]}\n", out);
}

bool hs_put_summary_json(struct hs_summary *summary, struct hs_error *error)
{
    char *config = hs_store_attribute(summary->store, "config", error);
    if (!config)
        return false;
    put_json_head(summary, config);
    free(config);
    fputs(" \"points\": [", summary->out);
    if (!hs_summarise_points(summary->store, &summary->selection, HS_WITH_LAWS, put_json_point,
                             summary, error))
        return false;
    fputs("],\n \"curves\": [", summary->out);
    if (!hs_fit_orders(summary->store, &summary->selection, put_json_curve, summary, error))
        return false;
    fputs("],\n", summary->out);
    put_json_end(summary);
    return true;
}
