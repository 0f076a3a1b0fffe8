#include "kernel/loops.h"

static void take_corner(struct hs_corner *corner, const struct hs_system *system,
                        const struct hs_row *positions, const struct hs_flows *flows, int node)
{
    const struct hs_row none = {{0}};
    corner->power = system->is_driven ? flows->power[node] : none;
    for (size_t c = 0; c < system->equations.coordinate_count; c++) {
        corner->position[c] = positions[c];
        corner->force[c] = flows->force[c][node];
        corner->applied_force[c] = system->has_applied_force ? flows->applied_force[c][node] : none;
    }
}

#define SIMPSON(member)                                                                            \
    ((from->member.lane[lane] + 4 * centre->member.lane[lane] + to->member.lane[lane]) * (1.0 / 6))

static void integrate(struct hs_heat_and_work *chord, size_t coordinate_count, double duration,
                      const struct hs_corner *from, const struct hs_corner *centre,
                      const struct hs_corner *to)
{
    HS_EACH_LANE (lane)
        chord->work.lane[lane] = duration * SIMPSON(power);
    for (size_t c = 0; c < coordinate_count; c++) {
        HS_EACH_LANE (lane) {
            const double change = to->position[c].lane[lane] - from->position[c].lane[lane];
            chord->heat[c].lane[lane] = change * SIMPSON(force[c]);
            chord->work.lane[lane] += change * SIMPSON(applied_force[c]);
        }
    }
}

static void add(struct hs_heat_and_work *sums, size_t coordinate_count, double weight,
                const struct hs_heat_and_work *part)
{
    HS_EACH_LANE (lane)
        sums->work.lane[lane] += weight * part->work.lane[lane];
    for (size_t c = 0; c < coordinate_count; c++)
        HS_EACH_LANE (lane)
            sums->heat[c].lane[lane] += weight * part->heat[c].lane[lane];
}

static void close_loop(struct hs_loops *loops, struct hs_system *system,
                       struct hs_interval interval, int loop, const struct hs_corner *end)
{
    const size_t count = system->equations.coordinate_count;
    const int span = hs_loops[loop].span;
    const struct hs_corner *start = &loops->starts[(interval.number + 1 - span) % HS_LONGEST_LOOP];
    struct hs_row positions[HS_MAX_COORDINATES];
    for (size_t c = 0; c < count; c++)
        HS_EACH_LANE (lane)
            positions[c].lane[lane] =
                (start->position[c].lane[lane] + end->position[c].lane[lane]) / 2;
    struct hs_flows flows;
    hs_clock_set(&system->flows.clock, system->stages, HS_EDGES,
                 (struct hs_interval){2 * (interval.number + 1) - span, interval.length / 2}, 1);
    hs_routine_run(&system->flows, system->stages, 0,
                   (struct hs_banks){.first = positions, .results = flows.force[0]}, 1);
    struct hs_corner centre;
    take_corner(&centre, system, positions, &flows, 0);

    struct hs_heat_and_work back;
    integrate(&back, count, -span * interval.length, end, &centre, start);
    for (int i = 0; i < span; i++)
        add(&back, count, 1, &loops->chords[(interval.number - i) % HS_LONGEST_LOOP]);
    add(&loops->sums, count, hs_loops[loop].weight, &back);
}

void hs_close_loops(struct hs_loops *loops, struct hs_system *system, struct hs_interval interval,
                    struct hs_chord chord)
{
    const int64_t latest = interval.number % HS_LONGEST_LOOP;
    struct hs_corner centre;
    struct hs_corner end;
    take_corner(&loops->starts[latest], system, chord.start, chord.flows, HS_AT_START);
    take_corner(&centre, system, chord.start, chord.flows, HS_AT_CENTRE);
    take_corner(&end, system, chord.end, chord.flows, HS_AT_END);
    integrate(&loops->chords[latest], system->equations.coordinate_count, interval.length,
              &loops->starts[latest], &centre, &end);
    loops->smooth_intervals = chord.has_jump ? 0 : loops->smooth_intervals + 1;
    for (int loop = 0; loop < HS_LOOP_COUNT; loop++)
        if (loops->smooth_intervals >= hs_loops[loop].span)
            close_loop(loops, system, interval, loop, &end);
}
