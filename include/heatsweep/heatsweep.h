/* libheatsweep: the quadrature rules for stochastic heat on your own arrays; measure, calibrate and
 * advise; and the simulator, one task at a time.
 *
 * A function that can fail returns false or NULL and fills *error, unless error is NULL. Nothing
 * prints or exits. Objects are opaque, and rules, axes and datasets go by name, so a later release
 * adds to this interface without changing it. Use an object in one thread at a time. */
#ifndef HEATSWEEP_HEATSWEEP_H
#define HEATSWEEP_HEATSWEEP_H

#include <stdbool.h>
#include <stddef.h>

#include "heatsweep/error.h"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* The release that is running, such as "1.1.0". */
const char *hs_version(void);

/* The rules' names, from 0 up. NULL after the last. */
const char *hs_rule_name(size_t index);

/* ---- The rules on your own arrays ---- */

/* An energy landscape H(x, t), or one in several coordinates. */
struct hs_landscape;

/* From a formula in x, t and `count` named parameters, as in a campaign's model.potential. The
 * arguments need not outlive the call. */
struct hs_landscape *hs_landscape_from_formula(const char *formula, size_t count,
                                               const char *const *names, const double *values,
                                               struct hs_error *error);

/* For each i below count, sets force[i] to -dH/dx at (x[i], t[i]). If the work is wanted, also sets
 * power[i] to dH/dt there. Returning false ends the calculation, with the status HS_STOPPED. */
typedef bool hs_force_function(void *context, size_t count, const double *x, const double *t,
                               double *force, double *power);

/* The context is passed to the function as it is. */
struct hs_landscape *hs_landscape_from_force(hs_force_function *function, void *context,
                                             struct hs_error *error);

/* Safe on NULL. */
void hs_landscape_free(struct hs_landscape *landscape);

/* Applies a rule to `count` samples of one track. heat[i] becomes the heat given to the bath from
 * sample 0 up to sample i, and work[i] the work done; either array may be NULL, and neither may
 * overlap another. The times must increase; t may be NULL, and then t[i] is i.
 *
 * A NULL rule is "simpson_like". A rule that needs the position at the middle time takes intervals
 * in pairs, and leaves NaN in the middle of each; "simpson_like" takes an odd last one. */
bool hs_landscape_integrate(struct hs_landscape *landscape, const char *rule, size_t count,
                            const double *x, const double *t, double *heat, double *work,
                            struct hs_error *error);

/* ---- The same in several coordinates, each with its bath (since 1.1) ---- */

/* From the options by which `heatsweep measure` describes a model, such as "--coordinates=x,y",
 * "--potential=x^2 + x*y + y^2", "--applied-force=x=-y" or "--model=FILE". NULL ends the list. A
 * model with a mass or with feedback is refused: it needs hs_query_measure. */
struct hs_landscape *hs_landscape_from_options(const char *const *words, struct hs_error *error);

/* As hs_force_function, with positions[c][i] and forces[c][i] for each coordinate c. The work is
 * that of the power alone. */
typedef bool hs_forces_function(void *context, size_t count, const double *const *positions,
                                const double *t, double *const *forces, double *power);

/* For 1 to 6 coordinates. */
struct hs_landscape *hs_landscape_from_forces(size_t coordinate_count, hs_forces_function *function,
                                              void *context, struct hs_error *error);

size_t hs_landscape_coordinate_count(const struct hs_landscape *landscape);

/* As hs_landscape_integrate, with an array of positions for each coordinate, and one of heat for
 * its bath. `heat` may be NULL, and so may any of its arrays. */
bool hs_landscape_integrate_baths(struct hs_landscape *landscape, const char *rule, size_t count,
                                  const double *const *positions, const double *t,
                                  double *const *heat, double *work, struct hs_error *error);

/* ---- measure, calibrate and advise (since 1.1) ---- */

/* One call of one of these commands, in this process and with the command's numbers. */
struct hs_query;

struct hs_query *hs_query_create(struct hs_error *error);

/* Safe on NULL. */
void hs_query_free(struct hs_query *query);

/* Adds a word as the command would take it: an option such as "--rate=145", or a file's name. */
bool hs_query_add_word(struct hs_query *query, const char *word, struct hs_error *error);

enum {
    HS_COLUMN_INTEGER = 1, /* the values are int64_t, not double */
    HS_COLUMN_REVERSE = 2, /* it belongs to the runs of the reversed protocol */
    HS_COLUMN_TEXT = 4,    /* each value is `stride` bytes of UTF-8, padded with NULs: an id */
};

/* In place of files: a column under the header `name`, with its values `stride` bytes apart. They
 * are read in place, so they must last until the answer is there. */
bool hs_query_add_column(struct hs_query *query, const char *name, const void *values, size_t count,
                         ptrdiff_t stride, unsigned flags, struct hs_error *error);

/* Each gives what the command prints with --format json. The text belongs to the query, which can
 * be asked once. */
const char *hs_query_measure(struct hs_query *query, struct hs_error *error);
const char *hs_query_calibrate(struct hs_query *query, struct hs_error *error);
const char *hs_query_advise(struct hs_query *query, struct hs_error *error);

/* In their place, for the one word "--model=FILE": {"coordinates": [its coordinates' names]}. */
const char *hs_query_coordinates(struct hs_query *query, struct hs_error *error);

/* After hs_query_measure: a figure of every track or window, in the order of the answer. It goes by
 * its header in the command's CSV, such as "heat", "heat_error" or "bath_y_heat". The values belong
 * to the query. */
const double *hs_query_values(const struct hs_query *query, const char *figure, size_t *count,
                              struct hs_error *error);

/* The warnings, from 0 up, also after a failure. NULL after the last. */
const char *hs_query_warning(const struct hs_query *query, size_t index);

/* The campaign that calibrate's -o would write, if the query had the word "--twin". Else NULL. */
const char *hs_query_twin(const struct hs_query *query);

/* Makes the answer fail soon, with HS_STOPPED. Any thread or signal handler may call it. */
void hs_query_stop(struct hs_query *query);

/* ---- Running a campaign's tasks ---- */

struct hs_simulation;

/* From a campaign file, or from the text of one. If it has a `precision`, this runs the pilot. */
struct hs_simulation *hs_simulation_from_file(const char *path, struct hs_error *error);
struct hs_simulation *hs_simulation_from_text(const char *text, struct hs_error *error);

/* Safe on NULL. */
void hs_simulation_free(struct hs_simulation *simulation);

/* The campaign's doubtful choices, from 0 up. NULL after the last. Since 1.1. */
const char *hs_simulation_warning(const struct hs_simulation *simulation, size_t index);

/* Tasks are numbered from 0, as in a result file. */
size_t hs_simulation_task_count(const struct hs_simulation *simulation);

/* A task's "dt", "d", "omega_c", "seed", "exposure", "sensor_noise", or a swept parameter. */
bool hs_simulation_axis(const struct hs_simulation *simulation, size_t task, const char *name,
                        double *value, struct hs_error *error);

/* The numbers of one task. They may outlive their simulation. */
struct hs_result;

/* Runs every path of a task, in the calling thread. The numbers are those of `heatsweep run`, bit
 * for bit. SPRNG keeps global state, so only one thread of a process may be in this function. */
struct hs_result *hs_simulation_run(struct hs_simulation *simulation, size_t task,
                                    struct hs_error *error);

/* Safe on NULL. */
void hs_result_free(struct hs_result *result);

/* A dataset of the result file for this task, such as "reference_heat" or "max_error", at one
 * coarse run and one rule. Give NULL for a dimension that the dataset lacks. Sets *count to the
 * number of values: one a path, or for a dataset with further dimensions, all that remain in C
 * order. The values belong to the result. */
const double *hs_result_values(const struct hs_result *result, const char *dataset,
                               const char *coarse, const char *rule, size_t *count,
                               struct hs_error *error);

/* The rest is since 1.1. */

/* The same at a label of each leading dimension, in the dataset's order, up to a NULL. For
 * "bath_heat", {"sampled", "gauss3", "y", NULL} gives y's bath, with one value a path. */
const double *hs_result_select(const struct hs_result *result, const char *dataset,
                               const char *const *labels, size_t *count, struct hs_error *error);

/* The labels of "coarse", "rule", "coordinate" or "stroke", from 0 up. NULL after the last. As in
 * the result file, a model with one coordinate has no such dimension. */
const char *hs_result_label(const struct hs_result *result, const char *dimension, size_t index);

/* Why the task's fine reference cannot be trusted, with the remedy. NULL if it can. */
const char *hs_result_warning(const struct hs_result *result);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
