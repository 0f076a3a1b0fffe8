#include "api/caller.h"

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
