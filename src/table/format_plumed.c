/* PLUMED's COLVAR files. "#! FIELDS time phi" names the columns, and "#! SET min_phi -pi" with its
 * max_phi says that one wraps round. A restarted run repeats the header. */
#include <math.h>
#include <string.h>

#include "table/formats.h"
#include "table/number.h"
#include "table/text.h"

#define FIELDS "#! FIELDS"

enum {
    FIRST_NAME = 2 /* among the cells of that line */
};

static bool recognises(const struct hs_opening *opening)
{
    return hs_text_starts_with(opening, 0, FIELDS " ");
}

/* "3", "-pi", "2pi" or "2*pi". NaN for anything else. */
static double read_bound(struct hs_slice cell)
{
    double value = NAN;
    struct hs_error unused;
    if (hs_read_constant("", hs_caption(cell).text, &value, &unused))
        return value;
    if (cell.length > 2 && memcmp(cell.text + cell.length - 2, "pi", 2) == 0)
        return M_PI * hs_cell_number((struct hs_slice){cell.text, cell.length - 2}).value;
    return NAN;
}

/* NaN if the header has none. */
static double find_bound(const struct hs_preview *preview, const char *side, const char *name)
{
    char key[2 * HS_CAPTION_SIZE];
    snprintf(key, sizeof key, "#! SET %s_%s ", side, name);
    for (size_t i = 0; i < preview->count && hs_starts_with(preview->lines[i].slice, "#"); i++)
        if (hs_starts_with(preview->lines[i].slice, key))
            return read_bound(hs_trim(hs_slice_from(preview->lines[i].slice, strlen(key))));
    return NAN;
}

static bool describe(struct hs_layout *layout, const struct hs_preview *preview,
                     struct hs_error *error)
{
    struct hs_source *source = preview->source;
    if (!hs_find_layout(layout, preview, error))
        return false;
    hs_split(preview->cells, preview->lines[0].slice, ' ');
    const size_t count = preview->cells->count - FIRST_NAME;
    if (count != layout->numeric_width)
        return HS_REFUSE(error,
                         "its first line names %zu fields, but its rows have %zu numbers; mend it, "
                         "or pass over it with --skip 1",
                         count, layout->numeric_width);
    if (!hs_source_shape(source, count, 1, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        source->labels[i] = hs_caption(preview->cells->cell[FIRST_NAME + i]);
        const double period = find_bound(preview, "max", source->labels[i].text) -
                              find_bound(preview, "min", source->labels[i].text);
        source->facts[i].period = isfinite(period) && period > 0 ? period : 0;
    }
    return true;
}

static bool examine(const struct hs_layout *layout, const struct hs_preview *one_line,
                    struct hs_dialect_state *state, struct hs_error *error)
{
    (void)layout;
    const struct hs_source *source = one_line->source;
    const struct hs_cells *cells = one_line->cells;
    state->is_own_line = hs_starts_with(one_line->lines->slice, FIELDS);
    if (!state->is_own_line)
        return true;
    hs_split(one_line->cells, one_line->lines->slice, ' ');
    return (cells->count == FIRST_NAME + source->column_count &&
            hs_source_is_headed(source, cells->cell + FIRST_NAME, source->column_count)) ||
           HS_REFUSE(error, "line %zu names other fields than line 1: cut the file there",
                     one_line->lines->number);
}

static struct hs_source *open_plumed(const struct hs_opening *opening, struct hs_error *error)
{
    static const struct hs_dialect plumed = {describe, examine};
    return hs_text_source(opening, &plumed, error);
}

const struct hs_table_format hs_plumed_format = {
    .name = "PLUMED's text", .is_text = true, .recognises = recognises, .open = open_plumed};
