/* An axis in any of its forms: a value, a list or a range. */
#ifndef HS_CAMPAIGN_AXIS_H
#define HS_CAMPAIGN_AXIS_H

#include "campaign/campaign.h"
#include "campaign/document.h"

/* Fills in the values, which are distinct and of the key's domain. Without the setting, the axis
 * holds the key's default. */
bool hs_axis_read(const struct hs_document *document, const config_setting_t *setting,
                  enum hs_key key, struct hs_pool **pool, struct hs_axis *axis);

/* Into increasing order. */
void hs_axis_sort(struct hs_axis *axis);

/* The positions of the least and the greatest value. */
size_t hs_axis_least(const struct hs_axis *axis);
size_t hs_axis_greatest(const struct hs_axis *axis);

/* The double that one gets by typing the value's leading decimal digits. */
double hs_round_to_digits(double value, int digits);

#endif
