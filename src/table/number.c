#include "table/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "table/short_number.h"

enum {
    MAX_DIGITS = 19,      /* that always fit in 64 bits */
    MAX_EXACT_POWER = 22, /* of ten, in a double */
    LONGEST_NUMBER = 400,
    HUGE_EXPONENT = 100000,
};

static const double powers[MAX_EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The digits, read as a whole number, times ten to the exponent. */
struct decimal {
    struct hs_slice text; /* the digits and their mark */
    uint64_t digits;      /* wrapped round if there are more than MAX_DIGITS */
    int digit_count;      /* with leading zeros */
    int exponent;
    bool negative;
    char mark;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline const char *scan_sign(const char *at, const char *end, bool *negative)
{
    static const char minus[] = "\xe2\x88\x92";
    const char first = at < end ? *at : '\0';
    if (first == minus[0] && end - at >= 3 && memcmp(at, minus, 3) == 0) {
        *negative = true;
        return at + 3;
    }
    /* No branch, since the signs of a track are hard to foresee. */
    *negative = first == '-';
    return at + ((first == '-') | (first == '+'));
}

static inline const char *scan_digits(const char *at, const char *end, struct decimal *decimal)
{
    const char *first = at;
    uint64_t digits = decimal->digits;
    for (; at < end && is_digit(*at); at++)
        digits = 10 * digits + (uint64_t)(*at - '0');
    decimal->digits = digits;
    decimal->digit_count += (int)(at - first);
    return at;
}

/* Takes eight digits at a time, for as long as there are eight. */
static inline const char *scan_eights(const char *at, const char *end, struct decimal *decimal)
{
    for (; end - at >= 8; at += 8) {
        const uint64_t word = hs_digit_word(at);
        if (hs_non_digits(word))
            break;
        decimal->digits = 100000000 * decimal->digits + hs_eight_digits(word);
        decimal->digit_count += 8;
    }
    return at;
}

/* Leaves alone an E or a D that no digit follows. */
static inline const char *scan_exponent(const char *start, const char *end, struct decimal *decimal)
{
    if (start == end || (*start != 'e' && *start != 'E' && *start != 'd' && *start != 'D'))
        return start;
    bool negative = false;
    const char *first = scan_sign(start + 1, end, &negative);
    const char *at = first;
    int exponent = 0;
    for (; at < end && is_digit(*at); at++)
        if (exponent < HUGE_EXPONENT)
            exponent = 10 * exponent + (*at - '0');
    decimal->exponent += negative ? -exponent : exponent;
    return at > first ? at : start;
}

/* The end of the number that starts the text, or NULL. Inlined, the decimal stays in registers. */
__attribute__((always_inline)) static inline const char *
scan_start(struct hs_slice text, bool takes_comma, struct decimal *decimal)
{
    *decimal = (struct decimal){0};
    const char *end = text.text + (text.length < LONGEST_NUMBER ? text.length : LONGEST_NUMBER);
    const char *first = scan_sign(text.text, end, &decimal->negative);
    const char *at = scan_digits(first, end, decimal);
    /* A comma at the end of a number is punctuation. */
    if (at < end && (*at == '.' || (takes_comma && *at == ',' && at + 1 < end))) {
        decimal->mark = *at;
        const char *fraction = at + 1;
        at = scan_digits(scan_eights(fraction, end, decimal), end, decimal);
        decimal->exponent = (int)(fraction - at);
    }
    decimal->text = (struct hs_slice){first, (size_t)(at - first)};
    if (decimal->text.length == (decimal->mark ? 1 : 0))
        return NULL;
    return scan_exponent(at, end, decimal);
}

static bool scan(struct hs_slice cell, struct decimal *decimal)
{
    return scan_start(cell, true, decimal) == cell.text + cell.length;
}

/* Spells the magnitude for strtod, with no decimal mark, so that the locale does not matter. */
static void spell(const struct decimal *decimal, char *text, size_t size)
{
    size_t length = 0;
    for (size_t i = 0; i < decimal->text.length; i++)
        if (is_digit(decimal->text.text[i]))
            text[length++] = decimal->text.text[i];
    snprintf(text + length, size - length, "e%d", decimal->exponent);
}

static bool is_short(const struct decimal *decimal)
{
    int significant = decimal->digit_count;
    for (const char *at = decimal->text.text;
         significant > MAX_DIGITS && (*at == '0' || *at == decimal->mark); at++)
        significant -= *at == '0';
    return significant <= MAX_DIGITS && abs(decimal->exponent) <= 2 * MAX_EXACT_POWER;
}

/* Rounded twice at most. */
static inline long double long_magnitude(uint64_t digits, int exponent)
{
    const int size = abs(exponent);
    const long double power = (long double)powers[size / 2] * powers[size - size / 2];
    return exponent < 0 ? (long double)digits / power : (long double)digits * power;
}

/* If both ends of the wider result's error bound round to one double, so does the truth. */
static inline bool round_widely(uint64_t digits, int exponent, double *magnitude)
{
    const long double wide = long_magnitude(digits, exponent);
    *magnitude = (double)(wide * (1 - 4 * LDBL_EPSILON));
    return *magnitude == (double)(wide * (1 + 4 * LDBL_EPSILON));
}

__attribute__((noinline)) static double careful_magnitude(struct decimal decimal)
{
    double magnitude = 0;
    if (is_short(&decimal) && round_widely(decimal.digits, decimal.exponent, &magnitude))
        return magnitude;
    char text[LONGEST_NUMBER + 16];
    spell(&decimal, text, sizeof text);
    return strtod(text, NULL);
}

/* The 17 or 19 digits of a program's output are common enough to spare the decimal's copy. */
static inline double many_digit_magnitude(const struct decimal *decimal)
{
    double magnitude = 0;
    if (decimal->digit_count <= MAX_DIGITS && abs(decimal->exponent) <= 2 * MAX_EXACT_POWER &&
        round_widely(decimal->digits, decimal->exponent, &magnitude))
        return magnitude;
    return careful_magnitude(*decimal);
}

__attribute__((always_inline)) static inline double value_of(const struct decimal *decimal)
{
    const double sign = 1 - 2 * decimal->negative;
    if (decimal->digit_count > DBL_DIG || abs(decimal->exponent) > MAX_EXACT_POWER)
        return sign * many_digit_magnitude(decimal);
    /* One operation on two exact doubles is rounded correctly (Clinger, 1990). */
    const double digits = sign * (double)(int64_t)decimal->digits;
    return decimal->exponent < 0 ? digits / powers[-decimal->exponent]
                                 : digits * powers[decimal->exponent];
}

const char *hs_take_number(struct hs_slice text, char mark, double *value)
{
    struct decimal decimal;
    const char *end = scan_start(text, mark == ',', &decimal);
    if (!end || (decimal.mark && decimal.mark != mark))
        return NULL;
    *value = value_of(&decimal);
    return isinf(*value) ? NULL : end;
}

static struct hs_number read_word(struct hs_slice cell)
{
    static const char *const words[] = {"nan",   "inf",    "infinity", "na",      "n/a",
                                        "null",  "none",   "#n/a",     "#div/0!", "#value!",
                                        "#num!", "#ref!",  "#name?",   "#null!",  "#wert!",
                                        "#nv",   "1.#ind", "1.#inf",   "1.#qnan", "nan(ind)"};
    bool negative = false;
    const char *end = cell.text + cell.length;
    const char *word = scan_sign(cell.text, end, &negative);
    const size_t length = (size_t)(end - word);
    for (size_t i = 0; i < HS_COUNT(words); i++)
        if (strlen(words[i]) == length && strncasecmp(word, words[i], length) == 0)
            return (struct hs_number){NAN, HS_CELL_MISSING, 0, strstr(words[i], "inf") != NULL};
    return (struct hs_number){NAN, HS_CELL_TEXT, 0, false};
}

struct hs_number hs_cell_number(struct hs_slice cell)
{
    struct decimal decimal;
    if (cell.length == 0)
        return (struct hs_number){NAN, HS_CELL_EMPTY, 0, false};
    if (!scan(cell, &decimal))
        return read_word(cell);
    const double value = value_of(&decimal);
    if (isinf(value))
        return (struct hs_number){NAN, HS_CELL_MISSING, 0, true};
    return (struct hs_number){value, HS_CELL_NUMBER, decimal.mark, false};
}

long double hs_cell_long_number(struct hs_slice cell)
{
    struct decimal decimal;
    if (!scan(cell, &decimal))
        return NAN;
    const long double sign = decimal.negative ? -1 : 1;
    if (is_short(&decimal))
        return sign * long_magnitude(decimal.digits, decimal.exponent);
    char text[LONGEST_NUMBER + 16];
    spell(&decimal, text, sizeof text);
    return sign * strtold(text, NULL);
}

size_t hs_comment_mark(struct hs_slice line)
{
    size_t length = 0;
    while (length < line.length && line.text[length] && strchr("#%!/`", line.text[length]))
        length++;
    if (length == 0)
        return 0;
    /* A spreadsheet's #N/A in the first column is a missing value. */
    struct hs_slice first = {line.text, 0};
    while (first.length < line.length && !strchr(",;| \t", line.text[first.length]))
        first.length++;
    return hs_cell_number(first).kind == HS_CELL_MISSING ? 0 : length;
}
