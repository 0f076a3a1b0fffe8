#include "precision/search.h"

#include "precision/doubling.h"
#include "precision/reference.h"

enum {
    MOST_DT_TRIED = 3,
    MOST_ROUNDS = 12,
    FIRST_PATHS = 32, /* enough to find the step */
    MOST_PATHS = 4096,
    PILOT_PART = 5,        /* it runs at least one in so many of the paths that it asks for */
    LARGEST_REFINING = 32, /* in one round, by the stiffness of paths that may be unsound */
    USUAL_REFINE = 100,
    DEAREST_WORK = 10, /* the step is made at most so many times finer for the work's sake */
};

static const double NORMAL_SCATTER = 0.5;
static const double HEAVIEST_SCATTER = 8; /* which takes 16 times the paths of normal errors */
static const double PLAINLY_HEAVY = 32;   /* more paths will not bring it below that */
static const double PATH_MARGIN = 1.1;    /* a sample mostly understates its tails */
static const double STEP_MARGIN = 0.9;

/* In fine steps. A path of the pilot that would take more ends early. */
static const double MOST_PATH_STEPS = 1e8; /* of a path of the run */
static const double MOST_PILOT_STEPS = 4e6;
static const double MOST_DOUBLING_STEPS = 5e5;
static const double MOST_POINT_STEPS = 2.5e8; /* of all the pilot's paths at one point */

struct point {
    struct hs_search *search;
    size_t positions[HS_MAX_AXES];
    struct hs_equations equations;
    bool with_tails;
    double longest_step; /* that its paths have asked for so far */
};

double hs_paths_for(const struct hs_campaign *campaign, double scatter)
{
    return ceil(PATH_MARGIN * scatter / (campaign->precision * campaign->precision));
}

static double paths_of_the_run(const struct hs_campaign *campaign, double scatter)
{
    return campaign->chooses_paths ? hs_paths_for(campaign, scatter)
                                   : (double)(campaign->paths * campaign->seeds.count);
}

static struct hs_task task_with(const struct point *point, int64_t refine)
{
    struct hs_task task = hs_campaign_task_at(point->search->campaign, point->positions);
    task.refine = refine;
    task.fine_step = task.dt / (double)refine;
    return task;
}

static struct hs_task longest_task(const struct point *point, const struct hs_needs *needs)
{
    double dt = task_with(point, 2).dt;
    return task_with(point, hs_refine_for(needs, &(struct hs_axis){.count = 1, .values = &dt}));
}

static struct hs_task cut_short(const struct point *point, struct hs_task task, double steps)
{
    const double intervals = fmax(1, floor(steps / (double)task.refine));
    if (intervals < (double)task.intervals && !point->equations.stroke_count)
        task.intervals = (int64_t)intervals;
    return task;
}

static double steps_of(const struct hs_task *task)
{
    return (double)task->intervals * (double)task->refine + task->burn_in / task->fine_step;
}

static struct hs_needs known_needs(const struct point *point)
{
    const struct hs_task task = task_with(point, 2);
    struct hs_needs needs = HS_NO_NEEDS;
    needs.longest_step = point->longest_step;
    hs_add_axis_needs(&needs, point->search->campaign, task.dt, task.omega_c, task.exposure);
    hs_add_model_needs(&needs, point->search->campaign, &point->equations);
    return needs;
}

static struct hs_point_name name_of(const struct point *point)
{
    return hs_campaign_point_name(point->search->campaign, point->positions);
}

static void give_up(const struct point *point, const char *reason)
{
    if (point->search->unresolved.reason)
        return;
    point->search->unresolved.reason = reason;
    point->search->unresolved.point = name_of(point);
}

static bool run_first_paths(const struct point *point, struct hs_task task)
{
    task = cut_short(point, task, MOST_PILOT_STEPS);
    if (steps_of(&task) > fmax(MOST_PATH_STEPS, USUAL_REFINE * (double)task.intervals))
        return HS_REFUSE(point->search->error,
                         "precision %g is out of reach at %s: it takes a fine step of %.2g, and "
                         "%.2g of them for even the shortest path of a pilot. Look for a mass so "
                         "light that it may be 0, an omega_c so high that it may be \"white\", or "
                         "too long a burn_in; or give paths and reference yourself",
                         point->search->campaign->precision, name_of(point).text, task.fine_step,
                         steps_of(&task));
    hs_pilot_begin(point->search->pilot, task);
    return hs_pilot_run(point->search->pilot, FIRST_PATHS, point->search->error);
}

/* Goes on until the paths are enough to tell how many a run needs. */
static bool run_further_paths(const struct point *point)
{
    const struct hs_search *search = point->search;
    const struct hs_campaign *campaign = search->campaign;
    struct hs_pilot *pilot = search->pilot;
    double most =
        point->with_tails ? fmin(MOST_PATHS, MOST_POINT_STEPS / steps_of(&pilot->task)) : 0;
    if (!campaign->chooses_paths)
        most = fmin(most, fmin(HS_FULL_PILOT_PATHS, paths_of_the_run(campaign, 0)));
    for (double wanted = HS_FULL_PILOT_PATHS;
         (double)pilot->sums.paths < floor(fmin(wanted, most));) {
        if (!hs_pilot_run(pilot, (size_t)fmin(wanted, most), search->error))
            return false;
        const struct hs_tails tails = hs_pilot_tails(pilot, HEAVIEST_SCATTER);
        const double scatter = fmax(tails.within.scatter, tails.beyond.scatter);
        if (scatter > PLAINLY_HEAVY)
            break;
        wanted = hs_paths_for(campaign, fmin(scatter, HEAVIEST_SCATTER)) / PILOT_PART;
    }
    return true;
}

/* What the pilot's paths so far say of the task's fine step. */
struct finding {
    double step;        /* the longest that would do */
    double failed;      /* the share of reference paths */
    const char *reason; /* for a shorter one */
};

/* The refine that a verdict advises has a wide margin, which suits a user who tries only once. A
 * pilot goes half the way, and asks again. 0 if no step will do. */
static double step_to_try(const struct hs_task *task, struct hs_verdict verdict)
{
    const double finer = (double)verdict.refine / (double)task->refine;
    if (!verdict.refine)
        return 0;
    return task->fine_step / (verdict.cause == HS_FAILED_PATHS ? finer : fmax(2, sqrt(finer)));
}

static bool judge(const struct point *point, const struct hs_task *task, bool counts_failures,
                  struct finding *finding)
{
    const struct hs_search *search = point->search;
    const struct hs_campaign *campaign = search->campaign;
    const struct hs_pilot *pilot = search->pilot;
    const double scatter =
        fmax(search->scatter, hs_pilot_tails(pilot, HEAVIEST_SCATTER).within.scatter);
    /* Twice the paths make the verdict stricter, so that chance does not turn the run's own. */
    struct hs_evidence evidence =
        hs_pilot_evidence(pilot, (size_t)(2 * paths_of_the_run(campaign, scatter)));
    *finding = (struct finding){.failed = (double)evidence.failed / (double)pilot->sums.paths,
                                .reason = "the model changes too fast"};
    if (!counts_failures)
        evidence.failed = 0;
    struct hs_verdict verdict;
    if (!hs_judge_reference(&verdict, &point->equations, campaign->model.integrator, task,
                            &evidence, search->error) ||
        !hs_step_for_paths(&finding->step, campaign, &point->equations, task, &evidence,
                           search->error))
        return false;
    if (finding->step < task->fine_step)
        finding->step *= STEP_MARGIN;
    if (verdict.cause != HS_RESOLVED) {
        finding->step = fmin(finding->step, step_to_try(task, verdict));
        finding->reason = hs_cause_words[verdict.cause].meaning;
    }
    /* Paths that an unstable step has thrown far meet a stiffness that sound ones do not. */
    if (fmax(evidence.stiffness, evidence.max_stiffness / 2) > 1 || evidence.failed)
        finding->step = fmax(finding->step, task->fine_step / LARGEST_REFINING);
    return true;
}

/* A few paths first, since most steps that will not do show it at once. */
static bool try_step(const struct point *point, const struct hs_task *task, bool counts_failures,
                     struct finding *finding)
{
    if (!run_first_paths(point, *task) || !judge(point, task, counts_failures, finding))
        return false;
    return finding->step < task->fine_step ||
           (run_further_paths(point) && judge(point, task, counts_failures, finding));
}

static bool is_affordable(const struct hs_task *task, double step)
{
    return steps_of(task) * task->fine_step <=
           step * fmax(MOST_PATH_STEPS, USUAL_REFINE * (double)task->intervals);
}

/* Refines until the reference holds, and leaves the pilot with that step's paths. */
static bool find_step(struct point *point)
{
    struct hs_search *search = point->search;
    struct hs_needs needs = known_needs(point);
    double step_before_failures = needs.longest_step;
    double failed_before = INFINITY;
    bool counts_failures = true;
    const char *reason = "its verdicts do not settle";
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const struct hs_task task = longest_task(point, &needs);
        struct finding finding;
        if (!try_step(point, &task, counts_failures, &finding))
            return false;
        if (finding.step >= task.fine_step) {
            point->longest_step = fmin(needs.longest_step, finding.step);
            return true;
        }
        const bool some_failed = finding.failed > 0 && finding.failed < 1;
        if (counts_failures && some_failed && finding.failed > failed_before / 2) {
            /* A finer step saves none: these paths escape in truth. */
            give_up(point, hs_cause_words[HS_FAILED_PATHS].meaning);
            counts_failures = false;
            needs.longest_step = step_before_failures;
            continue;
        }
        if (!is_affordable(&task, finding.step)) {
            reason = finding.reason;
            break;
        }
        if (some_failed) {
            failed_before = finding.failed;
            step_before_failures = needs.longest_step;
        }
        needs.longest_step = finding.step;
    }
    give_up(point, reason);
    search->needs.least_refine = fmax(search->needs.least_refine, USUAL_REFINE);
    return run_first_paths(point, task_with(point, USUAL_REFINE)) && run_further_paths(point);
}

/* Is calm if every error is well behaved. */
static bool try_dt(struct point *point, size_t position, bool *is_calm)
{
    struct hs_search *search = point->search;
    point->positions[HS_AXIS_DT] = position;
    if (!find_step(point))
        return false;
    const struct hs_tails tails = hs_pilot_tails(search->pilot, HEAVIEST_SCATTER);
    *is_calm = !tails.rules_beyond && !tails.has_diverged;
    if (!point->with_tails)
        return true;
    search->scatter = fmax(search->scatter, tails.within.scatter);
    search->heavy.rules |= tails.rules_beyond;
    if (tails.beyond.scatter > search->heavy.worst.scatter) {
        search->heavy.worst = tails.beyond;
        search->heavy.point = name_of(point);
    }
    return true;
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

/* An error that is summed along the path has its heaviest tails at the longest dt, where it has the
 * fewest terms. One that a sensor or inertia makes at the two ends takes over at the shortest. */
static bool try_some_dt(struct point *point)
{
    const struct hs_campaign *campaign = point->search->campaign;
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    bool is_calm = false;
    size_t position = hs_axis_greatest(dt);
    for (int tried = 0; !is_calm && tried < MOST_DT_TRIED && position < dt->count; tried++) {
        if (!try_dt(point, position, &is_calm))
            return false;
        position = campaign->chooses_paths && point->with_tails
                       ? next_below(dt, dt->values[position])
                       : dt->count;
    }
    const struct hs_task task = task_with(point, 2);
    const bool errs_at_ends = hs_has_sensor(&task) || hs_has_inertia(&point->equations);
    return position == dt->count || !errs_at_ends || try_dt(point, hs_axis_least(dt), &is_calm);
}

/* The true heat holds the reference's work. Its error counts most beside a rule of high order, and
 * so at the shortest dt. A finer step is paid for only if it frees some rule of that error. */
static bool refine_for_work(struct point *point)
{
    struct hs_search *search = point->search;
    if (!hs_does_work(&point->equations) || !hs_campaign_has_coarse(search->campaign, HS_SAMPLED) ||
        search->unresolved.reason)
        return true;
    point->positions[HS_AXIS_DT] = hs_axis_least(&search->campaign->axes[HS_AXIS_DT]);
    struct hs_needs needs = known_needs(point);
    const double first = (double)longest_task(point, &needs).refine;
    hs_rule_set hidden = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const struct hs_task task = longest_task(point, &needs);
        struct hs_doubling found;
        if (!hs_double_step(&found, search->campaign, cut_short(point, task, MOST_DOUBLING_STEPS),
                            search->options, search->error))
            return false;
        if (hidden & ~found.rules)
            search->needs.least_refine = fmax(search->needs.least_refine, (double)task.refine);
        hidden = round ? hidden & found.rules : found.rules;
        if (!hidden || (double)task.refine >= DEAREST_WORK * first)
            break;
        needs.least_refine =
            fmin(DEAREST_WORK * first, (double)task.refine * sqrt(found.excess) / STEP_MARGIN);
    }
    if (!search->hidden.rules)
        search->hidden.point = name_of(point);
    search->hidden.rules |= hidden;
    return true;
}

static bool add_needs(const struct point *point)
{
    struct hs_search *search = point->search;
    const struct hs_task task = task_with(point, 2);
    const struct hs_evidence evidence = hs_pilot_evidence(search->pilot, search->pilot->sums.paths);
    search->needs.longest_step = fmin(search->needs.longest_step, point->longest_step);
    hs_add_model_needs(&search->needs, search->campaign, &point->equations);
    return hs_add_jump_needs(&search->needs, search->campaign, &point->equations, &task, &evidence,
                             search->error);
}

bool hs_search_point(struct hs_search *search, size_t number, bool with_tails)
{
    const struct hs_campaign *campaign = search->campaign;
    struct point point = {.search = search, .with_tails = with_tails, .longest_step = INFINITY};
    hs_campaign_point(campaign, number, point.positions);
    const struct hs_task task = task_with(&point, 2);
    bool ok = hs_equations_build(&point.equations, &campaign->model, task.d, task.parameters,
                                 search->error) &&
              try_some_dt(&point) && refine_for_work(&point) && add_needs(&point);
    hs_equations_free(&point.equations);
    return ok;
}

bool hs_search_begin(struct hs_search *search, const struct hs_campaign *campaign,
                     const struct hs_precision_options *options, struct hs_error *error)
{
    *search = (struct hs_search){.campaign = campaign,
                                 .options = options,
                                 .error = error,
                                 .pilot = hs_pilot_create(campaign, options, error),
                                 .needs = hs_needs_of_sweep(campaign),
                                 .scatter = NORMAL_SCATTER};
    return search->pilot;
}

void hs_search_end(struct hs_search *search)
{
    hs_pilot_free(search->pilot);
    search->pilot = NULL;
}
