#include "kernel/task.h"

bool hs_same_parameters(const struct hs_task *a, const struct hs_task *b)
{
    for (size_t i = 0; i < HS_MAX_PARAMETERS; i++)
        if (a->parameters[i] != b->parameters[i])
            return false;
    return true;
}

bool hs_same_fine_path(const struct hs_task *a, const struct hs_task *b)
{
    return a->fine_step == b->fine_step && a->d == b->d && a->omega_c == b->omega_c &&
           hs_same_parameters(a, b);
}
