#include "cli/summary_output.h"

#include <string.h>

bool hs_summary_open(struct hs_summary *summary, const char *path, FILE *out,
                     struct hs_error *error)
{
    *summary = (struct hs_summary){.store = hs_store_open(path, error), .out = out};
    if (!summary->store)
        return false;
    summary->campaign = hs_store_campaign(summary->store);
    summary->selection = hs_select_all(summary->campaign);
    return hs_tally_paths(summary->store, &summary->tally, error);
}

struct hs_caveats hs_summary_caveats(const struct hs_summary *summary)
{
    const struct hs_path_tally *tally = &summary->tally;
    struct hs_caveats caveats = {0};
    if (tally->done < tally->paths)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "only %zu of %zu paths are done so far", tally->done, tally->paths);
    if (tally->diverged > 0)
        snprintf(caveats.lines[caveats.count++], HS_CAVEAT_SIZE,
                 "%zu path%s diverged: statistics over the survivors are biased", tally->diverged,
                 tally->diverged == 1 ? "" : "s");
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
