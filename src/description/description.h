/* From a command's options to the one model: --model gives a campaign's, and the others override
 * it. Nothing here prints, so the library takes the same options. */
#ifndef HS_DESCRIPTION_DESCRIPTION_H
#define HS_DESCRIPTION_DESCRIPTION_H

#include "base/options.h"
#include "config/model_file.h"
#include "model/equations.h"
#include "model/hold.h"
#include "table/reading.h"

/* Rows for a command's table of options. */
// clang-format off
#define HS_MODEL_OPTIONS                                                                           \
    {"model", 0, "CONFIG", "take the model of this campaign; the options below override it"},      \
    {"potential", 0, "FORMULA", "H, in the coordinates, t and the names that you define"},         \
    {"param", 0, "NAME=VALUE", "a number, or a formula; repeatable"},                              \
    {"coordinates", 0, "NAME,...", "up to 6; x by default"},                                       \
    {"friction", 0, "[NAME=]VALUE", "of every coordinate, or of one; 1 by default"},               \
    {"mass", 0, "[NAME=]VALUE", "the same; 0, which is overdamped, by default"},                   \
    {"kT", 0, "[NAME=]VALUE", "of every coordinate's bath, or of one"},                            \
    {"applied-force", 0, "NAME=FORMULA", "a force on this coordinate, besides that of H"}
#define HS_HOLD_OPTION                                                                             \
    {"hold", 0, "NAME[=HOW]", "this control jumps: it holds forward (the default) or backward"}
// clang-format on

struct hs_description_request {
    const struct hs_arguments
        *arguments; /* HS_MODEL_OPTIONS, and --hold and --d if they are there */
    /* For a command that reads tracks, else NULL. Each name that it binds to a column becomes a
     * measured control, and so does each control of the model's feedback, which is then dropped. */
    const struct hs_reading *reading;
    struct hs_assignments overrides; /* NAME=VALUE: these replace parameters, of --param too */
    /* Parameters that need no value, since they will be fitted. One that has none is NaN. Of these
     * names, those that no formula uses are passed over. */
    size_t unknown_count;
    const char *const *unknowns;
};

/* It points into the arguments' words. hs_equations_build takes its first three members. */
struct hs_description {
    struct hs_model model;
    double d; /* 0 if nothing gives it; a --kT that is one number for all baths does */
    /* A --param whose value names no other is here. Any other is among the model's definitions. */
    double parameters[HS_MAX_PARAMETERS];
    bool has_kT; /* for every bath: from --kT, --d or the campaign */
    double unit; /* the value of a --kT that is one number for all baths, else 0 */
    /* With a reading: the coordinates, and then the controls. Control k is hs_measured_variable(k).
     * time_need is left for the caller. */
    struct hs_channels channels;
    enum hs_hold holds[HS_MAX_MEASURED_CONTROLS];
    bool hold_is_given[HS_MAX_MEASURED_CONTROLS]; /* by --hold, or by the feedback */
    struct hs_model_file *file;                   /* NULL without --model */
    struct hs_scope *scope;
};

/* Checks every name and formula, with messages that name the options. Call hs_description_free
 * whatever the outcome. */
bool hs_describe(struct hs_description *description, const struct hs_description_request *request,
                 struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_description_free(struct hs_description *description);

static inline size_t hs_measured_count(const struct hs_description *description)
{
    return description->channels.count - description->channels.position_count;
}

static inline const char *hs_measured_name(const struct hs_description *description, size_t control)
{
    return description->channels.names[description->channels.position_count + control];
}

/* The position of a parameter in `parameters`, or -1. */
int hs_parameter_named(const struct hs_description *description, const char *name);

/* The equations, with these parameters left as variables of the graph: name j is
 * hs_measured_variable(hs_measured_count(description) + j). Free them whatever the outcome. */
bool hs_equations_with_variables(struct hs_equations *equations,
                                 const struct hs_description *description, const char *const *names,
                                 size_t count, struct hs_error *error);

/* The value of an option's formula in the parameters, such as "4*tau". */
bool hs_described_value(const struct hs_description *description, const char *option,
                        const char *text, double *value, struct hs_error *error);

#endif
