/* heatsweep calibrate: fit a potential, the friction and the sensor's noise to measured tracks. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"
#include "calibrate/twin.h"
#include "cli/commands.h"
#include "table/options.h"

/* As many digits as the error bears. */
static int digits_of(const struct hs_fitted *fitted)
{
    const double digits = floor(log10(fabs(fitted->value))) - floor(log10(fitted->error)) + 2;
    return (int)fmin(12, fmax(3, digits));
}

static void put_table(const struct hs_calibration *calibration)
{
    const struct hs_fit *fit = &calibration->fit;
    int width = (int)strlen("name");
    for (size_t u = 0; u < fit->count; u++)
        width = (int)fmax(width, strlen(fit->unknowns[u].name));
    printf("%-*s %14s %9s\n", width, "name", "value", "error");
    for (size_t u = 0; u < fit->count; u++) {
        const struct hs_fitted *fitted = &fit->unknowns[u];
        const bool is_unseen = calibration->request.fits_sensor_noise && u + 1 == fit->count &&
                               fitted->value < 3 * fitted->error;
        printf("%-*s %#14.*g %#9.2g%s\n", width, fitted->name, digits_of(fitted), fitted->value,
               fitted->error,
               !fitted->is_told ? "  cannot be told"
               : is_unseen      ? "  none to be seen"
                                : "");
    }
    printf("\n%zu samples of %zu track%s, with dt = %.6g", fit->samples, calibration->list.count,
           calibration->list.count == 1 ? "" : "s", fit->dt);
    if (isfinite(fit->relaxation_time))
        printf(" (%.2g relaxation times)", fit->dt / fit->relaxation_time);
    printf(" and exposure %g.\n", fit->exposure);
    if (fit->goodness.passes)
        printf("The model fits (p = %.2g).\n", fit->goodness.p_value);
    else
        puts("The model does not fit.");
}

static void put_csv(const struct hs_fit *fit)
{
    puts("name,value,error,told");
    for (size_t u = 0; u < fit->count; u++) {
        const struct hs_fitted *fitted = &fit->unknowns[u];
        hs_put_csv_text(stdout, fitted->name);
        printf(",%s,%s,%s\n", hs_format_number(fitted->value).text,
               isinf(fitted->error) ? "" : hs_format_number(fitted->error).text,
               fitted->is_told ? "true" : "false");
    }
}

static bool is_same_file(const struct stat *file, const char *path)
{
    struct stat other;
    return path && stat(path, &other) == 0 && file->st_dev == other.st_dev &&
           file->st_ino == other.st_ino;
}

/* A twin is there to be edited, so not even an earlier one is replaced unasked. */
static bool check_output(const struct hs_arguments *arguments, const char *path,
                         struct hs_error *error)
{
    struct stat file;
    if (!path || stat(path, &file) != 0 || S_ISCHR(file.st_mode) || S_ISFIFO(file.st_mode))
        return true;
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (is_same_file(&file, arguments->operands[i]))
            return HS_REFUSE(error, "-o names %s, which holds the tracks", path);
    return hs_argument(arguments, "force") ||
           HS_REFUSE(error, "%s exists; name another file, or replace it with --force", path);
}

static bool write_twin(struct hs_calibration *calibration, const char *path, struct hs_error *error)
{
    char *text = hs_twin_text(calibration, error);
    if (!text)
        return false;
    FILE *file = fopen(path, "w");
    bool ok = file || HS_REFUSE(error, "cannot create %s: %s", path, strerror(errno));
    if (file) {
        const bool written = fputs(text, file) >= 0;
        ok = (fclose(file) == 0 && written) ||
             HS_FAIL(error, "cannot write %s: %s", path, strerror(errno));
    }
    free(text);
    return ok;
}

static void put_next_step(const char *twin)
{
    fprintf(stderr,
            "Wrote %s. To see the error of the heat at this dt and at others:\n  heatsweep run ",
            twin);
    hs_put_shell_word(stderr, twin, strlen(twin));
    fputs("\nTo find the slowest rate that keeps that error within a tolerance:\n"
          "  heatsweep advise --tolerance ENERGY --model ",
          stderr);
    hs_put_shell_word(stderr, twin, strlen(twin));
    fputc('\n', stderr);
}

static bool calibrate(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct hs_reading_arguments read;
    enum hs_format format = HS_TABLE;
    const char *twin = hs_argument(arguments, "output");
    if (!hs_argument_reading(arguments, &read, error) ||
        !hs_argument_format(arguments, &format, error) || !check_output(arguments, twin, error))
        return false;
    struct hs_calibration *calibration = hs_allocate(1, sizeof *calibration, error);
    if (!calibration)
        return false;

    const bool is_fitted = hs_calibration_run(calibration, arguments, &read.input, &read.reading,
                                              (struct hs_stop_check){0}, error);
    const bool ok = is_fitted && (!twin || write_twin(calibration, twin, error));
    if (is_fitted && format == HS_JSON)
        hs_put_calibration_json(stdout, calibration);
    else if (is_fitted && format == HS_CSV)
        put_csv(&calibration->fit);
    else if (is_fitted)
        put_table(calibration);
    fflush(stdout);
    for (size_t n = 0; n < calibration->notes.count; n++)
        hs_warn("%s", calibration->notes.text[n]);
    if (ok && twin && format == HS_TABLE)
        put_next_step(twin);
    hs_calibration_free(calibration);
    free(calibration);
    return ok;
}

static const struct hs_option options[] = {
    HS_CALIBRATION_OPTIONS,
    {"output", 'o', "TWIN.cfg", "write the campaign of this instrument, swept over dt"},
    {"force", 0, NULL, "let -o replace a file"},
    {"format", 0, "table|csv|json", "a table by default"},
    HS_READING_OPTIONS,
    {0},
};

const struct hs_command hs_calibrate_command = {
    .name = "calibrate",
    .summary = "fit a potential, the friction and the sensor's noise to tracks",
    .operand = "FILE...",
    .options = options,
    .notes = "It needs --potential, --kT and --fit, in any consistent units, and no values to "
             "start from.\n"
             "It serves one overdamped coordinate. All tracks share one set of "
             "values.\n\n" HS_READING_HELP
             "\n\n  heatsweep calibrate bead.csv --potential 'k/2*(x - x0)^2' --kT 4.07e-3 \\\n"
             "      --fit k,x0,friction,sensor_noise --exposure 0.9 -o twin.cfg",
    .run = calibrate,
};
