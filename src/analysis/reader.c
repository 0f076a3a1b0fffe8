#include "analysis/reader.h"

#include <stdlib.h>
#include <string.h>

#include "store/layout.h"

enum {
    WINDOW_VALUES = 1 << 20,
    BAND_ROWS = 4,
    TILE_VALUES = 1 << 16,   /* stays in the processor's cache */
    VALUES_IN_A_CALL = 1000, /* copying so many costs what one more read does */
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
    reader->sum = hs_allocate(size, sizeof(double), error);
    return reader->done && reader->sample && reader->sum;
}

void hs_reader_close(struct hs_reader *reader)
{
    for (int field = 0; field < HS_FIELD_COUNT; field++)
        free(reader->fields[field]);
    free(reader->band.values);
    free(reader->band.tile);
    free(reader->done);
    free(reader->sample);
    free(reader->sum);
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
    reader->band.row_count = 0;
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

static bool load_band(struct hs_reader *reader, enum hs_field field, size_t first_row)
{
    struct hs_band *band = &reader->band;
    if (!band->values) {
        band->values = hs_allocate(BAND_ROWS * reader->sample_size, sizeof(double), reader->error);
        band->tile = hs_allocate(TILE_VALUES, sizeof(double), reader->error);
    }
    if (!band->values || !band->tile)
        return false;
    const size_t rows = hs_field_rows(&reader->campaign->outputs, field);
    const size_t paths = reader->campaign->paths;
    const struct hs_region whole = window(reader);
    band->field = field;
    band->first_row = first_row;
    band->row_count = hs_fewer(BAND_ROWS, rows - first_row);
    for (struct hs_region tile = {0}; hs_next_tile(whole, TILE_VALUES / rows, &tile);) {
        if (!hs_store_read(reader->store, field, HS_ALL_ROWS, tile, band->tile, reader->error))
            return false;
        for (size_t row = 0; row < band->row_count; row++) {
            double *to = band->values + row * reader->sample_size +
                         (tile.first_task - whole.first_task) * paths;
            for (size_t task = 0; task < tile.task_count; task++)
                memcpy(to + task * paths, band->tile + (task * rows + first_row + row) * paths,
                       paths * sizeof *to);
        }
    }
    return true;
}

static bool copy_from_band(struct hs_reader *reader, enum hs_field field, size_t row,
                           double *values)
{
    const struct hs_band *band = &reader->band;
    const bool holds_it =
        band->field == field && row >= band->first_row && row < band->first_row + band->row_count;
    if (!holds_it && !load_band(reader, field, row))
        return false;
    memcpy(values, band->values + (row - band->first_row) * reader->sample_size,
           reader->sample_size * sizeof *values);
    return true;
}

static bool fetch(struct hs_reader *reader, enum hs_field field, size_t row, double *values)
{
    const size_t rows = hs_field_rows(&reader->campaign->outputs, field);
    if (reader->capacity)
        return copy_from_window(reader, field, row, values);
    if (rows > 1 && rows * reader->campaign->paths < (size_t)BAND_ROWS * VALUES_IN_A_CALL)
        return copy_from_band(reader, field, row, values);
    return hs_store_read(reader->store, field, row, window(reader), values, reader->error);
}

static double *read_into(struct hs_reader *reader, enum hs_field field, size_t row, double *values)
{
    reader->failed = reader->failed || !fetch(reader, field, row, values);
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

double *hs_clear_sum(struct hs_reader *reader)
{
    return memset(reader->sum, 0, reader->sample_size * sizeof *reader->sum);
}

void hs_add_to_sum(struct hs_reader *reader, double factor, enum hs_field field, size_t row)
{
    const double *values = hs_read_sample(reader, field, row);
    for (size_t i = 0; i < reader->sample_size; i++)
        reader->sum[i] += factor * values[i];
}

double *hs_read_integrator_error(struct hs_reader *reader, int power)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    for (size_t row = 0; row < outputs->coarse_count; row++)
        if (outputs->coarse[row] == HS_INTEGRATED && reader->task.refine > 2) {
            double *x = hs_read_sample(reader, HS_X_END, row);
            const double *reference = read_into(reader, HS_REFERENCE_X_END, 0, reader->sum);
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
