#include "table/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "table/cells.h"

/* The count, if there is no note of this kind. */
static size_t find_kind(const struct hs_notes *notes, const void *subject, const char *format)
{
    size_t i = 0;
    while (i < notes->count &&
           (notes->kind[i].format != format || notes->kind[i].subject != subject))
        i++;
    return i;
}

__attribute__((format(printf, 3, 0))) static void add(struct hs_notes *notes, const void *subject,
                                                      const char *format, va_list arguments)
{
    if (find_kind(notes, subject, format) < notes->count || notes->count == HS_MAX_NOTES)
        return;
    char *text = notes->text[notes->count];
    vsnprintf(text, HS_NOTE_SIZE, format, arguments);
    notes->kind[notes->count++] = (struct hs_note_kind){format, subject, 0, strlen(text)};
}

void hs_note(struct hs_notes *notes, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(notes, NULL, format, arguments);
    va_end(arguments);
}

void hs_note_of(struct hs_notes *notes, const void *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(notes, subject, format, arguments);
    va_end(arguments);
}

void hs_notes_merge(struct hs_notes *notes, const struct hs_notes *own, const char *file)
{
    const struct hs_caption name = hs_caption_end(hs_slice_of(file));
    for (size_t i = 0; i < own->count; i++) {
        const size_t known = find_kind(notes, own->kind[i].subject, own->kind[i].format);
        if (known == HS_MAX_NOTES)
            continue;
        struct hs_note_kind *kind = &notes->kind[known];
        char *text = notes->text[known];
        if (known < notes->count) {
            kind->more_files++;
            snprintf(text + kind->length, HS_NOTE_SIZE - kind->length,
                     " (and the like in %zu more of the files)", kind->more_files);
        } else {
            snprintf(text, HS_NOTE_SIZE, "%s: %.460s", name.text, own->text[i]);
            *kind = own->kind[i];
            kind->length = strlen(text);
            notes->count++;
        }
    }
}
