/* From a file or text, through each stage, to a campaign. */
#include <stdlib.h>

#include "campaign/stages.h"

static struct hs_campaign *build(const struct hs_document *document)
{
    struct hs_campaign *campaign = hs_allocate(1, sizeof *campaign, document->error);
    if (campaign)
        campaign->origin = hs_pool_format(&campaign->pool, document->error, "%s", document->origin);
    if (campaign && campaign->origin && hs_document_check_keys(document) &&
        hs_read_settings(document, campaign) && hs_read_parameters(document, campaign) &&
        hs_find_durations(document, campaign) && hs_fit_campaign(document, campaign) &&
        (campaign->is_open || hs_review_campaign(campaign, document->error)))
        return campaign;
    hs_campaign_free(campaign);
    return NULL;
}

static struct hs_campaign *build_and_try(const struct hs_document *document)
{
    struct hs_campaign *campaign = build(document);
    if (!campaign || hs_try_model(document, campaign))
        return campaign;
    hs_campaign_free(campaign);
    return NULL;
}

struct hs_campaign *hs_campaign_load(const char *path, const char *const *overrides,
                                     size_t override_count, struct hs_error *error)
{
    struct hs_document document;
    hs_document_init(&document, path, error);
    bool ok = hs_tidy_file(&document.tidy, path, error) && hs_document_parse(&document);
    for (size_t i = 0; ok && i < override_count; i++)
        ok = hs_document_override(&document, overrides[i]);
    struct hs_campaign *campaign = ok ? build_and_try(&document) : NULL;
    hs_document_free(&document);
    return campaign;
}

static struct hs_campaign *from_text(const char *text, const char *origin, bool tries_model,
                                     struct hs_error *error)
{
    struct hs_document document;
    hs_document_init(&document, origin, error);
    struct hs_campaign *campaign = NULL;
    if (hs_tidy_text(&document.tidy, text, origin, error) && hs_document_parse(&document))
        campaign = tries_model ? build_and_try(&document) : build(&document);
    hs_document_free(&document);
    return campaign;
}

struct hs_campaign *hs_campaign_load_text(const char *text, const char *origin,
                                          struct hs_error *error)
{
    return from_text(text, origin, true, error);
}

struct hs_campaign *hs_campaign_parse(const char *text, const char *origin, struct hs_error *error)
{
    return from_text(text, origin, false, error);
}

bool hs_campaign_settle(struct hs_campaign *campaign, struct hs_choice choice,
                        struct hs_error *error)
{
    campaign->is_open = false;
    if (campaign->chooses_paths)
        campaign->paths = choice.paths;
    if (campaign->chooses_reference) {
        campaign->refine = choice.refine;
        campaign->reference_step = choice.step;
    }
    if (campaign->outputs.record_paths > campaign->paths)
        campaign->outputs.record_paths = campaign->paths;

    /* An empty document: messages can name the file, but no line. */
    struct hs_document document;
    hs_document_init(&document, campaign->origin, error);
    const bool ok = hs_fit_campaign(&document, campaign) && hs_review_campaign(campaign, error) &&
                    hs_try_model(&document, campaign);
    hs_document_free(&document);
    return ok;
}

void hs_campaign_free(struct hs_campaign *campaign)
{
    if (campaign)
        hs_pool_free(campaign->pool);
    free(campaign);
}
