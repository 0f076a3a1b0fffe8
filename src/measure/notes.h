/* What the user should know about a measurement that nevertheless went through. */
#ifndef HS_MEASURE_NOTES_H
#define HS_MEASURE_NOTES_H

#include <stddef.h>

enum {
    HS_MAX_NOTES = 24, /* more than there are kinds */
    HS_NOTE_SIZE = 512,
};

struct hs_notes {
    size_t count;
    const char *format[HS_MAX_NOTES];
    char text[HS_MAX_NOTES][HS_NOTE_SIZE];
};

/* Keeps only the first note of each format, so that a fault on every row is told once. */
void hs_note(struct hs_notes *notes, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
