#include "laws/budget.h"

#include "model/functions.h"

struct hs_motion hs_motion_of(const struct hs_budget *budget, size_t coordinate)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[coordinate];
    struct hs_motion motion = {averages->kT.value / averages->friction,
                               averages->stiffness.value / averages->friction,
                               averages->friction / averages->mass, budget->trial->omega_c};
    if (motion.rate < 0)
        motion.rate = 0;
    if (motion.rate > motion.damping)
        motion.rate = motion.damping;
    /* Other baths and the driving may leave the velocity hotter or colder than its own bath. */
    if (averages->mass > 0 && !isnan(averages->speed_square.value)) {
        motion.diffusion = 1;
        motion.diffusion = averages->speed_square.value / hs_speed_square(&motion);
    }
    return motion;
}

struct hs_motion hs_motion_in(const struct hs_budget *budget, size_t coordinate, int p)
{
    struct hs_motion motion = hs_motion_of(budget, coordinate);
    const struct hs_order *order = &budget->field->orders[hs_order_index(p)];
    if (isinf(motion.damping) && isfinite(motion.omega_c) && order->part[0].value > 0) {
        const double slowing = order->part[0].value / order->swift.value;
        motion.rate = motion.omega_c * fmax(hs_pow(slowing, 1.0 / hs_swift_power(p)) - 1, 0);
    }
    return motion;
}

double hs_relaxation_rate(const struct hs_budget *budget, size_t coordinate)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[coordinate];
    return sqrt(averages->stiffness_square.value) / averages->friction;
}

/* Equilibrium averages show no drift, so it is also judged by how fast the force changes. */
double hs_drift_square(const struct hs_budget *budget, size_t coordinate)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[coordinate];
    const struct hs_field_component *force = &budget->averages->fields[0].components[coordinate];
    const double friction_square = averages->friction * averages->friction;
    const double change = force->change_square.plain.value;
    const double pushed = averages->mass > 0 ? 0 : averages->push_square.value / friction_square;
    const double resistance = averages->stiffness_square.value +
                              friction_square * force->acceleration_square.value / change;
    const double dragged =
        resistance > 0 && !budget->averages->is_simulated ? change / resistance : 0;
    return fmax(pushed, dragged);
}

double hs_unevenness(const struct hs_budget *budget, size_t coordinate)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[coordinate];
    const double rate = hs_relaxation_rate(budget, coordinate);
    const double mean = averages->stiffness.value / averages->friction;
    return sqrt(fabs(rate * rate - mean * mean)) / (budget->trial->omega_c + fmax(mean, 0));
}

void hs_doubt_motion(struct hs_budget *budget, size_t coordinate, double variance, double power)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[coordinate];
    const struct hs_trial *trial = budget->trial;
    const double dt = trial->sampling.dt;
    const struct hs_motion motion = hs_motion_of(budget, coordinate);
    const double drift = hs_drift_square(budget, coordinate) * dt * dt;
    if (drift > 0)
        budget
            ->variance_doubt[hs_is_brownian(&motion) ? HS_LAW_DT_TOO_LARGE : HS_LAW_FAST_DRIVING] +=
            variance * power / 2 * drift / hs_read_displacement(&motion, trial->sampling, dt);
    if (hs_is_brownian(&motion))
        return;

    const double memory = hs_memory(&motion);
    const double smoothness = memory / (memory + dt / 3);
    const double rate = hs_relaxation_rate(budget, coordinate);
    budget->variance_doubt[HS_LAW_NOT_RELAXED] += variance * smoothness * 2 * memory / trial->t_end;
    if (averages->mass > 0) {
        budget->variance_doubt[HS_LAW_UNKNOWN] += variance * smoothness * fmin(rate * memory, 1);
        return;
    }
    const double unevenness = hs_unevenness(budget, coordinate);
    budget->variance_doubt[HS_LAW_COLOURED_NOISE] +=
        variance * smoothness * unevenness * (2 + power * power * unevenness) / 8;
    budget->needs_distribution |= !budget->averages->starts_relaxed;
}

void hs_note_rate(struct hs_budget *budget, unsigned coordinates, double rate)
{
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
        if (!(coordinates >> c & 1U) || !(averages->kT.value > 0))
            continue;
        /* A mass covers the same distance later than diffusion would. */
        const double delay = sqrt(2 * rate * averages->mass / averages->friction);
        budget->rate = fmax(budget->rate, rate / (1 + delay));
        budget->sharpness = fmax(budget->sharpness, rate * averages->friction / averages->kT.value);
    }
}
