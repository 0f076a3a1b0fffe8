#include "cli/load.h"

#include <string.h>

#include "base/clock.h"
#include "dispatch/stop.h"
#include "precision/precision.h"
#include "store/disk.h"
#include "store/store.h"

static const double SILENT_PILOT_SECONDS = 3;

struct wait {
    double deadline, time_to_speak;
};

static bool go_on(void *context, double cost, struct hs_error *error)
{
    (void)cost;
    struct wait *wait = context;
    if (hs_now() > wait->time_to_speak) {
        fputs("A pilot is choosing the paths and the reference for the precision...\n", stderr);
        wait->time_to_speak = INFINITY;
    }
    return hs_may_go_on(wait->deadline, error);
}

static bool recall_choice(const struct hs_campaign *campaign, const char *path,
                          struct hs_choice *choice)
{
    struct hs_error ignored;
    struct hs_store *store = hs_store_open(path, &ignored);
    const bool found = store && hs_campaign_settles(hs_store_campaign(store), campaign);
    if (found)
        *choice = hs_campaign_choice(hs_store_campaign(store));
    hs_store_close(store);
    return found;
}

/* That of the first file to be reused which has the same model; zeroed for none. */
static struct hs_choice reused_choice(const struct hs_campaign *campaign,
                                      const struct hs_arguments *arguments)
{
    const char *paths[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "reuse", paths);
    struct hs_choice choice = {0};
    for (size_t i = 0; i < count && !choice.paths; i++) {
        struct hs_error ignored; /* the run itself says what is wrong with the file */
        struct hs_store *store = hs_store_open(paths[i], &ignored);
        const struct hs_campaign *old = store ? hs_store_campaign(store) : NULL;
        if (old && hs_campaign_same_model(old, campaign, ignored.message, sizeof ignored.message))
            choice = hs_campaign_choice(old);
        hs_store_close(store);
    }
    return choice;
}

static bool choose(struct hs_campaign *campaign, const struct hs_arguments *arguments,
                   const char *output, double deadline, struct hs_error *error)
{
    struct hs_choice choice;
    if (output && !hs_argument(arguments, "force") && recall_choice(campaign, output, &choice))
        return hs_campaign_settle(campaign, choice, error);
    struct wait wait = {
        deadline, hs_argument(arguments, "quiet") ? INFINITY : hs_now() + SILENT_PILOT_SECONDS};
    struct hs_precision_options options = {
        .earlier = reused_choice(campaign, arguments), .go_on = go_on, .context = &wait};
    return hs_argument_isa(arguments, &options.isa, error) &&
           hs_meet_precision(campaign, options, error);
}

struct hs_campaign *hs_argument_campaign_for(const struct hs_arguments *arguments,
                                             const char *output, double deadline,
                                             struct hs_error *error)
{
    const char *overrides[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "set", overrides);
    struct hs_campaign *campaign = hs_campaign_load(arguments->operand, overrides, count, error);
    if (campaign && campaign->is_open && !choose(campaign, arguments, output, deadline, error)) {
        hs_campaign_free(campaign);
        return NULL;
    }
    for (size_t i = 0; campaign && i < campaign->warning_count; i++)
        hs_warn("%s", campaign->warnings[i]);
    return campaign;
}

struct hs_campaign *hs_argument_campaign(const struct hs_arguments *arguments,
                                         struct hs_error *error)
{
    return hs_argument_campaign_for(arguments, NULL, INFINITY, error);
}

bool hs_argument_output(const struct hs_arguments *arguments, char path[PATH_MAX],
                        struct hs_error *error)
{
    const char *given = hs_argument(arguments, "output");
    const char *name = basename(arguments->operand);
    const char *dot = strrchr(name, '.');
    const int stem = (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name));
    const int length = given ? snprintf(path, PATH_MAX, "%s", given)
                             : snprintf(path, PATH_MAX, "%.*s.h5", stem, name);
    if (length >= PATH_MAX)
        return HS_REFUSE(error, "the result file's path is over %d bytes long", PATH_MAX - 1);
    if (hs_same_file(path, arguments->operand))
        return HS_REFUSE(error, "%s is the config itself; name another result file with -o", path);
    return true;
}

bool hs_argument_isa(const struct hs_arguments *arguments, enum hs_isa *isa, struct hs_error *error)
{
    int choice = HS_ISA_AUTO;
    if (!hs_argument_choice(arguments, "isa", hs_isa_names, HS_ISA_COUNT, &choice, error))
        return false;
    *isa = hs_isa_resolve(choice);
    return hs_isa_require(*isa, error);
}
