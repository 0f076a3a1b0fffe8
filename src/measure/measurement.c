#include "measure/measurement.h"

#include <stdlib.h>

#include "table/grow.h"

struct hs_measurement *hs_measurement_create(const struct hs_request *request,
                                             struct hs_notes *notes, struct hs_error *error)
{
    struct hs_measurement *measurement = hs_allocate(1, sizeof *measurement, error);
    if (!measurement)
        return NULL;
    measurement->request = request;
    measurement->notes = notes;
    if (hs_names_resolve(&measurement->names, request, notes, error))
        return measurement;
    hs_measurement_free(measurement);
    return NULL;
}

void hs_measurement_free(struct hs_measurement *measurement)
{
    if (!measurement)
        return;
    hs_bookkeeper_free(measurement->bookkeeper);
    for (size_t i = 0; i < measurement->track_room; i++)
        free(measurement->tracks[i]);
    free(measurement->tracks);
    hs_track_list_free(&measurement->list);
    hs_energy_free(&measurement->names.energy);
    free(measurement);
}

static bool write_sums(void *context, const struct hs_running_sums *sums, struct hs_error *error)
{
    const struct hs_measurement *measurement = context;
    return measurement->sums.write(measurement->sums.context, measurement->open_track, sums, error);
}

static struct hs_track *find_track(struct hs_measurement *measurement, const struct hs_chunk *chunk,
                                   struct hs_error *error)
{
    size_t known = measurement->track_room;
    if (!hs_grow(&measurement->tracks, &measurement->track_room, chunk->track + 1,
                 sizeof(struct hs_track *), error))
        return NULL;
    while (known < measurement->track_room)
        measurement->tracks[known++] = NULL;
    if (measurement->tracks[chunk->track])
        return measurement->tracks[chunk->track];
    const size_t held = HS_BOOKKEEPER_GROUP * (measurement->names.coordinate_count + 1);
    struct hs_track *track = hs_allocate(1, sizeof *track + held * sizeof(double), error);
    if (track)
        *track = (struct hs_track){.name = chunk->track_name,
                                   .number = chunk->track,
                                   .account.held = (double *)(track + 1)};
    return measurement->tracks[chunk->track] = track;
}

static bool take_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    struct hs_measurement *measurement = context;
    const struct hs_request *request = measurement->request;
    if (!measurement->bookkeeper)
        measurement->bookkeeper = hs_bookkeeper_create(
            (struct hs_bookkeeper_setup){&measurement->names.energy, request->rule,
                                         request->all_rules, chunk->line_word,
                                         measurement->sums.write ? write_sums : NULL, measurement},
            error);
    struct hs_bookkeeper *keeper = measurement->bookkeeper;
    struct hs_track *track = keeper ? find_track(measurement, chunk, error) : NULL;
    if (!track)
        return false;
    measurement->open_track = track;
    hs_bookkeeper_open(keeper, &track->account);
    if (chunk->follows_gap && !hs_bookkeeper_end_stretch(keeper, error))
        return false;
    const size_t count = measurement->names.coordinate_count;
    for (size_t i = 0; i < chunk->count; i++) {
        double point[HS_MAX_COORDINATES + 1];
        point[HS_X] = chunk->channel[0][i];
        point[HS_T] = chunk->t[i];
        for (size_t c = HS_FIRST_CONTROL; c < count; c++)
            point[c] = chunk->channel[c - 1][i];
        point[count] = chunk->line[i];
        if (!hs_bookkeeper_add(keeper, point, error))
            return false;
    }
    return (!chunk->is_last || hs_bookkeeper_end_stretch(keeper, error)) &&
           hs_bookkeeper_close(keeper, error);
}

bool hs_measurement_read(struct hs_measurement *measurement, const struct hs_input *input,
                         struct hs_sums_sink sums, struct hs_error *error)
{
    measurement->sums = sums;
    if (!hs_read_tracks(input, &measurement->request->reading, &measurement->names.channels,
                        (struct hs_chunk_sink){.take = take_chunk, .context = measurement},
                        &measurement->list, measurement->notes, error))
        return false;
    for (size_t i = 0; i < measurement->list.count; i++) {
        measurement->tracks[i]->gaps = measurement->list.tracks[i].gaps;
        measurement->tracks[i]->missing = measurement->list.tracks[i].missing;
    }
    return true;
}
