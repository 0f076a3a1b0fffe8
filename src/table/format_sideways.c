/* Text in which time runs along the lines: each is a channel or a track, and may start with its
 * name. All of it is held in memory. */
#include <math.h>

#include "table/formats.h"
#include "table/grow.h"
#include "table/lines.h"
#include "table/number.h"
#include "table/views.h"

enum {
    LONGEST_LINE = 32 << 20,
    JUDGED_LINES = 200,
    JUDGED_CELLS = 1000,
};

struct reader {
    struct hs_views *views;
    char delimiter;
    char mark; /* the decimal one, once it has been seen */
    bool has_names;
};

static bool recognises(const struct hs_opening *opening)
{
    return opening->reading->time_axis == 2;
}

/* Among the first cells of a line. */
struct census {
    size_t numbers, words;
};

static struct census take_census(struct hs_slice line, char delimiter)
{
    struct hs_splitter splitter = hs_splitter(line, delimiter);
    struct census census = {0};
    struct hs_slice cell;
    for (size_t i = 0; i < JUDGED_CELLS && hs_next_cell(&splitter, &cell); i++) {
        const enum hs_cell_kind kind = hs_cell_number(cell).kind;
        census.words += kind == HS_CELL_TEXT && i > 0;
        census.numbers += kind == HS_CELL_NUMBER || kind == HS_CELL_MISSING;
    }
    return census;
}

/* A damaged channel must not pass for a note. */
static bool is_channel(struct hs_slice line, char delimiter)
{
    const struct census census = take_census(line, delimiter);
    return census.numbers > census.words + 1;
}

static char find_delimiter(const struct hs_line *lines, size_t count)
{
    char chosen = ',';
    size_t best = 0;
    for (const char *delimiter = "\t;|, "; *delimiter; delimiter++)
        for (size_t i = 0; i < count; i++) {
            const struct census census = take_census(lines[i].slice, *delimiter);
            const size_t numbers = census.numbers > 2 * census.words ? census.numbers : 0;
            chosen = numbers > best ? *delimiter : chosen;
            best = numbers > best ? numbers : best;
        }
    return chosen;
}

static bool read_cell(struct reader *reader, struct hs_slice cell, bool is_first,
                      long double *value, struct hs_error *error)
{
    const struct hs_number number = hs_cell_number(cell);
    reader->has_names |= is_first && number.kind == HS_CELL_TEXT;
    if (number.kind == HS_CELL_TEXT && !is_first)
        return HS_REFUSE(error, "'%s' is not a number", hs_caption(cell).text);
    if (number.mark && reader->mark && number.mark != reader->mark)
        return HS_REFUSE(error, "'%s' has a '%c', but the decimal mark so far is '%c'",
                         hs_caption(cell).text, number.mark, reader->mark);
    reader->mark = number.mark ? number.mark : reader->mark;
    *value = fabs(number.value) >= HS_EPOCH_STAMP ? hs_cell_long_number(cell) : number.value;
    *value = number.is_infinite ? INFINITY : *value;
    return true;
}

/* The view starts with the name's cell, if there is one. */
static bool read_line(struct reader *reader, struct hs_slice line, struct hs_error *error)
{
    struct hs_splitter splitter = hs_splitter(line, reader->delimiter);
    struct hs_view view = {.type = {HS_FLOAT, sizeof(long double), false},
                           .extent = {0, 1},
                           .stride = {sizeof(long double)}};
    long double *values = NULL;
    size_t room = 0;
    struct hs_slice cell;
    for (size_t i = 0; hs_next_cell(&splitter, &cell); i++) {
        if (!hs_grow(&values, &room, i + 1, sizeof *values, error) ||
            !read_cell(reader, cell, i == 0, &values[i], error)) {
            free(values);
            return false;
        }
        if (i == 0 && hs_cell_number(cell).kind == HS_CELL_TEXT)
            view.name = hs_caption(cell);
        view.extent[0] = cell.length ? i + 1 : view.extent[0];
    }
    view.base = (const char *)values;
    return hs_views_own(reader->views, values, error) &&
           (view.extent[0] == 0 || hs_views_add(reader->views, view, error));
}

static bool read_lines(struct reader *reader, struct hs_lines *lines,
                       const struct hs_reading *reading, struct hs_error *error)
{
    struct hs_line ahead[JUDGED_LINES];
    size_t count = JUDGED_LINES;
    if (!hs_lines_skip(lines, reading->skip, error) || !hs_lines_peek(lines, ahead, &count, error))
        return false;
    reader->delimiter = reading->delimiter ? reading->delimiter : find_delimiter(ahead, count);
    struct hs_line line;
    while (hs_lines_next(lines, &line, error)) {
        if (!line.slice.text)
            return reader->views->count || HS_REFUSE(error, "it has no line of numbers");
        const bool is_note =
            reader->views->count == 0 && !is_channel(line.slice, reader->delimiter);
        if (is_note || hs_comment_mark(hs_trim(line.slice)))
            continue;
        if (!read_line(reader, line.slice, error)) {
            hs_error_prefix(error, "line %zu: ", line.number);
            return false;
        }
    }
    return false;
}

static struct hs_source *open_sideways(const struct hs_opening *opening, struct hs_error *error)
{
    struct hs_views views = {0};
    struct reader reader = {.views = &views};
    struct hs_lines *lines = hs_lines_open(opening->stream, LONGEST_LINE, error);
    const bool ok = lines && read_lines(&reader, lines, opening->reading, error);
    hs_lines_close(lines);
    for (size_t i = 0; reader.has_names && i < views.count; i++) {
        views.list[i].base += sizeof(long double);
        views.list[i].extent[0]--;
    }
    struct hs_source *source = ok ? hs_view_source(&views, "sample", opening->notes, error) : NULL;
    hs_views_free(&views);
    return source;
}

const struct hs_table_format hs_sideways_format = {
    .name = "text", .is_text = true, .recognises = recognises, .open = open_sideways};
