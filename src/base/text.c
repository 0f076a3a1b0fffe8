#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    LONGEST_COMPARED = 64,
};

struct hs_word hs_format_number(double value)
{
    struct hs_word word;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(word.text, sizeof word.text, "%.*g", digits, value);
        if (strtod(word.text, NULL) == value)
            break;
    }
    return word;
}

struct hs_word hs_format_duration(double seconds)
{
    struct hs_word word;
    const double whole = round(seconds);
    if (seconds < 10)
        snprintf(word.text, sizeof word.text, "%.2g s", seconds);
    else if (whole < MINUTE)
        snprintf(word.text, sizeof word.text, "%.0f s", whole);
    else if (whole < HOUR)
        snprintf(word.text, sizeof word.text, "%.0f min %02.0f s", floor(whole / MINUTE),
                 fmod(whole, MINUTE));
    else if (whole < DAY)
        snprintf(word.text, sizeof word.text, "%.0f h %02.0f min", floor(whole / HOUR),
                 floor(fmod(whole, HOUR) / MINUTE));
    else
        snprintf(word.text, sizeof word.text, "%.6g d %.0f h", floor(whole / DAY),
                 floor(fmod(whole, DAY) / HOUR));
    return word;
}

struct hs_word hs_format_bytes(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++)
        bytes /= 1000;
    struct hs_word word;
    snprintf(word.text, sizeof word.text, "%.3g %s", bytes, units[unit]);
    return word;
}

bool hs_parse_number(const char *text, double *value)
{
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

static bool parse_clock(const char *text, double *seconds)
{
    double fields[4];
    int count = 0;
    bool has_days = false;
    for (char *end = NULL;; text = end + 1) {
        if (count == 4 || !isdigit((unsigned char)*text))
            return false;
        fields[count++] = (double)strtoull(text, &end, 10);
        if (*end == '\0')
            break;
        if (*end == '-' && count == 1)
            has_days = true;
        else if (*end != ':')
            return false;
    }
    if (count == 4 && !has_days)
        return false;

    static const double units[] = {DAY, HOUR, MINUTE, 1};
    *seconds = 0;
    for (int i = 0; i < count; i++)
        *seconds += fields[i] * units[has_days ? i : 4 - count + i];
    return true;
}

static bool parse_units(const char *text, double *seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"ms", 1e-3}, {"min", MINUTE}, {"s", 1}, {"m", MINUTE}, {"h", HOUR}, {"d", DAY}};
    const size_t count = sizeof units / sizeof *units;

    for (*seconds = 0; *text; text += strspn(text, " ")) {
        char *end = NULL;
        const double amount = strtod(text, &end);
        if (end == text || !(amount >= 0))
            return false;
        text = end + strspn(end, " ");
        size_t unit = 0;
        while (unit < count && strncmp(text, units[unit].name, strlen(units[unit].name)) != 0)
            unit++;
        if (unit == count)
            return false;
        *seconds += amount * units[unit].seconds;
        text += strlen(units[unit].name);
    }
    return true;
}

bool hs_parse_duration(const char *text, double *seconds)
{
    return (hs_parse_number(text, seconds) || parse_clock(text, seconds) ||
            parse_units(text, seconds)) &&
           isfinite(*seconds) && *seconds > 0;
}

bool hs_parse_slurm_time(const char *text, double *seconds)
{
    double minutes = 0;
    if (!hs_parse_duration(text, seconds))
        return false;
    if (hs_parse_number(text, &minutes))
        *seconds = 60 * minutes;
    return true;
}

int hs_find_name(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(name, names[i]) == 0)
            return (int)i;
    return -1;
}

static bool is_same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, replaced or swapped with a neighbour, whatever the case.
 */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t a_length = strnlen(a, LONGEST_COMPARED);
    const size_t b_length = strnlen(b, LONGEST_COMPARED);
    size_t rows[3][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            row[j] = i + j;
            if (i == 0 || j == 0)
                continue;
            const bool is_swap = i > 1 && j > 1 && is_same_letter(a[i - 1], b[j - 2]) &&
                                 is_same_letter(a[i - 2], b[j - 1]);
            const size_t ways[] = {above[j - 1] + !is_same_letter(a[i - 1], b[j - 1]), above[j] + 1,
                                   row[j - 1] + 1, is_swap ? rows[(i + 1) % 3][j - 2] + 1 : row[j]};
            for (size_t way = 0; way < sizeof ways / sizeof *ways; way++)
                row[j] = ways[way] < row[j] ? ways[way] : row[j];
        }
    }
    return rows[a_length % 3][b_length];
}

const char *hs_nearest_name(const char *name, const char *const *names, size_t count)
{
    const char *nearest = NULL;
    size_t least = strlen(name) < 2 ? 2 : (strlen(name) + 1) / 3 + 1;
    for (size_t i = 0; i < count; i++) {
        const size_t distance = edit_distance(name, names[i]);
        if (distance < least && distance < strlen(names[i])) {
            least = distance;
            nearest = names[i];
        }
    }
    return nearest;
}

const char *hs_join_names(char *buffer, size_t size, const char *const *names, size_t count)
{
    buffer[0] = '\0';
    for (size_t i = 0; i < count; i++) {
        const size_t used = strlen(buffer);
        snprintf(buffer + used, size - used, "%s%s", i ? ", " : "", names[i]);
    }
    return buffer;
}

void hs_put_json_string(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fprintf(out, "\\%c", *text);
        else if ((unsigned char)*text < ' ')
            fprintf(out, "\\u%04x", (unsigned)*text);
        else
            fputc(*text, out);
    }
    fputc('"', out);
}

void hs_put_json_number(FILE *out, double value)
{
    fputs(isfinite(value) ? hs_format_number(value).text : "null", out);
}

void hs_put_csv_text(FILE *out, const char *text)
{
    double number = 0;
    const bool is_formula = *text && strchr("=+-@\t\r", *text) && !hs_parse_number(text, &number);
    if (!is_formula && !strpbrk(text, ",;\"\r\n")) {
        fputs(text, out);
        return;
    }
    fputs(is_formula ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

/* These mean nothing to the shell, nor to sbatch. */
bool hs_is_plain_character(char c)
{
    return isalnum((unsigned char)c) || (c && strchr("_-+.,:/@=", c));
}

bool hs_is_plain_word(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (!hs_is_plain_character(text[i]))
            return false;
    return length > 0;
}

void hs_put_shell_word(FILE *out, const char *text, size_t length)
{
    if (hs_is_plain_word(text, length)) {
        fwrite(text, 1, length, out);
        return;
    }
    fputc('\'', out);
    for (size_t i = 0; i < length; i++)
        if (text[i] == '\'')
            fputs("'\\''", out);
        else
            fputc(text[i], out);
    fputc('\'', out);
}
