#include "table/queue.h"

#include <math.h>

#include "table/grow.h"
#include "table/joins.h"
#include "table/sorting.h"

enum {
    MOST_WAITING = 1 << 21, /* doubles */
    FIRST_ROOM = 4,         /* rows */
    ROWS_BETWEEN_ASKING = 1 << 12,
};

struct queue {
    const struct hs_binding *binding;
    struct hs_chunker *chunker;
    struct hs_chunk_sink sink;
    struct hs_timing *timing;
    struct hs_groups groups;
    struct hs_joins joins;
    bool holds_all; /* since rows must be sorted */
    size_t row_width;
    size_t waiting_room; /* doubles, over all groups */
    double values[HS_MAX_COLUMNS];
};

/* Leaves none of the group's rows waiting. */
static bool pass_on(struct queue *queue, struct hs_group *group, bool is_last,
                    struct hs_error *error)
{
    const struct hs_hint hint = hs_joins_hint(&queue->joins);
    struct hs_row_run run = {group->waiting, 0, queue->row_width};
    for (size_t left = group->waiting_count;; run.rows = hs_run_row(run, run.count)) {
        struct hs_times times = {0};
        run.count = left < HS_LONGEST_RUN ? left : HS_LONGEST_RUN;
        left -= run.count;
        if ((run.count &&
             !hs_timing_read(queue->timing, &group->clock, run, hint.text, &times, error)) ||
            !hs_chunker_pass(queue->chunker, group->number, run, times, is_last && !left, error))
            return false;
        if (!left)
            break;
        if (!hs_may_go_on(queue->sink, error))
            return false;
    }
    group->waiting_count = 0;
    return true;
}

/* Also frees the room that the rows took. */
static bool pass_all_on(struct queue *queue, bool is_last, struct hs_error *error)
{
    for (size_t i = 0; i < queue->groups.count; i++) {
        struct hs_group *group = queue->groups.list[i];
        if ((group->waiting_count || is_last) && !pass_on(queue, group, is_last, error))
            return false;
        free(group->waiting);
        group->waiting = NULL;
        group->waiting_room = 0;
    }
    queue->waiting_room = 0;
    return true;
}

static bool finish(struct queue *queue, struct hs_error *error)
{
    const struct hs_hint hint = hs_joins_hint(&queue->joins);
    for (size_t i = 0; i < queue->groups.count; i++) {
        struct hs_group *group = queue->groups.list[i];
        if (group->is_unsorted &&
            !(hs_may_go_on(queue->sink, error) &&
              hs_sort_group(group, queue->binding, queue->timing, hint.text, error)))
            return false;
    }
    hs_joins_conclude(&queue->joins);
    return pass_all_on(queue, true, error);
}

static bool make_room(struct queue *queue, struct hs_group *group, struct hs_error *error)
{
    if (!queue->holds_all && group->waiting_count == HS_LONGEST_RUN)
        return pass_on(queue, group, false, error);
    if (!queue->holds_all && queue->waiting_room >= MOST_WAITING &&
        !pass_all_on(queue, false, error))
        return false;
    const size_t before = group->waiting_room;
    if (!hs_grow(&group->waiting, &group->waiting_room, before ? before + 1 : FIRST_ROOM,
                 queue->row_width * sizeof(double), error))
        return false;
    queue->waiting_room += (group->waiting_room - before) * queue->row_width;
    return true;
}

static struct hs_group *find_group(struct queue *queue, const struct hs_record *row,
                                   struct hs_error *error)
{
    struct hs_group *group = queue->groups.latest;
    if (group && queue->binding->selection.id == HS_NO_COLUMN)
        return group;
    group = NULL;
    if (row->id.length >= HS_CAPTION_SIZE)
        hs_error_set(error, HS_BAD_INPUT, "its id is longer than the limit of %d bytes",
                     HS_CAPTION_SIZE - 1);
    else
        group = hs_group_of(&queue->groups, row->id, error);
    if (group && (group->rows || hs_chunker_add(queue->chunker, group->id, error)))
        return group;
    hs_error_prefix(error, "%s %zu: ", queue->binding->source->line_word, row->line);
    return NULL;
}

/* Rows can be sorted as long as none of their track has been passed on. */
static bool meet_disorder(struct queue *queue, struct hs_group *group, size_t line, double stamp,
                          struct hs_error *error)
{
    queue->holds_all = group->is_unsorted = true;
    return !group->clock.has_started ||
           HS_REFUSE(error, "%s %zu: time runs backwards, from %s to %s: give --sort%s",
                     queue->binding->source->line_word, line,
                     hs_timing_spell(queue->timing, group->last_stamp).text,
                     hs_timing_spell(queue->timing, stamp).text, hs_joins_hint(&queue->joins).text);
}

/* Why the row belongs nowhere, or NULL. */
static const char *find_flaw(const struct hs_column_selection *selection,
                             const struct hs_record *row)
{
    if (row->is_cut)
        return "is cut off";
    if (selection->stamp != HS_NO_COLUMN && !isfinite(row->stamp))
        return isnan(row->stamp) ? "has an empty or NaN cell for its time" : "has an infinite time";
    if (selection->id != HS_NO_COLUMN && row->id.length == 0)
        return "has an empty or NaN cell for its id";
    return NULL;
}

static bool leave_out(const struct hs_binding *binding, const struct hs_record *row,
                      const char *flaw, struct hs_error *error)
{
    const char *word = binding->source->line_word;
    if (binding->reading->gaps == HS_GAPS_REFUSE)
        return HS_REFUSE(error, "%s %zu %s; mend it, or leave it out with " HS_GAP_CHOICES, word,
                         row->line, flaw);
    if (row->is_cut)
        hs_note(binding->source->notes, "%s %zu is cut off, and is left out", word, row->line);
    else
        hs_note(binding->source->notes, "%s %zu %s; all such rows are left out", word, row->line,
                flaw);
    return true;
}

static bool take_row(struct queue *queue, const struct hs_record *row, struct hs_error *error)
{
    const struct hs_column_selection *selection = &queue->binding->selection;
    const char *flaw = find_flaw(selection, row);
    if (flaw)
        return leave_out(queue->binding, row, flaw, error);
    if (selection->watched_count)
        hs_joins_see(&queue->joins, row);

    double stamp = 0;
    struct hs_group *group = find_group(queue, row, error);
    if (!group || !hs_timing_stamp(queue->timing, group, row, &stamp, error) ||
        (group->rows && stamp < group->last_stamp &&
         !meet_disorder(queue, group, row->line, stamp, error)) ||
        (group->waiting_count == group->waiting_room && !make_room(queue, group, error)))
        return false;
    double *waiting = group->waiting + group->waiting_count++ * queue->row_width;
    waiting[HS_ROW_STAMP] = group->last_stamp = stamp;
    waiting[HS_ROW_LINE] = (double)row->line;
    for (size_t i = 0; i < selection->count; i++)
        waiting[HS_ROW_VALUES + i] = row->values[i];
    group->rows++;
    return true;
}

static bool take_rows(struct queue *queue, struct hs_source *source, struct hs_error *error)
{
    struct hs_record row = {.id = {"", 0}, .values = queue->values};
    for (size_t count = 1; source->next(source, &queue->binding->selection, &row, error); count++) {
        if (row.line == 0)
            return finish(queue, error);
        if (!take_row(queue, &row, error) ||
            (count % ROWS_BETWEEN_ASKING == 0 && !hs_may_go_on(queue->sink, error)))
            return false;
    }
    return false;
}

bool hs_queue_rows(struct hs_source *source, struct hs_binding *binding, struct hs_chunker *chunker,
                   struct hs_chunk_sink sink, struct hs_error *error)
{
    struct queue *queue = hs_allocate(1, sizeof *queue, error);
    if (!queue)
        return false;
    queue->binding = binding;
    queue->chunker = chunker;
    queue->sink = sink;
    queue->holds_all = binding->reading->sorts;
    queue->row_width = HS_ROW_VALUES + binding->selection.count;
    queue->timing = hs_timing_create(binding, error);
    hs_joins_start(&queue->joins, source, &binding->selection);
    const bool ok = queue->timing && take_rows(queue, source, error);
    hs_groups_free(&queue->groups);
    free(queue->timing);
    free(queue);
    return ok;
}
