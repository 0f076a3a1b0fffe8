#include "table/source.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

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
    source->column_count = column_count;
    source->label_rows = label_rows;
    source->labels = hs_allocate(column_count * label_rows, sizeof *source->labels, error);
    source->facts = hs_allocate(column_count, sizeof *source->facts, error);
    return source->labels && source->facts;
}

/* "Track ID" gives "trackid", and "X [um]" and "x/um" give "x". */
static struct hs_caption bare_name(const char *name)
{
    struct hs_caption bare = {""};
    size_t length = 0;
    for (; *name && !(length && strchr("([{/,", *name)); name++)
        if (isalnum((unsigned char)*name) || (unsigned char)*name > '\x7f')
            bare.text[length++] = (char)tolower((unsigned char)*name);
    return bare;
}

/* The same, and "time_s" and "x um" lose their units too. */
static struct hs_caption name_without_unit(const char *name)
{
    static const char *const units[] = {"s",  "sec", "ms",    "us",     "µs", "μs",
                                        "ns", "m",   "mm",    "um",     "µm", "μm",
                                        "nm", "px",  "pixel", "pixels", "V",  "mV"};
    struct hs_caption stem = {""};
    size_t length = strlen(name);
    while (length && name[length - 1] != '_' && name[length - 1] != ' ')
        length--;
    for (size_t i = 0; i < HS_COUNT(units); i++)
        if (strcmp(name + length, units[i]) == 0)
            memcpy(stem.text, name, length);
    return bare_name(stem.text);
}

enum match {
    EXACT,
    BARE,
    WITHOUT_UNIT,
    MATCH_COUNT,
};

static bool matches(const char *label, const char *name, enum match match)
{
    if (match == EXACT)
        return *name && strcmp(label, name) == 0;
    const struct hs_caption form = match == BARE ? bare_name(label) : name_without_unit(label);
    return *form.text && strcmp(form.text, bare_name(name).text) == 0;
}

bool hs_source_find(const struct hs_source *source, struct hs_slice name, size_t *column,
                    struct hs_error *error)
{
    const struct hs_caption wanted = hs_caption(name);
    *column = HS_NO_COLUMN;
    for (enum match match = EXACT; match < MATCH_COUNT && *column == HS_NO_COLUMN; match++) {
        for (size_t i = 0; i < source->label_rows * source->column_count; i++) {
            const size_t here = i % source->column_count;
            if (!matches(source->labels[i].text, wanted.text, match))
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

bool hs_source_is_numbered(const struct hs_source *source, size_t column, const char *stem,
                           bool may_be_bare)
{
    static const char *const words[] = {"id", "no", "nr", "num", "number", "index", "idx", "label"};
    for (size_t row = 0; row < source->label_rows; row++) {
        const struct hs_caption name =
            bare_name(source->labels[row * source->column_count + column].text);
        if (strncmp(name.text, "id", 2) == 0 && strcmp(name.text + 2, stem) == 0)
            return true;
        if (strncmp(name.text, stem, strlen(stem)) != 0)
            continue;
        const char *rest = name.text + strlen(stem);
        if (*rest ? hs_find_name(rest, words, HS_COUNT(words)) >= 0 : may_be_bare)
            return true;
    }
    return false;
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
