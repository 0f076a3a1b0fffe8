#include "measure/outcome.h"

#include <math.h>
#include <stdio.h>

const struct hs_figure_info hs_figures[HS_FIGURE_COUNT] = {
    [HS_FIGURE_SAMPLES] = {"samples", "number of samples used"},
    [HS_FIGURE_HEAT] = {"heat", "heat given to the bath"},
    [HS_FIGURE_WORK] = {"work", "work done on the particle"},
    [HS_FIGURE_ENERGY_CHANGE] = {"energy_change", "change of the potential energy"},
    [HS_FIGURE_HEAT_ERROR] = {"heat_error", "standard error of the heat"},
    [HS_FIGURE_WORK_ERROR] = {"work_error", "standard error of the work"},
    [HS_FIGURE_QUADRATURE_ERROR] = {"quadrature_error", "the rule's part of heat_error"},
    [HS_FIGURE_SAMPLING_ERROR] = {"sampling_error", "the sampling's part of heat_error"},
    [HS_FIGURE_TOO_COARSE] = {"too_coarse", "1 where the sampling is too coarse"},
    [HS_FIGURE_T_START] = {"t_start", "time of the first sample"},
    [HS_FIGURE_T_END] = {"t_end", "time of the last sample"},
    [HS_FIGURE_GAPS] = {"gaps", "number of gaps skipped or bridged"},
    [HS_FIGURE_MISSING] = {"missing", "number of rows left out for an empty or NaN value"},
};

double hs_energy_unit(const struct hs_request *request)
{
    return request->kT > 0 ? request->kT : 1;
}

const char *hs_energy_unit_name(const struct hs_request *request)
{
    return request->kT > 0 ? "kT" : "potential";
}

struct hs_figures hs_track_figures(const struct hs_request *request, const struct hs_track *track,
                                   int rule)
{
    const struct hs_account *account = &track->account;
    const double unit = hs_energy_unit(request);
    return (struct hs_figures){{
        [HS_FIGURE_SAMPLES] = (double)account->samples,
        [HS_FIGURE_HEAT] = account->heat[rule] / unit,
        [HS_FIGURE_WORK] = account->work[rule] / unit,
        [HS_FIGURE_ENERGY_CHANGE] = account->energy_change / unit,
        [HS_FIGURE_HEAT_ERROR] = track->bars.heat / unit,
        [HS_FIGURE_WORK_ERROR] = track->bars.work / unit,
        [HS_FIGURE_QUADRATURE_ERROR] = track->bars.quadrature / unit,
        [HS_FIGURE_SAMPLING_ERROR] = track->bars.sampling / unit,
        [HS_FIGURE_TOO_COARSE] = track->bars.is_too_coarse,
        [HS_FIGURE_T_START] = account->samples ? account->first_time : NAN,
        [HS_FIGURE_T_END] = account->samples ? account->last_time : NAN,
        [HS_FIGURE_GAPS] = (double)track->gaps,
        [HS_FIGURE_MISSING] = (double)track->missing,
    }};
}

struct hs_means hs_track_means(const struct hs_measurement *measurement, int rule)
{
    struct hs_means means = {0};
    double squares[HS_FIGURE_COUNT] = {0};
    for (size_t i = 0; i < measurement->list.count; i++) {
        const struct hs_track *track = measurement->tracks[i];
        if (track->account.intervals == 0)
            continue;
        const struct hs_figures figures = hs_track_figures(measurement->request, track, rule);
        means.count++;
        for (int f = 0; f < HS_FIGURE_COUNT; f++) {
            const double ahead = figures.value[f] - means.mean.value[f];
            means.mean.value[f] += ahead / (double)means.count;
            squares[f] += ahead * (figures.value[f] - means.mean.value[f]);
        }
    }
    const double count = (double)means.count;
    for (int f = 0; f < HS_FIGURE_COUNT; f++)
        means.standard_error.value[f] = count > 1 ? sqrt(squares[f] / (count - 1) / count) : NAN;
    return means;
}

/* Counts of tracks. */
struct census {
    size_t all, lone, odd, unresolved, large_sampling, large_quadrature;
};

struct phrase {
    char text[64];
};

static struct phrase in_tracks(size_t count, size_t all)
{
    struct phrase phrase = {""};
    if (all > 1)
        snprintf(phrase.text, sizeof phrase.text, " in %zu of %zu tracks", count, all);
    return phrase;
}

static void note_census(const struct hs_measurement *measurement, struct census census)
{
    const struct hs_request *request = measurement->request;
    struct hs_notes *notes = measurement->notes;
    if (census.lone)
        hs_note(notes, "there are no two samples in a row%s, which the means leave out",
                in_tracks(census.lone, census.all).text);
    if (census.odd && (request->all_rules || hs_rule_needs_middle(&hs_rules[request->rule])))
        hs_note(notes,
                "a rule that needs the middle time takes intervals in pairs; " HS_DEFAULT_RULE
                " takes the odd one at the end%s",
                in_tracks(census.odd, census.all).text);
    if (census.unresolved)
        hs_note(notes,
                "the sampling is too coarse%s: neighbouring samples are nearly independent, so the "
                "step exceeds the relaxation time or noise hides the motion, and the error bar is "
                "itself rough",
                in_tracks(census.unresolved, census.all).text);
    if (census.large_sampling)
        hs_note(notes,
                "the sampling is too coarse%s: it leaves an error of over a tenth of the heat and "
                "the work, which no rule can mend; sample faster",
                in_tracks(census.large_sampling, census.all).text);
    if (census.large_quadrature)
        hs_note(notes,
                "the sampling is too coarse for the rule %s%s: its error is over a tenth of the "
                "heat and the work; compare with --rule all, or sample faster",
                hs_rules[request->rule].name, in_tracks(census.large_quadrature, census.all).text);
}

bool hs_conclude(struct hs_measurement *measurement, struct hs_error *error)
{
    struct census census = {.all = measurement->list.count};
    for (size_t i = 0; i < census.all; i++) {
        struct hs_track *track = measurement->tracks[i];
        const struct hs_error_bars bars =
            hs_bookkeeper_error_bars(measurement->bookkeeper, &track->account);
        const bool is_large = bars.is_too_coarse && !bars.is_unresolved;
        track->bars = bars;
        census.lone += track->account.intervals == 0;
        census.odd += track->account.has_odd_stretch;
        census.unresolved += bars.is_unresolved;
        census.large_sampling += is_large && bars.sampling >= bars.quadrature;
        census.large_quadrature += is_large && bars.sampling < bars.quadrature;
    }
    if (census.lone == census.all)
        return HS_REFUSE(error, "no track has two samples in a row, and heat needs a step");
    note_census(measurement, census);
    return true;
}
