/* Finds keys that the table lacks, and guesses what was meant. */
#include <libconfig.h>
#include <string.h>

#include "base/text.h"
#include "config/document.h"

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
        if (group ? strcmp(home, group) == 0 : key < HS_KEY_FROM) {
            list.names[list.count] = hs_keys[key].name;
            list.keys[list.count++] = key;
        }
    }
    return list;
}

static bool is_parameter(const struct hs_document *document, const char *name)
{
    const hs_setting *group = hs_document_find(document, HS_KEY_PARAMETERS);
    return group && config_setting_get_member(group, name);
}

/* True for a key of the model that takes a formula, written among the axes. */
static bool is_swept_directly(const hs_setting *setting, const struct names *near)
{
    const struct names model = names_in(hs_keys[HS_KEY_MODEL].name);
    const int found = hs_find_name(config_setting_name(setting), model.names, model.count);
    return near->keys[0] == HS_KEY_DT && found >= 0 &&
           (hs_keys[model.keys[found]].type == HS_TYPE_FORMULA ||
            hs_keys[model.keys[found]].type == HS_TYPE_BY_COORDINATE);
}

static void suggest(const struct hs_document *document, const hs_setting *setting,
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
    else if (is_swept_directly(setting, near))
        hs_error_set(error, HS_BAD_INPUT,
                     "did you mean model.%s? To sweep it, give it a parameter, as in %s = \"p\", "
                     "and put the values in sweep.parameters.p",
                     name, name);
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

static bool require_group(const struct hs_document *document, const hs_setting *setting,
                          enum hs_key key)
{
    return config_setting_is_group(setting) ||
           HS_REFUSE_VALUE(document, setting, "it must be a group, { key = value; }: %s",
                           hs_keys[key].help);
}

static bool check_members(const struct hs_document *document, const hs_setting *group,
                          enum hs_key key)
{
    const bool are_controls = hs_keys[key].type == HS_TYPE_CONTROLS;
    for (int i = 0; i < config_setting_length(group); i++) {
        const hs_setting *member = config_setting_get_elem(group, i);
        if (are_controls && !require_group(document, member, key))
            return false;
        if (config_setting_is_group(member) &&
            !hs_document_check_group(document, member,
                                     are_controls ? HS_CONTROL_GROUP : HS_RANGE_GROUP))
            return false;
    }
    return true;
}

static bool check_inside(const struct hs_document *document, const hs_setting *setting,
                         enum hs_key key)
{
    switch (hs_keys[key].type) {
    case HS_TYPE_GROUP:
        return require_group(document, setting, key) &&
               hs_document_check_group(document, setting, hs_key_path(key).text);
    case HS_TYPE_AXIS:
        return !config_setting_is_group(setting) ||
               hs_document_check_group(document, setting, HS_RANGE_GROUP);
    case HS_TYPE_CONSTANTS:
    case HS_TYPE_FORMULAS:
        return require_group(document, setting, key);
    case HS_TYPE_AXES:
    case HS_TYPE_CONTROLS:
        return require_group(document, setting, key) && check_members(document, setting, key);
    default:
        return true;
    }
}

bool hs_document_check_group(const struct hs_document *document, const hs_setting *group,
                             const char *path)
{
    const struct names known = names_in(path);
    for (int i = 0; i < config_setting_length(group); i++) {
        const hs_setting *setting = config_setting_get_elem(group, i);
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
    return hs_document_check_group(document, hs_document_root(document), "");
}
