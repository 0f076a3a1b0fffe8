#include "table/binding.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum {
    LISTED_COLUMNS = 12
};

/* The headers that need no --column. */
static const char *const usual_x[] = {"x", "position", "pos", "position_x", "x_position", NULL};
static const char *const usual_t[] = {"t", "time", "timestamp", "position_t", NULL};
static const char *const usual_frame[] = {"frame", NULL};
static const char *const usual_id[] = {"particle", "track", "track_id", "trajectory", NULL};

struct listing {
    char text[LISTED_COLUMNS * (HS_CAPTION_SIZE + 2) + 64];
};

static struct listing list_columns(const struct hs_source *source)
{
    struct listing listing;
    struct hs_caption labels[LISTED_COLUMNS];
    const char *names[LISTED_COLUMNS];
    size_t count = 0;
    for (; count < source->column_count && count < LISTED_COLUMNS; count++) {
        labels[count] = hs_source_label(source, count);
        names[count] = labels[count].text;
    }
    char joined[sizeof listing.text];
    snprintf(listing.text, sizeof listing.text, "%s %s%s",
             source->label_rows ? "its columns are" : "it has no header, and its columns are",
             hs_join_names(joined, sizeof joined, names, count),
             count < source->column_count ? ", ..." : "");
    return listing;
}

/* "3" or "3-7", counted from 1. False for anything else. */
static bool read_range(struct hs_slice item, size_t *first, size_t *last)
{
    char *end = NULL;
    if (!item.length || !isdigit((unsigned char)*item.text))
        return false;
    *first = *last = strtoull(item.text, &end, 10);
    if (*end == '-' && isdigit((unsigned char)end[1]))
        *last = strtoull(end + 1, &end, 10);
    return end == item.text + item.length;
}

static bool append(struct hs_column_selection *selection, size_t column, struct hs_error *error)
{
    if (selection->count == HS_MAX_COLUMNS)
        return HS_REFUSE(error, "--column names more than the limit of %d columns", HS_MAX_COLUMNS);
    selection->values[selection->count++] = column;
    return true;
}

static bool append_item(struct hs_binding *binding, struct hs_slice item, struct hs_error *error)
{
    const struct hs_source *source = binding->source;
    size_t first = 0;
    size_t last = 0;
    if (!read_range(item, &first, &last)) {
        if (!hs_source_find(source, item, &first, error))
            return false;
        last = first = first == HS_NO_COLUMN ? 0 : first + 1;
    }
    if (first == 0 || first > last || last > source->column_count)
        return HS_REFUSE(error, "it has no column '%s'; %s", hs_caption(item).text,
                         list_columns(source).text);
    for (size_t number = first; number <= last; number++)
        if (!append(&binding->selection, number - 1, error))
            return false;
    return true;
}

/* A comma parts the items of a list, unless a header holds it. */
static bool append_list(struct hs_binding *binding, const char *list, struct hs_error *error)
{
    const struct hs_source *source = binding->source;
    for (size_t i = 0; i < source->label_rows * source->column_count && strchr(list, ','); i++)
        if (strcmp(source->labels[i].text, list) == 0)
            return append_item(binding, (struct hs_slice){list, strlen(list)}, error);
    for (;; list++) {
        const size_t length = strcspn(list, ",");
        if (!append_item(binding, hs_trim((struct hs_slice){list, length}), error))
            return false;
        list += length;
        if (!*list)
            return true;
    }
}

/* Appends to the selection every column that --column gives this name. */
static bool append_given(struct hs_binding *binding, const char *name, struct hs_error *error)
{
    const struct hs_assignments columns = binding->reading->columns;
    for (size_t i = 0; i < columns.count; i++) {
        const char *list = hs_assigned_to(name, columns.texts[i]);
        if (list && !append_list(binding, list, error))
            return false;
    }
    return true;
}

static bool find_given(struct hs_binding *binding, const char *name, size_t *column,
                       struct hs_error *error)
{
    struct hs_column_selection *selection = &binding->selection;
    const size_t before = selection->count;
    if (!append_given(binding, name, error))
        return false;
    if (selection->count > before + 1)
        return HS_REFUSE(error, "--column gives %s several columns, but it takes one", name);
    *column = selection->count > before ? selection->values[before] : HS_NO_COLUMN;
    selection->count = before;
    return true;
}

static bool is_taken(const struct hs_column_selection *selection, size_t column)
{
    return column != HS_NO_COLUMN && hs_selects(selection, column);
}

/* Leaves a column that is already known alone. */
static bool find_usual(struct hs_binding *binding, const char *const *headers, size_t *column,
                       struct hs_error *error)
{
    for (const char *const *name = headers; *name && *column == HS_NO_COLUMN; name++) {
        size_t found = HS_NO_COLUMN;
        /* trackpy writes the frame twice: as the index and as a column. */
        if (!hs_source_find(binding->source, (struct hs_slice){*name, strlen(*name)}, &found,
                            error) &&
            headers != usual_frame)
            return false;
        if (!is_taken(&binding->selection, found))
            *column = found;
    }
    return true;
}

/* The only column is the position, whatever its header; but some headers say otherwise. */
static void note_lone_column(const struct hs_source *source)
{
    const struct hs_caption label = hs_source_label(source, 0);
    bool is_other = hs_source_as_id(source, 0) == HS_SURELY_ID ||
                    hs_header_matches(label.text, *usual_frame, HS_MATCH_BARE);
    for (const char *const *name = usual_t; *name; name++)
        for (enum hs_match match = HS_MATCH_EXACT; match < HS_MATCH_COUNT; match++)
            is_other |= hs_header_matches(label.text, *name, match);
    if (is_other)
        hs_note(source->notes,
                "its only column, %s, is taken for the position; --column says for certain",
                label.text);
}

/* For a channel that --column does not name. */
static bool append_usual(struct hs_binding *binding, size_t channel, struct hs_error *error)
{
    const char *name = binding->channels->names[channel];
    const bool is_position = channel < binding->channels->position_count;
    char before[2 * HS_NAME_SIZE];
    char after[2 * HS_NAME_SIZE];
    snprintf(before, sizeof before, "position_%s", name);
    snprintf(after, sizeof after, "%s_position", name);
    const char *const own[] = {name, is_position ? before : NULL, after, NULL};
    size_t column = channel == 0 && binding->source->column_count == 1 ? 0 : HS_NO_COLUMN;
    if (column == 0)
        note_lone_column(binding->source);
    if (!find_usual(binding, strcmp(name, "x") == 0 ? usual_x : own, &column, error))
        return false;
    if (column == HS_NO_COLUMN)
        return HS_REFUSE(error, "say which column holds %s, with --column %s=COLUMN; %s",
                         is_position ? "the position" : name, name,
                         list_columns(binding->source).text);
    return append(&binding->selection, column, error);
}

static bool bind_values(struct hs_binding *binding, struct hs_error *error)
{
    const struct hs_channels *channels = binding->channels;
    for (size_t c = 0; c < channels->count; c++) {
        const size_t first = binding->selection.count;
        if (!append_given(binding, channels->names[c], error))
            return false;
        binding->values[c].is_guessed = binding->selection.count == first;
        if (binding->values[c].is_guessed && !append_usual(binding, c, error))
            return false;
        const size_t count = binding->selection.count - first;
        const bool may_share = c >= channels->position_count;
        if (c == 0)
            binding->abreast = count;
        if (count != binding->abreast && (count != 1 || !may_share))
            return HS_REFUSE(error, "--column gives %s %zu columns and %s %zu: give %sas many",
                             channels->names[c], count, channels->names[0], binding->abreast,
                             may_share ? "one, or " : "");
        binding->values[c].first = first;
        binding->values[c].count = count;
    }
    return true;
}

static bool has_unit_of_temperature(const struct hs_source *source, size_t column)
{
    static const char *const units[] = {"[K]", "(K)", "/K", "_K", "[C]", "(C)", "°"};
    for (size_t row = 0; row < source->label_rows; row++) {
        const char *label = source->labels[row * source->column_count + column].text;
        for (size_t i = 0; i < HS_COUNT(units); i++)
            if (strstr(label, units[i]) || strcmp(label, "K") == 0)
                return true;
    }
    return false;
}

/* A capital T is as often a temperature, so any other name for the time outranks it. */
static bool find_time(struct hs_binding *binding, size_t *time, struct hs_error *error)
{
    const size_t stated = binding->source->facts[binding->selection.values[0]].time_column;
    if (stated) {
        *time = stated - 1;
        return true;
    }
    if (!find_usual(binding, usual_t, time, error))
        return false;
    if (*time == HS_NO_COLUMN || hs_source_label(binding->source, *time).text[0] == 't')
        return true;
    size_t other = HS_NO_COLUMN;
    if (!find_usual(binding, usual_t + 1, &other, error))
        return false;
    if (other != HS_NO_COLUMN || has_unit_of_temperature(binding->source, *time))
        *time = other;
    return true;
}

static bool bind_stamp(struct hs_binding *binding, struct hs_error *error)
{
    const bool has_rate = binding->reading->rate > 0;
    size_t time = HS_NO_COLUMN;
    size_t frame = HS_NO_COLUMN;
    if (!find_given(binding, "t", &time, error) || !find_given(binding, "frame", &frame, error))
        return false;
    if (time != HS_NO_COLUMN && frame != HS_NO_COLUMN)
        return HS_REFUSE(error, "--column binds both t and frame: give one of them");
    if (time == HS_NO_COLUMN && frame == HS_NO_COLUMN) {
        if (!find_time(binding, &time, error) || ((has_rate || time == HS_NO_COLUMN) &&
                                                  !find_usual(binding, usual_frame, &frame, error)))
            return false;
        if (has_rate && time != HS_NO_COLUMN && frame == HS_NO_COLUMN) {
            hs_note(binding->source->notes,
                    "--rate gives the time, so column %s is not read and lost frames cannot show",
                    hs_source_label(binding->source, time).text);
            time = HS_NO_COLUMN;
        }
    }
    binding->counts_frames = has_rate || frame != HS_NO_COLUMN || time == HS_NO_COLUMN;
    binding->selection.stamp = frame != HS_NO_COLUMN ? frame : time;
    return true;
}

/* The cells of one row must have been sampled together. */
static bool check_simultaneous(const struct hs_binding *binding, struct hs_error *error)
{
    const struct hs_source *source = binding->source;
    const size_t *columns = binding->selection.values;
    const struct hs_column_facts *first = &source->facts[columns[0]];
    for (size_t i = 1; i < binding->selection.count && first->rate > 0; i++) {
        const struct hs_column_facts *other = &source->facts[columns[i]];
        const double lag = other->start - first->start;
        if (other->rate > 0 &&
            (fabs(other->rate - first->rate) > 1e-9 * first->rate || fabs(lag) * first->rate > 0.5))
            return HS_REFUSE(error,
                             "columns %s and %s were not sampled together: their rates are %g and "
                             "%g, and their starts differ by %g; resample them to one clock",
                             hs_source_label(source, columns[0]).text,
                             hs_source_label(source, columns[i]).text, first->rate, other->rate,
                             fabs(lag));
    }
    return true;
}

static bool bind_rate(struct hs_binding *binding, struct hs_error *error)
{
    const struct hs_column_facts *facts = &binding->source->facts[binding->selection.values[0]];
    struct hs_conversion *time = &binding->conversions.time;
    binding->rate = binding->reading->rate;
    if (binding->rate > 0 && facts->rate > 0 && fabs(binding->rate / facts->rate - 1) > 0.01)
        hs_note(binding->source->notes, "--rate is %g, and is used, but the file says %g",
                binding->rate, facts->rate);
    if (!binding->counts_frames || binding->rate > 0)
        return true;
    if (facts->rate > 0) {
        if (facts->is_rate_rounded)
            hs_note(binding->source->notes,
                    "the file gives its step as %g, which may be rounded; --rate says for certain",
                    1 / facts->rate);
        binding->rate = facts->rate;
        time->offset += facts->start < HS_EPOCH_STAMP ? time->scale * facts->start : 0;
        return true;
    }
    if (binding->channels->time_need)
        return HS_REFUSE(error, "%s: give --column t=COLUMN or --rate HZ; %s",
                         binding->channels->time_need, list_columns(binding->source).text);
    if (binding->selection.stamp == HS_NO_COLUMN)
        hs_note(binding->source->notes,
                "with no --column t=COLUMN or --rate, t counts rows and lost frames cannot show");
    return true;
}

static bool bind_id(struct hs_binding *binding, struct hs_error *error)
{
    const struct hs_assignments given = binding->reading->columns;
    for (size_t i = 0; i < given.count; i++) {
        const char *name = hs_assigned_to("id", given.texts[i]);
        binding->selection.is_one_track |= name && strcmp(name, "none") == 0;
    }
    if (binding->selection.is_one_track)
        return true;
    size_t id = HS_NO_COLUMN;
    if (!find_given(binding, "id", &id, error) || !find_usual(binding, usual_id, &id, error))
        return false;
    for (size_t column = 0; column < binding->source->column_count && id == HS_NO_COLUMN; column++)
        if (hs_source_as_id(binding->source, column) == HS_SURELY_ID &&
            !is_taken(&binding->selection, column))
            id = column;
    binding->selection.id = id;
    return true;
}

/* A short, wide table without names, most of which goes unread, is likely to lie on its side. */
static void note_shape(const struct hs_binding *binding)
{
    const struct hs_source *source = binding->source;
    if (source->few_rows && source->column_count > source->few_rows + 2 &&
        source->column_count > 2 * binding->selection.count + 1)
        hs_note(source->notes,
                "it has %zu row%s of %zu columns, and each row is taken for one sample; if each is "
                "a channel or a track, give --time-axis 2, and else --time-axis 1",
                source->few_rows, source->few_rows > 1 ? "s" : "", source->column_count);
}

bool hs_bind(struct hs_binding *binding, struct hs_error *error)
{
    binding->selection.stamp = binding->selection.id = HS_NO_COLUMN;
    if (!hs_find_conversions(&binding->conversions, binding->channels, binding->reading, error))
        return false;
    const bool has_values = bind_values(binding, error);
    note_shape(binding);
    return has_values && check_simultaneous(binding, error) && bind_stamp(binding, error) &&
           bind_id(binding, error) && bind_rate(binding, error);
}
