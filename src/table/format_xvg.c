/* Grace's xvg, as GROMACS writes it. Among the lines that start with @, the axes' labels and each
 * set's legend name the columns. */
#include <stdlib.h>
#include <string.h>

#include "table/formats.h"
#include "table/text.h"

static bool recognises(const struct hs_opening *opening)
{
    return hs_text_starts_with(opening, '#', "@");
}

/* The column that `@ s0 legend "name"` or the old `@ legend string 0 "name"` is about. */
static size_t legend_column(const struct hs_cells *words)
{
    struct hs_caption set = {""};
    if (words->count == 3 && hs_starts_with(words->cell[0], "s") &&
        hs_slice_is(words->cell[1], "legend"))
        set = hs_caption(hs_slice_from(words->cell[0], 1));
    else if (words->count == 4 && hs_slice_is(words->cell[0], "legend") &&
             hs_slice_is(words->cell[1], "string"))
        set = hs_caption(words->cell[2]);
    char *end = NULL;
    const size_t number = strtoull(set.text, &end, 10);
    return end > set.text && !*end && number < HS_MAX_COLUMNS ? number + 1 : HS_NO_COLUMN;
}

/* The first row of labels is the legends, and the second the y axis, where it has one set. */
static bool read_labels(const struct hs_preview *header, struct hs_error *error)
{
    struct hs_source *source = header->source;
    const struct hs_cells *words = header->cells;
    const size_t count = source->column_count;
    if (!hs_source_shape(source, count, 2, error))
        return false;
    bool has_error_bars = false; /* whose columns stand between the sets */
    for (size_t i = 0; i < header->count; i++) {
        if (!hs_starts_with(header->lines[i].slice, "@"))
            continue;
        hs_split(header->cells, hs_slice_from(header->lines[i].slice, 1), ' ');
        if (words->count == 2 && hs_slice_is(words->cell[0], "TYPE"))
            has_error_bars = hs_starts_with(words->cell[1], "xyd");
        if (words->count < 3)
            continue;
        const struct hs_caption name = hs_caption(words->cell[words->count - 1]);
        const bool is_label = words->count == 3 && hs_slice_is(words->cell[1], "label");
        const size_t column = legend_column(words);
        if (is_label && hs_slice_is(words->cell[0], "xaxis"))
            source->labels[0] = name;
        else if (is_label && hs_slice_is(words->cell[0], "yaxis") && count == 2)
            source->labels[count + 1] = name;
        else if (column < count && (column == 1 || !has_error_bars))
            source->labels[column] = name;
    }
    if (count == 2 && !*source->labels[1].text)
        source->labels[1] = source->labels[count + 1];
    return true;
}

static bool describe(struct hs_layout *layout, const struct hs_preview *preview,
                     struct hs_error *error)
{
    struct hs_preview header = *preview;
    struct hs_preview data = *preview;
    header.count = 0;
    for (size_t i = 0; i < preview->count; i++) {
        const struct hs_slice line = preview->lines[i].slice;
        if (hs_starts_with(line, "@"))
            header.count = i + 1;
        else if (line.length && !hs_starts_with(line, "#"))
            break;
    }
    data.lines += header.count;
    data.count -= header.count;
    if (data.count == 0)
        return HS_REFUSE(error, "it has no row of numbers up to line %zu", header.count);
    return hs_find_layout(layout, &data, error) &&
           (preview->source->label_rows || read_labels(&header, error));
}

static struct hs_source *open_xvg(const struct hs_opening *opening, struct hs_error *error)
{
    static const struct hs_dialect xvg = {.describe = describe};
    return hs_text_source(opening, &xvg, error);
}

const struct hs_table_format hs_xvg_format = {
    .name = "xvg", .is_text = true, .recognises = recognises, .open = open_xvg};
