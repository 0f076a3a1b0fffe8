/* A caller of the installed library, in the user's locale:
 *
 *     print_task CONFIG TASK [DATASET COARSE RULE | axis NAME -]...
 *
 * Prints the locale's decimal mark after the run, the result's warning, and then the bytes of each
 * thing asked for. A name of "-" stands for NULL. */
#include <heatsweep/heatsweep.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *name(const char *word)
{
    return strcmp(word, "-") == 0 ? NULL : word;
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return HS_BAD_INPUT;
    setlocale(LC_ALL, "");
    struct hs_error error;
    const size_t task = strtoul(argv[2], NULL, 10);
    struct hs_simulation *simulation = hs_simulation_from_file(argv[1], &error);
    struct hs_result *result = simulation ? hs_simulation_run(simulation, task, &error) : NULL;
    bool ok = result != NULL;
    puts(localeconv()->decimal_point);
    puts(hs_result_warning(result) ? hs_result_warning(result) : "");
    for (char **word = argv + 3; ok && word + 2 < argv + argc; word += 3) {
        double value = 0;
        const double *values = &value;
        size_t count = 1;
        if (strcmp(word[0], "axis") == 0)
            ok = hs_simulation_axis(simulation, task, word[1], &value, &error);
        else
            values =
                hs_result_values(result, word[0], name(word[1]), name(word[2]), &count, &error);
        ok = ok && values;
        for (size_t i = 0; ok && i < count * sizeof *values; i++)
            printf("%02x", ((const unsigned char *)values)[i]);
        putchar('\n');
    }
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    hs_result_free(result);
    hs_simulation_free(simulation);
    return ok ? 0 : (int)error.status;
}
