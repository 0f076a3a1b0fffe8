#include "cli/summary_output.h"

#include <string.h>

#include "store/damage.h"

bool hs_summary_open(struct hs_summary *summary, const char *path, bool finds_damage, FILE *out,
                     struct hs_error *error)
{
    *summary = (struct hs_summary){.store = hs_store_open(path, error), .out = out};
    if (!summary->store)
        return false;
    summary->campaign = hs_store_campaign(summary->store);
    summary->selection = hs_select_all(summary->campaign);
    struct hs_path_count count = {0};
    if (finds_damage && !hs_store_check_paths(summary->store, &count, error))
        return false;
    summary->damaged = count.damaged;
    return hs_tally_paths(summary->store, &summary->tally, error);
}

void hs_summary_note(struct hs_summary *summary, const struct hs_point_summary *point)
{
    hs_count_marks(&summary->marks, &point->reference, &point->task);
    hs_note_imprecision(&summary->marks, summary->campaign, point);
}

const char *hs_verdict_text(char text[HS_CAVEAT_SIZE], const struct hs_campaign *campaign,
                            struct hs_verdict verdict, double fine_step)
{
    const char *cause = hs_cause_words[verdict.cause].meaning;
    /* No step keeps paths from a wall that true ones reach, or in a well that does not confine. */
    const char *verb = verdict.cause == HS_FAILED_PATHS ? "try" : "set";
    if (verdict.refine == 0)
        snprintf(text, HS_CAVEAT_SIZE, "%s, and no refine would do", cause);
    else if (campaign->refine)
        snprintf(text, HS_CAVEAT_SIZE, "%s; %s reference.refine = %lld", cause, verb,
                 (long long)verdict.refine);
    else
        snprintf(text, HS_CAVEAT_SIZE, "%s; %s reference.step = %.12g (refine %lld)", cause, verb,
                 fine_step, (long long)verdict.refine);
    return text;
}

/* Each coarse run has its own survivors, and a table may show only one of the runs. */
static void word_divergence(char text[HS_CAVEAT_SIZE], const struct hs_path_tally *tally,
                            const struct hs_outputs *outputs)
{
    int used = 0;
    for (size_t row = 0; row < outputs->coarse_count; row++) {
        const size_t count = tally->diverged_in[row];
        const char *what = count == 1 ? " path diverged" : " paths diverged";
        if (count > 0)
            used += snprintf(text + used, HS_CAVEAT_SIZE - (size_t)used, "%s%zu%s in the %s run",
                             used ? " and " : "", count, used ? "" : what,
                             hs_coarse_names[outputs->coarse[row]]);
    }
    snprintf(text + used, HS_CAVEAT_SIZE - (size_t)used,
             ": there, statistics over the survivors are biased");
}

struct hs_caveats hs_summary_caveats(const struct hs_summary *summary)
{
    const struct hs_path_tally *tally = &summary->tally;
    const struct hs_marks *marks = &summary->marks;
    struct hs_caveats caveats = {0};
    char verdict[HS_CAVEAT_SIZE];
    if (tally->done + summary->damaged < tally->paths)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "only %zu of %zu paths are done so far", tally->done, tally->paths);
    if (summary->damaged > 0)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE, "%s",
                 hs_damage_notice(summary->damaged).text);
    if (tally->diverged > 0)
        word_divergence(caveats.lines[caveats.count++], tally, &summary->campaign->outputs);
    if (marks->unresolved > 0)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "the reference is unresolved at %zu of %zu points, whose numbers may be wrong: "
                 "%.128s",
                 marks->unresolved, marks->points,
                 hs_verdict_text(verdict, summary->campaign, marks->worst, marks->fine_step));
    if (marks->short_ramps > 0)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "at %zu of %zu points a ramp is shorter than dt, so the rules may miss its work; "
                 "lower dt, or write it as a jump",
                 marks->short_ramps, marks->points);
    char label[HS_LABEL_SIZE];
    if (marks->imprecise.rule)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "the RMS error of %s at %.100s has a precision of only %.2g, not %g, since rare "
                 "paths carry it; set more paths",
                 marks->imprecise.rule,
                 hs_point_label(label, summary->campaign, marks->imprecise.point, HS_MAX_AXES),
                 marks->imprecise.share, summary->campaign->precision);
    return caveats;
}

static struct hs_word axis_word(double value)
{
    struct hs_word word = {"white"};
    if (isfinite(value))
        snprintf(word.text, sizeof word.text, "%g", value);
    return word;
}

struct hs_word hs_short_number(double value)
{
    struct hs_word word = {"-"};
    if (!isnan(value))
        snprintf(word.text, sizeof word.text, "%.3g", value);
    return word;
}

struct hs_word hs_order_word(const struct hs_order *order)
{
    if (order->exact)
        return (struct hs_word){"exact"};
    struct hs_word word = {"-"};
    if (isfinite(order->value))
        snprintf(word.text, sizeof word.text, "%.2f",
                 fabs(order->value) < 0.005 ? 0 : order->value);
    return word;
}

const char *hs_point_label(char label[HS_LABEL_SIZE], const struct hs_campaign *campaign,
                           size_t point, size_t omitted_axis)
{
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, point, positions);
    label[0] = '\0';
    for (size_t a = 0; a < campaign->axis_count; a++) {
        const struct hs_axis *axis = &campaign->axes[a];
        const bool is_sensor = a == HS_AXIS_EXPOSURE || a == HS_AXIS_SENSOR_NOISE;
        if (a == omitted_axis || (is_sensor && axis->count == 1 && axis->values[0] == 0))
            continue;
        const size_t used = strlen(label);
        snprintf(label + used, HS_LABEL_SIZE - used, "%s%s = %s", used ? ", " : "", axis->name,
                 axis_word(axis->values[positions[a]]).text);
    }
    return label;
}
