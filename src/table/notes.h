/* What the user should know about a reading or a result that nevertheless went through. */
#ifndef HS_TABLE_NOTES_H
#define HS_TABLE_NOTES_H

#include <stddef.h>

enum {
    HS_MAX_NOTES = 96, /* more than there are kinds */
    HS_NOTE_SIZE = 640,
};

/* Starts zeroed. */
struct hs_notes {
    size_t count;
    char text[HS_MAX_NOTES][HS_NOTE_SIZE];
    struct hs_note_kind {
        const char *format;
        const void *subject;
        size_t more_files, length; /* the text's, without the words on those */
    } kind[HS_MAX_NOTES];
};

/* Keeps only the first note of each format, so that a fault on every row is told once. */
void hs_note(struct hs_notes *notes, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same, but once for each subject, which is known by its address. */
void hs_note_of(struct hs_notes *notes, const void *subject, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds the notes on one of several files, under its name. A kind that is there already is counted.
 */
void hs_notes_merge(struct hs_notes *notes, const struct hs_notes *own, const char *file);

#endif
