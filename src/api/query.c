/* measure, calibrate and advise in the caller's process, by the commands' own code. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "advice/options.h"
#include "api/caller.h"
#include "base/text.h"
#include "calibrate/twin.h"
#include "heatsweep/heatsweep.h"
#include "measure/json.h"
#include "measure/output.h"
#include "table/options.h"

struct columns {
    size_t count, row_count;
    struct hs_array *arrays;
};

/* Of a measurement, one figure after another. */
struct figures {
    size_t count, row_count;
    struct hs_figure_column columns[HS_MAX_FIGURES];
    double *values;
};

struct hs_query {
    atomic_bool is_stopped;
    size_t word_count;
    char *words[HS_MAX_GIVEN];
    struct columns columns[HS_DIRECTION_COUNT];
    struct hs_arguments arguments;
    struct hs_reading_arguments read;
    struct hs_notes notes;
    char *answer, *twin;
    struct figures figures;
};

struct hs_query *hs_query_create(struct hs_error *error)
{
    return hs_allocate(1, sizeof(struct hs_query), HS_OR_SPARE(error));
}

void hs_query_free(struct hs_query *query)
{
    if (!query)
        return;
    for (size_t i = 0; i < query->word_count; i++)
        free(query->words[i]);
    for (struct columns *columns = query->columns; columns < query->columns + HS_DIRECTION_COUNT;
         columns++) {
        for (size_t i = 0; i < columns->count; i++)
            free((char *)columns->arrays[i].name);
        free(columns->arrays);
    }
    free(query->answer);
    free(query->twin);
    free(query->figures.values);
    free(query);
}

bool hs_query_add_word(struct hs_query *query, const char *word, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!query || !word)
        return HS_REFUSE(error, "the query or the word is NULL");
    if (query->word_count == HS_MAX_GIVEN)
        return HS_REFUSE(error, "a query may have at most %d options and files", HS_MAX_GIVEN);
    query->words[query->word_count] = strdup(word);
    return query->words[query->word_count++] || HS_FAIL(error, "out of memory");
}

bool hs_query_add_column(struct hs_query *query, const char *name, const void *values, size_t count,
                         ptrdiff_t stride, unsigned flags, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!query || !name || !values)
        return HS_REFUSE(error, "the query, the column's name or its values are NULL");
    if (flags & HS_COLUMN_TEXT && stride <= 0)
        return HS_REFUSE(error, "%s is text, so its stride must be above 0", name);
    struct columns *columns =
        &query->columns[flags & HS_COLUMN_REVERSE ? HS_REVERSE_RUNS : HS_FORWARD_RUNS];
    if (columns->count && count != columns->row_count)
        return HS_REFUSE(error, "%s has %zu values, but %s has %zu", name, count,
                         columns->arrays[0].name, columns->row_count);
    struct hs_array *arrays = realloc(columns->arrays, (columns->count + 1) * sizeof *arrays);
    if (!arrays)
        return HS_FAIL(error, "out of memory");
    columns->arrays = arrays;
    columns->row_count = count;
    const char *kept_name = strdup(name);
    if (!kept_name)
        return HS_FAIL(error, "out of memory");
    arrays[columns->count++] =
        (struct hs_array){kept_name, values, flags & HS_COLUMN_INTEGER, stride,
                          .text_size = flags & HS_COLUMN_TEXT ? (size_t)stride : 0};
    return true;
}

void hs_query_stop(struct hs_query *query)
{
    if (query)
        atomic_store(&query->is_stopped, true);
}

static bool should_stop(void *context)
{
    struct hs_query *query = context;
    return atomic_load(&query->is_stopped);
}

static struct hs_input input_of(const struct columns *columns)
{
    return (struct hs_input){
        .array_count = columns->count, .row_count = columns->row_count, .arrays = columns->arrays};
}

/* Takes the words, of which the operands are files unless there are columns. */
static bool parse(struct hs_query *query, const char *name, const struct hs_option *options,
                  struct hs_error *error)
{
    const struct columns *columns = &query->columns[HS_FORWARD_RUNS];
    const struct hs_syntax syntax = {name, columns->count ? NULL : "FILE...", NULL, options};
    if (!hs_arguments_parse(&query->arguments, &syntax, query->words, query->word_count, error) ||
        !hs_argument_reading(&query->arguments, &query->read, error))
        return false;
    if (columns->count)
        query->read.input = input_of(columns);
    return true;
}

static bool keep_figures(struct figures *figures, const struct hs_figure_table *table,
                         struct hs_error *error)
{
    figures->values = hs_allocate(table->count * table->column_count, sizeof(double), error);
    if (!figures->values)
        return false;
    figures->count = table->column_count;
    figures->row_count = table->count;
    memcpy(figures->columns, table->columns, sizeof figures->columns);
    for (size_t row = 0; row < table->count; row++)
        for (size_t i = 0; i < table->column_count; i++)
            figures->values[i * table->count + row] = hs_figures_of(table, table->order[row])[i];
    return true;
}

static bool measure(struct hs_query *query, FILE *out, struct hs_error *error)
{
    static const struct hs_option options[] = {HS_MODEL_OPTIONS,       HS_READING_OPTIONS,
                                               HS_MEASURE_OPTIONS,     {"output", 0, "FILE", ""},
                                               {"force", 0, NULL, ""}, {0}};
    if (!parse(query, "measure", options, error))
        return false;
    const struct hs_input reverse = input_of(&query->columns[HS_REVERSE_RUNS]);
    const struct hs_measurement_setup setup = {&query->arguments,
                                               &query->read.input,
                                               &query->read.reading,
                                               reverse.array_count ? &reverse : NULL,
                                               {should_stop, query}};
    struct hs_measurement *measurement = hs_measurement_create(&setup, error);
    if (!measurement)
        return false;
    const bool ok =
        hs_measure_into(measurement, hs_argument(&query->arguments, "output"),
                        hs_argument(&query->arguments, "force"), error) &&
        keep_figures(&query->figures, &measurement->findings.tables[HS_FORWARD_RUNS], error);
    if (ok)
        hs_put_measurement_json(out, measurement, true);
    query->notes = measurement->notes;
    hs_measurement_free(measurement);
    return ok;
}

static bool calibrate(struct hs_query *query, FILE *out, struct hs_error *error)
{
    static const struct hs_option options[] = {
        HS_CALIBRATION_OPTIONS, HS_READING_OPTIONS, {"twin", 0, NULL, ""}, {0}};
    struct hs_calibration *calibration = parse(query, "calibrate", options, error)
                                             ? hs_allocate(1, sizeof *calibration, error)
                                             : NULL;
    if (!calibration)
        return false;
    bool ok =
        hs_calibration_run(calibration, &query->arguments, &query->read.input, &query->read.reading,
                           (struct hs_stop_check){should_stop, query}, error);
    if (ok && hs_argument(&query->arguments, "twin")) {
        query->twin = hs_twin_text(calibration, error);
        ok = query->twin != NULL;
    }
    if (ok)
        hs_put_calibration_json(out, calibration);
    query->notes = calibration->notes;
    hs_calibration_free(calibration);
    free(calibration);
    return ok;
}

static bool advise(struct hs_query *query, FILE *out, struct hs_error *error)
{
    const struct hs_syntax syntax = {"advise", NULL, NULL, hs_advice_options};
    return hs_query_add_word(query, "--format=json", error) &&
           hs_arguments_parse(&query->arguments, &syntax, query->words, query->word_count, error) &&
           hs_answer(&query->arguments, out, should_stop, query, error);
}

static bool list_coordinates(struct hs_query *query, FILE *out, struct hs_error *error)
{
    static const struct hs_option options[] = {{"model", 0, "CONFIG", ""}, {0}};
    static const struct hs_syntax syntax = {"measure", NULL, NULL, options};
    if (!hs_arguments_parse(&query->arguments, &syntax, query->words, query->word_count, error))
        return false;
    const char *path = hs_argument(&query->arguments, "model");
    if (!path)
        return HS_REFUSE(error, "the query needs the word --model=FILE");
    struct hs_model_file *file = hs_model_file_load(path, error);
    if (!file)
        return false;
    for (size_t c = 0; c < hs_coordinate_count(&file->model); c++) {
        fputs(c ? ", " : "{\"coordinates\": [", out);
        hs_put_json_string(out, hs_coordinate_name(&file->model, c));
    }
    fputs("]}\n", out);
    hs_model_file_free(file);
    return true;
}

static const char *answer(struct hs_query *query,
                          bool (*write)(struct hs_query *, FILE *, struct hs_error *),
                          struct hs_error *error)
{
    struct hs_locale_swap swap;
    if (!query || query->answer) {
        hs_error_set(error, HS_BAD_INPUT, "the query is NULL, or has been asked already");
        return NULL;
    }
    if (!hs_enter_plain_locale(&swap, error))
        return NULL;
    size_t size = 0;
    FILE *out = open_memstream(&query->answer, &size);
    bool ok = out ? write(query, out, error) : HS_FAIL(error, "out of memory");
    if (out && (ferror(out) | fclose(out)) && ok)
        ok = HS_FAIL(error, "out of memory");
    hs_leave_plain_locale(swap);
    return ok ? query->answer : NULL;
}

const char *hs_query_measure(struct hs_query *query, struct hs_error *error)
{
    return answer(query, measure, HS_OR_SPARE(error));
}

const char *hs_query_calibrate(struct hs_query *query, struct hs_error *error)
{
    return answer(query, calibrate, HS_OR_SPARE(error));
}

const char *hs_query_advise(struct hs_query *query, struct hs_error *error)
{
    return answer(query, advise, HS_OR_SPARE(error));
}

const char *hs_query_coordinates(struct hs_query *query, struct hs_error *error)
{
    return answer(query, list_coordinates, HS_OR_SPARE(error));
}

const double *hs_query_values(const struct hs_query *query, const char *figure, size_t *count,
                              struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!query || !query->figures.values || !count) {
        hs_error_set(error, HS_BAD_INPUT, "the query has measured nothing, or the count is NULL");
        return NULL;
    }
    const struct figures *figures = &query->figures;
    const char *names[HS_MAX_FIGURES];
    for (size_t i = 0; i < figures->count; i++)
        names[i] = figures->columns[i].name;
    const int position = hs_choose_name("figure", figure, names, figures->count, error);
    *count = position < 0 ? 0 : figures->row_count;
    return position < 0 ? NULL : figures->values + (size_t)position * figures->row_count;
}

const char *hs_query_warning(const struct hs_query *query, size_t index)
{
    return query && index < query->notes.count ? query->notes.text[index] : NULL;
}

const char *hs_query_twin(const struct hs_query *query)
{
    return query ? query->twin : NULL;
}
