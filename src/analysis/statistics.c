#include "analysis/statistics.h"

#include <math.h>
#include <stdint.h>

static double standard_error(double squared_deviations, double count)
{
    return count > 1 ? sqrt(squared_deviations / (count - 1) / count) : NAN;
}

struct hs_spread hs_spread_of(const double *values, size_t count)
{
    double present = 0;
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) {
            present++;
            sum += values[i];
            squares += values[i] * values[i];
        }
    if (present == 0)
        return (struct hs_spread){NAN, NAN, NAN, NAN, NAN};

    /* A second pass, because a difference of sums would lose a small spread about a large mean. */
    const double mean = sum / present;
    const double mean_square = squares / present;
    double deviations = 0;
    double square_deviations = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) {
            const double excess = values[i] * values[i] - mean_square;
            deviations += (values[i] - mean) * (values[i] - mean);
            square_deviations += excess * excess;
        }
    const double mean_se = standard_error(deviations, present);
    const double square_se = standard_error(square_deviations, present);
    const double rms = sqrt(mean_square);
    return (struct hs_spread){mean, mean_se, mean_se * sqrt(present), rms,
                              rms > 0 ? square_se / (2 * rms) : square_se};
}

/* Hoare's selection: puts values[rank] where a sort would, with nothing larger before it and
 * nothing smaller after it. A scattered pivot keeps ordered input from costing quadratic time. */
static void select_rank(double *values, ptrdiff_t low, ptrdiff_t high, ptrdiff_t rank)
{
    uint64_t scatter = 1;
    while (low < high) {
        scatter *= 0x9e3779b97f4a7c15U;
        const double pivot =
            values[low + (ptrdiff_t)((scatter >> 16) % (uint64_t)(high - low + 1))];
        ptrdiff_t left = low;
        ptrdiff_t right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                const double held = values[left];
                values[left++] = values[right];
                values[right--] = held;
            }
        }
        if (rank >= left)
            low = left;
        else if (rank <= right)
            high = right;
        else
            return;
    }
}

void hs_quantiles_of(double *values, size_t count, double quantiles[HS_QUANTILE_COUNT])
{
    ptrdiff_t last = -1;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            values[++last] = values[i];

    ptrdiff_t settled = 0;
    for (int q = 0; q < HS_QUANTILE_COUNT; q++) {
        if (last < 1) {
            quantiles[q] = last == 0 ? values[0] : NAN;
            continue;
        }
        const double place = hs_quantile_shares[q] * (double)last;
        const ptrdiff_t rank = (ptrdiff_t)place;
        select_rank(values, settled, last, rank);
        double next = INFINITY;
        for (ptrdiff_t i = rank + 1; i <= last; i++)
            next = values[i] < next ? values[i] : next;
        quantiles[q] = values[rank] + (place - (double)rank) * (next - values[rank]);
        settled = rank;
    }
}

struct hs_free_energy hs_jarzynski(const double *work, size_t count, double kT)
{
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        if (isfinite(work[i]))
            least = fmin(least, work[i]);
    if (!isfinite(least))
        return (struct hs_free_energy){NAN, NAN, 0, false};

    /* Measured from the least work, no exponential overflows and the largest is 1. */
    double present = 0;
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(work[i])) {
            const double weight = exp((least - work[i]) / kT);
            present++;
            sum += weight;
            squares += weight * weight;
        }
    const double mean = sum / present;
    const double effective = sum * sum / squares;
    const double mean_se = standard_error(fmax(squares - sum * mean, 0), present);
    return (struct hs_free_energy){least - kT * log(mean), kT * mean_se / mean, effective,
                                   effective >= HS_RELIABLE_PATHS};
}
