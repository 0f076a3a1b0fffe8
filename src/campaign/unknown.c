/* Finds keys that the table lacks, and guesses what was meant. */
#include <string.h>

#include "base/text.h"
#include "campaign/document.h"

struct names {
    size_t count;
    const char *names[HS_KEY_COUNT];
    enum hs_key keys[HS_KEY_COUNT];
};

/* The keys of one group, or with NULL those of every group that has a path. */
static struct names names_in(const char *group)
{
    struct names list = {0};
    for (enum hs_key key = 0; key < HS_KEY_COUNT; key++) {
        const char *home = hs_keys[key].group;
        if (group ? strcmp(home, group) == 0 : strcmp(home, HS_RANGE_GROUP) != 0) {
            list.names[list.count] = hs_keys[key].name;
            list.keys[list.count++] = key;
        }
    }
    return list;
}

static bool is_parameter(const struct hs_document *document, const char *name)
{
    const config_setting_t *group = hs_document_find(document, HS_KEY_PARAMETERS);
    return group && config_setting_get_member(group, name);
}

static void suggest(const struct hs_document *document, const config_setting_t *setting,
                    const struct names *near)
{
    const char *name = config_setting_name(setting);
    const struct names all = names_in(NULL);
    const char *nearest = hs_nearest_name(name, near->names, near->count);
    const char *elsewhere = hs_nearest_name(name, all.names, all.count);
    char known[256];
    hs_join_names(known, sizeof known, near->names, near->count);

    struct hs_error *error = document->error;
    if (is_parameter(document, name))
        hs_error_set(error, HS_BAD_INPUT,
                     "did you mean model.parameters.%s or sweep.parameters.%s?", name, name);
    else if (strcmp(name, "step") == 0 && hs_find_name("count", near->names, near->count) >= 0)
        hs_error_set(error, HS_BAD_INPUT, "a range takes a count instead. The keys here are %s",
                     known);
    else if (elsewhere && (!nearest || strcmp(elsewhere, name) == 0))
        hs_error_set(error, HS_BAD_INPUT, "did you mean %s? The keys here are %s",
                     hs_key_path(all.keys[hs_find_name(elsewhere, all.names, all.count)]).text,
                     known);
    else if (nearest)
        hs_error_set(error, HS_BAD_INPUT, "did you mean %s? The keys here are %s", nearest, known);
    else
        hs_error_set(error, HS_BAD_INPUT, "the keys here are %s", known);
}

static bool check_group(const struct hs_document *document, const config_setting_t *group,
                        const char *path);

static bool check_inside(const struct hs_document *document, const config_setting_t *setting,
                         enum hs_key key)
{
    const enum hs_key_type type = hs_keys[key].type;
    if (!config_setting_is_group(setting))
        return (type != HS_TYPE_GROUP && type != HS_TYPE_CONSTANTS && type != HS_TYPE_AXES) ||
               HS_REFUSE_VALUE(document, setting, "it must be a group, { key = value; }: %s",
                               hs_keys[key].help);
    if (type == HS_TYPE_GROUP || type == HS_TYPE_START)
        return check_group(document, setting, hs_key_path(key).text);
    if (type == HS_TYPE_AXIS)
        return check_group(document, setting, HS_RANGE_GROUP);
    for (int i = 0; type == HS_TYPE_AXES && i < config_setting_length(setting); i++) {
        const config_setting_t *axis = config_setting_get_elem(setting, i);
        if (config_setting_is_group(axis) && !check_group(document, axis, HS_RANGE_GROUP))
            return false;
    }
    return true;
}

static bool check_group(const struct hs_document *document, const config_setting_t *group,
                        const char *path)
{
    const struct names known = names_in(path);
    for (int i = 0; i < config_setting_length(group); i++) {
        const config_setting_t *setting = config_setting_get_elem(group, i);
        const int found = hs_find_name(config_setting_name(setting), known.names, known.count);
        if (found < 0) {
            suggest(document, setting, &known);
            hs_error_prefix(document->error, "unknown key %s; ", hs_setting_path(setting).text);
            hs_place_prefix(hs_document_place(document, setting), document->error);
            return false;
        }
        if (!check_inside(document, setting, known.keys[found]))
            return false;
    }
    return true;
}

bool hs_document_check_keys(const struct hs_document *document)
{
    return check_group(document, config_root_setting(&document->config), "");
}
