#include "config/axis.h"

#include <stdlib.h>

#include "base/text.h"

double hs_round_to_digits(double value, int digits)
{
    struct hs_word word;
    snprintf(word.text, sizeof word.text, "%.*e", digits - 1, value);
    return strtod(word.text, NULL);
}

static int compare_numbers(const void *first, const void *second)
{
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

void hs_axis_sort(struct hs_axis *axis)
{
    qsort(axis->values, axis->count, sizeof *axis->values, compare_numbers);
}

static size_t extreme(const struct hs_axis *axis, double sign)
{
    size_t best = 0;
    for (size_t i = 1; i < axis->count; i++)
        if (sign * axis->values[i] > sign * axis->values[best])
            best = i;
    return best;
}

size_t hs_axis_least(const struct hs_axis *axis)
{
    return extreme(axis, -1);
}

size_t hs_axis_greatest(const struct hs_axis *axis)
{
    return extreme(axis, 1);
}
