/* Any bytes as a table of tracks, measured to the end. The first byte picks the request. A refusal
 * must be blamed on the input, and a result must account for every row. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "measure/measurement.h"
#include "table/number.h"

static const char *const by_number[] = {"t=1", "x=2", "c=3"};
static const char *const abreast[] = {"x=2-3"};
static const char *const by_id[] = {"id=1", "frame=2", "x=3"};

static const struct hs_request requests[] = {
    {.potential = "tanh(x)"},
    {.potential = "tanh(x - t)"},
    {.potential = "tanh(x - t)", .rate = 10},
    {.potential = "tanh(x - c)", .columns = {HS_COUNT(by_number), by_number}},
    {.potential = "tanh(x)", .columns = {HS_COUNT(abreast), abreast}},
    {.potential = "tanh(x*t)", .columns = {HS_COUNT(by_id), by_id}, .rate = 3},
};

static void check_tracks(const struct hs_measurement *measurement, size_t size)
{
    for (size_t i = 0; i < hs_track_count(&measurement->groups); i++) {
        const struct hs_track *track = hs_track_at(&measurement->groups, i);
        const struct hs_account *account = &track->account;
        const size_t rows = measurement->groups.list[i / measurement->groups.abreast]->rows;
        const bool skips = measurement->request->gaps == HS_GAPS_SKIP;
        REQUIRE(rows <= size && account->samples + track->missing == rows, track->name);
        REQUIRE(account->samples == 0 ||
                    account->intervals + 1 + (skips ? track->gaps : 0) == account->samples,
                track->name);
        REQUIRE(account->intervals == 0 || account->last_time >= account->first_time, track->name);
        REQUIRE(isfinite(account->heat[measurement->request->rule]), track->name);
        REQUIRE(measurement->request->gaps != HS_GAPS_REFUSE || track->gaps == 0, track->name);
    }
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    check_number((const char *)data + 1, size - 1);

    struct hs_error error = {0};
    struct hs_notes notes = {0};
    struct hs_request request = requests[data[0] % HS_COUNT(requests)];
    request.gaps = (enum hs_gaps)(data[0] / HS_COUNT(requests) % HS_GAPS_COUNT);
    request.rule = data[0] % HS_RULE_COUNT;
    request.all_rules = data[0] > 127;
    struct hs_measurement *measurement = hs_measurement_create(&request, &notes, &error);
    FILE *file = fmemopen((void *)(data + 1), size - 1, "rb");
    REQUIRE(measurement && file, error.message);

    struct hs_source *source = hs_text_source(file, &(struct hs_source_options){0}, &notes, &error);
    if (source && hs_measurement_read(measurement, source, NULL, &error))
        check_tracks(measurement, size);
    else
        REQUIRE(error.status == HS_BAD_INPUT && *error.message, error.message);
    hs_source_close(source);
    hs_measurement_free(measurement);
    return 0;
}
