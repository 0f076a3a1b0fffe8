#include "analysis/selection.h"

#include <string.h>

#include "base/text.h"

enum {
    VALUES_LISTED = 12
};

struct hs_selection hs_select_all(const struct hs_campaign *campaign)
{
    struct hs_selection selection = {.campaign = campaign};
    for (size_t a = 0; a < campaign->axis_count; a++)
        selection.axes[a] = (struct hs_picks){0, campaign->axes[a].count, campaign->axes[a].count};
    return selection;
}

static size_t nearest_position(const struct hs_axis *axis, double value)
{
    size_t nearest = 0;
    for (size_t i = 0; i < axis->count; i++) {
        if (axis->values[i] == value)
            return i;
        if (fabs(axis->values[i] - value) < fabs(axis->values[nearest] - value))
            nearest = i;
    }
    return nearest;
}

static bool refuse_value(const struct hs_axis *axis, const char *text, struct hs_error *error)
{
    struct hs_word words[VALUES_LISTED];
    const char *values[VALUES_LISTED];
    const size_t count = axis->count < VALUES_LISTED ? axis->count : VALUES_LISTED;
    for (size_t i = 0; i < count; i++) {
        snprintf(words[i].text, sizeof words[i].text, "%g", axis->values[i]);
        values[i] = isinf(axis->values[i]) ? "white" : words[i].text;
    }
    char list[512];
    return HS_REFUSE(error, "the sweep has no point with %s = %s; its values are %s%s", axis->name,
                     text, hs_join_names(list, sizeof list, values, count),
                     count < axis->count ? ", ..." : "");
}

bool hs_select_where(struct hs_selection *selection, const char *condition, struct hs_error *error)
{
    const struct hs_campaign *campaign = selection->campaign;
    const char *names[HS_MAX_AXES];
    for (size_t a = 0; a < campaign->axis_count; a++)
        names[a] = campaign->axes[a].name;
    const size_t length = strcspn(condition, "=");
    char name[2 * HS_NAME_SIZE];
    char list[1024];
    snprintf(name, sizeof name, "%.*s", (int)length, condition);
    const int found = hs_find_name(name, names, campaign->axis_count);
    if (found < 0 || !condition[length])
        return HS_REFUSE(error, "'%s' must be NAME=VALUE, where NAME is one of %s", condition,
                         hs_join_names(list, sizeof list, names, campaign->axis_count));

    const struct hs_axis *axis = &campaign->axes[found];
    const char *text = condition + length + 1;
    double value = INFINITY;
    if (strcmp(text, "white") != 0 && strcmp(text, "inf") != 0 && !hs_parse_number(text, &value))
        return refuse_value(axis, text, error);
    const size_t position = nearest_position(axis, value);
    const double nearest = axis->values[position];
    if (nearest != value && !(fabs(value / nearest - 1) <= 1e-5))
        return refuse_value(axis, text, error);
    selection->axes[found] = (struct hs_picks){position, 1, 1};
    return true;
}

static size_t points_from(const struct hs_selection *selection, size_t first_axis)
{
    size_t count = 1;
    for (size_t a = first_axis; a < selection->campaign->axis_count; a++)
        count *= selection->axes[a].count;
    return count;
}

void hs_select_at_most(struct hs_selection *selection, size_t first_axis, size_t most)
{
    while (points_from(selection, first_axis) > most) {
        struct hs_picks *longest = &selection->axes[first_axis];
        for (size_t a = first_axis; a < selection->campaign->axis_count; a++)
            if (selection->axes[a].count >= longest->count)
                longest = &selection->axes[a];
        longest->count -= 1 + longest->count / 100;
    }
}

size_t hs_selected_points(const struct hs_selection *selection)
{
    return points_from(selection, 0);
}

size_t hs_selected_curves(const struct hs_selection *selection)
{
    return points_from(selection, HS_AXIS_DT + 1);
}

static size_t position_of(struct hs_picks picks, size_t pick)
{
    const size_t gaps = picks.count - 1;
    return picks.first + (gaps ? (pick * (picks.span - 1) + gaps / 2) / gaps : 0);
}

double hs_selected_value(const struct hs_selection *selection, size_t axis, size_t pick)
{
    return selection->campaign->axes[axis].values[position_of(selection->axes[axis], pick)];
}

size_t hs_selected_point(const struct hs_selection *selection, size_t index)
{
    size_t point = 0;
    size_t stride = 1;
    for (size_t a = selection->campaign->axis_count; a-- > 0;) {
        const struct hs_picks picks = selection->axes[a];
        point += stride * position_of(picks, index % picks.count);
        stride *= selection->campaign->axes[a].count;
        index /= picks.count;
    }
    return point;
}
