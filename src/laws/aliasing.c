#include "laws/aliasing.h"

#include "model/functions.h"

/* Samples lie dt / 2 apart. A frequency is given by its angle in that time, so those that differ by
 * 2 pi are folded together. */
enum {
    ALIASES = 3,    /* summed one by one, on each side */
    TAIL_NODES = 4, /* for the integral over the others */
    EVEN_PANELS = 4,
    MOST_OCTAVES = 48,
    HARMONICS = 96,
};

static const double BELOW_SLOWEST = 1.0 / 32; /* the octaves reach this share of the slowest rate */

static double sinc_square(double x)
{
    const double ratio = x == 0 ? 1 : hs_sin(x) / x;
    return ratio * ratio;
}

/* The spectra of two coordinates at one angle. */
struct folded {
    double frequency, blur;
    double own[2];   /* at this very frequency, before the blur */
    double other[2]; /* of the readings: the other frequencies, and the sensor's noise */
    double missed;   /* the sum over the others of both spectra times frequency^2 */
    double seen;     /* the same, but times frequency * blur */
};

static struct folded fold(const struct hs_motion pair[2], struct hs_sampling sampling, double angle)
{
    const double noise = sampling.noise * sampling.noise * sampling.dt / 2;
    struct folded folded = {.frequency = 2 * angle / sampling.dt,
                            .blur = sinc_square(angle * sampling.exposure),
                            .other = {noise, noise}};
    for (int c = 0; c < 2; c++)
        folded.own[c] = hs_spectrum(&pair[c], folded.frequency);
    for (int k = 0; k < 2 * (ALIASES + TAIL_NODES); k++) {
        const int place = k / 2;
        const bool is_tail = place >= ALIASES;
        const double share = (place - ALIASES + 0.5) / TAIL_NODES; /* even in 1 / alias */
        const double alias = is_tail ? (ALIASES + 0.5) / share : place + 1;
        const double count = is_tail ? alias / (share * TAIL_NODES) : 1;
        const double shifted = angle + (k % 2 ? -2 : 2) * M_PI * alias;
        const double exposed = shifted * sampling.exposure;
        const double blur = is_tail ? 1 / (1 + 2 * exposed * exposed) : sinc_square(exposed);
        const double frequency = 2 * shifted / sampling.dt;
        const double first = hs_spectrum(&pair[0], frequency);
        const double second = hs_spectrum(&pair[1], frequency);
        folded.other[0] += count * blur * first;
        folded.other[1] += count * blur * second;
        folded.missed += count * (frequency * first) * (frequency * second);
        folded.seen += count * blur * frequency * first * second;
    }
    return folded;
}

static double all_of(const struct folded *folded, int c)
{
    return folded->blur * folded->own[c] + folded->other[c];
}

/* Is given an angle below pi / 2 and the spectra at it and at pi less it; returns the sum of its
 * values at those two. */
typedef double integrand(double angle, const struct folded folded[2], const void *context);

/* The integral over all frequencies, over 2 pi. The panels narrow towards frequency 0, where the
 * spectra change on the scale of the motions' own rates. */
static double integrate(const struct hs_motion pair[2], struct hs_sampling sampling,
                        integrand *function, const void *context)
{
    double slowest = 1 / fmax(fmax(hs_memory(&pair[0]), hs_memory(&pair[1])), sampling.dt);
    if (sampling.noise > 0)
        slowest = fmin(slowest, fmin(pair[0].diffusion, pair[1].diffusion) /
                                    (sampling.noise * sampling.noise));
    double high = M_PI_2;
    double sum = 0;
    for (int panel = 1; high > 0; panel++) {
        double low = panel < EVEN_PANELS ? high - M_PI_2 / EVEN_PANELS : high / 2;
        if (!(low > BELOW_SLOWEST * slowest * sampling.dt) || panel == MOST_OCTAVES)
            low = 0;
        for (int node = HS_AT_GAUSS2_LOW; node <= HS_AT_GAUSS2_HIGH; node++) {
            const double angle = low + hs_node_share[node] * (high - low);
            const struct folded folded[2] = {fold(pair, sampling, angle),
                                             fold(pair, sampling, M_PI - angle)};
            sum += (high - low) / 2 * function(angle, folded, context);
        }
        high = low;
    }
    return sum * 2 / (M_PI * sampling.dt);
}

struct area_rule {
    struct hs_spans spans;
    double dt;
};

/* A chord over a lag answers a rotation of frequency f with sin(f lag) / lag, where the truth is f.
 * One over whole intervals also pairs each angle with pi less it. */
static double area_error(double angle, const struct folded folded[2], const void *context)
{
    const struct area_rule *rule = context;
    double whole = 0;
    double half = 0;
    for (int k = 0; k < rule->spans.count; k++) {
        const struct hs_span span = rule->spans.of[k];
        const double answer = hs_sin(2 * angle * span.length) / (span.length * rule->dt);
        *(span.length < 1 ? &half : &whole) += span.weight * answer;
    }
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const struct folded *at = &folded[side];
        const double answer = half + (side ? -whole : whole);
        const double miss = at->blur * answer - at->frequency;
        const double strangers =
            at->blur * at->own[0] * at->other[1] + at->other[0] * all_of(at, 1);
        sum += (miss * at->own[0]) * (miss * at->own[1]) + answer * answer * strangers +
               at->missed - 2 * answer * at->seen +
               whole * whole * all_of(at, 0) * all_of(&folded[!side], 1);
    }
    return sum;
}

/* Levy's area has the variance D D dt^2, of which the middle sample shows half. A loop adds the
 * area between each two of its increments, which has twice that variance. */
static double brownian_area_factor(const struct hs_rule *rule)
{
    const double unused = 1 - rule->weight[HS_AT_MIDDLE_TIME] - rule->bend;
    double factor = (1 + unused * unused) / 2;
    for (int lag = 1; lag < HS_LONGEST_LOOP && rule->adds_loops; lag++) {
        double weight = 0;
        for (int k = 0; k < HS_LOOP_COUNT; k++)
            weight += hs_loops[k].weight * fmax(hs_loops[k].span - lag, 0);
        factor += 2 * weight * weight;
    }
    return factor;
}

static bool is_plain(const struct hs_motion pair[2], struct hs_sampling sampling)
{
    return hs_is_brownian(&pair[0]) && hs_is_brownian(&pair[1]) && hs_is_sharp(sampling);
}

double hs_area_variance(const struct hs_motion pair[2], struct hs_sampling sampling,
                        const struct hs_rule *rule)
{
    if (is_plain(pair, sampling))
        return brownian_area_factor(rule) * pair[0].diffusion * pair[1].diffusion * sampling.dt;
    return integrate(pair, sampling, area_error,
                     &(struct area_rule){hs_spans_of(rule), sampling.dt});
}

static double middle_error(double angle, const struct folded folded[2], const void *context)
{
    const double answer = 4 * hs_sin(angle) / *(const double *)context;
    return answer * answer *
           (all_of(&folded[0], 0) * all_of(&folded[1], 1) +
            all_of(&folded[1], 0) * all_of(&folded[0], 1));
}

double hs_middle_variance(const struct hs_motion pair[2], struct hs_sampling sampling)
{
    if (is_plain(pair, sampling))
        return 2 * pair[0].diffusion * pair[1].diffusion * sampling.dt;
    return integrate(pair, sampling, middle_error, &sampling.dt);
}

/* The sum of sinc^2(pi j e) / j^2 over j from 1, over its value at e = 0. */
static double brownian_blur(double exposure)
{
    const double part = exposure - floor(exposure);
    const double ratio = exposure > 0 ? part * (1 - part) / exposure : 1;
    return ratio * ratio;
}

/* The multiples of the sampling frequency are taken for a constant. The middle samples cancel part
 * of each odd one. */
double hs_integral_variance(const struct hs_motion *motion, struct hs_sampling sampling,
                            double bend)
{
    const double dt = sampling.dt;
    const double odd = (1 - 2 * bend) * (1 - 2 * bend);
    double sum = sampling.noise * sampling.noise * dt * (1 + odd) / 2;
    if (hs_is_brownian(motion))
        return sum + motion->diffusion * dt * dt / 6 *
                         (odd * brownian_blur(sampling.exposure) +
                          (1 - odd) * brownian_blur(2 * sampling.exposure) / 4);
    for (int j = 1; j <= HARMONICS; j++)
        sum += 2 * (j % 2 ? odd : 1) * sinc_square(M_PI * j * sampling.exposure) *
               hs_spectrum(motion, 2 * M_PI * j / dt);
    return sum;
}
