#include "table/formats.h"

#include "table/foreign.h"

#define ADDRESS(format) &(format),
static const struct hs_table_format *const formats[] = {HS_TABLE_FORMATS(ADDRESS)};

static bool check_options(const struct hs_table_format *format, const struct hs_opening *opening,
                          struct hs_error *error)
{
    const struct hs_reading *reading = opening->reading;
    if (format->needs_path && !hs_stream_is_plain_file(opening->stream))
        return HS_REFUSE(error,
                         "it is %s, which cannot come through a pipe or gzip: give the name of "
                         "the plain file",
                         format->name);
    if (format->is_text && reading->dataset)
        return HS_REFUSE(
            error, "it is text, but the names in --dataset are for HDF5, NumPy and MATLAB files");
    if (!format->is_text && (reading->delimiter || reading->skip))
        return HS_REFUSE(error, "it is %s, but --delimiter and --skip are for text", format->name);
    return true;
}

struct hs_source *hs_open_file(const struct hs_opening *opening, struct hs_error *error)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    size_t i = 0;
    while (i + 1 < HS_COUNT(formats) && !formats[i]->recognises(opening))
        i++;
    const struct hs_foreign foreign =
        formats[i]->is_text ? hs_foreign_format(head) : (struct hs_foreign){0};
    /* A header may well begin like another format, so text gets its chance. */
    if (!foreign.is_sure || opening->reading->skip) {
        struct hs_source *source =
            check_options(formats[i], opening, error) ? formats[i]->open(opening, error) : NULL;
        if (source || !foreign.meaning || error->status != HS_BAD_INPUT)
            return source;
    }
    hs_error_set(error, HS_BAD_INPUT, "it is %s", foreign.meaning);
    return NULL;
}
