#include "kernel/doubts.h"

#include <float.h>
#include <string.h>

/* A mean is in doubt where its estimated error is over both of these. */
static const double STANDARD_ERRORS = 4;
static const double SHARE_OF_MEAN = 0.04;

/* However few the paths: the largest error of a variance, and of one path's heat in its spread. */
static const double WORST_DISTORTION = 0.4;
static const double WORST_IMBALANCE = 0.6;
static const double WORST_CUT =
    0.8; /* of the loops, where too little of the flow is left to judge by */

static const double FASTEST_NOISE = 1.7; /* omega_c times the step; 2 is unstable */

static const double NEGLIGIBLE_HEAT = 1e-4; /* of the thermal and kinetic energy */
static const double NEGLIGIBLE_SUM = 1e-9;  /* of the heat and the work */
static const double CHANCE = 3;             /* standard errors of the mean imbalance */

/* The fewest fine steps in a formula's time scale, and RMS moves in its length scale. A feature of
 * H that is so wide shows in the imbalance and the stiffness, which measure the harm that it does.
 * The first law is blind to kT and to applied forces. */
static const double STEPS_IN_ENERGY_SCALE = 1;
static const double STEPS_IN_OTHER_SCALE = 2;
static const double MOVES_IN_LENGTH_SCALE = 2;

static double square(double value)
{
    return value * value;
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
static double allowance(const struct hs_inquiry *inquiry, struct hs_scatter scatter, double floor)
{
    const double paths = (double)inquiry->evidence->paths;
    if (paths == 0)
        return INFINITY;
    /* One path shows no scatter, so it is given that of kT. */
    const double by_chance =
        paths > 1 ? STANDARD_ERRORS * scatter.sd / sqrt(paths) : inquiry->demands.kT;
    return fmax(fmax(by_chance, SHARE_OF_MEAN * fabs(scatter.mean)), fmax(floor, DBL_MIN));
}

static double heat_allowance(const struct hs_inquiry *inquiry, struct hs_scatter heat)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    return allowance(inquiry, heat,
                     NEGLIGIBLE_HEAT * (inquiry->demands.kT + evidence->kinetic_energy) +
                         NEGLIGIBLE_SUM * fabs(evidence->work.mean));
}

static bool has_inertia(const struct hs_inquiry *inquiry)
{
    return isfinite(inquiry->demands.least_damping);
}

static bool is_driven(const struct hs_evidence *evidence)
{
    return fabs(evidence->work.mean) + evidence->work.sd >
           NEGLIGIBLE_SUM * (fabs(evidence->heat.mean) + evidence->heat.sd);
}

static double doubt_of_means(const struct hs_inquiry *inquiry, double heat_error, double work_error)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    return fmax(heat_error / heat_allowance(inquiry, evidence->heat),
                is_driven(evidence) ? work_error / allowance(inquiry, evidence->work, 0) : 0);
}

/* Of a relative error in the flows of energy, which add up over the run. */
static double doubt_of_flows(const struct hs_inquiry *inquiry, double share)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    /* Work that is merely stored in H hardly depends on the motion. */
    const double moving =
        fabs(evidence->heat.mean) + 2 * (evidence->kinetic_energy + inquiry->demands.kT);
    double work_error = share * fmin(fabs(evidence->work.mean), moving);
    /* A controller's mean work is a small difference of large ones. */
    if (inquiry->equations->control_count)
        work_error = fmax(work_error, share * evidence->work.sd);
    double doubt = doubt_of_means(inquiry, work_error, work_error);

    const size_t count = inquiry->equations->coordinate_count;
    const double released = (evidence->heat.mean - evidence->work.mean) / (double)count;
    for (size_t c = 0; c < count && count > 1; c++) {
        const struct hs_scatter heat = evidence->bath_heat[c];
        /* Less what it takes to bring the coordinate to its own bath's kT. */
        const double passed_on = fabs(heat.mean - released) - inquiry->demands.kT / 4;
        doubt = fmax(doubt, share * passed_on / heat_allowance(inquiry, heat));
    }
    return doubt;
}

/* Of a relative error in the motion, which reaches the flows and the energy held at the end. */
static double doubt_of_motion(const struct hs_inquiry *inquiry, double share, double energy)
{
    return fmax(fmax(share / WORST_DISTORTION, doubt_of_flows(inquiry, share)),
                doubt_of_means(inquiry, share * energy, 0));
}

/* Chords cut the loops of a circulating path, whatever the integrator: in proportion to the decay
 * in a step, and to the square of the turn. */
static double doubt_of_loops(const struct hs_inquiry *inquiry, double finer)
{
    if (inquiry->equations->coordinate_count == 1 || has_inertia(inquiry))
        return 0;
    const double squared_rate = square(inquiry->evidence->stiffness / finer) / 2;
    const double squared_turn =
        fmin(squared_rate, inquiry->demands.rotation * square(inquiry->task->fine_step / finer));
    const double decay = sqrt(squared_rate - squared_turn);
    const double share = decay * (1 + decay / 2) + squared_turn / 2;
    return fmax(share / WORST_CUT, doubt_of_flows(inquiry, share));
}

/* Paths chatter about a kink, or stick beside it, with a part of the energy of one step's drift. */
static double doubt_of_kinks(const struct hs_inquiry *inquiry, double finer)
{
    const double energy = inquiry->demands.kink_power * inquiry->task->fine_step / finer / 4;
    const double kT = inquiry->demands.kT;
    return kT > 0 ? doubt_of_motion(inquiry, energy / kT, kT) : doubt_of_means(inquiry, energy, 0);
}

static double doubt_of_stiffness(const struct hs_inquiry *inquiry, double finer)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const double q = fmax(evidence->stiffness, evidence->max_stiffness / 2) / finer;
    const double relaxations = evidence->stiffness * inquiry->duration / inquiry->task->fine_step;
    const double count = (double)inquiry->equations->coordinate_count;
    /* What is left of the start's excess of energy errs too, until it has relaxed. */
    const double energy =
        fmin(1, 2 * relaxations) * (count * inquiry->demands.kT / 2 + evidence->kinetic_energy) +
        fabs(evidence->heat.mean - evidence->work.mean) / (1 + square(relaxations));
    return fmax(doubt_of_motion(inquiry, distortion(inquiry->integrator, q), energy),
                fmax(doubt_of_loops(inquiry, finer), doubt_of_kinks(inquiry, finer)));
}

/* From 0 to 1: driving that is slow against an oscillation does not feel its tuning. */
static double resonance(const struct hs_inquiry *inquiry)
{
    const struct hs_scale driving = inquiry->demands.driving;
    if (driving.is_jump_pair || inquiry->equations->control_count)
        return 1;
    const double radians = driving.size * inquiry->evidence->stiffness / inquiry->task->fine_step;
    return fmin(1, square(2 * M_PI / radians));
}

/* A kink has no stiffness, but each crossing adds energy to a mass. Those gains add up, where the
 * errors of the same size that they leave in the imbalance mostly cancel. */
static double gain_at_kinks(const struct hs_inquiry *inquiry)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    double crossings = 1;
    for (size_t c = 0; c < inquiry->equations->coordinate_count; c++) {
        const double mass = inquiry->equations->coordinates[c].mass;
        const double reach = (evidence->high[c] - evidence->low[c]) / 2;
        if (mass > 0 && reach > 0)
            crossings += inquiry->duration * sqrt(2 * evidence->kinetic_energy / mass) / reach;
    }
    const double remembered = 1 / (1 + inquiry->demands.least_damping * inquiry->duration);
    return 3 * sqrt(crossings) * remembered * evidence->imbalance.sd;
}

static double doubt_of_heating(const struct hs_inquiry *inquiry, double finer)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const double h = inquiry->task->fine_step / finer;
    const double q = evidence->stiffness / finer;
    const double spiral =
        inquiry->demands.winding * h * (inquiry->integrator == HS_EULER ? 1 : q * q / 4);
    if (!has_inertia(inquiry))
        return doubt_of_motion(inquiry, spiral, inquiry->demands.kT);

    /* The gain adds up over the time that the oscillator remembers. */
    const double steps = 1 / (inquiry->demands.least_damping + 1 / inquiry->duration) / h;
    const double gain = steps * gain_in_a_step(inquiry->integrator, q, false);
    const double detuning = steps * gain_in_a_step(inquiry->integrator, q, is_driven(evidence));
    return fmax(fmax(doubt_of_motion(inquiry, gain + spiral, 2 * evidence->kinetic_energy),
                     doubt_of_means(inquiry, gain_at_kinks(inquiry) / finer, 0)),
                doubt_of_flows(inquiry, detuning * resonance(inquiry)));
}

static double doubt_of_mass(const struct hs_inquiry *inquiry, double h)
{
    const double share = distortion(inquiry->integrator, inquiry->demands.most_damping * h);
    return fmax(share / WORST_DISTORTION,
                doubt_of_means(inquiry, share * inquiry->evidence->kinetic_energy, 0));
}

/* Every scheme gives coloured noise its true power at low frequencies, which is all that a slow
 * coordinate feels. */
static double doubt_of_noise(const struct hs_inquiry *inquiry, double finer)
{
    const double a = inquiry->task->omega_c * inquiry->task->fine_step / finer;
    if (isinf(a))
        return 0;
    const double q = inquiry->evidence->stiffness / finer;
    const double share = distortion(inquiry->integrator, fmin(a, 1)) * q / (q + a);
    return fmax(a / FASTEST_NOISE,
                doubt_of_motion(inquiry, share, inquiry->demands.kT / 2 * a / (q + a)));
}

static double off_grid(double time, double h)
{
    const double miss = fabs(time - h * round(time / h));
    return miss > 1e-9 * time ? miss : 0;
}

static bool is_of_energy(struct hs_scale scale)
{
    return scale.key && strcmp(scale.key, "potential") == 0;
}

/* The part of the mean imbalance that chance does not explain. */
static double sure_imbalance(const struct hs_evidence *evidence)
{
    const double chance = CHANCE * evidence->imbalance.sd / sqrt((double)evidence->paths);
    return fmax(0, fabs(evidence->imbalance.mean) - chance);
}

/* A jump is moved to the nearer edge of its step, which changes the time between two. */
static double doubt_of_time_scale(const struct hs_inquiry *inquiry, struct hs_scale scale, double h)
{
    if (scale.is_jump_pair)
        return doubt_of_motion(inquiry, off_grid(scale.size, h) / scale.size, 0);
    return (is_of_energy(scale) ? STEPS_IN_ENERGY_SCALE : STEPS_IN_OTHER_SCALE) * h / scale.size;
}

/* Under fast driving a path errs by a few times what the sums along it do. Where the imbalance is
 * nil all the same, the fast part of the driving does little of the work. But the imbalance shows
 * neither how a stiff force lags behind the driving, nor how Euler's steps pump a mass. */
static double doubt_of_following(const struct hs_inquiry *inquiry, double h)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const struct hs_scale driving = inquiry->demands.driving;
    const bool is_euler = inquiry->integrator == HS_EULER;
    const bool is_pumped = is_euler && has_inertia(inquiry);
    if (driving.is_jump_pair && !is_pumped)
        return 0;
    const double pace = h / driving.size;
    const double shrinking = h / inquiry->task->fine_step;
    const double by_euler = driving.is_jump_pair ? pace : (is_pumped ? 3 : 2) * pace;
    const double share = is_euler ? by_euler : 3 * pace * pace;
    const double lag = fmin(share, pace * evidence->stiffness * shrinking);
    const double most = is_of_energy(driving) && !is_pumped
                            ? (is_euler ? 8 : 4) * sure_imbalance(evidence) * shrinking
                            : INFINITY;
    const double work = fabs(evidence->work.mean);
    const double heat = fmin(work, fabs(evidence->heat.mean));
    return doubt_of_means(inquiry, fmax(lag * heat, fmin(most, share * heat)),
                          fmax(lag * work, fmin(most, share * work)));
}

/* A sudden change of kT does no work, so a rare one is as harmless as a jump. */
static double doubt_of_time_scales(const struct hs_inquiry *inquiry, double h)
{
    const struct hs_demands *demands = &inquiry->demands;
    return fmax(doubt_of_time_scale(inquiry, demands->driving, h),
                fmin(doubt_of_time_scale(inquiry, demands->warming, h),
                     doubt_of_motion(inquiry, demands->kT_blur, demands->kT / 2)));
}

static double doubt_of_length_scales(const struct hs_inquiry *inquiry, double h)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    double doubt = 0;
    for (size_t c = 0; c < inquiry->equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &inquiry->equations->coordinates[c];
        const double drift = (evidence->high[c] - evidence->low[c]) * h / inquiry->duration;
        const double diffusion = 2 * inquiry->demands.kT * h / terms->friction;
        const double flight =
            fmax(inquiry->demands.kT, 2 * evidence->kinetic_energy) * h * h / terms->mass;
        const double squared_move = square(drift) + fmax(0, fmin(diffusion, flight));
        doubt = fmax(doubt, squared_move *
                                square(MOVES_IN_LENGTH_SCALE / inquiry->demands.lengths[c].size));
    }
    return doubt;
}

static bool has_cliff(const struct hs_inquiry *inquiry)
{
    bool found = false;
    for (size_t c = 0; c < inquiry->equations->coordinate_count; c++)
        found |= inquiry->demands.lengths[c].has_cliff;
    return found;
}

static double doubt_of_feedback(const struct hs_inquiry *inquiry, double h)
{
    const struct hs_equations *equations = inquiry->equations;
    if (equations->control_count == 0)
        return 0;
    const double every = equations->feedback_every;
    const double delay = equations->feedback_delay;
    /* A period that is off the grid jitters, but keeps both its own mean and the delay's. */
    const double share =
        off_grid(every, h) > 0 ? square(h / every) / 12 : off_grid(delay, h) / (delay + every / 2);
    return doubt_of_motion(inquiry, share, inquiry->demands.kT / 2);
}

/* Nothing says whether the heat or the work is at fault, so it counts against both. */
static double doubt_of_balance(const struct hs_inquiry *inquiry)
{
    const struct hs_evidence *evidence = inquiry->evidence;
    const struct hs_scatter imbalance = evidence->imbalance;
    if (evidence->paths == 0)
        return 0;
    const double bias = sure_imbalance(evidence);
    /* Where single steps err by kT, as across a kink, paths end in the wrong places. */
    const double steps = inquiry->duration / inquiry->task->fine_step;
    const double in_a_step = imbalance.sd / sqrt(steps);
    const double misplaced =
        imbalance.sd * fmin(1, in_a_step / (inquiry->demands.kT + evidence->kinetic_energy));
    const double spread = fmax(evidence->heat.sd, heat_allowance(inquiry, evidence->heat));
    return fmax(doubt_of_means(inquiry, fmax(bias, misplaced), bias),
                imbalance.sd / (WORST_IMBALANCE * spread));
}

void hs_find_doubts(const struct hs_inquiry *inquiry, double finer, double doubts[HS_CAUSE_COUNT])
{
    const double h = inquiry->task->fine_step / finer;
    doubts[HS_CLIFF] = has_cliff(inquiry) ? INFINITY : 0;
    /* Failed paths leave no measure of how far the step was too long. */
    doubts[HS_FAILED_PATHS] = inquiry->evidence->failed ? 2 / finer : 0;
    doubts[HS_FAST_IN_TIME] =
        fmax(doubt_of_time_scales(inquiry, h), doubt_of_following(inquiry, h));
    doubts[HS_FAST_IN_SPACE] = doubt_of_length_scales(inquiry, h);
    doubts[HS_STIFF_FORCE] = doubt_of_stiffness(inquiry, finer);
    doubts[HS_LIGHT_MASS] = doubt_of_mass(inquiry, h);
    doubts[HS_FAST_NOISE] = doubt_of_noise(inquiry, finer);
    doubts[HS_NUMERICAL_HEATING] = doubt_of_heating(inquiry, finer);
    doubts[HS_FEEDBACK_OFF_GRID] = doubt_of_feedback(inquiry, h);
    doubts[HS_IMBALANCE] = doubt_of_balance(inquiry) / finer;
}
