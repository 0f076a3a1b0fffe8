#include "kernel/wells.h"

#include <stdlib.h>

static void clear(struct hs_well *well)
{
    hs_potential_free(well->potential);
    free(well->boltzmann);
    *well = (struct hs_well){0};
}

static bool make(struct hs_well *well, const struct hs_model *model, const struct hs_task *task,
                 struct hs_error *error)
{
    const struct hs_formula formula = hs_task_formula(model, task);
    well->task = *task;
    well->potential = hs_potential_compile(&formula, error);
    if (!well->potential || !model->start.equilibrium)
        return well->potential != NULL;
    well->boltzmann = hs_allocate(1, sizeof *well->boltzmann, error);
    return well->boltzmann && hs_boltzmann_tabulate(well->boltzmann, &formula, task->d, error);
}

const struct hs_well *hs_wells_find(struct hs_wells *wells, const struct hs_model *model,
                                    const struct hs_task *task, struct hs_error *error)
{
    struct hs_well *oldest = wells->kept;
    for (struct hs_well *well = wells->kept; well < wells->kept + HS_COUNT(wells->kept); well++) {
        if (well->potential && (!well->boltzmann || well->task.d == task->d) &&
            hs_same_parameters(&well->task, task)) {
            well->last_use = ++wells->uses;
            return well;
        }
        if (well->last_use < oldest->last_use)
            oldest = well;
    }
    clear(oldest);
    if (!make(oldest, model, task, error)) {
        clear(oldest);
        return NULL;
    }
    oldest->last_use = ++wells->uses;
    return oldest;
}

void hs_wells_free(struct hs_wells *wells)
{
    for (size_t i = 0; i < HS_COUNT(wells->kept); i++)
        clear(&wells->kept[i]);
}
