#include "config/values.h"

#include <libconfig.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

bool hs_refuse_missing(const struct hs_document *document, const hs_setting *group, enum hs_key key)
{
    const struct hs_key_info *info = &hs_keys[key];
    return HS_REFUSE_AT(document->error, hs_document_place(document, group), "%s.%s is missing: %s",
                        group ? hs_setting_path(group).text : info->group, info->name, info->help);
}

bool hs_setting_number(const struct hs_document *document, const hs_setting *setting,
                       enum hs_key key, double *value)
{
    const struct hs_domain *domain = hs_keys[key].domain;
    const char *text = config_setting_get_string(setting);
    if (text && domain->infinity && strcmp(text, domain->infinity) == 0) {
        *value = INFINITY;
        return true;
    }
    if (text && hs_parse_number(text, value))
        return HS_REFUSE_VALUE(document, setting, "write a number without quotes");
    /* Adding 0 turns -0 into 0, so that values that are equal have equal bits. */
    *value = config_setting_is_number(setting) ? config_setting_get_float(setting) + 0.0 : NAN;
    return hs_domain_has(domain, *value) || HS_REFUSE_VALUE(document, setting, "it must be %s (%s)",
                                                            domain->words, hs_keys[key].help);
}

bool hs_setting_text(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                     const char **text)
{
    *text = config_setting_get_string(setting);
    return *text || HS_REFUSE_VALUE(document, setting, "it must be text in double quotes: %s",
                                    hs_keys[key].help);
}

bool hs_keep_text(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                  struct hs_pool **pool, const char **text)
{
    if (!hs_setting_text(document, setting, key, text))
        return false;
    *text = hs_pool_format(pool, document->error, "%s", *text);
    return *text;
}

bool hs_keep_formula(const struct hs_document *document, const hs_setting *setting, enum hs_key key,
                     struct hs_pool **pool, const char **text)
{
    const struct hs_key_info *info = &hs_keys[key];
    *text = NULL;
    if (!setting)
        return true;
    const char *formula = config_setting_get_string(setting);
    double value = config_setting_is_number(setting) ? config_setting_get_float(setting) : NAN;
    if (formula && !hs_parse_number(formula, &value))
        return hs_keep_text(document, setting, key, pool, text);
    if (!hs_domain_has(info->domain, value) || fpclassify(value) == FP_SUBNORMAL)
        return HS_REFUSE_VALUE(document, setting, "it must be %s (%s), or a formula in quotes",
                               info->domain->words, info->help);
    if (value == info->fallback)
        return true;
    *text = hs_pool_format(pool, document->error, "%s", hs_format_number(value + 0.0).text);
    return *text;
}

bool hs_is_by_name(const hs_setting *setting)
{
    return config_setting_is_group(setting) &&
           !config_setting_get_member(setting, hs_keys[HS_KEY_X0_MEAN].name) &&
           !config_setting_get_member(setting, hs_keys[HS_KEY_X0_VARIANCE].name);
}

bool hs_setting_choice(const struct hs_document *document, const hs_setting *setting,
                       const char *const *names, size_t count, int *choice)
{
    *choice = 0;
    if (!setting)
        return true;
    const char *text = config_setting_get_string(setting);
    *choice = text ? hs_find_name(text, names, count) : -1;
    if (*choice >= 0)
        return true;

    char known[256];
    hs_join_names(known, sizeof known, names, count);
    const char *nearest = text ? hs_nearest_name(text, names, count) : NULL;
    if (nearest)
        return HS_REFUSE_VALUE(document, setting, "did you mean \"%s\"? It must be one of %s",
                               nearest, known);
    return HS_REFUSE_VALUE(document, setting, "it must be one of %s", known);
}

bool hs_read_number(const struct hs_document *document, enum hs_key key, double *value)
{
    const hs_setting *setting = hs_document_find(document, key);
    if (setting)
        return hs_setting_number(document, setting, key, value);
    *value = hs_keys[key].fallback;
    return !isnan(*value) ||
           hs_refuse_missing(document, hs_document_find(document, hs_key_find(hs_keys[key].group)),
                             key);
}

bool hs_read_integer(const struct hs_document *document, enum hs_key key, int64_t *value)
{
    double number = 0;
    if (!hs_read_number(document, key, &number))
        return false;
    *value = (int64_t)number;
    return true;
}

bool hs_read_size(const struct hs_document *document, enum hs_key key, size_t *value)
{
    int64_t number = 0;
    const bool ok = hs_read_integer(document, key, &number);
    *value = (size_t)number;
    return ok;
}

size_t hs_element_count(const hs_setting *setting)
{
    return config_setting_is_list(setting) ? (size_t)config_setting_length(setting) : 1;
}

const hs_setting *hs_element(const hs_setting *setting, size_t position)
{
    return config_setting_is_list(setting) ? config_setting_get_elem(setting, (unsigned)position)
                                           : setting;
}

bool hs_is_group(const hs_setting *setting)
{
    return config_setting_is_group(setting);
}

const hs_setting *hs_member(const hs_setting *group, const char *name)
{
    return group ? config_setting_get_member(group, name) : NULL;
}

const char *hs_text_if_any(const hs_setting *setting)
{
    return setting ? config_setting_get_string(setting) : NULL;
}
