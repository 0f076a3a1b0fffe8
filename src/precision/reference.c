#include "precision/reference.h"

#include "config/keys.h"

enum {
    MOST_CANDIDATES = 1000,
    ROUND_DIGITS = 3,
};

static const double MOST_MOVE = 0.15;   /* of a point of a range of dt */
static const double WORTH_MOVING = 2;   /* the saving for which they are moved */
static const double WORTH_ROUND = 0.85; /* a step may be so much shorter, to be a round number */
static const double SLACK = 1.25;       /* two pilots of one model differ by less */
static const double SAME = 1e-10;

/* Over the cost of a step's walk. They are this file's own, so that tuning the kernel changes no
 * campaign's choice. */
static const double NOISE_COST = 1;
static const double GATHERING_COST = 0.05; /* of sampling a shared step, for each dt */

static bool is_multiple(double time, double step, double tolerance)
{
    return fabs(time - step * round(time / step)) <= tolerance * time;
}

static bool fits_times(const struct hs_needs *needs, double step)
{
    for (const struct hs_grid_time *at = needs->times; at < needs->times + needs->time_count; at++)
        if (step > at->tolerance && !is_multiple(at->time, step, SAME))
            return false;
    return true;
}

static bool refine_fits_times(const struct hs_needs *needs, const struct hs_axis *dt,
                              int64_t refine)
{
    for (size_t i = 0; i < dt->count; i++)
        if (!fits_times(needs, dt->values[i] / (double)refine))
            return false;
    return true;
}

static double least_refine(const struct hs_needs *needs, double dt)
{
    return fmin(fmax(needs->least_refine, dt / needs->longest_step), HS_MAX_FINE_STEPS);
}

static int64_t least_even(const struct hs_needs *needs, double dt)
{
    return 2 * (int64_t)ceil(least_refine(needs, dt) / 2 * (1 - SAME));
}

int64_t hs_refine_for(const struct hs_needs *needs, const struct hs_axis *dt)
{
    const double longest = dt->values[hs_axis_greatest(dt)];
    const int64_t least = least_even(needs, longest);
    for (int64_t i = 0; i < MOST_CANDIDATES; i++)
        if (refine_fits_times(needs, dt, least + 2 * i))
            return least + 2 * i;
    struct hs_needs off_grid = *needs;
    for (size_t i = 0; i < needs->time_count; i++)
        off_grid.longest_step = fmin(off_grid.longest_step, needs->times[i].tolerance);
    return least_even(&off_grid, longest);
}

/* True if every dt is an even multiple of its own, within the tolerance. */
static bool fits_dt(const struct hs_campaign *campaign, double step, double tolerance)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    for (size_t i = 0; i < dt->count; i++) {
        const double pairs = round(dt->values[i] / step / 2);
        if (!is_multiple(dt->values[i], 2 * step, tolerance) ||
            (i > 0 && pairs == round(dt->values[i - 1] / step / 2)) ||
            hs_whole_intervals(campaign->shortest_t_end, 2 * pairs * step) < 1)
            return false;
    }
    return true;
}

static double allowed_move(const struct hs_needs *needs, const struct hs_campaign *campaign)
{
    return campaign->dt_is_range && !needs->keeps_dt ? MOST_MOVE : SAME;
}

/* The longest step over the bound that all dt can share, or a round one near it; or 0. */
static double shared_step(const struct hs_needs *needs, const struct hs_campaign *campaign,
                          double bound, double tolerance)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    const double shortest = dt->values[hs_axis_least(dt)];
    const int64_t least = least_even(needs, shortest);
    double longest = 0;
    for (int64_t i = 0; i < MOST_CANDIDATES; i++) {
        const double step = hs_round_to_digits(shortest / (double)(least + 2 * i), 15);
        if (step <= fmax(bound, WORTH_ROUND * longest))
            break;
        if (!fits_times(needs, step) || !fits_dt(campaign, step, tolerance))
            continue;
        if (step == hs_round_to_digits(step, ROUND_DIGITS))
            return step;
        longest = fmax(longest, step);
    }
    return longest;
}

struct hs_choice hs_choose_reference(const struct hs_needs *needs,
                                     const struct hs_campaign *campaign)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    const int64_t refine = hs_refine_for(needs, dt);

    /* The cost of a unit of time. Tasks share their noise even where they share no path. */
    double apart = NOISE_COST * (double)refine / dt->values[hs_axis_least(dt)];
    for (size_t i = 0; i < dt->count; i++)
        apart += (double)refine / dt->values[i];
    const double even_step = (1 + NOISE_COST + GATHERING_COST * (double)dt->count) / apart;

    const double exact = shared_step(needs, campaign, even_step, SAME);
    const double moved = shared_step(needs, campaign, WORTH_MOVING * fmax(even_step, exact),
                                     allowed_move(needs, campaign));
    const double step = fmax(exact, moved);
    return (struct hs_choice){.refine = step > 0 ? 0 : refine, .step = step};
}

bool hs_reference_will_do(const struct hs_needs *needs, const struct hs_campaign *campaign,
                          struct hs_choice choice)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    if (choice.refine)
        return SLACK * (double)choice.refine >=
                   least_refine(needs, dt->values[hs_axis_greatest(dt)]) &&
               refine_fits_times(needs, dt, choice.refine);
    const double shortest = dt->values[hs_axis_least(dt)];
    return SLACK * shortest / choice.step >= least_refine(needs, shortest) &&
           fits_times(needs, choice.step) &&
           fits_dt(campaign, choice.step, allowed_move(needs, campaign));
}
