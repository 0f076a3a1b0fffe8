/* Tracks from arrays in memory, and stopping a reading. */
#include <math.h>
#include <stdint.h>

#include "check.h"
#include "table/tracks.h"

enum {
    ROWS = 100000
};

/* Interleaved rows of two tracks. */
static struct row {
    int64_t frame, id;
    double x, y, c;
} rows[ROWS];

struct tally {
    size_t samples[2], ends, questions, patience;
};

static bool check_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    (void)error;
    struct tally *tally = context;
    for (size_t i = 0; i < chunk->count; i++) {
        const size_t sample = tally->samples[chunk->track]++;
        const struct row *row = &rows[2 * sample + chunk->track];
        assert_true(chunk->t[i] == (double)sample / 4);
        assert_true(chunk->channel[0][i] == row->x);
        assert_true(chunk->channel[1][i] == 2 * row->y);
        assert_true(chunk->channel[2][i] == row->c);
    }
    tally->ends += chunk->is_last;
    return true;
}

static bool has_waited_enough(void *context)
{
    struct tally *tally = context;
    return ++tally->questions > tally->patience;
}

static bool read_rows(struct tally *tally, struct hs_track_list *list, struct hs_error *error)
{
    const struct hs_array arrays[] = {
        {"Particle ID", &rows->id, true, sizeof *rows, 0},
        {"frame", &rows->frame, true, sizeof *rows, 0},
        {"trap", &rows->c, false, sizeof *rows, 0},
        {"y", &rows->y, false, sizeof *rows, 0},
        {"x", &rows->x, false, sizeof *rows, 0},
    };
    const struct hs_input input = {
        .array_count = HS_COUNT(arrays), .row_count = ROWS, .arrays = arrays};
    const struct hs_reading reading = {.columns = {1, (const char *[]){"c=trap"}},
                                       .scales = {1, (const char *[]){"y=2"}},
                                       .rate = 4};
    static struct hs_notes notes;
    struct hs_channels channels;
    assert_true(hs_channels_list(&channels, (const char *[]){"x", "y"}, 2, &reading, error));
    const bool ok = hs_read_tracks(&input, &reading, &channels,
                                   (struct hs_chunk_sink){check_chunk, has_waited_enough, tally},
                                   list, &notes, error);
    assert_int_equal(notes.count, 0);
    return ok;
}

static int fill_rows(void **state)
{
    (void)state;
    for (int i = 0; i < ROWS; i++)
        rows[i] = (struct row){i / 2, 7 - i % 2, sin(i / 100.0), cos(i / 50.0), i};
    return 0;
}

static void arrays_give_their_tracks(void **state)
{
    (void)state;
    struct tally tally = {.patience = SIZE_MAX};
    struct hs_track_list list = {0};
    struct hs_error error;
    assert_true(read_rows(&tally, &list, &error));
    assert_int_equal(list.count, 2);
    assert_int_equal(tally.ends, 2);
    assert_int_equal(tally.samples[0] + tally.samples[1], ROWS);
    assert_string_equal(list.tracks[1].name, "6");
    assert_int_equal(list.tracks[1].samples, ROWS / 2);
    hs_track_list_free(&list);
}

static void a_reading_stops_when_asked(void **state)
{
    (void)state;
    struct tally tally = {.patience = 3};
    struct hs_track_list list = {0};
    struct hs_error error;
    assert_false(read_rows(&tally, &list, &error));
    assert_int_equal(error.status, HS_STOPPED);
    assert_int_equal(tally.questions, 4);
    assert_int_equal(tally.ends, 0);
    hs_track_list_free(&list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_give_their_tracks),
        cmocka_unit_test(a_reading_stops_when_asked),
    };
    return cmocka_run_group_tests(tests, fill_rows, NULL);
}
