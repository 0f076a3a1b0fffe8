/* The summary for programs: CSV and JSON, with the same names for the same numbers. */
#include <stdlib.h>
#include <string.h>

#include "cli/summary_output.h"

enum {
    SUMMARY_FORMAT = 1,
    MAX_COLUMNS = 24,
};

struct column {
    const char *name;
    double value;
};

/* A NULL name ends them. */
struct columns {
    struct column at[MAX_COLUMNS];
};

static struct columns rule_columns(const struct hs_point_summary *point,
                                   const struct hs_rule_summary *row)
{
    return (struct columns){{
        {"paths", (double)point->paths},
        {"diverged", (double)row->diverged},
        {"max_error_q05", row->max_error[0]},
        {"max_error_q25", row->max_error[1]},
        {"max_error_median", row->max_error[HS_MEDIAN]},
        {"max_error_q75", row->max_error[3]},
        {"max_error_q95", row->max_error[4]},
        {"final_error_mean", row->final_error.mean},
        {"final_error_mean_se", row->final_error.mean_se},
        {"final_error_rms", row->final_error.rms},
        {"final_error_rms_se", row->final_error.rms_se},
        {"predicted_rms", row->prediction.rms},
        {"predicted_max_error_median", row->prediction.median_max_error},
        {"heat_mean", row->heat.mean},
        {"heat_mean_se", row->heat.mean_se},
        {"work_mean", row->work.mean},
        {"work_mean_se", row->work.mean_se},
    }};
}

static struct columns reference_columns(const struct hs_point_summary *point)
{
    const struct hs_free_energy energy =
        point->has_free_energy ? point->free_energy : (struct hs_free_energy){NAN, NAN, NAN, false};
    return (struct columns){{
        {"reference_heat_mean", point->heat.mean},
        {"reference_heat_mean_se", point->heat.mean_se},
        {"reference_heat_sd", point->heat.sd},
        {"reference_work_mean", point->work.mean},
        {"reference_work_mean_se", point->work.mean_se},
        {"reference_work_sd", point->work.sd},
        {"free_energy", energy.value},
        {"free_energy_se", energy.se},
        {"free_energy_effective_paths", energy.effective_paths},
        {"predicted_free_energy", point->has_free_energy ? point->predicted_free_energy : NAN},
    }};
}

/* Statistics are not read back to the bit, and a fixed precision prints several times faster. */
static void put_statistic(FILE *out, double value, const char *missing)
{
    if (isfinite(value))
        fprintf(out, "%.15g", value);
    else
        fputs(missing, out);
}

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

static void put_csv_cells(FILE *out, struct columns columns, bool names)
{
    for (const struct column *column = columns.at; column->name; column++) {
        fputc(',', out);
        if (names)
            fputs(column->name, out);
        else
            put_statistic(out, column->value, "nan");
    }
}

static void put_csv_point(const struct hs_point_summary *point, void *context)
{
    const struct hs_summary *summary = context;
    const struct hs_campaign *campaign = summary->campaign;
    size_t positions[HS_MAX_AXES];
    struct hs_word values[HS_MAX_AXES];
    hs_campaign_point(campaign, point->point, positions);
    for (size_t a = 0; a < campaign->axis_count; a++)
        values[a] = hs_format_number(campaign->axes[a].values[positions[a]]);
    for (const struct hs_rule_summary *row = point->rows; row < point->rows + point->row_count;
         row++) {
        for (size_t a = 0; a < campaign->axis_count; a++)
            fprintf(summary->out, "%s,", values[a].text);
        fprintf(summary->out, "%s,%s", hs_coarse_names[row->coarse], row->rule->name);
        put_csv_cells(summary->out, rule_columns(point, row), false);
        fprintf(summary->out, ",%s,%s", hs_law_words[row->prediction.status].name,
                truth(row->round_off));
        put_csv_cells(summary->out, reference_columns(point), false);
        fputc('\n', summary->out);
    }
}

static bool has_column(struct columns columns, const char *name)
{
    for (const struct column *column = columns.at; column->name; column++)
        if (strcmp(column->name, name) == 0)
            return true;
    return false;
}

static bool names_a_statistic(const char *name)
{
    const struct hs_point_summary blank = {0};
    return has_column(rule_columns(&blank, blank.rows), name) ||
           has_column(reference_columns(&blank), name) || strcmp(name, "law") == 0 ||
           strcmp(name, "round_off") == 0;
}

bool hs_put_summary_csv(struct hs_summary *summary, struct hs_error *error)
{
    const struct hs_point_summary blank = {0};
    for (size_t a = 0; a < summary->campaign->axis_count; a++) {
        const char *name = summary->campaign->axes[a].name;
        fprintf(summary->out, "%s%s,", name, names_a_statistic(name) ? "_" : "");
    }
    fputs("coarse,rule", summary->out);
    put_csv_cells(summary->out, rule_columns(&blank, blank.rows), true);
    fputs(",law,round_off", summary->out);
    put_csv_cells(summary->out, reference_columns(&blank), true);
    fputc('\n', summary->out);
    return hs_summarise_points(summary->store, &summary->selection, put_csv_point, summary, error);
}

/* Puts the members of an object, without its braces. */
static void put_members(FILE *out, struct columns columns)
{
    for (const struct column *column = columns.at; column->name; column++) {
        fprintf(out, "%s\"%s\": ", column == columns.at ? "" : ", ", column->name);
        put_statistic(out, column->value, "null");
    }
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
    struct columns columns = {0};
    for (int q = 0; q < HS_QUANTILE_COUNT; q++)
        columns.at[q] = (struct column){hs_quantile_names[q], quantiles[q]};
    fprintf(out, ", \"%s\": {", name);
    put_members(out, columns);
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
    put_members(out, (struct columns){{
                         {"strong_error", point->x_error.rms},
                         {"strong_error_se", point->x_error.rms_se},
                         {"weak_error_x", point->x_error.mean},
                         {"weak_error_x_se", point->x_error.mean_se},
                         {"weak_error_x2", point->square_error.mean},
                         {"weak_error_x2_se", point->square_error.mean_se},
                     }});
    fputc('}', out);
}

static void put_json_point(const struct hs_point_summary *point, void *context)
{
    const struct hs_summary *summary = context;
    FILE *out = summary->out;
    fputs(point->index ? ",\n  {" : "\n  {", out);
    put_place(out, summary->campaign, point->point, 0);
    fprintf(out,
            ", \"first_task\": %zu, \"refine\": %lld, \"intervals\": %lld, \"paths\": %zu, "
            "\"driven\": %s,\n   ",
            point->point * summary->campaign->seeds.count, (long long)point->task.refine,
            (long long)point->task.intervals, point->paths, truth(point->driven));
    put_members(out, reference_columns(point));
    fprintf(out, ", \"free_energy_reliable\": %s",
            point->has_free_energy ? truth(point->free_energy.reliable) : "null");
    put_json_integrator(out, point);
    put_json_probes(out, point);
    fputs(",\n   \"errors\": [", out);
    for (size_t r = 0; r < point->row_count; r++) {
        const struct hs_rule_summary *row = &point->rows[r];
        fprintf(out, "%s\n    {\"coarse\": \"%s\", \"rule\": \"%s\", ", r ? "," : "",
                hs_coarse_names[row->coarse], row->rule->name);
        put_members(out, rule_columns(point, row));
        fprintf(out, ", \"law\": \"%s\", \"round_off\": %s}",
                hs_law_words[row->prediction.status].name, truth(row->round_off));
    }
    fputs("]}", out);
}

static void end_with_order(FILE *out, const struct hs_order *order)
{
    put_members(out, (struct columns){{
                         {"order", order->value},
                         {"low", order->low},
                         {"high", order->high},
                         {"dt_count", (double)order->dt_count},
                         {"dt_min", order->dt_min},
                         {"dt_max", order->dt_max},
                     }});
    fprintf(out, ", \"exact\": %s}", truth(order->exact));
}

static void put_json_curve(const struct hs_curve_orders *curve, void *context)
{
    const struct hs_summary *summary = context;
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    FILE *out = summary->out;
    fputs(curve->index ? ",\n  {" : "\n  {", out);
    put_place(out, summary->campaign, curve->point, HS_AXIS_DT + 1);
    fputs(",\n   \"strong\": {", out);
    end_with_order(out, &curve->strong);
    fputs(",\n   \"weak\": {", out);
    end_with_order(out, &curve->weak);
    fputs(",\n   \"orders\": [", out);
    for (size_t c = 0; c < outputs->coarse_count; c++)
        for (size_t r = 0; r < outputs->rule_count; r++) {
            fprintf(out, "%s\n    {\"coarse\": \"%s\", \"rule\": \"%s\", ", c || r ? "," : "",
                    hs_coarse_names[outputs->coarse[c]], hs_rules[outputs->rules[r]].name);
            end_with_order(out, &curve->rows[c * outputs->rule_count + r]);
        }
    fputs("]}", out);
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

static void put_json_head(const struct hs_summary *summary, const char *config)
{
    const struct hs_campaign *campaign = summary->campaign;
    FILE *out = summary->out;
    fprintf(out, "{\"summary_format\": %d,\n \"config\": ", SUMMARY_FORMAT);
    hs_put_json_string(out, config);
    fputs(",\n \"potential\": ", out);
    hs_put_json_string(out, campaign->model.potential);
    fprintf(out,
            ", \"t_end\": %s, \"integrator\": \"%s\", \"seeds\": %zu, \"sweep_points\": %zu,\n"
            " \"paths\": %zu, \"done\": %zu, \"diverged\": %zu, \"warnings\": [",
            hs_format_number(campaign->t_end).text, hs_integrator_names[campaign->model.integrator],
            campaign->seeds.count, hs_campaign_point_count(campaign), summary->tally.paths,
            summary->tally.done, summary->tally.diverged);
    const struct hs_caveats caveats = hs_summary_caveats(summary);
    for (size_t i = 0; i < caveats.count; i++) {
        fputs(i ? ", " : "", out);
        hs_put_json_string(out, caveats.lines[i]);
    }
    fputs("],\n \"laws\": {", out);
    for (int law = 0; law < HS_LAW_STATUS_COUNT; law++)
        fprintf(out, "%s\"%s\": \"%s\"", law ? ", " : "", hs_law_words[law].name,
                hs_law_words[law].meaning);
    fputs("},\n", out);
    put_json_axes(summary);
}

bool hs_put_summary_json(struct hs_summary *summary, struct hs_error *error)
{
    char *config = hs_store_attribute(summary->store, "config", error);
    if (!config)
        return false;
    put_json_head(summary, config);
    free(config);
    fputs(" \"points\": [", summary->out);
    if (!hs_summarise_points(summary->store, &summary->selection, put_json_point, summary, error))
        return false;
    fputs("],\n \"curves\": [", summary->out);
    if (!hs_fit_orders(summary->store, &summary->selection, put_json_curve, summary, error))
        return false;
    fputs("]}\n", summary->out);
    return true;
}
