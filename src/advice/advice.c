#include "advice/advice.h"

enum {
    BISECTIONS = 56,
    DECADES = 40,       /* below the law's limit, in which a dt is looked for */
    NOISY_OCTAVES = 40, /* the same for the best dt */
    TRISECTIONS = 40,
};

static const struct hs_effort EFFORT = {.steps = 1 << 15, .path_steps = 1 << 23};

static const double FLAT = 1.01;      /* errors within this ratio are as good as each other */
static const double ROUND_OFF = 1e-6; /* of the error at the law's limit */
static const double FIRST_TRY = 1e-3; /* of the run: any dt tells whether there is a law */

/* One rule, on the heats that the question asks about. */
struct inquiry {
    const struct hs_question *question;
    const struct hs_rule *rule;
    size_t count;
    int baths[1 + HS_MAX_COORDINATES];
    const struct hs_averages *averages[1 + HS_MAX_COORDINATES];
};

struct sources {
    struct hs_averages *direct, *simulated;
};

static struct hs_trial trial_at(const struct inquiry *inquiry, int bath, double dt)
{
    const struct hs_question *question = inquiry->question;
    return (struct hs_trial){.rule = inquiry->rule,
                             .bath = bath,
                             .sampling = {dt, question->exposure, question->sensor_noise},
                             .omega_c = question->system.omega_c,
                             .t_end = question->system.t_end};
}

/* The law of the heat with the largest error, within the range that they all share. */
static struct hs_law worst_law(const struct inquiry *inquiry, double dt, int *bath)
{
    struct hs_law worst = {.rms = -1};
    struct hs_law all = {.status = HS_LAW_EXACT, .dt_limit = NAN, .relaxation_time = NAN};
    for (size_t i = 0; i < inquiry->count; i++) {
        const struct hs_trial trial = trial_at(inquiry, inquiry->baths[i], dt);
        const struct hs_law law = hs_law_of(inquiry->averages[i], &trial);
        all.dt_limit = fmin(all.dt_limit, law.dt_limit);
        all.relaxation_time = fmin(all.relaxation_time, law.relaxation_time);
        if (fabs(law.rate_bias) + law.rate_doubt > fabs(all.rate_bias) + all.rate_doubt) {
            all.rate_bias = law.rate_bias;
            all.rate_doubt = law.rate_doubt;
        }
        if (law.rms > worst.rms || isnan(law.rms)) {
            worst = law;
            *bath = trial.bath;
        }
    }
    if (worst.status == HS_LAW_APPLIES && dt > all.dt_limit)
        worst.status = HS_LAW_DT_TOO_LARGE;
    worst.dt_limit = all.dt_limit;
    worst.relaxation_time = all.relaxation_time;
    worst.rate_bias = all.rate_bias;
    worst.rate_doubt = all.rate_doubt;
    return worst;
}

static struct hs_law law_at(const struct inquiry *inquiry, double dt)
{
    int bath = 0;
    return worst_law(inquiry, dt, &bath);
}

typedef bool criterion(const struct inquiry *inquiry, double dt);

static bool meets_tolerance(const struct inquiry *inquiry, double dt)
{
    return law_at(inquiry, dt).rms <= inquiry->question->tolerance;
}

static bool meets_rate_tolerance(const struct inquiry *inquiry, double dt)
{
    const struct hs_law law = law_at(inquiry, dt);
    return fabs(law.rate_bias) + law.rate_doubt <= inquiry->question->rate_tolerance;
}

static bool applies(const struct inquiry *inquiry, double dt)
{
    return law_at(inquiry, dt).status == HS_LAW_APPLIES;
}

/* The largest dt up to `longest` that meets a criterion, on the stretch that holds `from` or is
 * next below it. 0 if there is none. */
static double largest_step(const struct inquiry *inquiry, criterion *is_met, double from,
                           double longest)
{
    double meets = from;
    for (int decade = 0; !is_met(inquiry, meets); decade++) {
        if (decade == DECADES)
            return 0;
        meets /= 10;
    }
    double fails = fmin(2 * meets, longest);
    while (is_met(inquiry, fails)) {
        if (fails == longest)
            return longest;
        meets = fails;
        fails = fmin(2 * fails, longest);
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double dt = (meets + fails) / 2;
        *(is_met(inquiry, dt) ? &meets : &fails) = dt;
    }
    return meets;
}

/* The dt of the least error, up to `longest`. */
static double best_step(const struct inquiry *inquiry, double longest)
{
    double best = longest;
    double least = INFINITY;
    for (int octave = 0; octave <= NOISY_OCTAVES; octave++) {
        const double rms = law_at(inquiry, ldexp(longest, -octave)).rms;
        if (rms < least) {
            least = rms;
            best = ldexp(longest, -octave);
        }
    }
    double low = best / 2;
    double high = fmin(2 * best, longest);
    for (int i = 0; i < TRISECTIONS; i++) {
        const double third = (high - low) / 3;
        if (law_at(inquiry, low + third).rms < law_at(inquiry, high - third).rms)
            high -= third;
        else
            low += third;
    }
    return (low + high) / 2;
}

/* Fills in what the best sampling leaves, and returns a dt that comes near it. */
static double find_least(struct hs_rule_advice *advice, const struct inquiry *inquiry,
                         double longest)
{
    const double fastest = ldexp(longest, -NOISY_OCTAVES);
    const struct hs_law limit = law_at(inquiry, fastest);
    if (inquiry->question->sensor_noise == 0) {
        const bool vanishes = FLAT * limit.rms < law_at(inquiry, 2 * fastest).rms ||
                              !(limit.rms > ROUND_OFF * law_at(inquiry, longest).rms);
        advice->least_error = vanishes ? 0 : limit.rms;
        advice->bias = vanishes ? 0 : fabs(limit.bias);
        return longest;
    }
    const double best = best_step(inquiry, longest);
    const struct hs_law law = law_at(inquiry, best);
    advice->least_error = law.rms;
    advice->bias = fabs(law.bias);
    advice->best_dt = limit.rms <= FLAT * law.rms ? 0 : best;
    return best;
}

/* Where no single order holds at every small dt: the slope at this one, to a tenth. */
static double order_at(const struct inquiry *inquiry, double dt)
{
    const double step = 1e-3;
    const double ratio = law_at(inquiry, dt).rms / law_at(inquiry, dt * (1 - step)).rms;
    return round(10 * (ratio - 1) / step) / 10 + 0.0;
}

/* Lowers the law's limit to where it does apply. If that is nowhere, dt is not the reason. */
static void find_safe_step(struct hs_law *law, const struct inquiry *inquiry, double longest)
{
    const double safe = largest_step(inquiry, applies, longest, longest);
    const enum hs_law_status inside = law_at(inquiry, FIRST_TRY * longest).status;
    if (safe < FIRST_TRY * longest && inside > HS_LAW_EXACT && inside != HS_LAW_DT_TOO_LARGE)
        law->status = inside;
    else if (safe < longest)
        law->dt_limit = safe;
}

static struct hs_rule_advice advise_rule(const struct inquiry *inquiry)
{
    const double t_end = inquiry->question->system.t_end;
    struct hs_rule_advice advice = {.rule = inquiry->rule};
    advice.law = worst_law(inquiry, FIRST_TRY * t_end, &advice.bath);
    if (!(advice.law.rms > 0)) {
        advice.dt = advice.rate_dt = advice.law.status == HS_LAW_EXACT ? INFINITY : NAN;
        advice.bias = advice.least_error = advice.best_dt = advice.rate_bias = advice.law.rms;
        return advice;
    }
    const double longest = fmin(advice.law.dt_limit, t_end);
    const double best = find_least(&advice, inquiry, longest);
    if (advice.least_error <= inquiry->question->tolerance)
        advice.dt = largest_step(inquiry, meets_tolerance, best, t_end);
    const double dt = advice.dt > 0 ? advice.dt : advice.best_dt > 0 ? best : FIRST_TRY * longest;
    advice.law = worst_law(inquiry, dt, &advice.bath);
    if (isnan(advice.law.order))
        advice.law.order = order_at(inquiry, dt);
    if (advice.law.status == HS_LAW_DT_TOO_LARGE)
        find_safe_step(&advice.law, inquiry, longest);

    advice.rate_dt = largest_step(inquiry, meets_rate_tolerance, longest, longest);
    advice.rate_bias = law_at(inquiry, advice.rate_dt > 0 ? advice.rate_dt : dt).rate_bias;
    return advice;
}

/* Gives each heat the averages that serve it, and simulates when the first one needs that. */
static bool choose_averages(struct inquiry *inquiry, struct sources *sources,
                            struct hs_error *error)
{
    const struct hs_question *question = inquiry->question;
    const struct hs_averages *direct = sources->direct;
    const bool may_simulate = question->prefers_simulation || !direct->is_boltzmann;
    for (size_t i = 0; i < inquiry->count; i++) {
        struct hs_trial trial =
            trial_at(inquiry, inquiry->baths[i], FIRST_TRY * question->system.t_end);
        struct hs_law law = hs_law_of(direct, &trial);
        /* Too large a dt hides the other reasons. */
        if (law.status == HS_LAW_DT_TOO_LARGE) {
            trial.sampling.dt = fmin(trial.sampling.dt, law.dt_limit) / 4;
            law = hs_law_of(direct, &trial);
        }
        inquiry->averages[i] = direct;
        if (!law.wants_simulation || !may_simulate)
            continue;
        if (!sources->simulated) {
            struct hs_effort effort = EFFORT;
            effort.should_stop = question->should_stop;
            effort.context = question->context;
            sources->simulated = hs_averages_create(&question->system, &effort, error);
        }
        if (!sources->simulated)
            return false;
        if (hs_try_simulated(&law, sources->simulated, &trial))
            inquiry->averages[i] = sources->simulated;
    }
    return true;
}

static bool refuse(enum hs_law_status status, struct hs_error *error)
{
    return HS_REFUSE(error,
                     "%s, so the error laws do not hold; measure the errors with 'heatsweep run'",
                     hs_law_words[status].meaning);
}

static bool advise_rules(const struct hs_question *question, struct sources *sources,
                         struct hs_advice *advice, struct hs_error *error)
{
    const size_t coordinates = sources->direct->coordinate_count;
    struct inquiry inquiry = {question, NULL, 1, {question->bath}, {NULL}};
    if (question->bath == HS_EVERY_HEAT) {
        inquiry.count = coordinates > 1 ? 1 + coordinates : 1;
        for (size_t i = 0; i < inquiry.count; i++)
            inquiry.baths[i] = HS_ALL_BATHS + (int)i;
    }
    advice->has_boltzmann = sources->direct->is_boltzmann;
    for (size_t f = 0; f < sources->direct->field_count; f++)
        advice->has_curl |= sources->direct->fields[f].has_curl;
    const bool loops_help =
        advice->has_curl || (question->asks_for_rate && sources->direct->driving.is_driven);
    for (size_t r = 0; r < (loops_help ? HS_RULE_COUNT : HS_DEFAULT_RULE_COUNT); r++) {
        struct hs_rule_advice *answer = &advice->rules[advice->rule_count++];
        inquiry.rule = &hs_rules[r];
        if (!choose_averages(&inquiry, sources, error))
            return false;
        *answer = advise_rule(&inquiry);
        if (answer->law.status == HS_LAW_NOT_CONFINING)
            return refuse(HS_LAW_NOT_CONFINING, error);
        for (size_t i = 0; i < inquiry.count; i++)
            answer->simulated |= inquiry.averages[i]->is_simulated && !isnan(answer->dt);
        advice->simulated |= answer->simulated;
    }
    return true;
}

bool hs_advise(const struct hs_question *question, struct hs_advice *advice, struct hs_error *error)
{
    struct sources sources = {hs_averages_create(&question->system, NULL, error), NULL};
    *advice = (struct hs_advice){0};
    if (!sources.direct)
        return false;
    const bool ok = sources.direct->obstacle == HS_LAW_APPLIES
                        ? advise_rules(question, &sources, advice, error)
                        : refuse(sources.direct->obstacle, error);
    hs_averages_free(sources.direct);
    hs_averages_free(sources.simulated);
    return ok;
}
