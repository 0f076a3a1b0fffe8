/* What the library must allow for in a program that is not ours. */
#ifndef HS_API_CALLER_H
#define HS_API_CALLER_H

#include <locale.h>

#include "base/error.h"

/* The caller's error, or if it wants none, one that lasts to the end of the block. */
#define HS_OR_SPARE(error) ((error) ? (error) : &(struct hs_error){HS_OK, ""})

/* The caller's locale may have a decimal comma, but formulas and campaigns never do. */
struct hs_locale_swap {
    locale_t plain, callers;
};

bool hs_enter_plain_locale(struct hs_locale_swap *swap, struct hs_error *error);
void hs_leave_plain_locale(struct hs_locale_swap swap);

/* The position of the caller's name, which may be NULL. Else -1, with an error that lists them. */
int hs_choose_name(const char *what, const char *name, const char *const *names, size_t count,
                   struct hs_error *error);

#endif
