/* An axis in any of its forms: a value, a list or a range. */
#ifndef HS_CONFIG_READ_AXIS_H
#define HS_CONFIG_READ_AXIS_H

#include "config/axis.h"
#include "config/document.h"

/* Fills in the values, which are distinct and of the key's domain. Without the setting, the axis
 * holds the key's default. */
bool hs_axis_read(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                  struct hs_pool **pool, struct hs_axis *axis);

#endif
