#include "table/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "table/number.h"
#include "table/short_number.h"

enum {
    MOST_MISSES = 1000 /* after which the short way is no longer tried */
};

struct text_source {
    struct hs_source source;
    const struct hs_dialect *dialect;
    struct hs_dialect_state state;
    struct hs_lines *lines;
    struct hs_layout layout;
    char mark;          /* the decimal mark, once one has been seen */
    size_t mark_line;   /* where */
    size_t remark_line; /* the first line of words since the last row, or 0 */
    struct hs_caption remark;
    struct hs_cells cells;
    size_t misses; /* lines in a row that were not plain */
    bool is_plain; /* the cells were split by split_plainly, which also read their numbers */
    double numbers[HS_MAX_COLUMNS];
};

static struct hs_slice cell_at(const struct text_source *text, size_t column)
{
    return column < text->cells.count ? text->cells.cell[column] : (struct hs_slice){"", 0};
}

static bool parse_cell(struct text_source *text, const struct hs_record *row, size_t column,
                       double *value, struct hs_error *error)
{
    const struct hs_slice cell = cell_at(text, column);
    const struct hs_number number = hs_cell_number(cell);
    *value = number.is_infinite ? INFINITY : number.value;
    if (number.kind == HS_CELL_TEXT && !row->is_cut)
        return HS_REFUSE(error, "line %zu: '%s' in column %s is not a number%s", row->line,
                         hs_caption(cell).text, hs_source_label(&text->source, column).text,
                         memchr(cell.text, ':', cell.length) ? "; for a time of day, give --rate"
                                                             : "");
    if (!number.mark || number.mark == text->mark)
        return true;
    if (text->mark)
        return HS_REFUSE(error,
                         "line %zu: '%s' has a '%c', but line %zu has '%c' as its decimal mark; "
                         "save the file with one mark and no thousands separators",
                         row->line, hs_caption(cell).text, number.mark, text->mark_line,
                         text->mark);
    text->mark = number.mark;
    text->mark_line = row->line;
    return true;
}

static inline bool read_cell(struct text_source *text, const struct hs_record *row, size_t column,
                             double *value, struct hs_error *error)
{
    *value = text->numbers[column];
    return text->is_plain || parse_cell(text, row, column, value, error);
}

/* Ids are too short to repay a call to memchr. */
static bool has_mark(struct hs_slice cell, char mark)
{
    bool has = false;
    for (size_t i = 0; i < cell.length; i++)
        has |= cell.text[i] == mark;
    return has;
}

/* "7.0" is the id "7", but "7E1" may be a name. */
static void read_id(const struct text_source *text, size_t column, struct hs_record *row)
{
    row->id = cell_at(text, column);
    if (text->is_plain && !has_mark(row->id, text->mark))
        return;
    const struct hs_number number = hs_cell_number(row->id);
    if (number.mark)
        hs_record_set_id(row, hs_cell_long_number(row->id));
    else if (number.kind == HS_CELL_MISSING)
        row->id.length = 0;
}

static double tag_of(struct hs_slice cell)
{
    const struct hs_number number = hs_cell_number(cell);
    return number.kind == HS_CELL_TEXT ? hs_word_tag(cell) : number.value;
}

static bool read_cells(struct text_source *text, const struct hs_column_selection *selection,
                       struct hs_record *row, struct hs_error *error)
{
    if (selection->stamp != HS_NO_COLUMN) {
        if (!read_cell(text, row, selection->stamp, &row->stamp, error))
            return false;
        if (row->stamp >= HS_EPOCH_STAMP)
            row->long_stamp = hs_cell_long_number(cell_at(text, selection->stamp));
    }
    if (selection->id != HS_NO_COLUMN)
        read_id(text, selection->id, row);
    for (size_t i = 0; i < selection->watched_count; i++) {
        const size_t column = selection->watched[i];
        row->tags[i] = text->is_plain ? text->numbers[column] : tag_of(cell_at(text, column));
    }
    for (size_t i = 0; i < selection->count; i++)
        if (!read_cell(text, row, selection->values[i], &row->values[i], error))
            return false;
    return true;
}

static bool starts_with_word(const struct hs_cells *cells)
{
    const struct hs_slice first = cells->cell[0];
    return first.length && !isdigit((unsigned char)first.text[0]) && first.text[0] != '-' &&
           hs_cell_number(first).kind == HS_CELL_TEXT;
}

/* A footer, a row of totals or a second header. */
static bool is_remark(const struct text_source *text)
{
    if (!starts_with_word(&text->cells))
        return false;
    for (size_t i = 1; i < text->cells.filled && !text->layout.starts_with_number; i++)
        if (hs_cell_number(text->cells.cell[i]).kind != HS_CELL_TEXT)
            return false;
    return true;
}

/* A last line with no line end is whole if it was typed, and may be cut if it was recorded. */
static bool is_cut(struct text_source *text, const struct hs_column_selection *selection,
                   size_t line)
{
    const size_t last = text->cells.count - 1;
    const enum hs_cell_kind kind = hs_cell_number(text->cells.cell[last]).kind;
    if (text->cells.count < text->layout.numeric_width ||
        (text->cells.count == text->layout.numeric_width && kind == HS_CELL_TEXT))
        return true;
    if (hs_selects(selection, last) && kind != HS_CELL_EMPTY)
        hs_note(text->source.notes,
                "line %zu has no line end: check that its last cell, '%s', is not cut off", line,
                hs_caption(text->cells.cell[last]).text);
    return false;
}

static bool check_row(const struct text_source *text, const struct hs_record *row,
                      struct hs_error *error)
{
    if (text->remark_line)
        return HS_REFUSE(error,
                         "line %zu, '%s', stands among the data but is not a row of numbers; "
                         "start it with #, or pass over it and all above with --skip %zu",
                         text->remark_line, text->remark.text, text->remark_line);
    if (text->cells.filled > text->source.column_count)
        return HS_REFUSE(error, "line %zu has %zu cells, but the table has %zu columns", row->line,
                         text->cells.filled, text->source.column_count);
    if (text->cells.count >= text->layout.numeric_width || row->is_cut)
        return true;
    if (text->layout.delimiter == ' ')
        return HS_REFUSE(error,
                         "line %zu has %zu of %zu cells, and blanks cannot show which are missing; "
                         "write nan for each",
                         row->line, text->cells.count, text->layout.numeric_width);
    hs_note(text->source.notes, "line %zu has %zu of %zu cells; the last are taken to be empty",
            row->line, text->cells.count, text->layout.numeric_width);
    return true;
}

/* The short way, in one pass, for a row that is a number in each column and nothing else. Where it
 * succeeds, hs_split and hs_cell_number would give the same. */
static bool split_plainly(struct text_source *text, struct hs_slice line)
{
    const char delimiter = text->layout.delimiter;
    const char mark = text->mark == delimiter ? '\0' : text->mark;
    const char *end = line.text + line.length;
    const char *at = line.text;
    for (size_t i = 0; i < text->source.column_count; i++) {
        if (i > 0 && (at == end || *at++ != delimiter))
            return false;
        while (at < end && *at == ' ')
            at++;
        const char *start = at;
        at = hs_take_short_number(start, mark, &text->numbers[i]);
        if (!at || at > end || (at < end && *at != delimiter))
            at = hs_take_number((struct hs_slice){start, (size_t)(end - start)}, mark,
                                &text->numbers[i]);
        if (!at)
            return false;
        text->cells.cell[i] = (struct hs_slice){start, (size_t)(at - start)};
    }
    text->cells.count = text->cells.filled = text->source.column_count;
    return at == end;
}

enum line_kind {
    ROW,
    BLANK,
    COMMENT,
    REMARK,
};

static enum line_kind split_line(struct text_source *text, struct hs_slice line)
{
    text->is_plain = text->misses < MOST_MISSES && split_plainly(text, line);
    text->misses = text->is_plain ? 0 : text->misses + 1;
    if (text->is_plain)
        return ROW;
    /* A spreadsheet shows ### for a number that does not fit its cell. */
    const struct hs_slice trimmed = hs_trim(line);
    if (hs_comment_mark(trimmed))
        return hs_comment_mark(trimmed) == trimmed.length ? BLANK : COMMENT;
    hs_split(&text->cells, line, text->layout.delimiter);
    if (text->cells.filled == 0)
        return BLANK;
    return is_remark(text) ? REMARK : ROW;
}

static bool next_row(struct hs_source *source, const struct hs_column_selection *selection,
                     struct hs_record *row, struct hs_error *error)
{
    struct text_source *text = (struct text_source *)source;
    struct hs_line line;
    size_t blank_line = 0;
    while (hs_lines_next(text->lines, &line, error)) {
        if (!line.slice.text) {
            if (text->remark_line)
                hs_note(source->notes, "the data are taken to end before line %zu, '%s'",
                        text->remark_line, text->remark.text);
            row->line = 0;
            return true;
        }
        if (line.number < text->layout.first_line)
            continue;
        if (text->dialect->examine &&
            !text->dialect->examine(&text->layout,
                                    &(struct hs_preview){&line, 1, &text->cells, source},
                                    &text->state, error))
            return false;
        const enum line_kind kind =
            text->state.is_own_line ? COMMENT : split_line(text, line.slice);
        if (kind == ROW) {
            if (blank_line && selection->stamp == HS_NO_COLUMN)
                hs_note(
                    source->notes,
                    "line %zu has no value and is passed over; if a sample was lost there, write "
                    "nan, since no time column can show it",
                    blank_line);
            row->line = line.number;
            row->is_cut = !line.is_ended && is_cut(text, selection, line.number);
            return check_row(text, row, error) && read_cells(text, selection, row, error);
        }
        if (kind == BLANK)
            blank_line = line.number;
        if (kind == REMARK && !text->remark_line) {
            text->remark_line = line.number;
            text->remark = hs_caption(line.slice);
        }
    }
    return false;
}

static void close_text(struct hs_source *source)
{
    struct text_source *text = (struct text_source *)source;
    hs_lines_close(text->lines);
    free(text);
}

static bool begin(struct text_source *text, const struct hs_opening *opening,
                  struct hs_error *error)
{
    const struct hs_reading *reading = opening->reading;
    struct hs_line ahead[HS_LAYOUT_LINES];
    struct hs_preview preview = {ahead, HS_LAYOUT_LINES, &text->cells, &text->source};
    text->lines = hs_lines_open(opening->stream, HS_MAX_LINE, error);
    text->layout.delimiter = reading->delimiter;
    if (!text->lines || !hs_lines_skip(text->lines, reading->skip, error) ||
        !hs_lines_peek(text->lines, ahead, &preview.count, error) ||
        !text->dialect->describe(&text->layout, &preview, error))
        return false;
    if (preview.count < HS_LAYOUT_LINES && !text->source.label_rows && !reading->time_axis)
        text->source.few_rows = ahead[preview.count - 1].number + 1 - text->layout.first_line;
    return true;
}

struct hs_source *hs_text_source(const struct hs_opening *opening, const struct hs_dialect *dialect,
                                 struct hs_error *error)
{
    struct text_source *text = hs_allocate(1, sizeof *text, error);
    if (!text)
        return NULL;
    text->dialect = dialect;
    text->source = (struct hs_source){
        .line_word = "line", .notes = opening->notes, .next = next_row, .close = close_text};
    if (begin(text, opening, error))
        return &text->source;
    hs_source_close(&text->source);
    return NULL;
}

bool hs_text_starts_with(const struct hs_opening *opening, char comment, const char *words)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    bool is_in_comment = false;
    size_t matched = 0;
    for (size_t i = 0; i < head.length && words[matched]; i++) {
        const unsigned char c = (unsigned char)head.text[i];
        /* What is left of UTF-16 or UTF-32 without its zeros and its mark is ASCII. */
        if (c == 0 || (c > '\x7f' && i < 4))
            continue;
        if (comment && !matched &&
            (is_in_comment || c == (unsigned char)comment || c == '\r' || c == '\n'))
            is_in_comment = c != '\r' && c != '\n';
        else if (c != (unsigned char)words[matched++])
            return false;
    }
    return !words[matched] && opening->reading->skip == 0;
}
