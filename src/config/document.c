#include "config/document.h"

#include <libconfig.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

void hs_document_init(struct hs_document *document, const char *origin, struct hs_error *error)
{
    *document = (struct hs_document){.origin = origin, .error = error};
}

void hs_document_free(struct hs_document *document)
{
    if (document->tree)
        config_destroy(document->tree);
    free(document->tree);
    hs_tidy_free(&document->tidy);
}

static struct hs_place place_of_line(const struct hs_document *document, size_t line)
{
    if (line < 1 || line > document->tidy.place_count)
        return (struct hs_place){document->origin, 0};
    return document->tidy.places[line - 1];
}

bool hs_document_parse(struct hs_document *document)
{
    document->tree = hs_allocate(1, sizeof *document->tree, document->error);
    if (!document->tree)
        return false;
    config_init(document->tree);
    /* libconfig leaves the thread in the global locale, whichever it was in before. */
    const locale_t locale = uselocale((locale_t)0);
    const bool parsed = config_read_string(document->tree, document->tidy.text);
    uselocale(locale);
    if (parsed)
        return true;
    /* The tidy text has sound grammar, so a key is at fault, and it starts its line. */
    const int line = config_error_line(document->tree);
    const char *key = document->tidy.text;
    for (int i = 1; i < line && strchr(key, '\n'); i++)
        key = strchr(key, '\n') + 1;
    const bool repeated = strstr(config_error_text(document->tree), "duplicate");
    return HS_REFUSE_AT(document->error, place_of_line(document, (size_t)line), "%.*s %s",
                        (int)strcspn(key, "="), key,
                        repeated ? "is given twice; keep one" : "cannot be a key; rename it");
}

hs_setting *hs_document_root(const struct hs_document *document)
{
    return document->tree ? config_root_setting(document->tree) : NULL;
}

const hs_setting *hs_document_find(const struct hs_document *document, enum hs_key key)
{
    /* Not config_lookup: in libconfig 1.5 a path that runs through a plain value can end on it. */
    const struct hs_key_info *info = &hs_keys[key];
    const hs_setting *group = *info->group ? hs_document_find(document, hs_key_find(info->group))
                                           : hs_document_root(document);
    return group ? config_setting_get_member(group, info->name) : NULL;
}

struct hs_place hs_document_place(const struct hs_document *document, const hs_setting *setting)
{
    if (setting && config_setting_get_hook(setting))
        return (struct hs_place){config_setting_get_hook(setting), 0};
    return place_of_line(document, setting ? config_setting_source_line(setting) : 0);
}

void hs_document_locate(const struct hs_document *document)
{
    struct hs_key_path path;
    const char *message = document->error->message;
    snprintf(path.text, sizeof path.text, "%.*s", (int)strcspn(message, " :"), message);
    const hs_setting *setting = hs_document_root(document);
    for (char *rest = path.text; setting && rest;) {
        const hs_setting *member = config_setting_get_member(setting, strsep(&rest, "."));
        setting = member ? member : setting;
    }
    hs_place_prefix(hs_document_place(document, setting), document->error);
}

struct hs_key_path hs_setting_path(const hs_setting *setting)
{
    if (config_setting_is_root(setting))
        return (struct hs_key_path){""};
    struct hs_key_path path = hs_setting_path(config_setting_parent(setting));
    const size_t used = strlen(path.text);
    if (config_setting_name(setting))
        snprintf(path.text + used, sizeof path.text - used, "%s%s", used ? "." : "",
                 config_setting_name(setting));
    return path;
}

/* As much as keeps the message on one line. */
static void prefix_text(struct hs_error *error, const char *text)
{
    int length = 0;
    while (length < 80 && (unsigned char)text[length] >= ' ')
        length++;
    hs_error_prefix(error, "\"%.*s%s\"; ", length, text, text[length] ? "..." : "");
}

void hs_setting_prefix(const struct hs_document *document, const hs_setting *setting)
{
    struct hs_error *error = document->error;
    if (config_setting_is_number(setting))
        hs_error_prefix(error, "%s; ", hs_format_number(config_setting_get_float(setting)).text);
    else if (config_setting_is_scalar(setting))
        prefix_text(error, config_setting_get_string(setting));
    else if (config_setting_is_group(setting))
        hs_error_prefix(error, "a group; ");
    else
        hs_error_prefix(error, "a list of %d; ", config_setting_length(setting));
    hs_error_prefix(error, "%s %s ", hs_setting_path(setting).text,
                    config_setting_name(setting) ? "is" : "holds");
    hs_place_prefix(hs_document_place(document, setting), error);
}
