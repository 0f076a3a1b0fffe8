#include "table/sorting.h"

#include <math.h>
#include <stdlib.h>

/* Sorting one track makes it smoother, and shuffling two into each other makes it rougher. */
static const double most_roughening = 1.5;

static int compare_rows(const void *first, const void *second)
{
    const double *a = first;
    const double *b = second;
    const int key = a[HS_ROW_STAMP] == b[HS_ROW_STAMP] ? HS_ROW_LINE : HS_ROW_STAMP;
    return (a[key] > b[key]) - (a[key] < b[key]);
}

static double distance_covered(struct hs_row_run run)
{
    double sum = 0;
    for (size_t i = 1; i < run.count; i++) {
        const double step =
            hs_run_row(run, i)[HS_ROW_VALUES] - hs_run_row(run, i - 1)[HS_ROW_VALUES];
        sum += isfinite(step) ? fabs(step) : 0;
    }
    return sum;
}

static double step_to(struct hs_row_run run, size_t i)
{
    return hs_run_row(run, i)[HS_ROW_STAMP] - hs_run_row(run, i - 1)[HS_ROW_STAMP];
}

bool hs_sort_group(struct hs_group *group, const struct hs_binding *binding,
                   struct hs_timing *timing, const char *hint, struct hs_error *error)
{
    const struct hs_row_run run = {group->waiting, group->waiting_count,
                                   HS_ROW_VALUES + binding->selection.count};
    const char *word = binding->source->line_word;
    size_t turn = 1;
    while (step_to(run, turn) >= 0)
        turn++;
    char disorder[3 * HS_CAPTION_SIZE];
    snprintf(disorder, sizeof disorder, "%s %.0f: time runs backwards, from %s to %s", word,
             hs_run_row(run, turn)[HS_ROW_LINE],
             hs_timing_spell(timing, hs_run_row(run, turn - 1)[HS_ROW_STAMP]).text,
             hs_timing_spell(timing, hs_run_row(run, turn)[HS_ROW_STAMP]).text);

    const double distance = distance_covered(run);
    qsort(group->waiting, run.count, run.width * sizeof(double), compare_rows);
    for (size_t i = 1; i < run.count; i++) {
        if (step_to(run, i) == 0)
            return HS_REFUSE(error,
                             "%s, and the rows cannot be sorted, as %ss %.0f and %.0f have the "
                             "same time%s",
                             disorder, word, hs_run_row(run, i - 1)[HS_ROW_LINE],
                             hs_run_row(run, i)[HS_ROW_LINE], hint);
        hs_timing_see_step(timing, step_to(run, i));
    }
    if (binding->reading->sorts)
        return true;
    if (distance_covered(run) > most_roughening * distance)
        return HS_REFUSE(error,
                         "%s, and sorted, the rows do not look like one track; if they are, give "
                         "--sort%s",
                         disorder, hint);
    hs_note(binding->source->notes, "%s, so the rows are sorted by time; --sort says for certain",
            disorder);
    return true;
}
