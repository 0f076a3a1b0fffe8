#include "analysis/marks.h"

static const double TOLERATED_EXCESS = 1.5; /* of a relative standard error over the precision */

void hs_count_marks(struct hs_marks *marks, const struct hs_reference *reference,
                    const struct hs_task *task)
{
    marks->points++;
    marks->short_ramps += reference->verdict.short_ramp;
    marks->omits_kinetic_heat |= reference->omits_kinetic_heat;
    if (hs_is_resolved(reference))
        return;
    marks->unresolved++;
    const struct hs_verdict verdict = reference->verdict;
    const double finer = verdict.refine ? (double)verdict.refine / (double)task->refine : INFINITY;
    if (finer > marks->finer) {
        marks->worst = verdict;
        marks->finer = finer;
        marks->fine_step = task->fine_step / finer;
    }
}

void hs_note_imprecision(struct hs_marks *marks, const struct hs_campaign *campaign,
                         const struct hs_point_summary *point)
{
    if (!campaign->chooses_paths || !hs_is_resolved(&point->reference) ||
        point->reference.paths < campaign->paths * campaign->seeds.count)
        return;
    for (const struct hs_rule_summary *row = point->rows; row < point->rows + point->row_count;
         row++) {
        const double share = row->total.final_error.rms_se / row->total.final_error.rms;
        if (!row->total.round_off && !row->run->diverged &&
            share > fmax(TOLERATED_EXCESS * campaign->precision, marks->imprecise.share))
            marks->imprecise = (struct hs_imprecision){point->point, row->rule->name, share};
    }
}

bool hs_read_marks(struct hs_marks *marks, const struct hs_store *store,
                   const struct hs_selection *selection, struct hs_error *error)
{
    const size_t count = hs_selected_points(selection);
    struct hs_reader reader;
    bool ok = hs_reader_open(&reader, store, error);
    for (size_t index = 0; ok && index < count; index++) {
        hs_reader_move(&reader, selection, index, count);
        const struct hs_reference reference = hs_read_reference(&reader);
        hs_count_marks(marks, &reference, &reader.task);
        ok = !reader.failed;
    }
    hs_reader_close(&reader);
    return ok;
}
