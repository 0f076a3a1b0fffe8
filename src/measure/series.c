#include "measure/series.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "measure/json.h"
#include "measure/output_file.h"
#include "measure/series_totals.h"
#include "table/hdf5_table.h"

#define CSV_START "track,t,x,heat,work,energy_change"
#define TOTALS_ENDING ".totals.json"

enum {
    TRACK,
    T,
    X,
    HEAT,
    WORK,
    ENERGY_CHANGE,
    FIRST_EXTRA,
    MAX_COLUMNS = FIRST_EXTRA + 2 * HS_MAX_COORDINATES + HS_DEFAULT_RULE_COUNT,
};

/* A sum by a rule, or else a position. */
struct extra {
    int rule;
    size_t number; /* of the sum or the coordinate */
    char name[2 * HS_NAME_SIZE];
};

struct hs_series {
    const struct hs_measurement *measurement;
    struct hs_output_file file, totals;
    struct hs_table_writer *hdf5;
    size_t column_count;
    struct hs_column_name columns[MAX_COLUMNS];
    struct extra extras[MAX_COLUMNS];
};

static void add_extra(struct hs_series *series, int rule, size_t number, const char *long_name,
                      const char *const parts[3])
{
    struct extra *extra = &series->extras[series->column_count];
    *extra = (struct extra){rule, number, ""};
    snprintf(extra->name, sizeof extra->name, "%s%s%s", parts[0], parts[1], parts[2]);
    series->columns[series->column_count++] = (struct hs_column_name){extra->name, long_name};
}

static void name_columns(struct hs_series *series)
{
    const struct hs_request *request = &series->measurement->request;
    const struct hs_model *model = &hs_measured_system(series->measurement)->model;
    struct hs_column_name *columns = series->columns;
    columns[TRACK] = (struct hs_column_name){"track", "position in track_name, from 0"};
    columns[T] = (struct hs_column_name){"t", "time"};
    columns[X] = (struct hs_column_name){"x", "position"};
    for (int i = 0; i < FIRST_EXTRA - HEAT; i++) {
        const struct hs_figure_info *figure = &hs_figures[HS_FIGURE_HEAT + i];
        columns[HEAT + i] = (struct hs_column_name){figure->name, figure->long_name};
    }
    series->column_count = FIRST_EXTRA;
    for (size_t c = 0; hs_coordinate_count(model) > 1 && c < model->coordinate_count; c++) {
        const char *name = hs_coordinate_name(model, c);
        add_extra(series, HS_WHOLE, c, "position", (const char *[]){"position_", name, ""});
        add_extra(series, request->rule, HS_FIRST_BATH + c, "heat given to this bath",
                  (const char *[]){"bath_", name, "_heat"});
    }
    for (int rule = 0; request->all_rules && rule < HS_DEFAULT_RULE_COUNT; rule++)
        add_extra(series, rule, HS_HEAT, "heat by this rule",
                  (const char *[]){"heat_", hs_rules[rule].name, ""});
}

static bool wants_hdf5(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (!strcasecmp(dot, ".h5") || !strcasecmp(dot, ".hdf5") || !strcasecmp(dot, ".nc"));
}

static bool is_empty_or_begins(const char *path, const char *wanted)
{
    char start[sizeof CSV_START] = "";
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const bool is_empty = fread(start, 1, sizeof start - 1, file) == 0;
    fclose(file);
    return is_empty || strncmp(start, wanted, strlen(wanted)) == 0;
}

static bool is_same_file(const char *path, const struct stat *file)
{
    struct stat other;
    const int found = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &other) : stat(path, &other);
    return found == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

static bool check_existing(const struct hs_series *series, const char *path, const char *start,
                           bool force, struct hs_error *error)
{
    struct stat old;
    if (stat(path, &old) != 0 || !S_ISREG(old.st_mode))
        return true;
    const char *model = hs_argument(series->measurement->arguments, "model");
    bool is_input = model && is_same_file(model, &old);
    for (int direction = 0; direction < HS_DIRECTION_COUNT; direction++) {
        const struct hs_input *input = &series->measurement->runs[direction].input;
        for (size_t i = 0; i < input->path_count; i++)
            is_input |= is_same_file(input->paths[i], &old);
    }
    if (is_input)
        return HS_REFUSE(error, "-o names the input, %s; name another file", path);
    return force || is_empty_or_begins(path, start) ||
           hs_hdf5_says(path, "content", HS_MEASUREMENT_CONTENT) ||
           HS_REFUSE(error,
                     "%s exists, and measure did not write it; name another file, or replace it "
                     "with --force",
                     path);
}

static bool begin_hdf5(struct hs_series *series, struct hs_error *error)
{
    if (!hs_output_file_close(&series->file, error))
        return false;
    series->hdf5 = hs_table_writer_create(series->file.temporary, series->file.path,
                                          series->columns, series->column_count, error);
    return series->hdf5 != NULL;
}

static bool begin(struct hs_series *series, const char *path, bool force, struct hs_error *error)
{
    struct stat old;
    if (wants_hdf5(path) && stat(path, &old) == 0 && !S_ISREG(old.st_mode))
        return HS_REFUSE(error, "%s is not a plain file, which HDF5 needs", path);
    /* It is opened for HDF5 too, since the system gives the clearer reason. */
    if (!check_existing(series, path, CSV_START, force, error) ||
        !hs_output_file_open(&series->file, path, "", error))
        return false;
    if (wants_hdf5(path))
        return begin_hdf5(series, error);
    if (series->file.temporary &&
        !(hs_output_file_open(&series->totals, series->file.target, TOTALS_ENDING, error) &&
          check_existing(series, series->totals.path, HS_JSON_START, force, error)))
        return false;
    for (size_t i = 0; i < series->column_count; i++)
        fprintf(series->file.stream, "%s%s", i ? "," : "", series->columns[i].name);
    fputs(hs_measured_system(series->measurement)->unit > 0 ? ",kT\n" : "\n", series->file.stream);
    return true;
}

struct hs_series *hs_series_create(const char *path, bool force,
                                   const struct hs_measurement *measurement, struct hs_error *error)
{
    struct hs_series *series = hs_allocate(1, sizeof *series, error);
    if (!series)
        return NULL;
    series->measurement = measurement;
    name_columns(series);
    if (begin(series, path, force, error))
        return series;
    hs_series_free(series);
    return NULL;
}

static bool put_csv_row(const struct hs_series *series, const char *name, const double *row,
                        struct hs_error *error)
{
    FILE *out = series->file.stream;
    const double kT = hs_measured_system(series->measurement)->unit;
    hs_put_csv_text(out, name);
    /* The short forms cost several conversions, and only what was measured has one. */
    fprintf(out, ",%s,%s", hs_format_number(row[T]).text, hs_format_number(row[X]).text);
    for (size_t i = HEAT; i < series->column_count; i++)
        fprintf(out, ",%.17g", row[i]);
    if (kT > 0)
        fprintf(out, ",%.15g", kT);
    fputc('\n', out);
    return !ferror(out) || hs_cannot_write(&series->file, error);
}

static bool write_sums(void *context, size_t number, const char *name,
                       const struct hs_running_sums *sums, struct hs_error *error)
{
    const struct hs_series *series = context;
    const int rule = series->measurement->request.rule;
    const double unit = series->measurement->findings.tables[HS_FORWARD_RUNS].unit;
    for (size_t i = 0; i < sums->count; i++) {
        double row[MAX_COLUMNS] = {
            [TRACK] = (double)number,
            [T] = sums->t[i],
            [X] = sums->position[0][i],
            [HEAT] = sums->sum[rule][HS_HEAT][i] / unit,
            [WORK] = sums->sum[rule][HS_WORK][i] / unit,
            [ENERGY_CHANGE] = sums->energy_change[i] / unit,
        };
        for (size_t column = FIRST_EXTRA; column < series->column_count; column++) {
            const struct extra *extra = &series->extras[column];
            row[column] = extra->rule == HS_WHOLE ? sums->position[extra->number][i]
                                                  : sums->sum[extra->rule][extra->number][i] / unit;
        }
        if (!(series->hdf5 ? hs_table_writer_append(series->hdf5, row, error)
                           : put_csv_row(series, name, row, error)))
            return false;
    }
    return true;
}

struct hs_sums_sink hs_series_sink(struct hs_series *series)
{
    return (struct hs_sums_sink){write_sums, series};
}

static bool finish_csv(struct hs_series *series, struct hs_error *error)
{
    const struct hs_measurement *measurement = series->measurement;
    const struct hs_figure_table *table = &measurement->findings.tables[HS_FORWARD_RUNS];
    const bool has_more = measurement->notes.count || table->row_count > 1 || table->has_windows ||
                          measurement->has_fit || measurement->request.has_reverse ||
                          hs_coordinate_count(&hs_measured_system(measurement)->model) > 1;
    if (has_more && series->totals.stream)
        hs_put_measurement_json(series->totals.stream, measurement, true);
    if (!hs_output_file_close(&series->file, error) ||
        !hs_output_file_close(&series->totals, error) || !hs_output_file_keep(&series->file, error))
        return false;
    if (has_more)
        return hs_output_file_keep(&series->totals, error);
    if (series->totals.target)
        unlink(series->totals.target); /* an earlier measurement's */
    return true;
}

bool hs_series_finish(struct hs_series *series, struct hs_error *error)
{
    if (!series->hdf5)
        return finish_csv(series, error);
    return hs_put_series_totals(series->hdf5, series->measurement, error) &&
           hs_table_writer_finish(series->hdf5, error) && hs_output_file_keep(&series->file, error);
}

void hs_series_free(struct hs_series *series)
{
    if (!series)
        return;
    hs_table_writer_free(series->hdf5);
    hs_output_file_discard(&series->file);
    hs_output_file_discard(&series->totals);
    free(series);
}
