#include "measure/notes.h"

#include <stdarg.h>
#include <stdio.h>

void hs_note(struct hs_notes *notes, const char *format, ...)
{
    for (size_t i = 0; i < notes->count; i++)
        if (notes->format[i] == format)
            return;
    if (notes->count == HS_MAX_NOTES)
        return;
    va_list arguments;
    va_start(arguments, format);
    notes->format[notes->count] = format;
    vsnprintf(notes->text[notes->count++], HS_NOTE_SIZE, format, arguments);
    va_end(arguments);
}
