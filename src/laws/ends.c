/* The errors at the two ends of a run, which every rule has and which do not grow with its length.
 */
#include "laws/terms.h"

static void add_position(struct hs_budget *budget, size_t c, enum hs_end end)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
    const struct hs_field_end *field = &budget->field->components[c].ends[end];
    const struct hs_sampling sampling = budget->trial->sampling;
    const double noise = sampling.noise * sampling.noise;
    struct hs_motion motion = hs_motion_of(budget, c);
    if (averages->kT.value > 0)
        motion.diffusion *= averages->ends[end].kT.value / averages->kT.value;
    const struct hs_blur blur =
        end == HS_START ? (struct hs_blur){0} : hs_blur_of(&motion, sampling);
    const double miss = noise + blur.square;
    if (miss == 0)
        return;

    const double square = hs_use(budget, field->square);
    const double slope_square = field->slope_square.value;
    const double blurred = square * blur.square + slope_square * blur.covariance * blur.covariance;
    budget->end_variance += blurred + square * noise + slope_square * miss * miss / 2;
    budget->end_bias +=
        (end == HS_START ? -1 : 1) * field->slope.value * (noise - blur.shrinking) / 2;
    if (!hs_is_brownian(&motion))
        hs_doubt_motion(budget, c, blurred, 1);
}

void hs_add_end_positions(struct hs_budget *budget)
{
    const struct hs_order *order = &budget->field->orders[0];
    if (hs_is_sharp(budget->trial->sampling))
        return;
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        if (hs_vanishes(budget->field->components[c].ends[HS_FINISH].square))
            continue;
        budget->has_ends = true;
        add_position(budget, c, HS_START);
        add_position(budget, c, HS_FINISH);
    }
    /* The noise must not reach to where the slopes are different. */
    const double rate = budget->rate;
    hs_note_rate(budget, order->coordinates, order->next.value / (3 * order->part[0].value));
    budget->rate = rate;
}

/* With the velocity v and the quotient's error e, the kinetic energy errs by m (v e + e^2 / 2). */
static double add_velocity(struct hs_budget *budget, size_t c, enum hs_end end)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
    const struct hs_coordinate_end *at = &averages->ends[end];
    const double mass = averages->mass;
    const double omega_c = budget->trial->omega_c;
    /* The stiffness that gives the force its size, and so the acceleration its own. */
    const double stiffness = isinf(omega_c) ? hs_use(budget, at->force_square) / at->kT.value
                                            : fmax(averages->stiffness.value, 0);
    const struct hs_motion motion = {at->kT.value / averages->friction,
                                     stiffness / averages->friction, averages->friction / mass,
                                     omega_c};
    const struct hs_quotient quotient =
        hs_quotient_of(&motion, budget->trial->sampling, end == HS_START);
    const double thermal = hs_speed_square(&motion);
    const double speed = hs_use(budget, at->speed_square);
    const double response = quotient.covariance / thermal - 1; /* of e to v */
    const double together = response * speed;
    const double miss = fmax(quotient.square + thermal - 2 * quotient.covariance, 0) +
                        response * response * (speed - thermal);
    const double variance =
        mass * mass * (speed * miss + together * together + 2 * together * miss + miss * miss / 2);
    budget->end_variance += variance;
    budget->end_bias += (end == HS_START ? 1 : -1) * mass * (together + miss / 2);
    /* Where the velocity is hotter than its bath, only what the noise adds to e is sure. */
    const struct hs_sampling sampling = budget->trial->sampling;
    const double noisy = 2 * thermal * motion.damping * sampling.dt / 3 +
                         2 * sampling.noise * sampling.noise / (sampling.dt * sampling.dt);
    budget->variance_doubt[HS_LAW_UNKNOWN] +=
        fmax(variance - mass * mass * speed * noisy, 0) * fmax(1 - thermal / speed, 0);
    const double fastest = motion.damping + sqrt(motion.rate * motion.damping);
    budget->variance_doubt[HS_LAW_COLOURED_NOISE] += variance * fmin(fastest / omega_c, 1) / 2;
    return variance;
}

void hs_add_end_velocities(struct hs_budget *budget)
{
    const struct hs_trial *trial = budget->trial;
    for (size_t c = 0; c < budget->averages->coordinate_count && !trial->knows_velocities; c++) {
        const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
        if (averages->mass == 0 || (trial->bath != HS_ALL_BATHS && trial->bath != (int)c))
            continue;
        budget->has_ends = true;
        const double variance =
            add_velocity(budget, c, HS_START) + add_velocity(budget, c, HS_FINISH);
        /* Of e, the part that the force causes may still be remembered at the other end. */
        const double forced = hs_relaxation_rate(budget, c) * trial->sampling.dt * 3 / 8;
        const double remembered = 1 - trial->t_end * averages->friction / (2 * averages->mass);
        budget->variance_doubt[HS_LAW_NOT_RELAXED] +=
            variance * forced / (1 + forced) * fmax(remembered, 0);
    }
}
