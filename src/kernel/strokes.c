#include "kernel/strokes.h"

#include <string.h>

static void find_next_edge(struct hs_strokes *strokes)
{
    strokes->next_edge = INT64_MAX;
    if (strokes->next_turn > strokes->last_turn || strokes->first_turn >= strokes->last_turn)
        return;
    const int64_t count = (int64_t)strokes->equations->stroke_count;
    const double *ends = strokes->equations->stroke_ends;
    const int64_t cycles = strokes->next_turn / count;
    const int64_t within = strokes->next_turn % count;
    const double time = (double)cycles * ends[count - 1] + (within ? ends[within - 1] : 0);
    const int64_t edge = hs_covering_intervals(time, strokes->step);
    strokes->next_edge = edge < strokes->last_step ? edge : strokes->last_step;
}

void hs_strokes_start(struct hs_strokes *strokes, const struct hs_job *job,
                      const struct hs_system *system, double step, int64_t count)
{
    const int64_t stroke_count = (int64_t)job->outputs->stroke_count;
    *strokes = (struct hs_strokes){&system->equations, step, .last_step = count};
    if (stroke_count) {
        const double period = system->equations.stroke_ends[stroke_count - 1];
        strokes->next_turn = strokes->first_turn = job->model->cycle.skip * stroke_count;
        strokes->last_turn = hs_whole_intervals((double)count * step, period) * stroke_count;
    }
    find_next_edge(strokes);
}

void hs_strokes_note(const struct hs_strokes *strokes, const struct hs_sheet *sheet,
                     enum hs_field field, size_t series, const struct hs_row *sum)
{
    const size_t count = strokes->equations->stroke_count;
    const size_t width = sheet->widths[field];
    double *rows = sheet->values[field] + series * count * width;
    double *beginning = rows + (size_t)strokes->next_turn % count * width;
    double *ending = rows + ((size_t)strokes->next_turn + count - 1) % count * width;
    if (strokes->next_turn == strokes->first_turn)
        memset(rows, 0, count * width * sizeof *rows);
    for (size_t lane = 0; lane < width; lane++) {
        ending[lane] += strokes->next_turn > strokes->first_turn ? sum->lane[lane] : 0;
        beginning[lane] -= strokes->next_turn < strokes->last_turn ? sum->lane[lane] : 0;
    }
}

void hs_strokes_turn(struct hs_strokes *strokes)
{
    strokes->next_turn++;
    find_next_edge(strokes);
}

void hs_strokes_finish(const struct hs_strokes *strokes, const struct hs_sheet *sheet,
                       enum hs_field field, size_t series, const bool *sound)
{
    const size_t count = strokes->equations->stroke_count;
    const size_t width = sheet->widths[field];
    for (size_t row = series * count; width && row < (series + 1) * count; row++) {
        const double cycles = (double)(strokes->last_turn - strokes->first_turn) / (double)count;
        struct hs_row mean;
        for (size_t lane = 0; lane < width; lane++)
            mean.lane[lane] = cycles > 0 ? sheet->values[field][row * width + lane] / cycles : NAN;
        hs_keep_row(sheet, field, row, &mean, sound);
    }
}
