#include "kernel/observer.h"

#include <string.h>

#include "kernel/stages.h"

static struct hs_interval last_interval(const struct hs_observer *observer)
{
    return (struct hs_interval){observer->sample_count / 2 - 1, observer->dt};
}

void hs_observer_start(struct hs_observer *observer)
{
    const size_t count = observer->system->equations.coordinate_count;
    observer->sample_count = 0;
    observer->survived = (struct hs_row){{0}};
    memset(observer->work, 0, sizeof observer->work);
    memset(&observer->total, 0, sizeof observer->total);
    if (!observer->system->potential)
        memset(observer->baths, 0, count * sizeof *observer->baths);
}

static void find_energy(const struct hs_observer *observer, struct hs_interval interval, int tick,
                        const struct hs_row *state, struct hs_row *energy)
{
    struct hs_system *system = observer->system;
    if (system->potential) {
        hs_clock_set(&system->potential->clock, system->stages, HS_NODES, interval, 1);
        system->stages->find_energy(system, tick == HS_AT_FIRST_EDGE ? HS_AT_START : HS_AT_END,
                                    state, energy);
    } else {
        hs_find_energy(system, interval, tick, state, state + system->slots.control, energy);
    }
}

static void begin(struct hs_observer *observer, struct hs_sample sample)
{
    const struct hs_system *system = observer->system;
    find_energy(observer, (struct hs_interval){0, observer->dt}, HS_AT_FIRST_EDGE, sample.state,
                &observer->first_energy);
    for (size_t c = 0; system->has_inertia && c < system->equations.coordinate_count; c++) {
        hs_find_kinetic_energy(system, sample.state, c, &observer->true_first_kinetic[c]);
        observer->kinetic[c] = observer->true_first_kinetic[c];
        HS_EACH_LANE (lane)
            observer->first_energy.lane[lane] += observer->kinetic[c].lane[lane];
    }
}

static void visit_nodes(const struct hs_observer *observer, const struct hs_row *readings,
                        struct hs_flows *flows)
{
    struct hs_system *system = observer->system;
    const size_t count = system->equations.coordinate_count;
    struct hs_row places[HS_NODE_COUNT * HS_MAX_COORDINATES];
    for (size_t c = 0; c < count; c++) {
        const double *start = observer->start[c].lane;
        for (size_t node = 0; node < HS_AT_MIDDLE_TIME; node++)
            HS_EACH_LANE (lane)
                places[node * count + c].lane[lane] =
                    start[lane] + hs_node_share[node] * (readings[c].lane[lane] - start[lane]);
        places[HS_AT_MIDDLE_TIME * count + c] = observer->middle[c];
    }
    hs_clock_set(&system->flows.clock, system->stages, HS_NODES, last_interval(observer), 1);
    hs_routine_run(&system->flows, system->stages, 0,
                   (struct hs_banks){.first = places,
                                     .second = observer->controls,
                                     .results = flows->force[0],
                                     .first_stride = (int)count,
                                     .result_stride = 1},
                   HS_NODE_COUNT);
}

/* A camera has no velocity at the start but that of the first interval. */
static void follow_kinetic_energy(struct hs_observer *observer, struct hs_sample sample, size_t c,
                                  const struct hs_row *truth, struct hs_row *change)
{
    const double half_mass = observer->system->equations.coordinates[c].mass / 2;
    const bool is_first = !observer->sees_velocity && last_interval(observer).number == 0;
    struct hs_row known = *truth;
    if (!observer->sees_velocity) {
        HS_EACH_LANE (lane) {
            const double velocity =
                (sample.readings[c].lane[lane] - observer->start[c].lane[lane]) *
                (1 / observer->dt);
            known.lane[lane] = half_mass * velocity * velocity;
        }
    }
    HS_EACH_LANE (lane)
        change->lane[lane] = is_first ? 0 : known.lane[lane] - observer->kinetic[c].lane[lane];
    observer->kinetic[c] = known;
}

/* Each bath's true heat begins as the fine path's own sum; apply_rules makes them add up. */
static void visit_baths(struct hs_observer *observer, struct hs_sample sample,
                        struct hs_nodes *nodes)
{
    const struct hs_system *system = observer->system;
    for (size_t c = 0; c < system->equations.coordinate_count; c++) {
        struct hs_row *truth = &observer->baths[c].truth;
        *truth = sample.state[(size_t)system->slots.heat + c];
        if (!system->has_inertia)
            continue;
        struct hs_row kinetic;
        hs_find_kinetic_energy(system, sample.state, c, &kinetic);
        follow_kinetic_energy(observer, sample, c, &kinetic, &nodes->kinetic_change[c]);
        HS_EACH_LANE (lane) {
            nodes->end_energy.lane[lane] += kinetic.lane[lane];
            truth->lane[lane] -= kinetic.lane[lane] - observer->true_first_kinetic[c].lane[lane];
        }
    }
}

static void extrapolate(struct hs_heat_sums *heat, const struct hs_row *loops)
{
    HS_EACH_LANE (lane) {
        const double value = heat->by_rule[HS_SIMPSON_LIKE].lane[lane] + loops->lane[lane];
        const double error = fabs(value - heat->truth.lane[lane]);
        double *max_error = &heat->max_error[HS_EXTRAPOLATED].lane[lane];
        heat->by_rule[HS_EXTRAPOLATED].lane[lane] = value;
        *max_error = error > *max_error ? error : *max_error;
    }
}

static void add_loops(struct hs_observer *observer, struct hs_chord chord)
{
    const size_t count = observer->system->equations.coordinate_count;
    const struct hs_loops *loops = observer->loops;
    hs_close_loops(observer->loops, observer->system, last_interval(observer), chord);
    struct hs_row total = {{0}};
    for (size_t c = 0; c < count; c++) {
        HS_EACH_LANE (lane)
            total.lane[lane] += loops->sums.heat[c].lane[lane];
        if (count > 1)
            extrapolate(&observer->baths[c], &loops->sums.heat[c]);
    }
    extrapolate(&observer->total, &total);
    HS_EACH_LANE (lane)
        observer->work[HS_EXTRAPOLATED].lane[lane] =
            observer->work[HS_SIMPSON_LIKE].lane[lane] + loops->sums.work.lane[lane];
}

static void close_interval(struct hs_observer *observer, struct hs_sample sample)
{
    struct hs_system *system = observer->system;
    const struct hs_interval interval = last_interval(observer);
    const bool has_jump = system->equations.control_count || hs_find_jumps(system, interval, 1);
    struct hs_nodes nodes;
    find_energy(observer, interval, HS_AT_LAST_EDGE, sample.state, &nodes.end_energy);
    if (system->potential) {
        system->stages->visit_nodes(observer, sample.readings, &nodes);
    } else {
        visit_nodes(observer, sample.readings, &nodes.flows);
        visit_baths(observer, sample, &nodes);
        nodes.jump_work = (struct hs_row){{0}};
        if (has_jump)
            hs_add_jump_work(
                system, interval, (struct hs_edge){observer->start, observer->controls},
                (struct hs_edge){sample.readings, sample.state + system->slots.control},
                &nodes.jump_work);
    }
    system->stages->apply_rules(observer, sample.readings, sample.state, &nodes);
    if (observer->loops)
        add_loops(observer,
                  (struct hs_chord){observer->start, sample.readings, &nodes.flows, has_jump});
}

void hs_observe(struct hs_observer *observer, struct hs_sample sample)
{
    const struct hs_system *system = observer->system;
    const bool is_middle = observer->sample_count % 2;
    if (observer->sample_count == 0)
        begin(observer, sample);
    else if (!is_middle)
        close_interval(observer, sample);
    memcpy(is_middle ? observer->middle : observer->start, sample.readings,
           system->equations.coordinate_count * sizeof(struct hs_row));
    for (size_t k = 0; !is_middle && k < system->equations.control_count; k++)
        observer->controls[k] = sample.state[(size_t)system->slots.control + k];
    observer->sample_count++;
}
