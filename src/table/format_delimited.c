/* Text with one sample in each line, laid out in any way that can be worked out. */
#include "table/formats.h"
#include "table/text.h"

static bool recognises(const struct hs_opening *opening)
{
    (void)opening;
    return true;
}

static struct hs_source *open_delimited(const struct hs_opening *opening, struct hs_error *error)
{
    static const struct hs_dialect plain = {.describe = hs_find_layout};
    return hs_text_source(opening, &plain, error);
}

const struct hs_table_format hs_delimited_format = {
    .name = "text", .is_text = true, .recognises = recognises, .open = open_delimited};
