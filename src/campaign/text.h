/* A campaign's keys as config text: what the resolved text and the comparisons are made of. */
#ifndef HS_CAMPAIGN_TEXT_H
#define HS_CAMPAIGN_TEXT_H

#include "campaign/campaign.h"
#include "config/keys.h"

/* The key's value, to be freed. Empty for a plain group, and for a key that the campaign does not
 * use. NULL if memory ran out. */
char *hs_key_text(const struct hs_campaign *campaign, enum hs_key key);

#endif
