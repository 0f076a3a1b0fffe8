#include "table/wrapping.h"

#include <math.h>

enum {
    FEWEST_STEPS = 8, /* that show what is usual */
    FEW_STEPS = 16,   /* among which chance may leave a hole in the lengths */
    MANY_STEPS = 40,  /* among which it does not */
};

static const double doubtful_share = 0.4; /* of a period */

/* In root-mean-square steps. Among 10^9 normal steps the longest is 6. */
static const double shortest_jump = 10;
static const double shortest_glitch = 20;

size_t hs_unwrap(double *values, size_t count, double period, double *turns)
{
    size_t doubtful = 0;
    for (size_t i = 1; i < count; i++) {
        const double step = values[i] + *turns * period - values[i - 1];
        if (fabs(step) > period / 2)
            *turns -= rint(step / period);
        values[i] += *turns * period;
        if (!doubtful && fabs(values[i] - values[i - 1]) > doubtful_share * period)
            doubtful = i;
    }
    return doubtful;
}

static double step_to(const double *values, size_t i)
{
    return fabs(values[i] - values[i - 1]);
}

/* Of the steps up to a limit, in units of that limit. Steps of 0 come from a coarse scale, and say
 * nothing of the motion. */
struct short_steps {
    double count, rms;
    double longer; /* the count of the others */
};

static struct short_steps measure_short_steps(const double *values, size_t count, double limit)
{
    double squares = 0;
    double counted = 0;
    double longer = 0;
    for (size_t i = 1; i < count; i++) {
        const double step = step_to(values, i) / limit;
        squares += step <= 1 ? step * step : 0;
        counted += step <= 1 && step > 0;
        longer += step > 1;
    }
    return (struct short_steps){counted, sqrt(squares / fmax(counted, 1)), longer};
}

/* Wrapped steps are short or span the range, with hardly any between. Those of a hop between two
 * wells fall short of the range by the wells' widths; a wrap does by no more than its own step.
 * Where the longest is nearly a full turn, the hole between them is evidence enough. */
static bool find_wrap(const double *values, size_t count, bool spans_turn, struct hs_jump *jump)
{
    double spanning = 0;
    double between = 0;
    double shortfall = 0;
    size_t first = 0;
    for (size_t i = count; i-- > 1;) {
        const double share = step_to(values, i) / jump->range;
        between += share > 0.35 && share <= 0.65;
        if (share > 0.65) {
            spanning++;
            shortfall += 1 - share;
            first = i;
        }
    }
    const struct short_steps usual = measure_short_steps(values, count, 0.35 * jump->range);
    const double rms = 0.35 * usual.rms;
    const bool is_plain = usual.count >= FEWEST_STEPS && 2 * between < spanning &&
                          shortfall / spanning <= (1.5 + 1 / sqrt(spanning)) * rms &&
                          (usual.count >= MANY_STEPS || rms <= 0.07);
    if (count <= FEW_STEPS && rms > 0.04)
        return false;
    if (!is_plain &&
        !(spans_turn && 2 * between < spanning && usual.count > spanning && rms < 0.18))
        return false;
    *jump = (struct hs_jump){first, HS_WRAP, jump->range, rms * jump->range};
    return true;
}

/* A fall from far up a wall is fast too, but dies away over several steps. */
static void find_lone_jump(const double *values, size_t count, size_t longest, struct hs_jump *jump)
{
    const double length = step_to(values, longest);
    if (longest == 1 || longest + 1 == count || step_to(values, longest - 1) > length / 4 ||
        step_to(values, longest + 1) > length / 4)
        return;
    const struct short_steps usual = measure_short_steps(values, count, length / 3);
    if (usual.count >= FEWEST_STEPS * usual.longer && usual.rms / 3 < 1 / shortest_jump)
        *jump = (struct hs_jump){longest, HS_LONE_JUMP, jump->range, usual.rms * length / 3};
}

/* A particle that hops to another well stays there for some samples, at least now and then. */
static bool find_glitch(const double *values, size_t count, size_t longest, struct hs_jump *jump)
{
    const double length = step_to(values, longest);
    for (size_t i = longest > 1 ? longest - 1 : 1; i <= longest && i + 1 < count; i++) {
        if (fabs(values[i + 1] - values[i - 1]) > length / 4)
            continue;
        const struct short_steps usual = measure_short_steps(values, count, length / 3);
        if (usual.count < FEWEST_STEPS * usual.longer || usual.rms / 3 > 1 / shortest_glitch)
            return false;
        double alike = 0;
        for (size_t j = 0; j < count; j++)
            alike += fabs(values[j] - values[i]) < length / 4;
        if (2 * alike > usual.longer)
            return false;
        *jump = (struct hs_jump){i, HS_GLITCH, jump->range, usual.rms * length / 3};
        return true;
    }
    return false;
}

struct hs_jump hs_find_jump(const double *values, size_t count, double unit)
{
    double low = values[0];
    double high = values[0];
    double length = 0;
    size_t longest = 0;
    for (size_t i = 1; i < count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
        if (step_to(values, i) > length) {
            length = step_to(values, i);
            longest = i;
        }
    }
    struct hs_jump jump = {.range = high - low};
    bool spans_turn = false;
    const double turns[] = {2 * M_PI, 360, 2 * M_PI * unit, 360 * unit};
    for (size_t i = 0; i < sizeof turns / sizeof *turns; i++)
        spans_turn |= jump.range < 1.001 * turns[i] && length > 0.75 * turns[i];
    /* A wrap that lasts for one sample looks like a glitch, and only a full turn tells them apart.
     */
    if (!longest || (spans_turn && find_wrap(values, count, true, &jump)) ||
        find_glitch(values, count, longest, &jump) ||
        (length > 0.8 * jump.range && find_wrap(values, count, false, &jump)))
        return jump;
    find_lone_jump(values, count, longest, &jump);
    return jump;
}
