#include "measure/binding.h"

#include <ctype.h>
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

struct binder {
    const struct hs_request *request;
    const struct hs_source *source;
    struct hs_binding *binding;
};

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

static bool append_item(const struct binder *binder, struct hs_slice item, struct hs_error *error)
{
    const struct hs_source *source = binder->source;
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
        if (!append(&binder->binding->selection, number - 1, error))
            return false;
    return true;
}

/* A comma parts the items of a list, unless a header holds it. */
static bool append_list(const struct binder *binder, const char *list, struct hs_error *error)
{
    const struct hs_source *source = binder->source;
    for (size_t i = 0; i < source->label_rows * source->column_count && strchr(list, ','); i++)
        if (strcmp(source->labels[i].text, list) == 0)
            return append_item(binder, (struct hs_slice){list, strlen(list)}, error);
    for (;; list++) {
        const size_t length = strcspn(list, ",");
        if (!append_item(binder, hs_trim((struct hs_slice){list, length}), error))
            return false;
        list += length;
        if (!*list)
            return true;
    }
}

/* Appends to the selection every column that --column gives this name. */
static bool append_given(const struct binder *binder, const char *name, struct hs_error *error)
{
    const struct hs_assignments columns = binder->request->columns;
    for (size_t i = 0; i < columns.count; i++) {
        const char *list = hs_assigned_to(name, columns.texts[i]);
        if (list && !append_list(binder, list, error))
            return false;
    }
    return true;
}

static bool find_given(const struct binder *binder, const char *name, size_t *column,
                       struct hs_error *error)
{
    struct hs_column_selection *selection = &binder->binding->selection;
    const size_t before = selection->count;
    if (!append_given(binder, name, error))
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
static bool find_usual(const struct binder *binder, const char *const *headers, size_t *column,
                       struct hs_error *error)
{
    for (const char *const *name = headers; *name && *column == HS_NO_COLUMN; name++) {
        size_t found = HS_NO_COLUMN;
        /* trackpy writes the frame twice: as the index and as a column. */
        if (!hs_source_find(binder->source, (struct hs_slice){*name, strlen(*name)}, &found,
                            error) &&
            headers != usual_frame)
            return false;
        if (!is_taken(&binder->binding->selection, found))
            *column = found;
    }
    return true;
}

static bool bind_x(const struct binder *binder, struct hs_error *error)
{
    struct hs_column_selection *selection = &binder->binding->selection;
    if (!append_given(binder, "x", error))
        return false;
    if (selection->count)
        return true;
    size_t column = binder->source->column_count == 1 ? 0 : HS_NO_COLUMN;
    if (!find_usual(binder, usual_x, &column, error))
        return false;
    if (column == HS_NO_COLUMN)
        return HS_REFUSE(error, "say which column holds the position, with --column x=COLUMN; %s",
                         list_columns(binder->source).text);
    return append(selection, column, error);
}

static bool bind_values(const struct binder *binder, const struct hs_names *names,
                        struct hs_error *error)
{
    struct hs_binding *binding = binder->binding;
    if (!bind_x(binder, error))
        return false;
    binding->abreast = binding->values[HS_X].count = binding->selection.count;
    for (size_t c = HS_FIRST_CONTROL; c < names->coordinate_count; c++) {
        const char *name = names->coordinates[c].name;
        binding->values[c].first = binding->selection.count;
        if (!append_given(binder, name, error))
            return false;
        const size_t count = binding->selection.count - binding->values[c].first;
        if (count != 1 && count != binding->abreast)
            return HS_REFUSE(error, "--column gives %s %zu columns and x %zu: give one, or as many",
                             name, count, binding->abreast);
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
static bool find_time(const struct binder *binder, size_t *time, struct hs_error *error)
{
    if (!find_usual(binder, usual_t, time, error))
        return false;
    if (*time == HS_NO_COLUMN || hs_source_label(binder->source, *time).text[0] == 't')
        return true;
    size_t other = HS_NO_COLUMN;
    if (!find_usual(binder, usual_t + 1, &other, error))
        return false;
    if (other != HS_NO_COLUMN || has_unit_of_temperature(binder->source, *time))
        *time = other;
    return true;
}

static bool bind_stamp(const struct binder *binder, struct hs_error *error)
{
    const bool has_rate = binder->request->rate > 0;
    size_t time = HS_NO_COLUMN;
    size_t frame = HS_NO_COLUMN;
    if (!find_given(binder, "t", &time, error) || !find_given(binder, "frame", &frame, error))
        return false;
    if (time != HS_NO_COLUMN && frame != HS_NO_COLUMN)
        return HS_REFUSE(error, "--column binds both t and frame: give one of them");
    if (time == HS_NO_COLUMN && frame == HS_NO_COLUMN) {
        if (!find_time(binder, &time, error) ||
            ((has_rate || time == HS_NO_COLUMN) && !find_usual(binder, usual_frame, &frame, error)))
            return false;
        if (has_rate && time != HS_NO_COLUMN && frame == HS_NO_COLUMN) {
            hs_note(binder->source->notes,
                    "--rate gives the time, so column %s is not read and lost frames cannot show",
                    hs_source_label(binder->source, time).text);
            time = HS_NO_COLUMN;
        }
    }
    binder->binding->counts_frames = has_rate || frame != HS_NO_COLUMN || time == HS_NO_COLUMN;
    binder->binding->selection.stamp = frame != HS_NO_COLUMN ? frame : time;
    return true;
}

/* Heat and work depend on the times only where t stands in the potential. */
static bool check_time(const struct binder *binder, const struct hs_names *names,
                       struct hs_error *error)
{
    if (!binder->binding->counts_frames || binder->request->rate > 0)
        return true;
    if (names->energy.uses_time)
        return HS_REFUSE(error,
                         "the potential depends on t: give --column t=COLUMN or --rate HZ; %s",
                         list_columns(binder->source).text);
    if (binder->binding->selection.stamp == HS_NO_COLUMN)
        hs_note(binder->source->notes,
                "with no --column t=COLUMN or --rate, t counts rows and lost frames cannot show");
    return true;
}

bool hs_bind(struct hs_binding *binding, const struct hs_request *request,
             const struct hs_names *names, const struct hs_source *source, struct hs_error *error)
{
    const struct binder binder = {request, source, binding};
    memset(binding, 0, sizeof *binding);
    binding->selection.stamp = binding->selection.id = HS_NO_COLUMN;
    size_t id = HS_NO_COLUMN;
    if (!bind_values(&binder, names, error) || !bind_stamp(&binder, error) ||
        !find_given(&binder, "id", &id, error) || !find_usual(&binder, usual_id, &id, error))
        return false;
    binding->selection.id = id;
    return check_time(&binder, names, error);
}
