#include "config/read_model.h"

#include <ctype.h>
#include <libconfig.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "config/values.h"

enum {
    MAX_NAMES = HS_MAX_PARAMETERS + HS_MAX_COORDINATES + HS_MAX_CONTROLS,
};

struct reader {
    const struct hs_document *document;
    struct hs_pool **pool;
    struct hs_model *model;
    size_t name_count; /* of the names that formulas may use */
    const char *names[MAX_NAMES], *kinds[MAX_NAMES];
};

#define REFUSE(reader, setting, format, ...)                                                       \
    HS_REFUSE_AT((reader)->document->error, hs_document_place((reader)->document, setting),        \
                 "%s: " format, hs_setting_path(setting).text, __VA_ARGS__)

static const hs_setting *find(const struct reader *reader, enum hs_key key)
{
    return hs_document_find(reader->document, key);
}

static const hs_setting *member(const hs_setting *group, enum hs_key key)
{
    return config_setting_get_member(group, hs_keys[key].name);
}

static bool keep(const struct reader *reader, const hs_setting *setting, enum hs_key key,
                 const char **text)
{
    return hs_keep_formula(reader->document, setting, key, reader->pool, text);
}

static bool keep_required(const struct reader *reader, const hs_setting *group, enum hs_key key,
                          const char **text)
{
    return keep(reader, member(group, key), key, text) &&
           (*text || hs_refuse_missing(reader->document, group, key));
}

static bool is_name(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return isalpha((unsigned char)*text) && !text[length] && length < HS_NAME_SIZE;
}

/* A copy of a well-formed name, or NULL. */
static const char *keep_name(const struct reader *reader, const hs_setting *setting,
                             const char *name, const char *kind)
{
    if (is_name(name))
        return hs_pool_format(reader->pool, reader->document->error, "%s", name);
    (void)REFUSE(reader, setting,
                 "\"%.40s\" is no name for a %s: that is at most %d letters, digits and _, and "
                 "starts with a letter",
                 name, kind, HS_NAME_SIZE - 1);
    return NULL;
}

/* The same for a name that formulas will use, which must mean nothing else. */
static const char *declare(struct reader *reader, const hs_setting *setting, const char *name,
                           const char *kind)
{
    const bool is_coordinate = strcmp(kind, "coordinate") == 0;
    const bool is_start_key = strcmp(name, hs_keys[HS_KEY_X0_MEAN].name) == 0 ||
                              strcmp(name, hs_keys[HS_KEY_X0_VARIANCE].name) == 0;
    const int earlier = hs_find_name(name, reader->names, reader->name_count);
    if (earlier >= 0) {
        (void)REFUSE(reader, setting, "the name %s is used twice; it is already a %s", name,
                     reader->kinds[earlier]);
        return NULL;
    }
    const char *owner = NULL;
    if (hs_is_reserved_name(name) && !(is_coordinate && strcmp(name, "x") == 0))
        owner = "formulas";
    if (strcmp(name, hs_keys[HS_KEY_D].name) == 0)
        owner = "the result file and in formulas";
    if (strcasecmp(name, "true") == 0 || strcasecmp(name, "false") == 0 ||
        (is_coordinate && is_start_key))
        owner = "config files";
    if (owner) {
        (void)REFUSE(reader, setting, "the name %s has a meaning in %s; choose another", name,
                     owner);
        return NULL;
    }
    name = keep_name(reader, setting, name, kind);
    reader->kinds[reader->name_count] = kind;
    reader->names[reader->name_count++] = name;
    return name;
}

static bool declare_parameters(struct reader *reader, const hs_setting *group)
{
    struct hs_model *model = reader->model;
    for (int i = 0; group && i < config_setting_length(group); i++) {
        const hs_setting *setting = config_setting_get_elem(group, i);
        const char *name = config_setting_name(setting);
        if (hs_find_name(name, model->parameter_names, model->parameter_count) >= 0)
            continue;
        if (model->parameter_count == HS_MAX_PARAMETERS)
            return HS_REFUSE_VALUE(reader->document, setting,
                                   "a campaign may have at most %d parameters", HS_MAX_PARAMETERS);
        name = declare(reader, setting, name, "parameter");
        if (!name)
            return false;
        model->parameter_names[model->parameter_count++] = name;
    }
    return true;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

static bool read_parameters(struct reader *reader, double *values)
{
    struct hs_model *model = reader->model;
    const hs_setting *constants = find(reader, HS_KEY_PARAMETERS);
    if (!declare_parameters(reader, constants) ||
        !declare_parameters(reader, find(reader, HS_KEY_SWEPT_PARAMETERS)))
        return false;
    qsort(model->parameter_names, model->parameter_count, sizeof(const char *), compare_names);
    for (size_t i = 0; constants && i < model->parameter_count; i++) {
        const char *name = model->parameter_names[i];
        const hs_setting *setting = config_setting_get_member(constants, name);
        if (setting && !config_setting_is_scalar(setting))
            return HS_REFUSE_VALUE(reader->document, setting,
                                   "it must be a number; to sweep it, write sweep.parameters.%s",
                                   name);
        if (setting && !hs_setting_number(reader->document, setting, HS_KEY_PARAMETERS, &values[i]))
            return false;
    }
    return true;
}

static bool check_count(const struct reader *reader, const hs_setting *setting, size_t count,
                        size_t most)
{
    return (count >= 1 && count <= most) ||
           REFUSE(reader, setting, "there are %zu, and there may be from 1 to %zu", count, most);
}

static bool read_coordinates(struct reader *reader)
{
    struct hs_model *model = reader->model;
    const hs_setting *setting = find(reader, HS_KEY_COORDINATES);
    if (!setting)
        return true;
    const size_t count = hs_element_count(setting);
    if (!check_count(reader, setting, count, HS_MAX_COORDINATES))
        return false;
    for (size_t c = 0; c < count; c++) {
        const char *name = NULL;
        if (!hs_setting_text(reader->document, hs_element(setting, c), HS_KEY_COORDINATES, &name))
            return false;
        model->coordinates[c].name = declare(reader, hs_element(setting, c), name, "coordinate");
        if (!model->coordinates[c].name)
            return false;
    }
    if (count == 1 && strcmp(hs_coordinate_name(model, 0), "x") == 0)
        model->coordinates[0].name = NULL;
    else
        model->coordinate_count = count;
    return true;
}

/* Refuses a group by name that names something other than a coordinate. */
static bool check_by_name(const struct reader *reader, enum hs_key key)
{
    const hs_setting *group = find(reader, key);
    if (!group || !hs_is_by_name(group))
        return true;
    const char *names[HS_MAX_COORDINATES + 2] = {0};
    const size_t count = hs_coordinate_count(reader->model);
    for (size_t c = 0; c < count; c++)
        names[c] = hs_coordinate_name(reader->model, c);
    names[count] = hs_keys[HS_KEY_X0_MEAN].name;
    names[count + 1] = hs_keys[HS_KEY_X0_VARIANCE].name;
    for (int i = 0; i < config_setting_length(group); i++) {
        const hs_setting *setting = config_setting_get_elem(group, i);
        const char *name = config_setting_name(setting);
        if (hs_find_name(name, names, count) >= 0)
            continue;
        const char *near = hs_nearest_name(name, names, key == HS_KEY_X0 ? count + 2 : count);
        char known[HS_MAX_COORDINATES * (HS_NAME_SIZE + 2)];
        return HS_REFUSE_AT(reader->document->error, hs_document_place(reader->document, setting),
                            "unknown key %s; %s%s%s%s is no coordinate: model.coordinates has %s",
                            hs_setting_path(setting).text, near ? "did you mean " : "",
                            near ? near : "", near ? "? " : "", name,
                            hs_join_names(known, sizeof known, names, count));
    }
    return true;
}

/* What a key says of one coordinate, or NULL. */
static const hs_setting *find_own(const struct reader *reader, enum hs_key key, size_t c)
{
    const hs_setting *setting = find(reader, key);
    return setting && hs_is_by_name(setting)
               ? config_setting_get_member(setting, hs_coordinate_name(reader->model, c))
               : setting;
}

static bool read_start(const struct reader *reader, size_t c)
{
    static const char *const equilibrium = "equilibrium";
    struct hs_model *model = reader->model;
    struct hs_coordinate *coordinate = &model->coordinates[c];
    const hs_setting *setting = find_own(reader, HS_KEY_X0, c);
    if (setting && config_setting_is_group(setting))
        return hs_document_check_group(reader->document, setting, hs_key_path(HS_KEY_X0).text) &&
               keep(reader, member(setting, HS_KEY_X0_MEAN), HS_KEY_X0_MEAN,
                    &coordinate->start_mean) &&
               keep(reader, member(setting, HS_KEY_X0_VARIANCE), HS_KEY_X0_VARIANCE,
                    &coordinate->start_variance);

    const char *text = hs_text_if_any(setting);
    if (text && strcmp(text, equilibrium) == 0) {
        model->start.equilibrium = true;
        return setting == find(reader, HS_KEY_X0) ||
               HS_REFUSE_VALUE(
                   reader->document, setting,
                   "that is a start of all coordinates together: write x0 = \"equilibrium\"");
    }
    const bool is_stray_word = text && is_name(text) && strcmp(text, "d") != 0 &&
                               strcmp(text, "pi") != 0 &&
                               hs_find_name(text, reader->names, reader->name_count) < 0;
    if (is_stray_word || (setting && config_setting_is_list(setting)))
        return HS_REFUSE_VALUE(
            reader->document, setting,
            "it must be a number, \"equilibrium\" or { mean = 0; variance = 1; }, where "
            "a number may be a formula, and a group may give one for each coordinate by name");
    return keep(reader, setting, HS_KEY_X0, &coordinate->start_mean);
}

static bool read_coordinate(const struct reader *reader, size_t c)
{
    struct hs_coordinate *coordinate = &reader->model->coordinates[c];
    const struct {
        enum hs_key key;
        const char **text;
    } values[] = {
        {HS_KEY_FRICTION, &coordinate->friction},
        {HS_KEY_MASS, &coordinate->mass},
        {HS_KEY_KT, &coordinate->kT},
        {HS_KEY_APPLIED_FORCE, &coordinate->applied_force},
        {HS_KEY_FEEDBACK_NOISE, &coordinate->feedback_noise},
    };
    for (size_t i = 0; i < HS_COUNT(values); i++)
        if (!check_by_name(reader, values[i].key) ||
            !keep(reader, find_own(reader, values[i].key, c), values[i].key, values[i].text))
            return false;
    if (coordinate->kT && strcmp(coordinate->kT, "d") == 0)
        coordinate->kT = NULL;
    if (!check_by_name(reader, HS_KEY_X0) || !read_start(reader, c))
        return false;
    if (c == 0 && coordinate->start_mean)
        hs_parse_number(coordinate->start_mean, &reader->model->start.mean);
    if (c == 0 && coordinate->start_variance)
        hs_parse_number(coordinate->start_variance, &reader->model->start.variance);
    return true;
}

/* A group that the key must have, with from 1 to so many members. NULL if it is refused. */
static const hs_setting *find_members(const struct reader *reader, const hs_setting *outer,
                                      enum hs_key key, size_t most, size_t *count)
{
    const hs_setting *group = member(outer, key);
    if (!group) {
        (void)hs_refuse_missing(reader->document, outer, key);
        return NULL;
    }
    *count = (size_t)config_setting_length(group);
    return check_count(reader, group, *count, most) ? group : NULL;
}

static bool read_feedback(struct reader *reader, const hs_setting *group)
{
    struct hs_feedback *feedback = &reader->model->feedback;
    const hs_setting *controls =
        find_members(reader, group, HS_KEY_CONTROLS, HS_MAX_CONTROLS, &feedback->control_count);
    for (size_t k = 0; controls && k < feedback->control_count; k++) {
        const hs_setting *setting = config_setting_get_elem(controls, (unsigned)k);
        struct hs_control *control = &feedback->controls[k];
        control->name = declare(reader, setting, config_setting_name(setting), "control");
        if (!control->name ||
            !keep(reader, member(setting, HS_KEY_CONTROL_START), HS_KEY_CONTROL_START,
                  &control->start) ||
            !keep_required(reader, setting, HS_KEY_UPDATE, &control->update))
            return false;
    }
    return controls && keep_required(reader, group, HS_KEY_EVERY, &feedback->every) &&
           keep(reader, member(group, HS_KEY_DELAY), HS_KEY_DELAY, &feedback->delay);
}

static bool read_cycle(const struct reader *reader, const hs_setting *group)
{
    struct hs_cycle *cycle = &reader->model->cycle;
    const hs_setting *strokes =
        find_members(reader, group, HS_KEY_STROKES, HS_MAX_STROKES, &cycle->stroke_count);
    for (size_t s = 0; strokes && s < cycle->stroke_count; s++) {
        const hs_setting *setting = config_setting_get_elem(strokes, (unsigned)s);
        struct hs_stroke *stroke = &cycle->strokes[s];
        stroke->name = keep_name(reader, setting, config_setting_name(setting), "stroke");
        if (!stroke->name || !keep(reader, setting, HS_KEY_STROKES, &stroke->duration))
            return false;
    }
    return strokes && hs_read_integer(reader->document, HS_KEY_SKIP, &cycle->skip);
}

static bool read_potential(const struct reader *reader)
{
    const hs_setting *setting = find(reader, HS_KEY_POTENTIAL);
    const char **text = &reader->model->potential;
    if (!setting)
        return hs_refuse_missing(reader->document, find(reader, HS_KEY_MODEL), HS_KEY_POTENTIAL);
    return hs_keep_text(reader->document, setting, HS_KEY_POTENTIAL, reader->pool, text) &&
           (strlen(*text) <= HS_MAX_FORMULA_LENGTH ||
            HS_REFUSE_KEY(reader->document, HS_KEY_POTENTIAL,
                          "model.potential has %zu characters; it may have at most %d",
                          strlen(*text), HS_MAX_FORMULA_LENGTH));
}

bool hs_read_model(const struct hs_document *document, struct hs_pool **pool,
                   struct hs_model *model, double parameters[HS_MAX_PARAMETERS])
{
    struct reader reader = {.document = document, .pool = pool, .model = model};
    if (!read_potential(&reader) || !read_parameters(&reader, parameters) ||
        !read_coordinates(&reader))
        return false;
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        if (!read_coordinate(&reader, c))
            return false;
    const hs_setting *feedback = find(&reader, HS_KEY_FEEDBACK);
    const hs_setting *cycle = find(&reader, HS_KEY_CYCLE);
    return keep(&reader, find(&reader, HS_KEY_BURN_IN), HS_KEY_BURN_IN, &model->burn_in) &&
           (!feedback || read_feedback(&reader, feedback)) &&
           (!cycle || read_cycle(&reader, cycle));
}
