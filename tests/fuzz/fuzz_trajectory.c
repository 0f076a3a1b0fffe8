/* Any bytes as a file of tracks, in any format, read to the end. The first byte picks the options.
 * A refusal must be blamed on the input, and the chunks must keep the promises of table/track.h. */
#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "table/number.h"
#include "table/tracks.h"

static const char *const by_number[] = {"t=1", "x=2", "c=3"};
static const char *const abreast[] = {"x=2-3"};
static const char *const by_id[] = {"id=1", "frame=2", "x=3"};
static const char *const second[] = {"x=2"};
static const char *const period[] = {"x=2*pi"};

static const struct hs_reading readings[] = {
    {.rate = 0},
    {.columns = {1, second}},
    {.rate = 10},
    {.columns = {HS_COUNT(by_number), by_number}},
    {.columns = {HS_COUNT(abreast), abreast}},
    {.columns = {HS_COUNT(by_id), by_id}, .rate = 3},
    {.columns = {1, second}, .periods = {1, period}, .sorts = true},
    {.columns = {1, second}, .time_axis = 2},
};

struct seen {
    size_t samples;
    double time;
    bool has_ended;
};

struct checker {
    size_t channel_count;
    enum hs_gaps gaps;
    struct seen tracks[HS_MAX_TRACKS];
};

static bool check_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    (void)error;
    struct checker *checker = context;
    struct seen *seen = &checker->tracks[chunk->track];
    REQUIRE(!seen->has_ended && (chunk->count || chunk->is_last), chunk->track_name);
    REQUIRE(!chunk->follows_gap || (seen->samples && checker->gaps == HS_GAPS_SKIP),
            chunk->track_name);
    for (size_t i = 0; i < chunk->count; i++) {
        REQUIRE(isfinite(chunk->t[i]), chunk->track_name);
        REQUIRE(seen->samples++ == 0 || chunk->t[i] >= seen->time, chunk->track_name);
        seen->time = chunk->t[i];
        for (size_t c = 0; c < checker->channel_count; c++)
            REQUIRE(isfinite(chunk->channel[c][i]), chunk->track_name);
    }
    seen->has_ended = chunk->is_last;
    return true;
}

static void check_number(const char *bytes, size_t size)
{
    char text[64] = "";
    const size_t length = strcspn(memcpy(text, bytes, size < 63 ? size : 63), "\n");
    text[length] = '\0';
    const struct hs_number number = hs_cell_number((struct hs_slice){text, length});
    if (number.kind == HS_CELL_NUMBER && strspn(text, "0123456789+-.eE") == length)
        REQUIRE(number.value == strtod(text, NULL), text);
}

static void check_file(const char *path, const struct hs_reading *reading)
{
    static struct checker checker;
    struct hs_error error = {0};
    struct hs_notes notes = {0};
    struct hs_channels channels;
    struct hs_track_list list = {0};
    REQUIRE(hs_channels_list(&channels, (const char *[]){"x"}, 1, reading, &error), error.message);
    checker.channel_count = channels.count;
    checker.gaps = reading->gaps;
    const bool ok = hs_read_tracks(
        &(struct hs_input){.path_count = 1, .paths = &path}, reading, &channels,
        (struct hs_chunk_sink){.take = check_chunk, .context = &checker}, &list, &notes, &error);
    REQUIRE(ok || (error.status == HS_BAD_INPUT && *error.message), error.message);
    for (size_t i = 0; ok && i < list.count; i++) {
        const struct hs_track_record *track = &list.tracks[i];
        REQUIRE(checker.tracks[i].has_ended && checker.tracks[i].samples == track->samples,
                track->name);
        REQUIRE(reading->gaps != HS_GAPS_REFUSE || track->gaps == 0, track->name);
    }
    memset(checker.tracks, 0, list.count * sizeof *checker.tracks);
    hs_track_list_free(&list);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    check_number((const char *)data + 1, size - 1);

    struct hs_reading reading = readings[data[0] % HS_COUNT(readings)];
    reading.gaps = (enum hs_gaps)(data[0] / HS_COUNT(readings) % HS_GAPS_COUNT);
    const int file = memfd_create("table", 0);
    REQUIRE(write(file, data + 1, size - 1) == (ssize_t)size - 1, "no file in memory");
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    check_file(path, &reading);
    close(file);
    return 0;
}
