#include "table/source.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void hs_source_close(struct hs_source *source)
{
    if (!source)
        return;
    free(source->labels);
    free(source->facts);
    source->close(source);
}

bool hs_source_shape(struct hs_source *source, size_t column_count, size_t label_rows,
                     struct hs_error *error)
{
    if (column_count > HS_MAX_COLUMNS)
        return HS_REFUSE(error, "it has more than the limit of %d columns", HS_MAX_COLUMNS);
    free(source->labels);
    free(source->facts);
    source->column_count = column_count;
    source->label_rows = label_rows;
    source->labels = hs_allocate(column_count * label_rows, sizeof *source->labels, error);
    source->facts = hs_allocate(column_count, sizeof *source->facts, error);
    return source->labels && source->facts;
}

bool hs_source_find(const struct hs_source *source, struct hs_slice name, size_t *column,
                    struct hs_error *error)
{
    const struct hs_caption wanted = hs_caption(name);
    *column = HS_NO_COLUMN;
    for (enum hs_match match = HS_MATCH_EXACT; match < HS_MATCH_COUNT && *column == HS_NO_COLUMN;
         match++) {
        for (size_t i = 0; i < source->label_rows * source->column_count; i++) {
            const size_t here = i % source->column_count;
            if (!hs_header_matches(source->labels[i].text, wanted.text, match))
                continue;
            if (*column != HS_NO_COLUMN && *column != here)
                return HS_REFUSE(error,
                                 "'%s' could be column %zu or column %zu: choose one by its number "
                                 "with --column",
                                 wanted.text, *column + 1, here + 1);
            *column = here;
        }
    }
    return true;
}

enum hs_id_likeness hs_source_as_id(const struct hs_source *source, size_t column)
{
    enum hs_id_likeness likeness = HS_NO_ID;
    for (size_t row = 0; row < source->label_rows; row++) {
        const enum hs_id_likeness own =
            hs_header_as_id(source->labels[row * source->column_count + column].text);
        likeness = own > likeness ? own : likeness;
    }
    return likeness;
}

bool hs_source_is_headed(const struct hs_source *source, const struct hs_slice *names, size_t count)
{
    bool is_headed = source->label_rows && count == source->column_count;
    for (size_t i = 0; is_headed && i < count; i++)
        is_headed = strcmp(hs_caption(names[i]).text, source->labels[i].text) == 0;
    return is_headed;
}

struct hs_caption hs_source_label(const struct hs_source *source, size_t column)
{
    if (source->label_rows && *source->labels[column].text)
        return source->labels[column];
    struct hs_caption label;
    snprintf(label.text, sizeof label.text, "%zu", column + 1);
    return label;
}

bool hs_selects(const struct hs_column_selection *selection, size_t column)
{
    for (size_t i = 0; i < selection->count; i++)
        if (selection->values[i] == column)
            return true;
    return column == selection->stamp || column == selection->id;
}

bool hs_record_set_id(struct hs_record *row, long double number)
{
    if (!(number >= 0 && number < 0x1p64L) || (long double)(uint64_t)number != number)
        return false;
    char *end = row->digits + sizeof row->digits;
    char *digit = end;
    for (uint64_t rest = (uint64_t)number; rest || digit == end; rest /= 10)
        *--digit = (char)('0' + rest % 10);
    row->id = (struct hs_slice){digit, (size_t)(end - digit)};
    return true;
}

void hs_record_spell_id(struct hs_record *row, long double number)
{
    if (hs_record_set_id(row, number))
        return;
    snprintf(row->digits, sizeof row->digits, "%.17Lg", number);
    row->id = (struct hs_slice){row->digits, isnan(number) ? 0 : strlen(row->digits)};
}

double hs_word_tag(struct hs_slice word)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < word.length; i++)
        hash = 1000003 * hash + (unsigned char)word.text[i];
    return hash;
}

void hs_note_turned(struct hs_notes *notes, size_t first_extent, size_t second_extent)
{
    hs_note(notes,
            "the dataset is %zu by %zu, so time is taken to run along its second axis; "
            "--time-axis says for certain",
            first_extent, second_extent);
}
