/* Any bytes as a config file, with a --set after each byte 0x01. A refusal must be blamed on the
 * input; what is accepted must give sound tasks, and come back unchanged from its resolved text. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "campaign/campaign.h"
#include "config/keys.h"
#include "fuzz.h"

enum {
    MAX_OVERRIDES = 8,
    MAX_TRIED_POINTS = 64,
};

static void check_task(const struct hs_campaign *campaign, size_t number)
{
    const struct hs_task task = hs_campaign_task(campaign, number);
    REQUIRE(task.intervals >= 1 && task.refine >= 2 && task.refine % 2 == 0, "steps");
    REQUIRE((double)task.intervals * (double)task.refine <= 1.001 * HS_MAX_FINE_STEPS, "length");
    REQUIRE(task.fine_step > 0, "fine step");
    REQUIRE(fabs(task.fine_step * (double)task.refine / task.dt - 1) < 1e-8, "fine step");
    REQUIRE(task.d >= 0 && task.omega_c > 0 && task.seed >= 0 && task.seed <= HS_MAX_SEED, "axes");
}

static void check_campaign(const struct hs_campaign *campaign)
{
    struct hs_error error = {0};
    char *text = hs_campaign_text(campaign, &error);
    REQUIRE(text, error.message);
    struct hs_campaign *again = hs_campaign_parse(text, "resolved", &error);
    REQUIRE(again, error.message);
    REQUIRE(hs_campaign_same(campaign, again, error.message, sizeof error.message), error.message);
    check_task(campaign, 0);
    check_task(campaign, hs_campaign_task_count(campaign) - 1);
    hs_campaign_free(again);
    free(text);
}

static struct hs_campaign *load(const char *text, size_t size, const char *const *overrides,
                                size_t override_count, struct hs_error *error)
{
    const int file = memfd_create("config", 0);
    REQUIRE(file >= 0 && write(file, text, size) == (ssize_t)size, "a file in memory");
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct hs_campaign *campaign = hs_campaign_load(path, overrides, override_count, error);
    close(file);
    return campaign;
}

/* Trying the potential at 100000 points is legal, but would use up the fuzzer's time. */
static bool is_large(const char *text)
{
    struct hs_error error;
    struct hs_campaign *campaign = hs_campaign_parse(text, "text", &error);
    const bool large = campaign && hs_campaign_point_count(campaign) > MAX_TRIED_POINTS;
    if (large)
        check_campaign(campaign);
    hs_campaign_free(campaign);
    return large;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct hs_error error = {0};
    char *text = hs_allocate(size + 1, 1, &error);
    REQUIRE(text, error.message);
    memcpy(text, data, size);

    const char *overrides[MAX_OVERRIDES];
    size_t count = 0;
    for (size_t i = 0; i < size && count < MAX_OVERRIDES; i++) {
        if (text[i] == '\x01') {
            text[i] = '\0';
            overrides[count++] = text + i + 1;
        }
    }
    /* An include would read files that are none of the fuzzer's; the unit tests cover it. */
    const bool may_include = memchr(data, '@', size);
    if (!is_large(text) && !may_include) {
        const size_t length = count ? (size_t)(overrides[0] - 1 - text) : size;
        struct hs_campaign *campaign = load(text, length, overrides, count, &error);
        if (campaign)
            check_campaign(campaign);
        REQUIRE(campaign || (error.status == HS_BAD_INPUT && *error.message), error.message);
        hs_campaign_free(campaign);
    }
    free(text);
    return 0;
}
