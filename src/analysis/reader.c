#include "analysis/reader.h"

#include <stdlib.h>
#include <string.h>

enum {
    WINDOW_VALUES = 1 << 20
};

bool hs_reader_open(struct hs_reader *reader, const struct hs_store *store, struct hs_error *error)
{
    const struct hs_campaign *campaign = hs_store_campaign(store);
    const size_t size = campaign->seeds.count * campaign->paths;
    size_t rows = 1;
    for (int field = 0; field < HS_FIELD_COUNT; field++)
        rows += hs_fields[field].is_trace ? 0 : hs_field_rows(&campaign->outputs, field);
    *reader = (struct hs_reader){.store = store,
                                 .campaign = campaign,
                                 .sample_size = size,
                                 .error = error,
                                 .capacity = WINDOW_VALUES / rows / size};
    reader->done = hs_allocate(size, reader->capacity + 1, error);
    reader->sample = hs_allocate(size, sizeof(double), error);
    reader->other = hs_allocate(size, sizeof(double), error);
    return reader->done && reader->sample && reader->other;
}

void hs_reader_close(struct hs_reader *reader)
{
    for (int field = 0; field < HS_FIELD_COUNT; field++)
        free(reader->fields[field]);
    free(reader->done);
    free(reader->sample);
    free(reader->other);
}

static struct hs_region window(const struct hs_reader *reader)
{
    const size_t seeds = reader->campaign->seeds.count;
    return (struct hs_region){reader->first * seeds, reader->count * seeds, 0,
                              reader->campaign->paths};
}

void hs_reader_move(struct hs_reader *reader, const struct hs_selection *selection, size_t index,
                    size_t end)
{
    const size_t point = hs_selected_point(selection, index);
    reader->point = point;
    reader->task = hs_campaign_task(reader->campaign, point * reader->campaign->seeds.count);
    if (point >= reader->first && point < reader->first + reader->count)
        return;

    size_t count = 1;
    while (count < reader->capacity && index + count < end &&
           hs_selected_point(selection, index + count) == point + count)
        count++;
    reader->first = point;
    reader->count = count;
    memset(reader->loaded, 0, sizeof reader->loaded);
    /* The flags come before the values that they vouch for: the file may be growing. */
    reader->failed = reader->failed || !hs_store_read_done(reader->store, window(reader),
                                                           reader->done, reader->error);
}

static const uint8_t *done_flags(const struct hs_reader *reader)
{
    return reader->done + (reader->point - reader->first) * reader->sample_size;
}

size_t hs_reader_done_count(const struct hs_reader *reader)
{
    const uint8_t *done = done_flags(reader);
    size_t count = 0;
    for (size_t i = 0; i < reader->sample_size; i++)
        count += done[i] != 0;
    return count;
}

static bool copy_from_window(struct hs_reader *reader, enum hs_field field, size_t row,
                             double *values)
{
    const size_t rows = hs_field_rows(&reader->campaign->outputs, field);
    const size_t point_size = rows * reader->sample_size;
    const size_t paths = reader->campaign->paths;
    if (!reader->fields[field])
        reader->fields[field] =
            hs_allocate(reader->capacity * point_size, sizeof(double), reader->error);
    if (!reader->fields[field])
        return false;
    if (!reader->loaded[field] && !hs_store_read(reader->store, field, HS_ALL_ROWS, window(reader),
                                                 reader->fields[field], reader->error))
        return false;
    reader->loaded[field] = true;
    const double *point = reader->fields[field] + (reader->point - reader->first) * point_size;
    for (size_t seed = 0; seed < reader->campaign->seeds.count; seed++)
        memcpy(values + seed * paths, point + (seed * rows + row) * paths, paths * sizeof *values);
    return true;
}

static double *read_into(struct hs_reader *reader, enum hs_field field, size_t row, double *values)
{
    if (!reader->failed)
        reader->failed = reader->capacity ? !copy_from_window(reader, field, row, values)
                                          : !hs_store_read(reader->store, field, row,
                                                           window(reader), values, reader->error);
    const uint8_t *done = done_flags(reader);
    for (size_t i = 0; i < reader->sample_size; i++)
        if (!done[i] || reader->failed)
            values[i] = NAN;
    return values;
}

double *hs_read_sample(struct hs_reader *reader, enum hs_field field, size_t row)
{
    return read_into(reader, field, row, reader->sample);
}

double *hs_read_integrator_error(struct hs_reader *reader, int power)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    for (size_t row = 0; row < outputs->coarse_count; row++)
        if (outputs->coarse[row] == HS_INTEGRATED && reader->task.refine > 2) {
            double *x = hs_read_sample(reader, HS_X_END, row);
            const double *reference = read_into(reader, HS_REFERENCE_X_END, 0, reader->other);
            for (size_t i = 0; i < reader->sample_size; i++)
                x[i] = pow(x[i], power) - pow(reference[i], power);
            return x;
        }
    return NULL;
}

struct hs_spread hs_read_spread(struct hs_reader *reader, enum hs_field field, size_t row)
{
    return hs_spread_of(hs_read_sample(reader, field, row), reader->sample_size);
}

size_t hs_read_diverged_count(struct hs_reader *reader, size_t coarse_row)
{
    const double *times = hs_read_sample(reader, HS_DIVERGED_AT, coarse_row);
    size_t count = 0;
    for (size_t i = 0; i < reader->sample_size; i++)
        count += !isnan(times[i]);
    return count;
}
