#include "analysis/cycle.h"

struct source {
    enum hs_field heat, work;
    size_t first_row;
};

static bool is_engine(const struct hs_cycle_summary *cycle, size_t strokes)
{
    double work = 0;
    bool absorbs = false;
    bool releases = false;
    for (size_t s = 0; s < strokes; s++) {
        work += cycle->work[s].mean;
        absorbs |= cycle->heat[s].mean < 0;
        releases |= cycle->heat[s].mean > 0;
    }
    return work < 0 && absorbs && releases;
}

static void read_cycle(struct hs_cycle_summary *cycle, struct hs_reader *reader, double period,
                       struct source source, const struct hs_cycle_summary *truth)
{
    const size_t strokes = reader->campaign->outputs.stroke_count;
    const double *sum = hs_clear_sum(reader);
    for (size_t s = 0; s < strokes; s++) {
        hs_add_to_sum(reader, -1, source.work, source.first_row + s);
        cycle->work[s] = hs_spread_of(reader->sample, reader->sample_size);
    }
    const struct hs_spread output = hs_spread_of(sum, reader->sample_size);
    cycle->power = output.mean / period;
    cycle->power_se = output.mean_se / period;

    double input = 0;
    for (size_t s = 0; s < strokes; s++) {
        cycle->heat[s] = hs_read_spread(reader, source.heat, source.first_row + s);
        input -= truth->heat[s].mean < 0 ? cycle->heat[s].mean : 0;
    }
    cycle->efficiency = cycle->efficiency_se = NAN;
    if (!is_engine(truth, strokes) || !(input > 0))
        return;
    /* A path's output and input are correlated, so the ratio errs as output - ratio * input does.
     */
    cycle->efficiency = output.mean / input;
    for (size_t s = 0; s < strokes; s++)
        if (truth->heat[s].mean < 0)
            hs_add_to_sum(reader, cycle->efficiency, source.heat, source.first_row + s);
    cycle->efficiency_se = hs_spread_of(sum, reader->sample_size).mean_se / input;
}

struct hs_cycle_summary hs_read_true_cycle(struct hs_reader *reader, double period)
{
    struct hs_cycle_summary cycle = {0};
    const struct source source = {HS_REFERENCE_STROKE_HEAT, HS_REFERENCE_STROKE_WORK, 0};
    read_cycle(&cycle, reader, period, source, &cycle);
    return cycle;
}

struct hs_cycle_summary hs_read_cycle_by_rule(struct hs_reader *reader, double period, size_t row,
                                              const struct hs_cycle_summary *truth)
{
    struct hs_cycle_summary cycle = {0};
    const struct source source = {HS_STROKE_HEAT, HS_STROKE_WORK,
                                  row * reader->campaign->outputs.stroke_count};
    read_cycle(&cycle, reader, period, source, truth);
    return cycle;
}
