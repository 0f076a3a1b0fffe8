/* Numbers, durations and names as people and other programs read and write them. */
#ifndef HS_BASE_TEXT_H
#define HS_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* A short string by value, so that it can be made inside a call to printf. */
struct hs_word {
    char text[40];
};

/* The shortest decimal that reads back as exactly this double. */
struct hs_word hs_format_number(double value);

/* "0.4 s", "3 min 20 s", "2 h 05 min", "3 d 4 h". */
struct hs_word hs_format_duration(double seconds);

/* "312 kB", "1.5 GB". */
struct hs_word hs_format_bytes(double bytes);

/* True if the whole text is one finite number. */
bool hs_parse_number(const char *text, double *value);

/* Reads a positive duration: seconds ("90"), units ("45s", "1h30m", "2d") or Slurm's clock forms
 * ("MM:SS", "HH:MM:SS", "D-HH", "D-HH:MM", "D-HH:MM:SS"). */
bool hs_parse_duration(const char *text, double *seconds);

/* The same, but a bare number is minutes, as it is for sbatch. */
bool hs_parse_slurm_time(const char *text, double *seconds);

/* The position of a name in a list, or -1. */
int hs_find_name(const char *name, const char *const *names, size_t count);

/* The name that a mistyped one most likely meant, or NULL if none is close. */
const char *hs_nearest_name(const char *name, const char *const *names, size_t count);

/* Writes "a, b, c" into the buffer, cut to fit, and returns the buffer. */
const char *hs_join_names(char *buffer, size_t size, const char *const *names, size_t count);

/* A quoted, escaped JSON string. */
void hs_put_json_string(FILE *out, const char *text);

/* A JSON number; null for NaN and the infinities, which JSON lacks. */
void hs_put_json_number(FILE *out, double value);

/* A CSV field that stays text: quoted where needed, and never a spreadsheet formula. */
void hs_put_csv_text(FILE *out, const char *text);

/* Whether a shell would take it as it stands. */
bool hs_is_plain_character(char c);
bool hs_is_plain_word(const char *text, size_t length);

/* One word of the shell, in which nothing is expanded. */
void hs_put_shell_word(FILE *out, const char *text, size_t length);

#endif
