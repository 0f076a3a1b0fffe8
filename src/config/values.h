/* Single values out of a document, each checked against the table of keys. */
#ifndef HS_CONFIG_VALUES_H
#define HS_CONFIG_VALUES_H

#include <stdint.h>

#include "config/document.h"

/* Refuses the absence of a key. The group is where it belongs, and may be absent too. */
bool hs_refuse_missing(const struct hs_document *document, const hs_setting *group,
                       enum hs_key key);

/* A setting that must be a number of the key's domain. */
bool hs_setting_number(const struct hs_document *document, const hs_setting *setting,
                       enum hs_key key, double *value);

/* A setting that must be text. It lives as long as the document. */
bool hs_setting_text(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                     const char **text);

/* The same, copied into a pool. */
bool hs_keep_text(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                  struct hs_pool **pool, const char **text);

/* A number of the key's domain, or a formula, as text in a pool. Equal numbers have equal texts.
 * NULL without the setting, and for the key's default. */
bool hs_keep_formula(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                     struct hs_pool **pool, const char **text);

/* True for a group with a value for each coordinate, unlike { mean = 0; variance = 1; }. */
bool hs_is_by_name(const hs_setting *setting);

/* A setting that must be one of the names. Without the setting, the choice is the first. */
bool hs_setting_choice(const struct hs_document *document, const hs_setting *setting,
                       const char *const *names, size_t count, int *choice);

/* A key's number, or its default. */
bool hs_read_number(const struct hs_document *document, enum hs_key key, double *value);
bool hs_read_integer(const struct hs_document *document, enum hs_key key, int64_t *value);
bool hs_read_size(const struct hs_document *document, enum hs_key key, size_t *value);

/* Wherever a list is allowed, a lone value is a list of one. */
size_t hs_element_count(const hs_setting *setting);
const hs_setting *hs_element(const hs_setting *setting, size_t position);

bool hs_is_group(const hs_setting *setting);

/* NULL if there is no such member, or no group. */
const hs_setting *hs_member(const hs_setting *group, const char *name);

/* NULL for any other value, and for no setting. */
const char *hs_text_if_any(const hs_setting *setting);

#endif
