#include "measure/measurement.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measure/entry.h"
#include "measure/outcome.h"
#include "measure/series.h"

enum {
    MOST_WAITING = 1 << 21, /* doubles */
    FIRST_ROOM = 4,         /* rows */
};

struct hs_measurement *hs_measurement_create(const struct hs_request *request,
                                             struct hs_notes *notes, struct hs_error *error)
{
    struct hs_measurement *measurement = hs_allocate(1, sizeof *measurement, error);
    if (!measurement)
        return NULL;
    measurement->request = request;
    measurement->notes = notes;
    if (hs_names_resolve(&measurement->names, request, notes, error))
        return measurement;
    hs_measurement_free(measurement);
    return NULL;
}

void hs_measurement_free(struct hs_measurement *measurement)
{
    if (!measurement)
        return;
    hs_bookkeeper_free(measurement->bookkeeper);
    hs_groups_free(&measurement->groups);
    hs_energy_free(&measurement->names.energy);
    free(measurement);
}

/* A track is named by its id, by its column, by both, or else "1". */
static bool name_tracks(const struct hs_measurement *measurement, struct hs_group *group,
                        struct hs_error *error)
{
    const struct hs_binding *binding = &measurement->binding;
    const struct hs_caption id = hs_caption(group->id);
    for (size_t i = 0; i < binding->abreast; i++) {
        const struct hs_caption column =
            hs_source_label(measurement->source, binding->selection.values[i]);
        char name[2 * HS_CAPTION_SIZE];
        if (binding->abreast > 1)
            snprintf(name, sizeof name, "%s%s%s", id.text, *id.text ? "/" : "", column.text);
        else
            snprintf(name, sizeof name, "%s", *id.text ? id.text : "1");
        group->tracks[i].name = strdup(name);
        if (!group->tracks[i].name)
            return HS_FAIL(error, "out of memory");
    }
    return true;
}

static struct hs_group *find_group(struct hs_measurement *measurement, const struct hs_record *row,
                                   struct hs_error *error)
{
    struct hs_group *group = NULL;
    if (row->id.length >= HS_CAPTION_SIZE)
        hs_error_set(error, HS_BAD_INPUT, "its id is longer than the limit of %d bytes",
                     HS_CAPTION_SIZE - 1);
    else
        group = hs_group_of(&measurement->groups, row->id, error);
    if (group && (group->rows || name_tracks(measurement, group, error)))
        return group;
    hs_error_prefix(error, "%s %zu: ", measurement->source->line_word, row->line);
    return NULL;
}

/* A date's size tells its unit, for the years 2001 to 2099. */
static void guess_unit(struct hs_measurement *measurement, long double stamp)
{
    static const char *const units[] = {"seconds", "milliseconds", "microseconds", "nanoseconds"};
    for (size_t i = 0; i < HS_COUNT(units); i++) {
        const double per_second = pow(1000, (double)i);
        if (stamp < 1e9 * per_second || stamp > 4.1e9 * per_second)
            continue;
        measurement->names.coordinates[HS_T].scale = 1 / per_second;
        hs_note(measurement->notes,
                "the time stamps look like %s since 1970, so t is in seconds; --scale t=FACTOR "
                "sets another unit",
                units[i]);
    }
}

/* Large stamps are counted from the first, since a double could not hold their steps. */
static void find_epoch(struct hs_measurement *measurement, long double stamp)
{
    struct hs_coordinate *time = &measurement->names.coordinates[HS_T];
    if (stamp < HS_EPOCH_STAMP)
        return;
    measurement->epoch = stamp;
    if (!time->is_scaled && !measurement->binding.counts_frames)
        guess_unit(measurement, stamp);
    const long double start = time->scale * stamp + time->offset;
    if (fabsl(start) < fabs(time->offset) / 2)
        time->offset = (double)start; /* the user's offset already takes the epoch away */
    else
        hs_note(measurement->notes, "the time stamps are large, so t is %g at the first row",
                time->offset);
}

static bool read_stamp(struct hs_measurement *measurement, struct hs_group *group,
                       const struct hs_record *row, double *stamp, struct hs_error *error)
{
    const struct hs_binding *binding = &measurement->binding;
    *stamp = (double)group->rows;
    if (binding->selection.stamp != HS_NO_COLUMN) {
        if (group->rows == 0 && measurement->groups.count == 1)
            find_epoch(measurement, row->stamp);
        *stamp = (double)(row->stamp - measurement->epoch);
    }
    if (!binding->counts_frames)
        return true;
    if (*stamp != rint(*stamp))
        return HS_REFUSE(error,
                         "%s %zu: column %s counts frames, but holds %Lg; for a column of times, "
                         "give --column t=COLUMN and no --rate",
                         measurement->source->line_word, row->line,
                         hs_source_label(measurement->source, binding->selection.stamp).text,
                         row->stamp);
    const double step = *stamp - group->last_stamp;
    if (group->rows && step > 0 && (step < measurement->usual_step || measurement->usual_step == 0))
        measurement->usual_step = step;
    group->last_stamp = *stamp;
    return true;
}

/* Enters every waiting row, and frees the room that they took. */
static bool enter_all(struct hs_measurement *measurement, bool is_last, struct hs_error *error)
{
    for (size_t i = 0; i < measurement->groups.count; i++) {
        struct hs_group *group = measurement->groups.list[i];
        if ((group->waiting_count || is_last) && !hs_enter(measurement, group, is_last, error))
            return false;
        free(group->waiting);
        group->waiting = NULL;
        group->waiting_room = 0;
    }
    measurement->waiting_room = 0;
    return true;
}

static bool make_room(struct hs_measurement *measurement, struct hs_group *group,
                      struct hs_error *error)
{
    if (group->waiting_count == HS_LONGEST_RUN)
        return hs_enter(measurement, group, false, error);
    if (measurement->waiting_room >= MOST_WAITING && !enter_all(measurement, false, error))
        return false;
    const size_t room = group->waiting_room ? 2 * group->waiting_room : FIRST_ROOM;
    double *waiting = reallocarray(group->waiting, room * measurement->row_width, sizeof *waiting);
    if (!waiting)
        return HS_FAIL(error, "out of memory");
    measurement->waiting_room += (room - group->waiting_room) * measurement->row_width;
    group->waiting = waiting;
    group->waiting_room = room;
    return true;
}

/* Why the row belongs nowhere, or NULL. */
static const char *find_flaw(const struct hs_column_selection *selection,
                             const struct hs_record *row)
{
    if (row->is_cut)
        return "is cut off";
    if (selection->stamp != HS_NO_COLUMN && isnan(row->stamp))
        return "has an empty or NaN cell for its time";
    if (selection->id != HS_NO_COLUMN && row->id.length == 0)
        return "has an empty or NaN cell for its id";
    return NULL;
}

static bool take_row(struct hs_measurement *measurement, const struct hs_record *row,
                     struct hs_error *error)
{
    const struct hs_column_selection *selection = &measurement->binding.selection;
    const char *word = measurement->source->line_word;
    const char *flaw = find_flaw(selection, row);
    if (flaw && measurement->request->gaps == HS_GAPS_REFUSE)
        return HS_REFUSE(error, "%s %zu %s; mend it, or leave it out with " HS_GAP_CHOICES, word,
                         row->line, flaw);
    if (flaw) {
        if (row->is_cut)
            hs_note(measurement->notes, "%s %zu is cut off, and is left out", word, row->line);
        else
            hs_note(measurement->notes, "%s %zu %s; all such rows are left out", word, row->line,
                    flaw);
        return true;
    }

    double stamp = 0;
    struct hs_group *group = find_group(measurement, row, error);
    if (!group || !read_stamp(measurement, group, row, &stamp, error) ||
        (group->waiting_count == group->waiting_room && !make_room(measurement, group, error)))
        return false;
    double *waiting = group->waiting + group->waiting_count++ * measurement->row_width;
    waiting[HS_ROW_STAMP] = stamp;
    waiting[HS_ROW_LINE] = (double)row->line;
    for (size_t i = 0; i < selection->count; i++)
        waiting[HS_ROW_VALUES + i] = row->values[i];
    group->rows++;
    return true;
}

static bool write_series(void *context, const struct hs_running_sums *sums, struct hs_error *error)
{
    const struct hs_measurement *measurement = context;
    return hs_series_write(measurement->series, measurement->open_track, sums, error);
}

bool hs_measurement_read(struct hs_measurement *measurement, struct hs_source *source,
                         struct hs_series *series, struct hs_error *error)
{
    const struct hs_request *request = measurement->request;
    struct hs_binding *binding = &measurement->binding;
    measurement->source = source;
    measurement->series = series;
    if (!hs_bind(binding, request, &measurement->names, source, error))
        return false;
    measurement->row_width = HS_ROW_VALUES + binding->selection.count;
    measurement->groups.abreast = binding->abreast;
    measurement->groups.point_width = measurement->names.coordinate_count + 1;
    measurement->bookkeeper = hs_bookkeeper_create(
        (struct hs_bookkeeper_setup){&measurement->names.energy, request->rule, request->all_rules,
                                     source->line_word, series ? write_series : NULL, measurement},
        error);
    if (!measurement->bookkeeper)
        return false;

    struct hs_record row = {.id = {"", 0}, .values = measurement->values};
    while (source->next(source, &binding->selection, &row, error)) {
        if (row.line == 0)
            return enter_all(measurement, true, error) && hs_conclude(measurement, error);
        if (!take_row(measurement, &row, error))
            return false;
    }
    return false;
}
