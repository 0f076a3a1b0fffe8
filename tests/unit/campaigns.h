/* Loading campaigns from text, for the tests of src/campaign. */
#ifndef HS_TESTS_CAMPAIGNS_H
#define HS_TESTS_CAMPAIGNS_H

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "campaign/campaign.h"
#include "check.h"

#define MODEL "model = { potential = \"x^4\"; t_end = 10; };\n"
#define SMALLEST MODEL "sweep = { dt = 0.01; d = 5; };\n"

enum {
    MAX_SETS = 6,
};

/* A config, SMALLEST by default, and the --set words to apply to it. */
struct input {
    const char *sets[MAX_SETS];
    const char *text;
};

/* The smallest campaign with these overrides. */
#define WITH(...) ((struct input){.sets = {__VA_ARGS__}})
#define TEXT(config) ((struct input){.text = (config)})

static inline struct hs_campaign *try_load(struct input input, struct hs_error *error)
{
    char path[] = P_tmpdir "/campaign-XXXXXX.cfg";
    FILE *file = fdopen(mkstemps(path, sizeof ".cfg" - 1), "w");
    assert_non_null(file);
    fputs(input.text ? input.text : SMALLEST, file);
    assert_int_equal(fclose(file), 0);

    size_t count = 0;
    while (count < MAX_SETS && input.sets[count])
        count++;
    struct hs_campaign *campaign = hs_campaign_load(path, input.sets, count, error);
    unlink(path);
    return campaign;
}

static inline struct hs_campaign *load(struct input input)
{
    struct hs_error error;
    struct hs_campaign *campaign = try_load(input, &error);
    if (!campaign) {
        fail_msg("%s", error.message);
        abort(); /* cmocka does not declare that it has jumped away */
    }
    return campaign;
}

static inline void assert_refused(struct input input, const char *part)
{
    struct hs_error error;
    if (try_load(input, &error))
        fail_msg("accepted, where \"%s\" was expected", part);
    assert_int_equal(error.status, HS_BAD_INPUT);
    assert_contains(error.message, part);
}

/* The input gives one warning, with this part; or for NULL, none. */
static inline void assert_warns(struct input input, const char *part)
{
    struct hs_campaign *campaign = load(input);
    if (campaign->warning_count != (part != NULL))
        fail_msg("%zu warnings, where \"%s\" was expected: %s", campaign->warning_count,
                 part ? part : "none",
                 campaign->warning_count ? campaign->warnings[campaign->warning_count - 1] : "");
    if (part)
        assert_contains(campaign->warnings[0], part);
    hs_campaign_free(campaign);
}

/* The input's resolved text holds this part. */
static inline void assert_resolves(struct input input, const char *part)
{
    struct hs_error error;
    struct hs_campaign *campaign = load(input);
    char *text = hs_campaign_text(campaign, &error);
    assert_contains(text, part);
    free(text);
    hs_campaign_free(campaign);
}

#endif
