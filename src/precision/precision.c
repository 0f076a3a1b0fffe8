#include "precision/precision.h"

#include "base/text.h"
#include "precision/reference.h"
#include "precision/search.h"

enum {
    CORNERS = 16,
    SPREAD_POINTS = 16,
};

/* The points that have been examined, numbered without their dt. */
struct visits {
    size_t count, points[CORNERS + SPREAD_POINTS];
};

static bool visit(struct hs_search *search, struct visits *visits, size_t point, bool with_tails)
{
    for (size_t i = 0; i < visits->count; i++)
        if (visits->points[i] == point)
            return true;
    visits->points[visits->count++] = point;
    return hs_search_point(search, point, with_tails);
}

/* An axis is at its upper end where the corner has an odd number of the bits in the axis's mask.
 * That gives all corners of four axes, and all those of any two among more. */
static size_t corner_point(const struct hs_campaign *campaign, unsigned corner)
{
    static const unsigned masks[] = {1, 2, 4, 8, 15, 7, 11, 13, 14, 3, 5, 9, 6, 10, 12};
    size_t point = 0;
    size_t swept = 0;
    for (size_t i = HS_AXIS_D; i < campaign->axis_count; i++) {
        const struct hs_axis *axis = &campaign->axes[i];
        const bool is_upper =
            axis->count > 1 && __builtin_parity(corner & masks[swept++ % HS_COUNT(masks)]);
        point = point * axis->count + (is_upper ? hs_axis_greatest(axis) : hs_axis_least(axis));
    }
    return point;
}

/* Every point of a small sweep. Of a large one the corners, and an even spread between them for its
 * step alone. */
static bool search_sweep(struct hs_search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    const size_t count = hs_campaign_point_count(campaign) / campaign->axes[HS_AXIS_DT].count;
    struct visits visits = {0};
    for (unsigned corner = 0; corner < CORNERS; corner++)
        if (!visit(search, &visits, corner_point(campaign, corner), true))
            return false;
    for (size_t i = 0; i < SPREAD_POINTS; i++) {
        /* The offset keeps the stride from falling in step with the fastest axes. */
        const size_t offset = count < SPREAD_POINTS ? 0 : i % (count / SPREAD_POINTS);
        if (!visit(search, &visits, i * count / SPREAD_POINTS + offset, count <= SPREAD_POINTS))
            return false;
    }
    return true;
}

static size_t paths_of_a_task(const struct hs_search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    double paths = ceil(hs_paths_for(campaign, search->scatter) / (double)campaign->seeds.count);
    if (paths > HS_LANES / 2.)
        paths = HS_LANES * ceil(paths / HS_LANES);
    return (size_t)fmin(paths, (double)hs_campaign_most_paths(campaign));
}

static struct hs_word setting_of(struct hs_choice choice)
{
    struct hs_word word;
    snprintf(word.text, sizeof word.text, "reference.%s = %.15g", choice.refine ? "refine" : "step",
             choice.refine ? (double)choice.refine : choice.step);
    return word;
}

static bool is_given(struct hs_choice choice)
{
    return choice.refine > 0 || choice.step > 0;
}

/* A reference that the config gives, or that paths to be reused have, is held against the needs. */
static bool choose(struct hs_campaign *campaign, const struct hs_search *search,
                   struct hs_choice earlier, struct hs_choice *choice)
{
    *choice = hs_choose_reference(&search->needs, campaign);
    const struct hs_choice wanted =
        campaign->chooses_reference ? earlier : hs_campaign_choice(campaign);
    const bool will_do = is_given(wanted) && hs_reference_will_do(&search->needs, campaign, wanted);
    if (will_do)
        *choice = wanted;
    choice->paths = paths_of_a_task(search);
    if (will_do || !is_given(wanted))
        return true;
    if (campaign->chooses_reference)
        return HS_WARN(campaign, search->error,
                       "the paths to be reused have %s, which does not suit this sweep at "
                       "precision %g; the pilot takes %s, and they are computed anew",
                       setting_of(wanted).text, campaign->precision, setting_of(*choice).text);
    return HS_WARN(campaign, search->error,
                   "%s may be too coarse for precision %g; without it, the pilot takes %s",
                   setting_of(wanted).text, campaign->precision, setting_of(*choice).text);
}

struct rule_names {
    char text[HS_RULE_COUNT * HS_NAME_SIZE];
};

static struct rule_names names_of(hs_rule_set rules)
{
    const char *names[HS_RULE_COUNT];
    size_t count = 0;
    for (size_t r = 0; r < HS_RULE_COUNT; r++)
        if (rules >> r & 1)
            names[count++] = hs_rules[r].name;
    struct rule_names joined;
    hs_join_names(joined.text, sizeof joined.text, names, count);
    return joined;
}

static bool warn_of_reference(struct hs_campaign *campaign, const struct hs_search *search)
{
    if (search->unresolved.reason &&
        !HS_WARN(campaign, search->error,
                 "the pilot found no fine step of a sane cost that resolves the reference at %s, "
                 "where %s; the summary will mark such points",
                 search->unresolved.point.text, search->unresolved.reason))
        return false;
    return !search->hidden.rules ||
           HS_WARN(campaign, search->error,
                   "precision %g is out of reach for %s in the sampled run, as at %s: the "
                   "reference's own error in the work hides such small errors. Do not rely on them",
                   campaign->precision, names_of(search->hidden.rules).text,
                   search->hidden.point.text);
}

static bool warn_of_paths(struct hs_campaign *campaign, const struct hs_search *search)
{
    const double paths = (double)(campaign->paths * campaign->seeds.count);
    const double precision = campaign->precision;
    const struct hs_tail heaviest = search->heavy.worst;
    if (sqrt(search->scatter / paths) > precision &&
        !HS_WARN(campaign, search->error,
                 "precision %g takes %.2g paths a point, which is over the limits of a campaign; "
                 "the %.0f that will be run give %.2g. Use more seeds, or split the sweep",
                 precision, hs_paths_for(campaign, search->scatter), paths,
                 sqrt(search->scatter / paths)))
        return false;
    return sqrt(heaviest.scatter / paths) <= precision ||
           HS_WARN(
               campaign, search->error,
               "precision %g is out of reach for %s at some points, where errors have heavy tails. "
               "At worst, %s in the %s run at %s would take over %.2g paths, and the %.0f that "
               "will be run give %.2g at best. Go by the medians there",
               precision, names_of(search->heavy.rules).text, heaviest.rule, heaviest.coarse,
               search->heavy.point.text, hs_paths_for(campaign, heaviest.scatter), paths,
               sqrt(heaviest.scatter / paths));
}

bool hs_meet_precision(struct hs_campaign *campaign, struct hs_precision_options options,
                       struct hs_error *error)
{
    if (!campaign->is_open)
        return true;
    struct hs_search search;
    struct hs_choice choice;
    const bool ok = hs_search_begin(&search, campaign, &options, error) && search_sweep(&search);
    hs_search_end(&search);
    return ok && choose(campaign, &search, options.earlier, &choice) &&
           hs_campaign_settle(campaign, choice, error) && warn_of_reference(campaign, &search) &&
           (!campaign->chooses_paths || warn_of_paths(campaign, &search));
}
