/* The summary for people: a block for each point, then the orders of each curve. */
#include "cli/summary_output.h"

struct table {
    struct hs_summary *summary;
    bool laws_seen[HS_LAW_STATUS_COUNT];
    bool has_simulated_law;
};

static void put_estimate(FILE *out, const char *name, double value, double se)
{
    fprintf(out, "%s %.5g +- %s", name, value, hs_short_number(se).text);
}

static void put_cells(FILE *out, const char *name, const double *cells, size_t count)
{
    fprintf(out, "  %-17s", name);
    for (size_t i = 0; i < count; i++)
        fprintf(out, " %9s", hs_short_number(cells[i]).text);
}

static void put_marks(const struct hs_summary *summary, const struct hs_point_summary *point)
{
    const struct hs_reference *reference = &point->reference;
    const struct hs_verdict verdict = reference->verdict;
    char text[HS_CAVEAT_SIZE];
    if (!hs_is_resolved(reference))
        fprintf(summary->out, "  ! UNRESOLVED reference: %s\n",
                hs_verdict_text(text, summary->campaign, verdict,
                                point->task.dt / (double)verdict.refine));
    if (reference->failed)
        fprintf(summary->out, "  ! %zu reference paths failed\n", reference->failed);
    if (reference->verdict.short_ramp)
        fputs("  ! a ramp is shorter than dt: see the error of the work\n", summary->out);
}

static void put_true_cycle(FILE *out, const struct hs_outputs *outputs,
                           const struct hs_cycle_summary *cycle)
{
    for (size_t s = 0; s < outputs->stroke_count; s++) {
        fprintf(out, "  stroke %s:", outputs->stroke_names[s]);
        put_estimate(out, " mean heat", cycle->heat[s].mean, cycle->heat[s].mean_se);
        put_estimate(out, ", mean work", cycle->work[s].mean, cycle->work[s].mean_se);
        fputc('\n', out);
    }
    put_estimate(out, "  cycle: power given out", cycle->power, cycle->power_se);
    if (isnan(cycle->efficiency))
        fputs(", so it is no engine", out);
    else
        put_estimate(out, ", efficiency", cycle->efficiency, cycle->efficiency_se);
    fputc('\n', out);
}

static void put_free_energy(FILE *out, const struct hs_point_summary *point)
{
    const struct hs_free_energy *energy = &point->free_energy;
    put_estimate(out, "  Jarzynski: free energy change", energy->value, energy->se);
    fprintf(out, ", from %.0f effective paths%s\n", energy->effective_paths,
            energy->reliable ? "" : ": unreliable");
    if (!isnan(point->predicted_free_energy))
        fprintf(out, "  Boltzmann: free energy change %.5g\n", point->predicted_free_energy);
}

static void put_reference(FILE *out, const struct hs_outputs *outputs,
                          const struct hs_point_summary *point)
{
    const struct hs_reference *reference = &point->reference;
    if (isnan(reference->heat.mean))
        return;
    put_estimate(out, "  reference: mean heat", reference->heat.mean, reference->heat.mean_se);
    if (reference->driven)
        put_estimate(out, ", mean work", reference->work.mean, reference->work.mean_se);
    if (outputs->has_kinetic_energy)
        put_estimate(out, ", final kinetic energy", reference->kinetic_energy.mean,
                     reference->kinetic_energy.mean_se);
    fputc('\n', out);
    const double duration = point->task.dt * (double)point->task.intervals;
    for (size_t c = 0; c < outputs->bath_count; c++) {
        const struct hs_spread heat = reference->bath_heat[c];
        fprintf(out, "  bath of %s:", outputs->coordinate_names[c]);
        put_estimate(out, " mean heat", heat.mean, heat.mean_se);
        put_estimate(out, ", mean rate", heat.mean / duration, heat.mean_se / duration);
        fputc('\n', out);
    }
    if (outputs->stroke_count && !isnan(point->cycle.power))
        put_true_cycle(out, outputs, &point->cycle);
    if (reference->obeys_jarzynski)
        put_free_energy(out, point);
    if (point->has_integrator_error && !isnan(point->x_error.rms)) {
        put_estimate(out, "  integrator: strong error", point->x_error.rms, point->x_error.rms_se);
        put_estimate(out, ", weak error in x^2", point->square_error.mean,
                     point->square_error.mean_se);
        fputc('\n', out);
    }
}

static void put_heat(struct table *table, const char *rule, const struct hs_heat_summary *heat)
{
    const double cells[] = {
        heat->max_error[0],      heat->max_error[HS_MEDIAN], heat->max_error[HS_QUANTILE_COUNT - 1],
        heat->final_error.mean,  heat->final_error.mean_se,  heat->final_error.rms,
        heat->final_error.rms_se};
    put_cells(table->summary->out, rule, cells, HS_COUNT(cells));
    const struct hs_prediction *law = &heat->prediction;
    fprintf(table->summary->out, " %9s",
            law->status == HS_LAW_EXACT ? "exact" : hs_short_number(law->rms).text);
    table->laws_seen[law->status] = true;
    table->has_simulated_law |= law->status == HS_LAW_APPLIES && law->simulated;
}

/* `beside` names two more columns, a mean and an RMS or a prediction, or is NULL. */
static void put_heat_heading(FILE *out, const char *title, const char *beside, const char *second)
{
    fprintf(out, "  %-30s %-26s %-*s%s\n", title, "max_error", beside ? 44 : 0, "final_error",
            beside ? beside : "");
    fprintf(out, "  %17s %9s %9s %9s %9s %9s %9s %9s %9s", "", "5 %", "median", "95 %", "mean",
            "+-", "RMS", "+-", "predicted");
    if (beside)
        fprintf(out, " %9s %9s", "mean", second);
    fputc('\n', out);
}

static void put_cycle_by_rule(FILE *out, const struct hs_outputs *outputs,
                              const struct hs_rule_summary *rows)
{
    fprintf(out, "  %-17s %9s %9s %9s %9s  then heat, work of", "cycle", "power", "+-",
            "efficiency", "+-");
    for (size_t s = 0; s < outputs->stroke_count; s++)
        fprintf(out, "%s %s", s ? ";" : "", outputs->stroke_names[s]);
    fputc('\n', out);
    for (const struct hs_rule_summary *row = rows; row < rows + outputs->rule_count; row++) {
        const struct hs_cycle_summary *cycle = &row->cycle;
        double cells[4 + 2 * HS_MAX_STROKES] = {cycle->power, cycle->power_se, cycle->efficiency,
                                                cycle->efficiency_se};
        size_t count = 4;
        for (size_t s = 0; s < outputs->stroke_count; s++) {
            cells[count++] = cycle->heat[s].mean;
            cells[count++] = cycle->work[s].mean;
        }
        put_cells(out, row->rule->name, cells, count);
        fputc('\n', out);
    }
}

/* The rows are those of one coarse run. */
static void put_run(struct table *table, const struct hs_rule_summary *rows, bool driven)
{
    const struct hs_outputs *outputs = &table->summary->campaign->outputs;
    const struct hs_rule_summary *end = rows + outputs->rule_count;
    const struct hs_run_summary *run = rows->run;
    FILE *out = table->summary->out;
    char title[64];
    snprintf(title, sizeof title, "%s, %zu diverged", hs_coarse_names[run->coarse], run->diverged);
    put_heat_heading(out, title, driven ? "error of the work" : NULL, "RMS");
    for (const struct hs_rule_summary *row = rows; row < end; row++) {
        put_heat(table, row->rule->name, &row->total);
        if (driven)
            fprintf(out, " %9s %9s", hs_short_number(row->work_error.mean).text,
                    hs_short_number(row->work_error.rms).text);
        fputc('\n', out);
    }
    for (size_t c = 0; c < outputs->bath_count; c++) {
        snprintf(title, sizeof title, "bath of %s", outputs->coordinate_names[c]);
        put_heat_heading(out, title, "  heat      bias", "predicted");
        for (const struct hs_rule_summary *row = rows; row < end; row++) {
            put_heat(table, row->rule->name, &row->baths[c]);
            fprintf(out, " %9s %9s\n", hs_short_number(row->baths[c].heat.mean).text,
                    hs_short_number(row->baths[c].prediction.bias).text);
        }
    }
    if (outputs->has_kinetic_energy && !isnan(run->kinetic_error.mean)) {
        put_estimate(out, "  final kinetic energy: mean error", run->kinetic_error.mean,
                     run->kinetic_error.mean_se);
        put_estimate(out, ", RMS error", run->kinetic_error.rms, run->kinetic_error.rms_se);
        fputc('\n', out);
    }
    if (outputs->stroke_count)
        put_cycle_by_rule(out, outputs, rows);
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
    hs_summary_note(table->summary, point);
    fprintf(out, "\n%s: %zu paths\n", hs_point_label(label, campaign, point->point, HS_MAX_AXES),
            point->reference.paths);
    put_marks(table->summary, point);
    if (point->reference.paths == 0)
        return;
    put_reference(out, &campaign->outputs, point);
    for (size_t row = 0; row < point->row_count; row += campaign->outputs.rule_count)
        put_run(table, &point->rows[row], point->reference.driven);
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

static void put_orders(FILE *out, const struct hs_outputs *outputs, const struct hs_order *rows)
{
    for (size_t c = 0; c < outputs->coarse_count; c++)
        for (size_t r = 0; r < outputs->rule_count; r++)
            put_order(out, hs_coarse_names[outputs->coarse[c]], hs_rules[outputs->rules[r]].name,
                      &rows[c * outputs->rule_count + r]);
}

static void put_curve(const struct hs_curve_orders *curve, void *context)
{
    const struct hs_summary *summary = context;
    const struct hs_outputs *outputs = &summary->campaign->outputs;
    char label[HS_LABEL_SIZE];
    fprintf(summary->out, "\nOrders in dt of the RMS final_error (95 %% confidence) at %s\n",
            hs_point_label(label, summary->campaign, curve->point, HS_AXIS_DT));
    if (curve->unresolved)
        fprintf(summary->out, "  ! without %zu dt at which the reference is unresolved\n",
                curve->unresolved);
    put_orders(summary->out, outputs, curve->rows);
    if (outputs->bath_count) {
        fputs("  and of the baths' errors, in quadrature\n", summary->out);
        put_orders(summary->out, outputs, curve->bath_rows);
    }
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
    if (!hs_summarise_points(summary->store, selection, HS_WITH_LAWS, put_point, &table, error))
        return false;
    const char *gap = "\n";
    for (int law = HS_LAW_EXACT + 1; law < HS_LAW_STATUS_COUNT; law++)
        if (table.laws_seen[law]) {
            fprintf(summary->out, "%sNo RMS is predicted where %s.\n", gap,
                    hs_law_words[law].meaning);
            gap = "";
        }
    if (table.has_simulated_law)
        fputs("Some predictions take their averages from a short simulation.\n", summary->out);
    if (summary->marks.omits_kinetic_heat)
        fprintf(summary->out, "%s\n", hs_kinetic_heat_remark);
    return selection->axes[HS_AXIS_DT].count < 2 ||
           hs_fit_orders(summary->store, selection, put_curve, summary, error);
}
