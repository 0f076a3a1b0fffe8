/* The stages that turn a document into a campaign, in their order. Each has a file of its own. */
#ifndef HS_CAMPAIGN_STAGES_H
#define HS_CAMPAIGN_STAGES_H

#include "campaign/campaign.h"
#include "config/document.h"

/* Every key but the swept parameters, each checked by itself. */
bool hs_read_settings(const struct hs_document *document, struct hs_campaign *campaign);

/* An axis for each swept parameter. */
bool hs_read_parameters(const struct hs_document *document, struct hs_campaign *campaign);

/* Counts the axes read so far, so that a vast sweep is refused before the rest are laid out. */
bool hs_check_task_count(const struct hs_document *document, const struct hs_campaign *campaign);

/* Works out t_end and burn_in across the sweep. */
bool hs_find_durations(const struct hs_document *document, struct hs_campaign *campaign);

/* Puts the key's place, and the swept values at which it failed, into a message "KEY: ...". */
bool hs_refuse_at_point(const struct hs_document *document, const struct hs_campaign *campaign,
                        const size_t positions[HS_MAX_AXES]);

/* Makes every dt fit t_end and the fine step, and holds the campaign to its limits. */
bool hs_fit_campaign(const struct hs_document *document, struct hs_campaign *campaign);

/* Warns of numerical choices that are legal but doubtful. */
bool hs_review_campaign(struct hs_campaign *campaign, struct hs_error *error);

/* Tries the model across the sweep, and warns of what its equations foretell. */
bool hs_try_model(const struct hs_document *document, struct hs_campaign *campaign);

/* Of a rate times a step. Every scheme here is unstable from 2 on. */
#define HS_ACCURATE_BELOW (0.5 + 1e-9)

static inline const char *hs_word_for_excess(double product)
{
    return product < 2 ? "inaccurate" : "unstable";
}

#endif
