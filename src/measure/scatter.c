#include "measure/scatter.h"

#include <math.h>

enum {
    FEWEST_BATCHES = 8,
    USUAL_BATCHES = 32,
    SHORTEST_BATCH = 4,
    ENOUGH_TRACKS = 16, /* to serve as the batches themselves */
};

static size_t count_tracks(struct hs_values values)
{
    size_t count = 1;
    for (size_t i = 1; i < values.count; i++)
        count += values.track[i] != values.track[i - 1];
    return count;
}

static size_t count_batches(size_t count)
{
    const double wanted = fmin((double)count / SHORTEST_BATCH, USUAL_BATCHES);
    return (size_t)fmin((double)count, fmax(fmax(wanted, sqrt((double)count)), FEWEST_BATCHES));
}

/* The sums of long batches of windows are nearly independent. What correlation is left between
 * neighbouring ones is added. */
static void judge_batches(struct hs_values values, struct hs_mean *mean)
{
    const size_t tracks = count_tracks(values);
    const bool by_track = tracks >= ENOUGH_TRACKS;
    const size_t batches = by_track ? tracks : count_batches(values.count);
    double squares = 0;
    double products = 0;
    double sum = 0;
    double before = 0;
    for (size_t i = 0, batch = 1; i < values.count; i++) {
        sum += values.value[i] - mean->mean.value;
        if (i + 1 < values.count && (by_track ? values.track[i + 1] == values.track[i]
                                              : (i + 1) * batches < batch * values.count))
            continue;
        squares += sum * sum;
        products += by_track ? 0 : sum * before;
        before = sum;
        sum = 0;
        batch++;
    }
    const double count = (double)batches;
    mean->mean.error =
        sqrt((squares + 2 * fmax(0, products)) * count / (count - 1)) / (double)values.count;
    mean->is_persistent = products > (0.2 + 2 / sqrt(count)) * squares;
}

struct hs_mean hs_mean_of(struct hs_values values)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < values.count; i++) {
        const double ahead = values.value[i] - mean;
        mean += ahead / (double)(i + 1);
        squares += ahead * (values.value[i] - mean);
    }
    const double count = (double)values.count;
    if (values.count < 2)
        return (struct hs_mean){{mean, NAN}, NAN, false};
    struct hs_mean result = {
        {mean, sqrt(squares / (count - 1) / count)}, sqrt(squares / (count - 1)), false};
    if (values.track)
        judge_batches(values, &result);
    return result;
}
