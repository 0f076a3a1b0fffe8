#include "precision/precision.h"

#include <stdlib.h>

#include "precision/needs.h"
#include "precision/pilot.h"

enum {
    CORNER_BITS = 4,
    MOST_DT_TRIED = 3,
    MOST_ROUNDS = 12,
    FIRST_PATHS = 32,  /* enough to find the step */
    LEAST_PATHS = 256, /* for the tails */
    MOST_PATHS = 4096,
    PILOT_PART = 5,        /* it runs at least one in so many of the paths that it asks for */
    LARGEST_REFINING = 32, /* in one round, by the stiffness of paths that may be unsound */
    USUAL_REFINE = 100,
};

static const double NORMAL_SCATTER = 0.5;
static const double HEAVIEST_SCATTER = 8; /* which takes 16 times the paths of normal errors */
static const double PLAINLY_HEAVY = 32;   /* more paths will not bring it below that */
static const double PATH_MARGIN = 1.1;    /* a sample mostly understates its tails */
static const double STEP_MARGIN = 0.9;
static const double MOST_PATH_STEPS = 1e8; /* to which the reference is refined */
static const double MOST_PILOT_STEPS =
    4e6; /* of one path of the pilot, which ends early otherwise */
static const double MOST_POINT_STEPS = 2.5e8; /* of all its paths at one point */

struct search {
    struct hs_campaign *campaign;
    struct hs_pilot *pilot;
    struct hs_error *error;
    struct hs_needs needs;
    double scatter; /* the widest that is paid for */
    bool may_move_dt;
    size_t positions[HS_MAX_AXES];
    struct hs_equations equations; /* of the point at those */
    struct hs_tail heaviest;
    size_t heaviest_at[HS_MAX_AXES], unresolved_at[HS_MAX_AXES];
    const char *unresolved; /* why no step will do */
};

static double paths_for(const struct search *search, double scatter)
{
    const double precision = search->campaign->precision;
    return ceil(PATH_MARGIN * scatter / (precision * precision));
}

static struct hs_task task_with(const struct search *search, int64_t refine)
{
    struct hs_task task = hs_campaign_task_at(search->campaign, search->positions);
    if (refine > 0) {
        task.refine = refine;
        task.fine_step = task.dt / (double)refine;
    }
    return task;
}

static double steps_of(const struct hs_task *task)
{
    return (double)task->intervals * (double)task->refine + task->burn_in / task->fine_step;
}

/* Runs the task until its paths are enough to tell how many a run needs. */
static bool run_for_tails(struct search *search)
{
    struct hs_pilot *pilot = search->pilot;
    const double most =
        fmax(FIRST_PATHS, fmin(MOST_PATHS, MOST_POINT_STEPS / steps_of(&pilot->task)));
    for (double wanted = LEAST_PATHS; (double)pilot->sums.paths < fmin(wanted, most);) {
        if (!hs_pilot_run(pilot, (size_t)fmin(wanted, most), search->error))
            return false;
        const struct hs_tails tails = hs_pilot_tails(pilot, HEAVIEST_SCATTER);
        const double scatter = fmax(tails.within.scatter, tails.beyond.scatter);
        if (scatter > PLAINLY_HEAVY)
            break;
        wanted = paths_for(search, fmin(scatter, HEAVIEST_SCATTER)) / PILOT_PART;
    }
    return true;
}

static bool begin(struct search *search, struct hs_task task)
{
    const double intervals = fmax(1, floor(MOST_PILOT_STEPS / (double)task.refine));
    if (intervals < (double)task.intervals && !search->equations.stroke_count)
        task.intervals = (int64_t)intervals;
    hs_pilot_begin(search->pilot, task);
    return hs_pilot_run(search->pilot, FIRST_PATHS, search->error);
}

/* What the pilot's paths so far say of the task's fine step. */
struct finding {
    double step;        /* the longest that would do */
    double failed;      /* the share of reference paths */
    const char *reason; /* for a shorter one */
};

static bool judge(struct search *search, const struct hs_task *task, bool counts_failures,
                  struct finding *finding)
{
    const struct hs_campaign *campaign = search->campaign;
    const struct hs_pilot *pilot = search->pilot;
    const double scatter =
        fmax(search->scatter, hs_pilot_tails(pilot, HEAVIEST_SCATTER).within.scatter);
    const double paths = campaign->chooses_paths
                             ? paths_for(search, scatter)
                             : (double)(campaign->paths * campaign->seeds.count);
    /* Twice the paths make the verdict stricter, so that chance does not turn the run's own. */
    struct hs_evidence evidence = hs_pilot_evidence(pilot, (size_t)(2 * paths));
    *finding = (struct finding){.failed = (double)evidence.failed / (double)pilot->sums.paths,
                                .reason = "the model changes too fast"};
    if (!counts_failures)
        evidence.failed = 0;
    struct hs_verdict verdict;
    if (!hs_judge_reference(&verdict, &search->equations, campaign->model.integrator, task,
                            &evidence, search->error) ||
        !hs_step_for_paths(&finding->step, campaign, &search->equations, task, &evidence,
                           search->error))
        return false;
    if (finding->step < task->fine_step)
        finding->step *= STEP_MARGIN;
    if (verdict.cause != HS_RESOLVED) {
        finding->step = fmin(finding->step, verdict.refine ? task->dt / (double)verdict.refine : 0);
        finding->reason = hs_cause_words[verdict.cause].meaning;
    }
    /* Paths that an unstable step has thrown far meet a stiffness that sound ones do not. */
    if (fmax(evidence.stiffness, evidence.max_stiffness / 2) > 1 || evidence.failed)
        finding->step = fmax(finding->step, task->fine_step / LARGEST_REFINING);
    return true;
}

static void give_up(struct search *search, const char *reason)
{
    if (search->unresolved)
        return;
    search->unresolved = reason;
    for (size_t axis = 0; axis < HS_MAX_AXES; axis++)
        search->unresolved_at[axis] = search->positions[axis];
}

/* Refines until the reference holds, and leaves the pilot with that step's paths. */
static bool find_step(struct search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    const struct hs_axis dt = {
        .count = 1, .values = &campaign->axes[HS_AXIS_DT].values[search->positions[HS_AXIS_DT]]};
    const struct hs_task point = task_with(search, 0);
    struct hs_needs needs = HS_NO_NEEDS;
    hs_add_axis_needs(&needs, campaign, point.dt, point.omega_c, point.exposure);
    hs_add_model_needs(&needs, campaign, &search->equations);
    struct hs_needs before_failures = needs;
    double failed_before = INFINITY;
    bool counts_failures = true;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const struct hs_task task = task_with(search, hs_refine_for(&needs, &dt));
        struct finding finding;
        if (!begin(search, task) || !judge(search, &task, counts_failures, &finding))
            return false;
        if (finding.step >= task.fine_step &&
            (!run_for_tails(search) || !judge(search, &task, counts_failures, &finding)))
            return false;
        if (finding.step >= task.fine_step) {
            search->needs.longest_step =
                fmin(search->needs.longest_step, fmin(needs.longest_step, finding.step));
            return true;
        }
        if (counts_failures && finding.failed > failed_before / 2 && finding.failed < 1) {
            /* A finer step saves none: these paths escape in truth. */
            give_up(search, hs_cause_words[HS_FAILED_PATHS].meaning);
            counts_failures = false;
            needs = before_failures;
            continue;
        }
        if (steps_of(&task) * task.fine_step >
            finding.step * fmax(MOST_PATH_STEPS, USUAL_REFINE * (double)task.intervals)) {
            give_up(search, finding.reason);
            break;
        }
        if (finding.failed > 0 && finding.failed < 1) {
            failed_before = finding.failed;
            before_failures = needs;
        }
        needs.longest_step = finding.step;
    }
    give_up(search, "the pilot's verdicts do not settle");
    search->needs.least_refine = fmax(search->needs.least_refine, USUAL_REFINE);
    return begin(search, task_with(search, USUAL_REFINE)) && run_for_tails(search);
}

/* True if the errors are well behaved, so that shorter dt need no pilot. */
static bool note_tails(struct search *search)
{
    const struct hs_tails tails = hs_pilot_tails(search->pilot, HEAVIEST_SCATTER);
    search->scatter = fmax(search->scatter, tails.within.scatter);
    if (tails.beyond.scatter > search->heaviest.scatter) {
        search->heaviest = tails.beyond;
        for (size_t axis = 0; axis < HS_MAX_AXES; axis++)
            search->heaviest_at[axis] = search->positions[axis];
    }
    return tails.beyond.scatter == 0 && !tails.has_diverged;
}

/* The position of the longest value below the bound, or the count. */
static size_t next_below(const struct hs_axis *axis, double bound)
{
    size_t best = axis->count;
    for (size_t i = 0; i < axis->count; i++)
        if (axis->values[i] < bound &&
            (best == axis->count || axis->values[i] > axis->values[best]))
            best = i;
    return best;
}

/* Errors have their heaviest tails at the longest dt, where they are sums of the fewest terms. */
static bool try_corner(struct search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    const struct hs_task any = task_with(search, 0);
    bool ok = hs_equations_build(&search->equations, &campaign->model, any.d, any.parameters,
                                 search->error);
    if (ok) {
        hs_add_model_needs(&search->needs, campaign, &search->equations);
        search->may_move_dt &= !hs_has_jumps(&search->equations) &&
                               !search->equations.control_count && !search->equations.stroke_count;
    }
    size_t position = hs_axis_greatest(dt);
    for (int tried = 0; ok && tried < MOST_DT_TRIED && position < dt->count; tried++) {
        search->positions[HS_AXIS_DT] = position;
        ok = campaign->chooses_reference
                 ? find_step(search)
                 : begin(search, task_with(search, 0)) && run_for_tails(search);
        if (ok && note_tails(search))
            break;
        position = next_below(dt, dt->values[position]);
    }
    hs_equations_free(&search->equations);
    return ok;
}

/* Each bit of a corner picks one end of one swept axis. With more axes than bits, they share. */
static bool try_corners(struct search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    size_t swept = 0;
    for (size_t axis = HS_AXIS_D; axis < campaign->axis_count; axis++)
        swept += campaign->axes[axis].count > 1;
    const size_t bits = swept < CORNER_BITS ? swept : CORNER_BITS;
    for (size_t corner = 0; corner < (size_t)1 << bits; corner++) {
        size_t bit = 0;
        for (size_t axis = HS_AXIS_D; axis < campaign->axis_count; axis++) {
            const struct hs_axis *values = &campaign->axes[axis];
            if (values->count > 1)
                search->positions[axis] = corner >> bit++ % CORNER_BITS & 1
                                              ? hs_axis_greatest(values)
                                              : hs_axis_least(values);
        }
        if (!try_corner(search))
            return false;
    }
    return true;
}

static size_t paths_of_a_task(const struct search *search)
{
    const struct hs_campaign *campaign = search->campaign;
    double paths = ceil(paths_for(search, search->scatter) / (double)campaign->seeds.count);
    if (paths > HS_LANES / 2.)
        paths = HS_LANES * ceil(paths / HS_LANES);
    return (size_t)fmin(paths, (double)hs_campaign_most_paths(campaign));
}

static bool warn(const struct search *search)
{
    struct hs_campaign *campaign = search->campaign;
    const double paths = (double)(campaign->paths * campaign->seeds.count);
    const double precision = campaign->precision;
    const struct hs_tail heaviest = search->heaviest;
    if (search->unresolved &&
        !HS_WARN(campaign, search->error,
                 "the pilot found no fine step of a sane cost that resolves the reference at %s, "
                 "where %s; the summary will mark such points",
                 hs_campaign_point_name(campaign, search->unresolved_at).text, search->unresolved))
        return false;
    if (campaign->chooses_paths && sqrt(search->scatter / paths) > precision &&
        !HS_WARN(campaign, search->error,
                 "precision %g takes more paths than a task may have, and %.2g will be reached; "
                 "use more seeds",
                 precision, sqrt(search->scatter / paths)))
        return false;
    return sqrt(heaviest.scatter / paths) <= precision ||
           HS_WARN(campaign, search->error,
                   "precision %g is out of reach for %s in the %s run at %s: its errors have such "
                   "heavy tails that it would take "
                   "over %.2g paths, and the %.0f that will be run give %.2g at best. Go by its "
                   "median there",
                   precision, heaviest.rule, heaviest.coarse,
                   hs_campaign_point_name(campaign, search->heaviest_at).text,
                   paths_for(search, heaviest.scatter), paths, sqrt(heaviest.scatter / paths));
}

bool hs_meet_precision(struct hs_campaign *campaign, struct hs_precision_options permission,
                       struct hs_error *error)
{
    if (!campaign->is_open)
        return true;
    struct search search = {campaign,
                            hs_pilot_create(campaign, permission, error),
                            error,
                            hs_needs_of_sweep(campaign),
                            .scatter = NORMAL_SCATTER,
                            .may_move_dt = campaign->dt_is_range};
    const bool ok = search.pilot && try_corners(&search);
    hs_pilot_free(search.pilot);
    if (!ok)
        return false;
    struct hs_choice choice = {.paths = paths_of_a_task(&search)};
    hs_choose_reference(&choice, &search.needs, campaign, search.may_move_dt);
    return hs_campaign_settle(campaign, choice, error) && warn(&search);
}
