#include "kernel/verdict.h"

#include <float.h>

/* A mean is in doubt where its estimated error is over both of these. */
static const double STANDARD_ERRORS = 2;
static const double SHARE_OF_MEAN = 0.02;

/* However few the paths: the largest error of a variance, and of one path's heat in its spread. */
static const double WORST_DISTORTION = 0.2;
static const double WORST_IMBALANCE = 0.5;

static const double NEGLIGIBLE_HEAT = 1e-4; /* of the thermal and kinetic energy */
static const double NEGLIGIBLE_SUM = 1e-9;  /* of the heat and the work */
static const double CHANCE = 3;             /* standard errors of the mean imbalance */
static const double ADVISED_DOUBT = 0.25;   /* the margin of the refine that is advised */
static const double MOST_FINE_STEPS = 1e13;

enum {
    KT_SAMPLES = 16,
};

const struct hs_cause_words hs_cause_words[HS_CAUSE_COUNT] = {
    [HS_RESOLVED] = {"none", "the reference is resolved"},
    [HS_FAILED_PATHS] = {"failed_paths", "reference paths blew up or crossed a wall"},
    [HS_FAST_IN_TIME] = {"fast_in_time", "a formula changes within one fine step"},
    [HS_FAST_IN_SPACE] = {"fast_in_space", "paths step over narrow features of the force"},
    [HS_STIFF_FORCE] = {"stiff_force", "the force is too stiff for the fine step"},
    [HS_LIGHT_MASS] = {"light_mass", "the mass is too light for the fine step"},
    [HS_FAST_NOISE] = {"fast_noise", "omega_c is too high for the fine step"},
    [HS_NUMERICAL_HEATING] = {"numerical_heating", "the integrator heats a weakly damped motion"},
    [HS_FEEDBACK_OFF_GRID] = {"feedback_off_grid", "the feedback's times fall between fine steps"},
    [HS_IMBALANCE] = {"imbalance", "the reference breaks its own first law"},
};

/* What the verdict rests on. None of it depends on the step that is tried. */
struct inquiry {
    const struct hs_equations *equations;
    enum hs_integrator integrator;
    const struct hs_task *task;
    const struct hs_evidence *evidence;
    double duration;
    double kT;                          /* the highest */
    double most_damping, least_damping; /* friction over mass; 0 and INFINITY without inertia */
    double winding; /* the rate of rotation squared over that of decay, without inertia */
};

static double square(double value)
{
    return value * value;
}

static double at_time(struct hs_graph *graph, hs_node node, double t)
{
    const hs_node from[] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    const hs_node to[] = {hs_constant(graph, t), hs_constant(graph, t)};
    node = hs_substitute_all(graph, node, from, to, HS_COUNT(from));
    return graph->nodes[node].value;
}

static double highest_kT(const struct hs_equations *equations, double duration)
{
    double highest = 0;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const hs_node kT = equations->coordinates[c].kT;
        if (!equations->graph->nodes[kT].variables)
            highest = fmax(highest, equations->graph->nodes[kT].value);
        else /* by the golden section, so as to fall into step with no cycle */
            for (int i = 0; i < KT_SAMPLES; i++)
                highest =
                    fmax(highest, at_time(equations->graph, kT, duration * fmod(i * 0.618034, 1)));
    }
    return highest;
}

/* dF_i/dq_j over friction_i, a given share of the way through the visited range and the run. */
static double drift_slope(const struct inquiry *inquiry, size_t i, size_t j, double share)
{
    const struct hs_equations *equations = inquiry->equations;
    const struct hs_evidence *evidence = inquiry->evidence;
    struct hs_graph *graph = equations->graph;
    hs_node slope =
        hs_derivative(graph, equations->coordinates[i].force, hs_coordinate_variable(j));
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const double place = evidence->low[c] + share * (evidence->high[c] - evidence->low[c]);
        slope = hs_substitute(graph, slope, equations->coordinates[c].position,
                              hs_constant(graph, place));
    }
    for (size_t k = 0; k < equations->control_count; k++)
        slope = hs_substitute(graph, slope, equations->controls[k].value,
                              hs_constant(graph, equations->controls[k].start));
    return at_time(graph, slope, share * inquiry->duration) / equations->coordinates[i].friction;
}

/* A rotational force makes an overdamped pair spiral, as an oscillator does. */
static double winding_of(const struct inquiry *inquiry)
{
    const struct hs_equations *equations = inquiry->equations;
    const double shares[] = {0.3, 0.7};
    double winding = 0;
    for (size_t i = 0; i < equations->coordinate_count; i++)
        for (size_t j = 0; j < i; j++) {
            if (equations->coordinates[i].mass > 0 || equations->coordinates[j].mass > 0)
                continue;
            double rotation = 0;
            double decay = 0;
            for (const double *at = shares; at < shares + HS_COUNT(shares); at++) {
                rotation -= drift_slope(inquiry, i, j, *at) * drift_slope(inquiry, j, i, *at);
                decay += fabs(drift_slope(inquiry, i, i, *at) + drift_slope(inquiry, j, j, *at));
            }
            if (rotation > 0)
                winding = fmax(winding, rotation / (decay + 2 / inquiry->duration));
        }
    return winding;
}

/* The relative error of the stationary variance of a motion that relaxes by q in a step. Those of
 * the second order are bounds, since the true one of taylor2 changes its sign on the way to 2. */
static double distortion(enum hs_integrator integrator, double q)
{
    if (q >= 2)
        return INFINITY;
    if (integrator == HS_EULER)
        return q / (2 - q);
    return integrator == HS_HEUN ? q * q / (4 - q * q) : q * q / (6 - 1.5 * q * q);
}

/* The share of its energy that an oscillator gains in a step of q radians, and what it is put out
 * of tune by, which counts as much where it is driven. */
static double gain_in_a_step(enum hs_integrator integrator, double q, bool driven)
{
    if (integrator == HS_EULER)
        return q * q;
    return square(q * q) / 4 + (driven ? q * q * q / 6 : 0);
}

/* The error that a mean may have. It is never 0, so that it can divide. */
static double allowance(const struct hs_evidence *evidence, struct hs_scatter scatter, double floor)
{
    if (evidence->paths == 0)
        return INFINITY;
    const double by_chance = STANDARD_ERRORS * scatter.sd / sqrt((double)evidence->paths);
    return fmax(fmax(by_chance, SHARE_OF_MEAN * fabs(scatter.mean)), fmax(floor, DBL_MIN));
}

static double heat_allowance(const struct inquiry *inquiry, struct hs_scatter heat)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    return allowance(evidence, heat,
                     NEGLIGIBLE_HEAT * (inquiry->kT + evidence->kinetic_energy) +
                         NEGLIGIBLE_SUM * fabs(evidence->work.mean));
}

static bool is_driven(const struct hs_evidence *evidence)
{
    return fabs(evidence->work.mean) + evidence->work.sd >
           NEGLIGIBLE_SUM * (fabs(evidence->heat.mean) + evidence->heat.sd);
}

/* A *doubt* is an estimated error over the one that is allowed: above 1, the point is marked. */
static double doubt_of_means(const struct inquiry *inquiry, double heat_error, double work_error)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    return fmax(heat_error / heat_allowance(inquiry, evidence->heat),
                is_driven(evidence) ? work_error / allowance(evidence, evidence->work, 0) : 0);
}

/* Of a relative error in the flows of energy, which add up over the run. */
static double doubt_of_flows(const struct inquiry *inquiry, double share)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const double work_error = share * fabs(evidence->work.mean);
    double doubt = doubt_of_means(inquiry, work_error, work_error);
    for (size_t c = 0; c < inquiry->equations->coordinate_count; c++) {
        const struct hs_scatter heat = evidence->bath_heat[c];
        doubt = fmax(doubt, share * fabs(heat.mean) / heat_allowance(inquiry, heat));
    }
    return doubt;
}

/* Of a relative error in the motion, which reaches the flows and the energy held at the end. */
static double doubt_of_motion(const struct inquiry *inquiry, double share, double energy)
{
    return fmax(fmax(share / WORST_DISTORTION, doubt_of_flows(inquiry, share)),
                doubt_of_means(inquiry, share * energy, 0));
}

static double doubt_of_stiffness(const struct inquiry *inquiry, double finer)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const double q = fmax(evidence->stiffness, evidence->max_stiffness / 2) / finer;
    const double relaxations = evidence->stiffness * inquiry->duration / inquiry->task->fine_step;
    const double count = (double)inquiry->equations->coordinate_count;
    /* What is left of the start's excess of energy errs too, until it has relaxed. */
    const double energy =
        fmin(1, 2 * relaxations) * (count * inquiry->kT / 2 + evidence->kinetic_energy) +
        fabs(evidence->heat.mean - evidence->work.mean) / (1 + square(relaxations));
    double doubt = doubt_of_motion(inquiry, distortion(inquiry->integrator, q), energy);
    /* Chords cut the loops of a circulating path, whatever the integrator. */
    if (count > 1 && isinf(inquiry->least_damping))
        doubt = fmax(doubt, doubt_of_flows(inquiry, evidence->stiffness / finer / 2));
    return doubt;
}

static double doubt_of_heating(const struct inquiry *inquiry, double finer)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const double h = inquiry->task->fine_step / finer;
    const double q = evidence->stiffness / finer;
    const double spiral = inquiry->winding * h * (inquiry->integrator == HS_EULER ? 1 : q * q / 4);
    if (isinf(inquiry->least_damping))
        return doubt_of_motion(inquiry, spiral, inquiry->kT);

    /* The gain adds up over the time that the oscillator remembers. */
    const double steps = 1 / (inquiry->least_damping + 1 / inquiry->duration) / h;
    const double gain = steps * gain_in_a_step(inquiry->integrator, q, false);
    const double detuning = steps * gain_in_a_step(inquiry->integrator, q, is_driven(evidence));
    return fmax(doubt_of_motion(inquiry, gain + spiral, 2 * evidence->kinetic_energy),
                doubt_of_flows(inquiry, detuning));
}

static double doubt_of_mass(const struct inquiry *inquiry, double h)
{
    const double share = distortion(inquiry->integrator, inquiry->most_damping * h);
    return fmax(share / WORST_DISTORTION,
                doubt_of_means(inquiry, share * inquiry->evidence->kinetic_energy, 0));
}

/* Every scheme gives coloured noise its true power at low frequencies, which is all that a slow
 * coordinate feels. */
static double doubt_of_noise(const struct inquiry *inquiry, double finer)
{
    const double a = inquiry->task->omega_c * inquiry->task->fine_step / finer;
    if (isinf(a))
        return 0;
    const double q = inquiry->evidence->stiffness / finer;
    const double share = distortion(inquiry->integrator, fmin(a, 1)) * q / (q + a);
    return fmax(a, doubt_of_motion(inquiry, share, inquiry->kT / 2 * a / (q + a)));
}

static double off_grid(double time, double h)
{
    const double miss = fabs(time - h * round(time / h));
    return miss > 1e-9 * time ? miss : 0;
}

static double doubt_of_feedback(const struct inquiry *inquiry, double h)
{
    const struct hs_equations *equations = inquiry->equations;
    if (equations->control_count == 0)
        return 0;
    const double every = equations->feedback_every;
    const double delay = equations->feedback_delay;
    const double share = off_grid(every, h) / every + off_grid(delay, h) / (delay + every / 2);
    return doubt_of_motion(inquiry, share, inquiry->kT / 2);
}

/* Nothing says whether the heat or the work is at fault, so it counts against both. */
static double doubt_of_balance(const struct inquiry *inquiry)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const struct hs_scatter imbalance = evidence->imbalance;
    if (evidence->paths == 0)
        return 0;
    const double bias =
        fabs(imbalance.mean) - CHANCE * imbalance.sd / sqrt((double)evidence->paths);
    const double spread = fmax(evidence->heat.sd, heat_allowance(inquiry, evidence->heat));
    return fmax(doubt_of_means(inquiry, bias, bias), imbalance.sd / (WORST_IMBALANCE * spread));
}

/* Each cause's doubt, were the step so many times finer. */
static void find_doubts(const struct inquiry *inquiry, double finer, double doubts[HS_CAUSE_COUNT])
{
    const double h = inquiry->task->fine_step / finer;
    /* Failed paths leave no measure of how far the step was too long. */
    doubts[HS_FAILED_PATHS] = inquiry->evidence->failed ? 2 / finer : 0;
    doubts[HS_STIFF_FORCE] = doubt_of_stiffness(inquiry, finer);
    doubts[HS_LIGHT_MASS] = doubt_of_mass(inquiry, h);
    doubts[HS_FAST_NOISE] = doubt_of_noise(inquiry, finer);
    doubts[HS_NUMERICAL_HEATING] = doubt_of_heating(inquiry, finer);
    doubts[HS_FEEDBACK_OFF_GRID] = doubt_of_feedback(inquiry, h);
    doubts[HS_IMBALANCE] = doubt_of_balance(inquiry) / finer;
}

/* The first cause whose doubt is over the limit: the later ones may be its symptoms. */
static enum hs_cause first_cause(const struct inquiry *inquiry, double finer, double limit)
{
    double doubts[HS_CAUSE_COUNT] = {0};
    find_doubts(inquiry, finer, doubts);
    for (enum hs_cause cause = HS_RESOLVED + 1; cause < HS_CAUSE_COUNT; cause++)
        if (doubts[cause] > limit)
            return cause;
    return HS_RESOLVED;
}

/* A whole multiple, so that a step which suits every dt of a sweep still does. */
static int64_t refine_that_would_do(const struct inquiry *inquiry)
{
    const int64_t multiples[] = {2, 5, 10};
    const int64_t refine = inquiry->task->refine;
    const double steps = (double)refine * (double)inquiry->task->intervals;
    for (int64_t decade = 1;; decade *= 10)
        for (size_t i = 0; i < HS_COUNT(multiples); i++) {
            const int64_t finer = decade * multiples[i];
            if (steps * (double)finer > MOST_FINE_STEPS)
                return 0;
            if (first_cause(inquiry, (double)finer, ADVISED_DOUBT) == HS_RESOLVED)
                return refine * finer;
        }
}

bool hs_judge_reference(struct hs_verdict *verdict, const struct hs_equations *equations,
                        enum hs_integrator integrator, const struct hs_task *task,
                        const struct hs_evidence *evidence, struct hs_error *error)
{
    struct inquiry inquiry = {equations,
                              integrator,
                              task,
                              evidence,
                              .duration = task->dt * (double)task->intervals,
                              .least_damping = INFINITY};
    inquiry.kT = highest_kT(equations, inquiry.duration);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        if (terms->mass > 0) {
            inquiry.most_damping = fmax(inquiry.most_damping, terms->friction / terms->mass);
            inquiry.least_damping = fmin(inquiry.least_damping, terms->friction / terms->mass);
        }
    }
    if (hs_has_applied_force(equations))
        inquiry.winding = winding_of(&inquiry);

    verdict->cause = first_cause(&inquiry, 1, 1);
    verdict->refine = verdict->cause == HS_RESOLVED ? task->refine : refine_that_would_do(&inquiry);
    return hs_graph_is_whole(equations->graph, error);
}
