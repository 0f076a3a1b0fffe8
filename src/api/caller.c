#include "api/caller.h"

#include "base/text.h"

bool hs_enter_plain_locale(struct hs_locale_swap *swap, struct hs_error *error)
{
    swap->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!swap->plain)
        return HS_FAIL(error, "out of memory");
    swap->callers = uselocale(swap->plain);
    return true;
}

void hs_leave_plain_locale(struct hs_locale_swap swap)
{
    uselocale(swap.callers);
    freelocale(swap.plain);
}

int hs_choose_name(const char *what, const char *name, const char *const *names, size_t count,
                   struct hs_error *error)
{
    const int position = name ? hs_find_name(name, names, count) : -1;
    char list[1024];
    if (position < 0)
        hs_error_set(error, HS_BAD_INPUT, "the %s is '%s', but must be one of %s", what,
                     name ? name : "NULL", hs_join_names(list, sizeof list, names, count));
    return position;
}
