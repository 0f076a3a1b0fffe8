#include "measure/series.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "base/version.h"
#include "measure/outcome.h"
#include "table/hdf5_table.h"
#include "table/hdf5_writer.h"

#define CSV_START "track,t,x,heat,work,energy_change"
#define CONTENT "measurement"

enum {
    TRACK,
    T,
    X,
    HEAT,
    WORK,
    ENERGY_CHANGE,
    FIRST_RULE,
    MAX_COLUMNS = FIRST_RULE + HS_RULE_COUNT,
};

struct hs_series {
    const struct hs_request *request;
    const char *path, *input;
    char *target;    /* the path, past any symbolic link */
    char *temporary; /* NULL for a pipe or a device, and once it is renamed */
    FILE *csv;
    struct hs_table_writer *hdf5;
    size_t column_count;
    struct hs_column_name columns[MAX_COLUMNS];
    struct hs_word rule_names[HS_RULE_COUNT];
};

static void name_columns(struct hs_series *series)
{
    struct hs_column_name *columns = series->columns;
    columns[TRACK] = (struct hs_column_name){"track", "position in track_name, from 0"};
    columns[T] = (struct hs_column_name){"t", "time"};
    columns[X] = (struct hs_column_name){"x", "position"};
    for (int i = 0; i < FIRST_RULE - HEAT; i++) {
        const struct hs_figure_info *figure = &hs_figures[HS_FIGURE_HEAT + i];
        columns[HEAT + i] = (struct hs_column_name){figure->name, figure->long_name};
    }
    for (int rule = 0; rule < HS_RULE_COUNT; rule++) {
        struct hs_word *name = &series->rule_names[rule];
        snprintf(name->text, sizeof name->text, "heat_%s", hs_rules[rule].name);
        columns[FIRST_RULE + rule] = (struct hs_column_name){name->text, "heat by this rule"};
    }
    series->column_count = series->request->all_rules ? MAX_COLUMNS : FIRST_RULE;
}

static bool wants_hdf5(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (!strcasecmp(dot, ".h5") || !strcasecmp(dot, ".hdf5") || !strcasecmp(dot, ".nc"));
}

static bool is_series(const char *path)
{
    char start[sizeof CSV_START] = "";
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const bool is_empty = fread(start, 1, sizeof start - 1, file) == 0;
    fclose(file);
    return is_empty || strcmp(start, CSV_START) == 0 || hs_hdf5_says(path, "content", CONTENT);
}

static bool check_existing(const struct hs_series *series, const struct stat *old, bool force,
                           struct hs_error *error)
{
    struct stat input;
    const int found =
        strcmp(series->input, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(series->input, &input);
    if (found == 0 && input.st_dev == old->st_dev && input.st_ino == old->st_ino)
        return HS_REFUSE(error, "-o names the input, %s; name another file", series->path);
    if (!force && !is_series(series->path))
        return HS_REFUSE(error,
                         "%s exists, and measure did not write it; name another file, or replace "
                         "it with --force",
                         series->path);
    return true;
}

static bool choose_file(struct hs_series *series, bool force, struct hs_error *error)
{
    struct stat old;
    const bool exists = stat(series->path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return !wants_hdf5(series->path) ||
               HS_REFUSE(error, "%s is not a plain file, which HDF5 needs", series->path);
    if (exists && !check_existing(series, &old, force, error))
        return false;
    char *temporary = NULL;
    series->target = exists ? realpath(series->path, NULL) : strdup(series->path);
    if (!series->target || asprintf(&temporary, "%s.%d.part", series->target, (int)getpid()) < 0)
        return HS_FAIL(error, "cannot create %s: %s", series->path, strerror(errno));
    series->temporary = temporary;
    return true;
}

static bool open_file(struct hs_series *series, struct hs_error *error)
{
    /* For HDF5 too, since the system gives the clearer reason. */
    series->csv = fopen(series->temporary ? series->temporary : series->path, "w");
    if (!series->csv)
        return HS_REFUSE(error, "cannot create %s: %s", series->path, strerror(errno));
    if (wants_hdf5(series->path)) {
        fclose(series->csv);
        series->csv = NULL;
        series->hdf5 = hs_table_writer_create(series->temporary, series->path, series->columns,
                                              series->column_count, error);
        return series->hdf5 != NULL;
    }
    for (size_t i = 0; i < series->column_count; i++)
        fprintf(series->csv, "%s%s", i ? "," : "", series->columns[i].name);
    fputs(series->request->kT > 0 ? ",kT\n" : "\n", series->csv);
    return true;
}

struct hs_series *hs_series_create(const char *path, const char *input, bool force,
                                   const struct hs_request *request, struct hs_error *error)
{
    struct hs_series *series = hs_allocate(1, sizeof *series, error);
    if (!series)
        return NULL;
    *series = (struct hs_series){.request = request, .path = path, .input = input};
    name_columns(series);
    if (choose_file(series, force, error) && open_file(series, error))
        return series;
    hs_series_free(series);
    return NULL;
}

static bool cannot_write(const struct hs_series *series, struct hs_error *error)
{
    return HS_FAIL(error, "cannot write %s: %s", series->path, strerror(errno));
}

static bool put_csv_row(const struct hs_series *series, const char *name, const double *row,
                        struct hs_error *error)
{
    hs_put_csv_text(series->csv, name);
    /* The short forms cost several conversions, and only what was measured has one. */
    fprintf(series->csv, ",%s,%s", hs_format_number(row[T]).text, hs_format_number(row[X]).text);
    for (size_t i = HEAT; i < series->column_count; i++)
        fprintf(series->csv, ",%.17g", row[i]);
    if (series->request->kT > 0)
        fprintf(series->csv, ",%.15g", series->request->kT);
    fputc('\n', series->csv);
    return !ferror(series->csv) || cannot_write(series, error);
}

bool hs_series_write(struct hs_series *series, const struct hs_track *track,
                     const struct hs_running_sums *sums, struct hs_error *error)
{
    const int rule = series->request->rule;
    const double unit = hs_energy_unit(series->request);
    for (size_t i = 0; i < sums->count; i++) {
        double row[MAX_COLUMNS] = {
            [TRACK] = (double)track->number,
            [T] = sums->t[i],
            [X] = sums->x[i],
            [HEAT] = sums->heat[rule][i] / unit,
            [WORK] = sums->work[rule][i] / unit,
            [ENERGY_CHANGE] = sums->energy_change[i] / unit,
        };
        for (size_t column = FIRST_RULE; column < series->column_count; column++)
            row[column] = sums->heat[column - FIRST_RULE][i] / unit;
        if (!(series->hdf5 ? hs_table_writer_append(series->hdf5, row, error)
                           : put_csv_row(series, track->name, row, error)))
            return false;
    }
    return true;
}

static bool put_totals(struct hs_series *series, const struct hs_measurement *measurement,
                       struct hs_error *error)
{
    const size_t count = measurement->list.count;
    const char **names = hs_allocate(count, sizeof *names, error);
    double *values = hs_allocate(count, sizeof *values, error);
    for (size_t i = 0; names && i < count; i++)
        names[i] = measurement->tracks[i]->name;
    const struct hs_column_name keys = {"track_name", "the track's id or column"};
    bool ok = names && values && hs_table_writer_keys(series->hdf5, keys, names, count, error);
    for (int f = 0; ok && f < HS_FIGURE_COUNT; f++) {
        struct hs_word name;
        snprintf(name.text, sizeof name.text, "track_%s", hs_figures[f].name);
        for (size_t i = 0; i < count; i++)
            values[i] =
                hs_track_figures(series->request, measurement->tracks[i], series->request->rule)
                    .value[f];
        ok = hs_table_writer_keyed(series->hdf5,
                                   (struct hs_column_name){name.text, hs_figures[f].long_name},
                                   values, error);
    }
    free(names);
    free(values);
    return ok;
}

static bool put_provenance(struct hs_series *series, struct hs_error *error)
{
    const struct hs_request *request = series->request;
    const struct hs_word rate = hs_format_number(request->reading.rate);
    const struct hs_word kT = hs_format_number(request->kT);
    const struct {
        const char *name;
        struct hs_assignments texts;
    } attributes[] = {
        {"content", {1, (const char *[]){CONTENT}}},
        {"version", {1, (const char *[]){hs_build_version}}},
        {"source", {1, &series->input}},
        {"potential", {1, &request->potential}},
        {"parameters", request->parameters},
        {"columns", request->reading.columns},
        {"scales", request->reading.scales},
        {"offsets", request->reading.offsets},
        {"rate", {request->reading.rate > 0, (const char *[]){rate.text}}},
        {"kT", {request->kT > 0, (const char *[]){kT.text}}},
        {"energy_unit", {1, (const char *[]){hs_energy_unit_name(request)}}},
        {"rule", {1, &hs_rules[request->rule].name}},
        {"gaps", {1, &hs_gaps_names[request->reading.gaps]}},
    };
    for (size_t i = 0; i < HS_COUNT(attributes); i++) {
        char text[4 * HS_MAX_FORMULA_LENGTH];
        const struct hs_assignments texts = attributes[i].texts;
        hs_join_names(text, sizeof text, texts.texts, texts.count);
        if (texts.count &&
            !hs_table_writer_attribute(series->hdf5, attributes[i].name, text, error))
            return false;
    }
    return true;
}

bool hs_series_finish(struct hs_series *series, const struct hs_measurement *measurement,
                      struct hs_error *error)
{
    if (series->hdf5 && !(put_totals(series, measurement, error) && put_provenance(series, error) &&
                          hs_table_writer_finish(series->hdf5, error)))
        return false;
    FILE *csv = series->csv;
    series->csv = NULL;
    if ((csv && fclose(csv) != 0) ||
        (series->temporary && rename(series->temporary, series->target) != 0))
        return cannot_write(series, error);
    free(series->temporary);
    series->temporary = NULL;
    return true;
}

void hs_series_free(struct hs_series *series)
{
    if (!series)
        return;
    if (series->csv)
        fclose(series->csv);
    hs_table_writer_free(series->hdf5);
    if (series->temporary)
        unlink(series->temporary);
    free(series->temporary);
    free(series->target);
    free(series);
}
