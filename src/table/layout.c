#include "table/layout.h"

#include <math.h>
#include <string.h>

#include "table/number.h"

enum {
    JUDGED_LINES = 64, /* the last ones in view, which are the least likely to be notes */
    HEADER_REACH = 8,  /* how many lines above the data a header may stand */
};

/* What a line holds. The counts of values and words cover the numeric columns alone. */
struct shape {
    size_t count, filled, extent; /* all cells; up to the last that is not empty; the last value */
    size_t values, words;         /* a value is a number, or a NaN that stands for one */
};

struct survey {
    const struct hs_line *lines;
    size_t line_count;
    struct hs_cells *cells;
    char delimiter;
    struct shape typical;
    bool has_row_names;                  /* a typical row begins with a quoted cell */
    bool is_ignored[HS_MAX_COLUMNS + 1]; /* a typical row has no value here */
};

static bool is_value(struct hs_slice cell)
{
    const enum hs_cell_kind kind = hs_cell_number(cell).kind;
    return kind == HS_CELL_NUMBER || kind == HS_CELL_MISSING;
}

static bool is_quoted(struct hs_slice line)
{
    return line.length && *line.text == '"';
}

static struct shape shape_of_cells(const struct survey *survey)
{
    struct shape shape = {.count = survey->cells->count, .filled = survey->cells->filled};
    for (size_t i = 0; i < shape.filled; i++) {
        if (survey->is_ignored[i] || survey->cells->cell[i].length == 0)
            continue;
        if (is_value(survey->cells->cell[i])) {
            shape.values++;
            shape.extent = i + 1;
        } else {
            shape.words++;
        }
    }
    return shape;
}

/* A comment has the shape of a blank line. */
static struct shape shape_of(const struct survey *survey, size_t line)
{
    const struct hs_slice slice = survey->lines[line].slice;
    if (hs_comment_mark(hs_trim(slice)))
        return (struct shape){0};
    hs_split(survey->cells, slice, survey->delimiter);
    return shape_of_cells(survey);
}

/* Steep, so that a few rows of numbers outweigh many notes like "gain 3". */
static double likeness_to_data(struct shape shape)
{
    return shape.values ? pow((double)shape.values / (double)(shape.values + shape.words), 4) : 0;
}

/* How well the delimiter makes numbers of the last lines, and which of those is typical. */
static double judge(const struct survey *survey, size_t *typical)
{
    struct shape shapes[JUDGED_LINES];
    size_t lines[JUDGED_LINES];
    size_t count = 0;
    for (size_t line = survey->line_count; line-- > 0 && count < JUDGED_LINES;) {
        shapes[count] = shape_of(survey, line);
        lines[count] = line;
        count += shapes[count].filled > 0;
    }
    double total = 0;
    double best = 0;
    for (size_t i = 0; i < count; i++) {
        double votes = 0;
        for (size_t j = 0; j < count; j++)
            if (shapes[j].values == shapes[i].values && shapes[j].extent == shapes[i].extent)
                votes += likeness_to_data(shapes[j]);
        if (votes > best) {
            best = votes;
            *typical = lines[i];
        }
        if (shapes[i].count > 1 || survey->delimiter == ' ')
            total += likeness_to_data(shapes[i]);
    }
    return total;
}

/* The first of equals wins: blanks come last, since they cannot show an empty cell. */
static char find_delimiter(struct survey *survey)
{
    char chosen = ' ';
    double best = 0;
    for (const char *delimiter = "\t;|, "; *delimiter; delimiter++) {
        size_t typical = 0;
        survey->delimiter = *delimiter;
        const double score = judge(survey, &typical);
        if (score > best) {
            best = score;
            chosen = *delimiter;
        }
    }
    return chosen;
}

static bool find_typical_row(struct survey *survey, struct hs_error *error)
{
    size_t line = survey->line_count;
    memset(survey->is_ignored, 0, sizeof survey->is_ignored);
    judge(survey, &line);
    if (survey->line_count == 0)
        return HS_REFUSE(error, "it is empty");
    if (line == survey->line_count)
        return HS_REFUSE(error, "it has no row of numbers up to line %zu%s",
                         survey->lines[line - 1].number,
                         line < HS_LAYOUT_LINES ? "" : "; pass over the notes with --skip");
    survey->typical = shape_of(survey, line);
    survey->has_row_names = is_quoted(survey->lines[line].slice);
    if (survey->typical.count > HS_MAX_COLUMNS)
        return HS_REFUSE(error, "line %zu has more than the limit of %d columns" HS_SIDEWAYS_HINT,
                         survey->lines[line].number, HS_MAX_COLUMNS);
    for (size_t i = 0; i <= HS_MAX_COLUMNS; i++)
        survey->is_ignored[i] = i >= survey->typical.extent || !is_value(survey->cells->cell[i]);
    return true;
}

static bool is_row(const struct survey *survey, struct shape shape)
{
    return shape.values && !shape.words &&
           (shape.count == survey->typical.count || shape.filled == survey->typical.filled);
}

/* Between blanks, "x (um)" is one name. */
static void join_units(struct hs_cells *cells)
{
    size_t count = 0;
    for (size_t i = 0; i < cells->filled; i++) {
        const struct hs_slice cell = cells->cell[i];
        if (count && cell.length && strchr("([/", cell.text[0]))
            cells->cell[count - 1].length =
                (size_t)(cell.text - cells->cell[count - 1].text) + cell.length;
        else
            cells->cell[count++] = cell;
    }
    cells->count = cells->filled = count;
}

/* R's write.table quotes the names of columns and rows, and has none above the rows'. */
static void name_row_names(const struct survey *survey, struct hs_slice header)
{
    struct hs_cells *cells = survey->cells;
    if (!survey->has_row_names || !is_quoted(header) ||
        cells->count + 1 != survey->typical.filled || cells->count != cells->filled)
        return;
    memmove(cells->cell + 1, cells->cell, cells->count++ * sizeof *cells->cell);
    cells->cell[0] = hs_slice_of("row");
    cells->filled++;
}

static bool splits_into_names(const struct survey *survey, struct hs_slice slice, char delimiter)
{
    hs_split(survey->cells, slice, delimiter);
    name_row_names(survey, slice);
    if (delimiter == ' ' && survey->cells->filled != survey->typical.filled)
        join_units(survey->cells);
    const struct shape shape = shape_of_cells(survey);
    if (shape.count > HS_MAX_COLUMNS || !shape.words)
        return false;
    return delimiter == ' ' ? shape.filled == survey->typical.filled
                            : shape.filled >= survey->typical.extent;
}

/* True if the line has a name for each column, and leaves the names in the cells. A header in a
 * comment may use blanks whatever the data use, as numpy.savetxt's often does. */
static bool is_header(const struct survey *survey, size_t line)
{
    const struct hs_slice whole = survey->lines[line].slice;
    const struct hs_slice trimmed = hs_trim(whole);
    const size_t mark = hs_comment_mark(trimmed);
    const struct hs_slice comment = {trimmed.text + mark, trimmed.length - mark};
    if (!mark)
        return splits_into_names(survey, whole, survey->delimiter);
    return splits_into_names(survey, comment, survey->delimiter) ||
           splits_into_names(survey, comment, ' ');
}

/* A damaged first row must not pass for a note. Under a header it counts as data, and is refused
 * later if it matters. With no header there is no telling, so the user is told. */
static size_t find_first_row(const struct survey *survey, struct hs_notes *notes)
{
    size_t first = 0;
    while (!is_row(survey, shape_of(survey, first)))
        first++;

    size_t doubtful = first;
    for (size_t line = first; line-- > 0;) {
        const struct shape shape = shape_of(survey, line);
        if (shape.values && shape.values >= shape.words)
            doubtful = line;
        else if (is_header(survey, line))
            return doubtful;
        else if (shape.filled)
            break;
    }
    if (doubtful < first && notes)
        hs_note(notes, "the data are taken to start at line %zu: line %zu is unlike the other rows",
                survey->lines[first].number, survey->lines[doubtful].number);
    return first;
}

/* Takes the nearest run of header lines: names, their long forms and their units, in any order. */
static bool read_labels(const struct survey *survey, size_t first_row, struct hs_source *source,
                        struct hs_error *error)
{
    size_t headers[HS_MAX_LABEL_ROWS];
    size_t count = 0;
    const size_t first_width = shape_of(survey, first_row).count;
    size_t width = first_width > survey->typical.count ? first_width : survey->typical.count;
    for (size_t up = 1; up <= first_row && up <= HEADER_REACH && count < HS_MAX_LABEL_ROWS; up++) {
        if (is_header(survey, first_row - up)) {
            headers[count++] = first_row - up;
            width = survey->cells->count > width ? survey->cells->count : width;
        } else if (count) {
            break;
        }
    }
    if (!hs_source_shape(source, width, count, error))
        return false;
    for (size_t row = 0; row < count; row++) {
        is_header(survey, headers[count - 1 - row]);
        for (size_t i = 0; i < survey->cells->filled; i++)
            source->labels[row * width + i] = hs_caption(survey->cells->cell[i]);
    }
    return true;
}

static bool has_header(const struct survey *survey, size_t first_row)
{
    for (size_t line = first_row; line-- > 0 && first_row - line <= HEADER_REACH;)
        if (is_header(survey, line))
            return true;
    return false;
}

/* "1,5" may be two columns, or one with a decimal comma. Only a header can tell. */
static bool settle_comma(struct survey *survey, struct hs_error *error)
{
    if (!find_typical_row(survey, error))
        return false;
    const char guess = survey->delimiter;
    if (guess != ',' && (guess != ' ' || survey->typical.count != 1))
        return true;

    struct hs_error unused;
    survey->delimiter = ',';
    if (!find_typical_row(survey, &unused) || survey->typical.count != 2 ||
        survey->typical.values != 2) {
        survey->delimiter = guess;
        return true;
    }
    const size_t first = find_first_row(survey, NULL);
    for (size_t line = first; line < survey->line_count; line++)
        if (shape_of(survey, line).values == 2 && !is_value(hs_trim(survey->lines[line].slice)))
            return true;
    if (has_header(survey, first))
        return true;
    survey->delimiter = ' ';
    if (find_typical_row(survey, &unused) && first > 0 && is_header(survey, first - 1))
        return true;
    return HS_REFUSE(error,
                     "line %zu, '%s', may be two numbers, or one with a decimal comma: give "
                     "--delimiter , for two, or --delimiter space for one",
                     survey->lines[first].number, hs_caption(survey->lines[first].slice).text);
}

/* Blanks cannot show an empty cell. Where tabs show some among the same numbers, they are the
 * delimiter, unless a header says that they only align the columns. */
static void settle_tabs(struct survey *survey)
{
    struct hs_error unused;
    if (survey->delimiter != ' ' || !find_typical_row(survey, &unused))
        return;
    const size_t values = survey->typical.values;
    const size_t extent = survey->typical.extent;
    survey->delimiter = '\t';
    if (!find_typical_row(survey, &unused) || survey->typical.values != values ||
        survey->typical.extent <= extent || !has_header(survey, find_first_row(survey, NULL)))
        survey->delimiter = ' ';
}

/* The names in a line, if it takes this many blanks to part two. */
static size_t count_names(struct hs_slice line, size_t blanks)
{
    size_t count = 0;
    size_t run = blanks;
    for (size_t i = 0; i < line.length; i++) {
        const bool is_blank = line.text[i] == ' ' || line.text[i] == '\t';
        count += !is_blank && run >= blanks;
        run = is_blank ? run + (line.text[i] == '\t' ? blanks : 1) : 0;
    }
    return count;
}

/* Whether a row between blanks has fewer cells than the line above has names, and room for them. */
static bool hides_columns(const struct survey *survey, size_t first)
{
    const struct hs_slice row = survey->lines[first].slice;
    const size_t filled = survey->typical.filled;
    if (first == 0 || shape_of(survey, first - 1).values)
        return false;
    struct hs_slice above = hs_trim(survey->lines[first - 1].slice);
    above = hs_slice_from(above, hs_comment_mark(above));
    size_t cells = 1;
    for (size_t i = 0; i < row.length; i++)
        cells += row.text[i] == ' ';
    return count_names(above, 2) > filled ||
           (cells > filled && cells == count_names(above, 1) && *row.text != ' ');
}

/* With no header that fits, nothing tells which column a number means where some are empty. */
static void note_empty_columns(const struct survey *survey, size_t first, struct hs_notes *notes)
{
    const struct hs_slice row = survey->lines[first].slice;
    const struct hs_slice inner = hs_trim(row);
    if ((survey->delimiter == '\t' || survey->delimiter == ' ') &&
        memmem(inner.text, inner.length, "\t\t", 2))
        hs_note(notes,
                "line %zu has two tabs in a row, which are taken for %s; --delimiter tab counts "
                "empty columns, and --delimiter space does not",
                survey->lines[first].number,
                survey->delimiter == ' ' ? "one delimiter" : "an empty column");
    else if (survey->delimiter == ' ' && hides_columns(survey, first))
        hs_note(notes,
                "line %zu has fewer cells than the line above has names, and blanks cannot show "
                "an empty column, so --column counts only filled ones; --delimiter space says "
                "that this is meant",
                survey->lines[first].number);
}

bool hs_find_layout(struct hs_layout *layout, const struct hs_preview *preview,
                    struct hs_error *error)
{
    struct hs_source *source = preview->source;
    struct survey survey = {.lines = preview->lines,
                            .line_count = preview->count,
                            .cells = preview->cells,
                            .delimiter = layout->delimiter};
    const bool is_guessed = !layout->delimiter;
    if (is_guessed) {
        survey.delimiter = find_delimiter(&survey);
        if (!settle_comma(&survey, error))
            return false;
        settle_tabs(&survey);
    }
    if (!find_typical_row(&survey, error))
        return false;
    const size_t first = find_first_row(&survey, source->notes);
    *layout = (struct hs_layout){survey.delimiter, preview->lines[first].number,
                                 survey.typical.extent, !survey.is_ignored[0]};
    if (!read_labels(&survey, first, source, error))
        return false;
    if (is_guessed && source->label_rows == 0)
        note_empty_columns(&survey, first, source->notes);
    return true;
}
