/* The summary for people: a block for each point, then the orders of each curve. */
#include "cli/summary_output.h"

struct table {
    const struct hs_summary *summary;
    bool laws_seen[HS_LAW_STATUS_COUNT];
};

static void put_estimate(FILE *out, const char *name, double value, double se)
{
    fprintf(out, "%s %.5g +- %s", name, value, hs_short_number(se).text);
}

static void put_reference(FILE *out, const struct hs_point_summary *point)
{
    if (isnan(point->heat.mean))
        return;
    put_estimate(out, "  reference: mean heat", point->heat.mean, point->heat.mean_se);
    if (point->driven)
        put_estimate(out, ", mean work", point->work.mean, point->work.mean_se);
    fputc('\n', out);
    if (point->has_free_energy) {
        const struct hs_free_energy *energy = &point->free_energy;
        put_estimate(out, "  Jarzynski: free energy change", energy->value, energy->se);
        fprintf(out, ", from %.0f effective paths%s\n", energy->effective_paths,
                energy->reliable ? "" : ": unreliable");
        if (!isnan(point->predicted_free_energy))
            fprintf(out, "  Boltzmann: free energy change %.5g\n", point->predicted_free_energy);
    }
    if (point->has_integrator_error && !isnan(point->x_error.rms)) {
        put_estimate(out, "  integrator: strong error", point->x_error.rms, point->x_error.rms_se);
        put_estimate(out, ", weak error in x^2", point->square_error.mean,
                     point->square_error.mean_se);
        fputc('\n', out);
    }
}

static void put_rule(struct table *table, const struct hs_rule_summary *row)
{
    FILE *out = table->summary->out;
    const double cells[] = {
        row->max_error[0],      row->max_error[HS_MEDIAN], row->max_error[HS_QUANTILE_COUNT - 1],
        row->final_error.mean,  row->final_error.mean_se,  row->final_error.rms,
        row->final_error.rms_se};
    fprintf(out, "  %-17s", row->rule->name);
    for (size_t i = 0; i < HS_COUNT(cells); i++)
        fprintf(out, " %9s", hs_short_number(cells[i]).text);
    const enum hs_law_status law = row->prediction.status;
    fprintf(out, " %9s\n",
            law == HS_LAW_EXACT ? "exact" : hs_short_number(row->prediction.rms).text);
    table->laws_seen[law] = true;
}

static void put_probes(FILE *out, const struct hs_point_summary *point)
{
    if (point->probe_count > 0)
        fprintf(out, "  %-17s %9s %9s %9s %9s\n", "moments, at t", "median R1", "predicted",
                "median R2", "predicted");
    for (size_t p = 0; p < point->probe_count; p++) {
        fprintf(out, "  %-17g", point->probes[p].t);
        for (int m = 0; m < HS_MOMENT_COUNT; m++) {
            const struct hs_moment_summary *moment = &point->probes[p].moments[m];
            fprintf(out, " %9s %9s", hs_short_number(moment->measured[HS_MEDIAN]).text,
                    hs_short_number(moment->predicted[HS_MEDIAN]).text);
        }
        fputc('\n', out);
    }
}

static void put_point(const struct hs_point_summary *point, void *context)
{
    struct table *table = context;
    const struct hs_campaign *campaign = table->summary->campaign;
    FILE *out = table->summary->out;
    char label[HS_LABEL_SIZE];
    fprintf(out, "\n%s: %zu paths\n", hs_point_label(label, campaign, point->point, HS_MAX_AXES),
            point->paths);
    if (point->paths == 0)
        return;
    put_reference(out, point);
    for (size_t row = 0; row < point->row_count; row++) {
        const struct hs_rule_summary *rule = &point->rows[row];
        if (row % campaign->outputs.rule_count == 0) {
            char run[64];
            snprintf(run, sizeof run, "%s, %zu diverged", hs_coarse_names[rule->coarse],
                     rule->diverged);
            fprintf(out, "  %-30s %-26s %s\n", run, "max_error", "final_error");
            fprintf(out, "  %17s %9s %9s %9s %9s %9s %9s %9s %9s\n", "", "5 %", "median", "95 %",
                    "mean", "+-", "RMS", "+-", "predicted");
        }
        put_rule(table, rule);
    }
    put_probes(out, point);
}

static void put_order(FILE *out, const char *run, const char *name, const struct hs_order *order)
{
    fprintf(out, "  %-10s  %-17s %6s", run, name, hs_order_word(order).text);
    if (isfinite(order->high))
        fprintf(out, " +- %.3f", ceil(1000 * (order->high - order->value)) / 1000);
    if (isfinite(order->value))
        fprintf(out, "   from %zu dt, %g to %g", order->dt_count, order->dt_min, order->dt_max);
    fputc('\n', out);
}

static void put_curve(const struct hs_curve_orders *curve, void *context)
{
    const struct hs_summary *summary = context;
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    char label[HS_LABEL_SIZE];
    fprintf(summary->out, "\nOrders in dt of the RMS final_error (95 %% confidence) at %s\n",
            hs_point_label(label, summary->campaign, curve->point, HS_AXIS_DT));
    for (size_t c = 0; c < outputs->coarse_count; c++)
        for (size_t r = 0; r < outputs->rule_count; r++)
            put_order(summary->out, hs_coarse_names[outputs->coarse[c]],
                      hs_rules[outputs->rules[r]].name, &curve->rows[c * outputs->rule_count + r]);
    if (isfinite(curve->strong.value))
        put_order(summary->out, "integrator", "strong", &curve->strong);
    if (isfinite(curve->weak.value))
        put_order(summary->out, "integrator", "weak", &curve->weak);
}

bool hs_put_summary_table(struct hs_summary *summary, struct hs_error *error)
{
    const struct hs_campaign *campaign = summary->campaign;
    const struct hs_selection *selection = &summary->selection;
    struct table table = {.summary = summary};
    fprintf(summary->out, "H = %s, to t = %g: %zu of %zu points, with one standard error (+-)\n",
            campaign->model.potential, campaign->t_end, hs_selected_points(selection),
            hs_campaign_point_count(campaign));
    if (!hs_summarise_points(summary->store, selection, put_point, &table, error))
        return false;
    const char *gap = "\n";
    for (int law = HS_LAW_EXACT + 1; law < HS_LAW_STATUS_COUNT; law++)
        if (table.laws_seen[law]) {
            fprintf(summary->out, "%sNo RMS is predicted where %s.\n", gap,
                    hs_law_words[law].meaning);
            gap = "";
        }
    return selection->axes[HS_AXIS_DT].count < 2 ||
           hs_fit_orders(summary->store, selection, put_curve, summary, error);
}
