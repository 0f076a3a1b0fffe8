/* LabVIEW's measurement files (.lvm). Lines of a key and its values lead to the line X_Value, which
 * names the columns. X_Columns says whether the time is in no column, in the first, or before each
 * channel; Delta_X and X0 give each channel's step and start. Every segment may repeat its header.
 */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "table/formats.h"
#include "table/number.h"
#include "table/text.h"

static const char *const segment_keys[] = {"Channels",
                                           "Samples",
                                           "Date",
                                           "Time",
                                           "X0",
                                           "Delta_X",
                                           "X_Value",
                                           "Notes",
                                           "X_Dimension",
                                           "Y_Dimension",
                                           "X_Unit_Label",
                                           "Y_Unit_Label",
                                           "Test_Name",
                                           "Test_Number",
                                           "Test_Series",
                                           "UUT_Name",
                                           "UUT_M/N",
                                           "UUT_S/N",
                                           "***End_of_Header***"};

static bool recognises(const struct hs_opening *opening)
{
    return hs_text_starts_with(opening, 0, "LabVIEW Measurement");
}

/* Splits the last line of the header that has this key. */
static bool split_key(const struct hs_preview *header, char delimiter, const char *key)
{
    for (size_t i = header->count; i-- > 0;) {
        hs_split(header->cells, header->lines[i].slice, delimiter);
        if (hs_slice_is(header->cells->cell[0], key))
            return true;
    }
    return false;
}

static double number_in(const struct hs_cells *cells, size_t column)
{
    return column < cells->count ? hs_cell_number(cells->cell[column]).value : NAN;
}

static double rate_in(const struct hs_cells *cells, size_t column)
{
    const double rate = 1 / number_in(cells, column);
    return isfinite(rate) && rate > 0 ? rate : 0;
}

/* Delta_X has six decimals, which leave 1/3000 three digits. */
static bool may_be_rounded(double rate)
{
    const double microseconds = 1e6 / rate;
    const double whole = rint(microseconds);
    return microseconds < 1e5 && fabs(microseconds - whole) < 1e-6 && fmod(whole, 10) != 0 &&
           fabs(rate - rint(rate)) > 1e-9 * rate;
}

static void read_times(const struct hs_preview *header, char delimiter)
{
    struct hs_source *source = header->source;
    const struct hs_cells *cells = header->cells;
    if (split_key(header, delimiter, "X_Dimension") && cells->count > 1 &&
        hs_slice_is(cells->cell[1], "Frequency"))
        return;
    const bool has_no_time = split_key(header, delimiter, "X_Columns") && cells->count > 1 &&
                             hs_slice_is(cells->cell[1], "No");
    for (size_t i = 0, time = 0; i < source->column_count && !has_no_time; i++) {
        if (strcmp(source->labels[i].text, "X_Value") == 0)
            time = i + 1;
        source->facts[i].time_column = time;
    }
    const bool has_step = split_key(header, delimiter, "Delta_X");
    for (size_t i = 1; has_step && i < source->column_count; i++)
        source->facts[i].rate = rate_in(cells, i);
    const bool has_start = split_key(header, delimiter, "X0");
    for (size_t i = 1; has_start && i < source->column_count; i++)
        source->facts[i].start = isnan(number_in(cells, i)) ? 0 : number_in(cells, i);
    for (size_t i = 1; i < source->column_count; i++)
        source->facts[i].is_rate_rounded =
            source->facts[i].rate > 0 && may_be_rounded(source->facts[i].rate);
}

static bool describe(struct hs_layout *layout, const struct hs_preview *preview,
                     struct hs_error *error)
{
    struct hs_source *source = preview->source;
    const struct hs_cells *cells = preview->cells;
    struct hs_preview header = *preview;
    for (header.count = 0; header.count < preview->count; header.count++)
        if (hs_starts_with(preview->lines[header.count].slice, "X_Value"))
            break;
    if (header.count + 1 >= preview->count)
        return hs_find_layout(layout, preview, error);
    const struct hs_line *names = &preview->lines[header.count];
    const struct hs_slice rest = hs_slice_from(names->slice, strlen("X_Value"));
    if (!rest.length || !*rest.text || !strchr("\t,;", *rest.text) ||
        (layout->delimiter && layout->delimiter != *rest.text))
        return hs_find_layout(layout, preview, error);

    hs_split(preview->cells, names->slice, *rest.text);
    if (!hs_source_shape(source, cells->count, 1, error))
        return false;
    for (size_t i = 0; i < cells->count; i++)
        source->labels[i] = hs_caption(cells->cell[i]);
    size_t width = cells->filled - hs_slice_is(cells->cell[cells->filled - 1], "Comment");
    hs_split(preview->cells, names[1].slice, *rest.text);
    width = cells->count < width ? cells->count : width;
    *layout = (struct hs_layout){*rest.text, names->number + 1, width, true};
    read_times(&header, layout->delimiter);
    return true;
}

static bool check_segment(const struct hs_preview *one_line, struct hs_error *error)
{
    const struct hs_source *source = one_line->source;
    const struct hs_cells *cells = one_line->cells;
    bool is_alike = true;
    if (hs_slice_is(cells->cell[0], "X_Value"))
        is_alike = hs_source_is_headed(source, cells->cell, cells->count);
    for (size_t i = 1; hs_slice_is(cells->cell[0], "Delta_X") && i < source->column_count; i++)
        is_alike &= source->facts[i].time_column || rate_in(cells, i) == source->facts[i].rate;
    if (!source->facts[0].time_column)
        hs_note(source->notes,
                "a new segment starts at line %zu; with no time column, each is taken to follow "
                "the last without a pause",
                one_line->lines->number);
    return is_alike ||
           HS_REFUSE(error,
                     "line %zu: this segment has other channels or another step than the "
                     "first; cut the file there",
                     one_line->lines->number);
}

static bool examine(const struct hs_layout *layout, const struct hs_preview *one_line,
                    struct hs_dialect_state *state, struct hs_error *error)
{
    const struct hs_slice line = one_line->lines->slice;
    state->is_within_block |= hs_starts_with(line, "***Start_Special***");
    state->is_own_line = state->is_within_block;
    state->is_within_block &= !hs_starts_with(line, "***End_Special***");
    if (state->is_own_line || !line.length || !(*line.text == '*' || *line.text >= 'A'))
        return true;
    hs_split(one_line->cells, line, layout->delimiter);
    state->is_own_line = hs_find_name(hs_caption(one_line->cells->cell[0]).text, segment_keys,
                                      HS_COUNT(segment_keys)) >= 0;
    return !state->is_own_line || check_segment(one_line, error);
}

static struct hs_source *open_labview(const struct hs_opening *opening, struct hs_error *error)
{
    static const struct hs_dialect labview = {describe, examine};
    return hs_text_source(opening, &labview, error);
}

const struct hs_table_format hs_labview_format = {
    .name = "LabVIEW's text", .is_text = true, .recognises = recognises, .open = open_labview};
