#include "measure/cautions.h"

#include <math.h>
#include <stdio.h>

/* Counts of rows. */
struct census {
    const struct hs_figure_table *table;
    size_t lone, faults[HS_FAULT_COUNT];
};

struct phrase {
    char text[64];
};

static struct phrase in_rows(const struct census *census, size_t count)
{
    struct phrase phrase = {""};
    if (census->table->count > 1)
        snprintf(phrase.text, sizeof phrase.text, " in %zu of %zu %s", count, census->table->count,
                 census->table->has_windows ? "windows" : "tracks");
    return phrase;
}

static void note_coarseness(const struct census *census, int rule, struct hs_notes *notes)
{
    const size_t *faults = census->faults;
    if (faults[HS_UNRESOLVED])
        hs_note(notes,
                "the sampling is too coarse%s: neighbouring samples are nearly independent, so the "
                "step exceeds the relaxation time or noise hides the motion, and the error bar is "
                "itself rough",
                in_rows(census, faults[HS_UNRESOLVED]).text);
    if (faults[HS_LARGE_SAMPLING])
        hs_note(notes,
                "the sampling is too coarse%s: it leaves an error of over a tenth of the heat and "
                "the work, which no rule can mend; sample faster",
                in_rows(census, faults[HS_LARGE_SAMPLING]).text);
    if (faults[HS_LARGE_QUADRATURE])
        hs_note(notes,
                "the sampling is too coarse for the rule %s%s: its error is over a tenth of the "
                "heat and the work; compare with --rule all, or sample faster",
                hs_rules[rule].name, in_rows(census, faults[HS_LARGE_QUADRATURE]).text);
    if (faults[HS_SLOW_FOR_INERTIA])
        hs_note(notes,
                "the sampling is too coarse for inertia%s: the velocity changes too much within a "
                "step, or noise hides it, so the kinetic energy is not known; sample faster, or if "
                "the step is far above mass / friction, give --mass 0",
                in_rows(census, faults[HS_SLOW_FOR_INERTIA]).text);
    if (faults[HS_CROWDED_JUMPS])
        hs_note(notes,
                "the sampling is too coarse%s: the model jumps more than once between two samples, "
                "and the work of such a pulse is missed; sample faster",
                in_rows(census, faults[HS_CROWDED_JUMPS]).text);
}

static void note_census(const struct census *census, int rule, struct hs_notes *notes)
{
    const size_t *faults = census->faults;
    if (census->lone)
        hs_note(notes, "there are no two samples in a row%s, which the means leave out",
                in_rows(census, census->lone).text);
    if (faults[HS_UNPAIRED])
        hs_note(notes,
                "a rule that needs the middle time takes intervals in pairs; " HS_DEFAULT_RULE
                " takes the odd one at the end, and a pair that holds a jump%s",
                in_rows(census, faults[HS_UNPAIRED]).text);
    if (faults[HS_FAR_FROM_KT])
        hs_note(notes,
                "the energy changes by over 100 kT a sample%s, which is no thermal motion; check "
                "the units of the columns, the potential and kT, and convert with --scale",
                in_rows(census, faults[HS_FAR_FROM_KT]).text);
    note_coarseness(census, rule, notes);
    if (faults[HS_JUMPS_LACK_KT])
        hs_note(notes,
                "many jumps fall between samples%s, which makes the work too low; the error bar "
                "allows for that only with a constant --kT",
                in_rows(census, faults[HS_JUMPS_LACK_KT]).text);
    if (faults[HS_LOOPS_BROKEN])
        hs_note(
            notes,
            "the model jumps so often%s that heat_corrected, which passes over each jump, keeps "
            "part of the bias from circulation, and no error bar shows that; sample faster",
            in_rows(census, faults[HS_LOOPS_BROKEN]).text);
}

bool hs_review_table(const struct hs_figure_table *table, const struct hs_request *request,
                     struct hs_notes *notes, struct hs_error *error)
{
    struct census census = {table, 0, {0}};
    for (size_t i = 0; i < table->count; i++) {
        const struct hs_figure_row *row = &table->rows[table->order[i]];
        census.lone += row->intervals == 0;
        for (int fault = 0; fault < HS_FAULT_COUNT; fault++)
            census.faults[fault] += row->faults >> fault & 1U;
    }
    if (census.lone < table->count) {
        note_census(&census, request->rule, notes);
        return true;
    }
    if (table->has_windows)
        return HS_REFUSE(error, "no track holds a whole window; give its length in the units of t");
    return HS_REFUSE(error, "no track has two samples in a row%s, and heat needs a step",
                     hs_cutting_needs_time(&request->cutting) ? " within --range" : "");
}

/* One track's error bar holds its bias, but the standard error of a mean does not. */
static void note_bias(const struct hs_ensemble *ensemble, const struct hs_figure_table *table,
                      size_t corrected_column, struct hs_notes *notes)
{
    const int bath = table->columns[corrected_column].bath;
    const int column = hs_figure_column(table, HS_FIGURE_HEAT, bath, HS_WHOLE);
    const int bar = hs_figure_column(table, HS_FIGURE_HEAT_CORRECTED_ERROR, bath, HS_WHOLE);
    const struct hs_estimate heat = ensemble->means[column];
    const double corrected = ensemble->means[corrected_column].value;
    const double bias = fabs(corrected - heat.value);
    const double chance = ensemble->means[bar].value / sqrt((double)ensemble->count);
    if (bias > 3 * chance && bias > 1e-6 * fabs(corrected) &&
        (bias > 0.1 * fabs(corrected) || bias > heat.error))
        hs_note(notes,
                "the path circulates between the samples, which biases the heat: %s%s is %.3g, but "
                "%.3g when corrected; take heat_corrected, or sample faster",
                ensemble->count > 1 ? "the mean of " : "", table->columns[column].name, heat.value,
                corrected);
}

void hs_review_ensemble(const struct hs_ensemble *ensemble, const struct hs_figure_table *table,
                        const struct hs_request *request, struct hs_notes *notes)
{
    /* Rules of a lower degree have errors of their own, which the correction would also show. */
    const bool is_chord_rule = hs_rules[request->rule].exact_degree > 1;
    for (size_t i = 0; is_chord_rule && i < table->column_count; i++)
        if (table->columns[i].figure == HS_FIGURE_HEAT_CORRECTED)
            note_bias(ensemble, table, i, notes);
    if (ensemble->is_persistent)
        hs_note(notes, "the windows drift, or stay alike for much of the track, so the errors of "
                       "their means are too small; leave out a transient with --range");
}

void hs_review_comparison(const struct hs_comparison *comparison, struct hs_notes *notes)
{
    const struct hs_estimate slope = comparison->slope;
    if (!comparison->bennett.is_reliable)
        hs_note(
            notes,
            "the forward and reverse works overlap in only %.2g runs, so Bennett's estimate and "
            "its error are unreliable; take more runs, or slower ones",
            comparison->bennett.effective_count);
    else if (fabs(slope.value - 1) > fmax(3 * slope.error, 0.05))
        hs_note(
            notes,
            "the works break Crooks's theorem, with a slope of %.3g +- %.2g in place of 1, so "
            "the free energy may be wrong; check kT, the potential, and that each run starts in "
            "equilibrium",
            slope.value, slope.error);
}
