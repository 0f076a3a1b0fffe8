/* --set KEY=VALUE: edits the tree before anything reads it. A setting that came this way holds the
 * words of its --set in libconfig's hook, for messages. */
#include <ctype.h>
#include <libconfig.h>
#include <stdlib.h>
#include <string.h>

#include "config/values.h"

struct override {
    struct hs_document *document;
    char *origin; /* "--set KEY=VALUE" */
    char *path, *value;
};

#define SPARE "spare*" /* holds a copy for a moment; no key of a user's has a star */

#define REFUSE(override, ...)                                                                      \
    HS_REFUSE_AT((override)->document->error, ((struct hs_place){(override)->origin, 0}),          \
                 __VA_ARGS__)

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

/* Adds a setting, in place of any of that name. An element of a list has no name. */
static hs_setting *put(const struct override *override, hs_setting *parent, const char *name,
                       int type)
{
    if (name && config_setting_get_member(parent, name))
        config_setting_remove(parent, name);
    hs_setting *setting = config_setting_add(parent, name, type);
    if (setting)
        config_setting_set_hook(setting, override->origin);
    else
        (void)REFUSE(override, "\"%s\" cannot be a key; write a path such as sweep.dt.count",
                     name ? name : "");
    return setting;
}

static bool put_text(const struct override *override, hs_setting *parent, const char *name,
                     const char *text)
{
    hs_setting *setting = put(override, parent, name, CONFIG_TYPE_STRING);
    return setting && config_setting_set_string(setting, text);
}

static bool put_texts(const struct override *override, hs_setting *parent, const char *name)
{
    hs_setting *list = put(override, parent, name, CONFIG_TYPE_LIST);
    for (char *rest = override->value; list && rest;)
        if (!put_text(override, list, NULL, trim(strsep(&rest, ","))))
            return false;
    return list;
}

static bool put_copy(const struct override *override, hs_setting *parent, const char *name,
                     const hs_setting *original)
{
    if (config_setting_type(original) == CONFIG_TYPE_STRING)
        return put_text(override, parent, name, config_setting_get_string(original));
    hs_setting *copy = put(override, parent, name, config_setting_type(original));
    if (copy && config_setting_is_number(original))
        config_setting_set_float(copy, config_setting_get_float(original));
    for (int i = 0; copy && i < config_setting_length(original); i++) {
        const hs_setting *part = config_setting_get_elem(original, i);
        if (!put_copy(override, copy, config_setting_name(part), part))
            return false;
    }
    return copy;
}

static bool is_bare_formula(const char *value)
{
    char *end = NULL;
    (void)strtod(value, &end);
    const bool is_number = end != value && strchr(",;L", *end);
    return !is_number && !strchr("\"[{", *value);
}

/* The shell eats quotes, so a key that takes text takes it bare. */
static bool put_value(const struct override *override, hs_setting *parent, const char *name,
                      enum hs_key_type type)
{
    const bool takes_formula = type == HS_TYPE_FORMULA || type == HS_TYPE_BY_COORDINATE;
    if ((type == HS_TYPE_TEXT && *override->value != '"') ||
        (takes_formula && is_bare_formula(override->value)))
        return put_text(override, parent, name, override->value);
    if (type == HS_TYPE_TEXTS && !strchr("\"[(", *override->value))
        return put_texts(override, parent, name);

    struct hs_document value;
    hs_document_init(&value, override->origin, override->document->error);
    const bool ok = hs_tidy_value(&value.tidy, override->value, value.origin, value.error) &&
                    hs_document_parse(&value) &&
                    put_copy(override, parent, name, config_lookup(value.tree, "value"));
    hs_document_free(&value);
    return ok;
}

static void remove_member(const struct hs_document *document, enum hs_key key, const char *name)
{
    hs_setting *group = (hs_setting *)hs_document_find(document, key);
    if (group && config_setting_get_member(group, name))
        config_setting_remove(group, name);
}

/* Removes what would contradict the new setting, or silently outrank it. */
static void remove_rival(const struct override *override, enum hs_key key)
{
    static const char constants[] = "model.parameters.";
    if (key == HS_KEY_STEP || key == HS_KEY_REFINE)
        remove_member(override->document, HS_KEY_REFERENCE,
                      hs_keys[key == HS_KEY_STEP ? HS_KEY_REFINE : HS_KEY_STEP].name);
    hs_setting *root = hs_document_root(override->document);
    if (key >= HS_KEY_PRECISION && key <= HS_KEY_STEP &&
        hs_document_find(override->document, HS_KEY_CHOSEN))
        config_setting_remove(root, hs_keys[HS_KEY_CHOSEN].name);
    if (strncmp(override->path, constants, strlen(constants)) == 0)
        remove_member(override->document, HS_KEY_SWEPT_PARAMETERS,
                      override->path + strlen(constants));
}

/* The type of what a path leads to, where the user chose a name along it. */
static enum hs_key_type type_inside(const char *path)
{
    for (enum hs_key key = 0; key < HS_KEY_COUNT; key++) {
        const struct hs_key_path outer = hs_key_path(key);
        const size_t length = strlen(outer.text);
        const enum hs_key_type type = hs_keys[key].type;
        if (strncmp(path, outer.text, length) == 0 && path[length] == '.' &&
            (type == HS_TYPE_BY_COORDINATE || type == HS_TYPE_FORMULAS || type == HS_TYPE_CONTROLS))
            return HS_TYPE_FORMULA;
    }
    return HS_TYPE_AXIS;
}

/* Before one coordinate gets a value of its own, the others must keep the one that all shared. */
static bool unshare(const struct override *override, hs_setting *shared, const char *rest)
{
    const hs_setting *names = hs_document_find(override->document, HS_KEY_COORDINATES);
    const enum hs_key key = hs_key_find(hs_setting_path(shared).text);
    const char *text = config_setting_get_string(shared);
    if (!names || key == HS_KEY_COUNT || hs_keys[key].type != HS_TYPE_BY_COORDINATE ||
        hs_is_by_name(shared) || (text && strcmp(text, "equilibrium") == 0) ||
        strcmp(rest, hs_keys[HS_KEY_X0_MEAN].name) == 0 ||
        strcmp(rest, hs_keys[HS_KEY_X0_VARIANCE].name) == 0)
        return true;
    hs_setting *parent = config_setting_parent(shared);
    if (!put_copy(override, parent, SPARE, shared))
        return false;
    hs_setting *group = put(override, parent, hs_keys[key].name, CONFIG_TYPE_GROUP);
    for (size_t i = 0; group && i < hs_element_count(names); i++) {
        const char *name = config_setting_get_string(hs_element(names, i));
        if (name && !put_copy(override, group, name, config_setting_get_member(parent, SPARE)))
            return false;
    }
    config_setting_remove(parent, SPARE);
    return group;
}

/* libconfig adds only at the end, so the members from that position on are added again. */
static bool move_last_to(const struct override *override, hs_setting *group, int position)
{
    for (int left = config_setting_length(group) - 1 - position; left > 0; left--) {
        const hs_setting *member = config_setting_get_elem(group, (unsigned)position);
        const char *name = hs_pool_format(&override->document->tidy.pool, override->document->error,
                                          "%s", config_setting_name(member));
        if (!name || !put_copy(override, group, SPARE, member) ||
            !put_copy(override, group, name, config_setting_get_member(group, SPARE)))
            return false;
        config_setting_remove(group, SPARE);
    }
    return true;
}

static bool apply(const struct override *override)
{
    const enum hs_key key = hs_key_find(override->path);
    const enum hs_key_type type =
        key < HS_KEY_COUNT ? hs_keys[key].type : type_inside(override->path);
    remove_rival(override, key);

    hs_setting *group = hs_document_root(override->document);
    char *rest = override->path;
    const char *name = strsep(&rest, ".");
    for (int depth = 1; rest; name = strsep(&rest, "."), depth++) {
        if (depth == HS_MAX_CONFIG_DEPTH)
            return REFUSE(override, "groups may nest at most %d deep", HS_MAX_CONFIG_DEPTH);
        hs_setting *inner = config_setting_get_member(group, name);
        if (inner && !unshare(override, inner, rest))
            return false;
        inner = config_setting_get_member(group, name);
        group = inner && config_setting_is_group(inner)
                    ? inner
                    : put(override, group, name, CONFIG_TYPE_GROUP);
        if (!group)
            return false;
    }
    const hs_setting *old = config_setting_get_member(group, name);
    const int position = old ? config_setting_index(old) : -1;
    const bool is_ordered = group == hs_document_find(override->document, HS_KEY_STROKES);
    return put_value(override, group, name, type) &&
           (!is_ordered || position < 0 || move_last_to(override, group, position));
}

bool hs_document_override(struct hs_document *document, const char *assignment)
{
    struct hs_pool **pool = &document->tidy.pool;
    struct override override = {
        .document = document,
        .origin = hs_pool_format(pool, document->error, "--set %.200s", assignment),
        .value = hs_pool_format(pool, document->error, "%s", assignment),
    };
    if (!override.origin || !override.value)
        return false;
    override.path = trim(strsep(&override.value, "="));
    override.value = override.value ? trim(override.value) : NULL;
    if (!override.value || !*override.value)
        return REFUSE(&override, "the value is missing; write KEY=VALUE, such as sweep.d=2");
    return apply(&override);
}
