#include "config/read_axis.h"

#include <libconfig.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "config/values.h"
#include "noise/generators.h"

enum {
    /* So few that a point of a range equals the number that a user would type for it, whatever
     * the last bits of this machine's exp and log. */
    RANGE_DIGITS = 12,
};

enum spacing {
    LINEAR,
    LOG,
};

struct range {
    double from, to, count;
    int spacing;
};

/* What the readers of one axis share. */
struct request {
    const struct hs_document *document;
    const hs_setting *setting;
    enum hs_key key;
    struct hs_pool **pool;
};

#define REFUSE(request, format, ...)                                                               \
    HS_REFUSE_AT((request)->document->error,                                                       \
                 hs_document_place((request)->document, (request)->setting), "%s " format,         \
                 hs_setting_path((request)->setting).text, __VA_ARGS__)

static bool reserve(const struct request *request, struct hs_axis *axis, double count, int limit)
{
    if (count < 1 || count > limit)
        return REFUSE(request, "has %.0f values; it may have from 1 to %d", count, limit);
    axis->count = (size_t)count;
    axis->values =
        hs_pool_allocate(request->pool, axis->count, sizeof(double), request->document->error);
    return axis->values;
}

static bool read_list(const struct request *request, struct hs_axis *axis)
{
    if (!reserve(request, axis, (double)hs_element_count(request->setting), HS_MAX_AXIS_VALUES))
        return false;
    for (size_t i = 0; i < axis->count; i++)
        if (!hs_setting_number(request->document, hs_element(request->setting, i), request->key,
                               &axis->values[i]))
            return false;
    return true;
}

static const hs_setting *part(const struct request *request, enum hs_key key)
{
    return config_setting_get_member(request->setting, hs_keys[key].name);
}

static bool read_part(const struct request *request, enum hs_key key, double *value)
{
    const hs_setting *setting = part(request, key);
    if (!setting)
        return hs_refuse_missing(request->document, request->setting, key);
    if (!hs_setting_number(request->document, setting,
                           key == HS_KEY_RANGE_COUNT ? key : request->key, value))
        return false;
    return isfinite(*value) ||
           HS_REFUSE_VALUE(request->document, setting, "a range must end on numbers; use a list");
}

static double range_point(const struct range *range, size_t position)
{
    if (position == 0 || (double)position == range->count - 1)
        return position == 0 ? range->from : range->to;
    const double share = (double)position / (range->count - 1);
    if (range->spacing == LOG) {
        const double size =
            exp((1 - share) * log(fabs(range->from)) + share * log(fabs(range->to)));
        return hs_round_to_digits(copysign(size, range->from), RANGE_DIGITS);
    }
    const double value = (1 - share) * range->from + share * range->to;
    const bool is_zero = fabs(value) < 1e-14 * fmax(fabs(range->from), fabs(range->to));
    return is_zero ? 0 : hs_round_to_digits(value, RANGE_DIGITS);
}

static bool read_range(const struct request *request, struct hs_axis *axis)
{
    static const char *const spacings[] = {[LINEAR] = "linear", [LOG] = "log"};
    struct range range = {0};
    if (!read_part(request, HS_KEY_FROM, &range.from) ||
        !read_part(request, HS_KEY_TO, &range.to) ||
        !read_part(request, HS_KEY_RANGE_COUNT, &range.count) ||
        !hs_setting_choice(request->document, part(request, HS_KEY_SPACING), spacings,
                           HS_COUNT(spacings), &range.spacing))
        return false;
    if (range.count == 1 && range.from != range.to)
        return HS_REFUSE_VALUE(request->document, part(request, HS_KEY_RANGE_COUNT),
                               "a range holds both its ends, so give 2 or more, or a lone value");
    if (range.spacing == LOG && !(range.from > 0 && range.to > 0) &&
        !(range.from < 0 && range.to < 0))
        return HS_REFUSE_VALUE(request->document, part(request, HS_KEY_SPACING),
                               "such a range cannot reach or cross 0");
    if (!reserve(request, axis, range.count, HS_MAX_AXIS_VALUES))
        return false;

    const struct hs_domain *domain = hs_keys[request->key].domain;
    for (size_t i = 0; i < axis->count; i++) {
        const double value = axis->values[i] = range_point(&range, i);
        if (!hs_domain_has(domain, value) || fpclassify(value) == FP_SUBNORMAL)
            return REFUSE(request, "reaches %s; each value must be %s",
                          hs_format_number(value).text, domain->words);
    }
    return true;
}

/* Consecutive seeds: { from; count; } or { from; to; }. */
static bool read_run(const struct request *request, struct hs_axis *axis)
{
    const bool has_end = part(request, HS_KEY_TO);
    double from = 0;
    double given = 0;
    if (!read_part(request, HS_KEY_FROM, &from) ||
        !read_part(request, has_end ? HS_KEY_TO : HS_KEY_RANGE_COUNT, &given))
        return false;
    const double count = has_end ? fmax(given - from + 1, 0) : given;
    if (from + count - 1 > HS_MAX_SEED)
        return REFUSE(request, "reaches %.0f; the last seed is %d", from + count - 1, HS_MAX_SEED);
    if (!reserve(request, axis, count, HS_MAX_SEEDS))
        return false;
    for (size_t i = 0; i < axis->count; i++)
        axis->values[i] = from + (double)i;
    return true;
}

static bool check_distinct(const struct request *request, const struct hs_axis *axis)
{
    struct hs_axis sorted = *axis;
    sorted.values = hs_allocate(axis->count, sizeof(double), request->document->error);
    if (!sorted.values)
        return false;
    memcpy(sorted.values, axis->values, axis->count * sizeof(double));
    hs_axis_sort(&sorted);
    double repeated = NAN;
    for (size_t i = 1; i < sorted.count; i++)
        if (sorted.values[i] == sorted.values[i - 1])
            repeated = sorted.values[i];
    free(sorted.values);
    return isnan(repeated) ||
           REFUSE(request, "holds %s twice; give each value once",
                  isinf(repeated) ? "\"white\"" : hs_format_number(repeated).text);
}

bool hs_axis_read(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                  struct hs_pool **pool, struct hs_axis *axis)
{
    const struct request request = {document, setting, key, pool};
    if (!setting)
        return reserve(&request, axis, 1, 1) && hs_read_number(document, key, axis->values);
    if (!config_setting_is_group(setting))
        return read_list(&request, axis) && check_distinct(&request, axis);
    if (key == HS_KEY_SEED && !part(&request, HS_KEY_SPACING) &&
        !(part(&request, HS_KEY_TO) && part(&request, HS_KEY_RANGE_COUNT)))
        return read_run(&request, axis);
    return read_range(&request, axis) && check_distinct(&request, axis);
}
