#include "table/variables.h"

#include <string.h>

bool hs_add_variable(struct hs_views *variables, struct hs_view view, size_t rank,
                     const size_t *extents, const size_t *strides, struct hs_error *error)
{
    size_t kept = 0;
    view.extent[1] = 1;
    for (size_t axis = 0; axis < rank; axis++) {
        if (extents[axis] == 0 || (extents[axis] > 1 && kept == 2))
            return true;
        if (extents[axis] == 1)
            continue;
        view.extent[kept] = extents[axis];
        view.stride[kept++] = (ptrdiff_t)strides[axis];
    }
    return kept == 0 || hs_views_add(variables, view, error);
}

static struct hs_slice group_of(const struct hs_view *view)
{
    const char *slash = strrchr(view->name.text, '/');
    return (struct hs_slice){view->name.text, slash ? (size_t)(slash - view->name.text) : 0};
}

static bool refuse_choice(const struct hs_views *variables, const char *start, const char *end,
                          struct hs_error *error)
{
    char listing[HS_MESSAGE_SIZE / 2] = "";
    for (size_t i = 0; i < variables->count; i++) {
        const struct hs_view *view = &variables->list[i];
        const size_t used = strlen(listing);
        snprintf(listing + used, sizeof listing - used, "%s%s (%zu by %zu)", used ? ", " : "",
                 view->name.text, view->extent[0], view->extent[1]);
    }
    return HS_REFUSE(error, "%sit holds %s%s", start, listing, end);
}

/* Without --dataset: the group that all others lie within, which may be the file itself. */
static bool find_group(const struct hs_views *variables, struct hs_caption *group,
                       struct hs_error *error)
{
    struct hs_slice top = group_of(&variables->list[0]);
    for (size_t i = 1; i < variables->count; i++)
        if (group_of(&variables->list[i]).length < top.length)
            top = group_of(&variables->list[i]);
    for (size_t i = 0; i < variables->count && top.length; i++)
        if (strncmp(variables->list[i].name.text, top.text, top.length + 1) != 0)
            return refuse_choice(variables, "", ": choose with --dataset", error);
    *group = hs_caption(top);
    return true;
}

/* Keeps the variables of one name or group, under their own names. */
static bool choose(struct hs_views *variables, const char *dataset, struct hs_error *error)
{
    struct hs_caption wanted = hs_caption(hs_slice_of(dataset ? dataset + (*dataset == '/') : ""));
    if (variables->count == 0)
        return HS_REFUSE(error, "it holds no vector or matrix of numbers");
    if (!dataset && !find_group(variables, &wanted, error))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < variables->count; i++) {
        struct hs_view view = variables->list[i];
        const struct hs_slice group = group_of(&view);
        if (strcmp(view.name.text, wanted.text) != 0 && !hs_slice_is(group, wanted.text))
            continue;
        view.name = hs_caption(hs_slice_of(view.name.text + group.length + (group.length > 0)));
        variables->list[kept++] = view;
    }
    if (kept == 0)
        return refuse_choice(variables, "--dataset names none of its arrays; ", "", error);
    variables->count = kept;
    return true;
}

static bool add_columns(struct hs_views *columns, struct hs_view matrix, int time_axis,
                        bool is_alone, struct hs_error *error)
{
    for (size_t k = 0; k < matrix.extent[!time_axis]; k++) {
        struct hs_view column = {.base = matrix.base + (ptrdiff_t)k * matrix.stride[!time_axis],
                                 .type = matrix.type,
                                 .extent = {matrix.extent[time_axis], 1},
                                 .stride = {matrix.stride[time_axis]}};
        if (!is_alone)
            snprintf(column.name.text, sizeof column.name.text, "%.100s_%zu", matrix.name.text,
                     k + 1);
        if (!hs_views_add(columns, column, error))
            return false;
    }
    return true;
}

static bool list_columns(struct hs_views *columns, const struct hs_views *variables,
                         const struct hs_opening *opening, struct hs_error *error)
{
    const size_t given = opening->reading->time_axis;
    const struct hs_view *first = &variables->list[0];
    if (variables->count == 1 && first->extent[1] > 1) {
        const int axis = given ? given == 2 : first->extent[1] > first->extent[0];
        if (axis && !given)
            hs_note_turned(opening->notes, first->extent[0], first->extent[1]);
        return add_columns(columns, *first, axis, true, error);
    }
    size_t rows = 0;
    for (size_t i = 0; i < variables->count; i++)
        if (variables->list[i].extent[1] == 1 && variables->list[i].extent[0] > rows)
            rows = variables->list[i].extent[0];
    for (size_t i = 0; i < variables->count; i++) {
        const struct hs_view view = variables->list[i];
        const int axis = given ? given == 2 : view.extent[0] != rows;
        if (view.extent[1] > 1 && view.extent[axis] != rows)
            return refuse_choice(variables, "", ": choose with --dataset", error);
        if (view.extent[1] > 1 ? !add_columns(columns, view, axis, false, error)
                               : view.extent[0] == rows && !hs_views_add(columns, view, error))
            return false;
    }
    return true;
}

struct hs_source *hs_variable_source(struct hs_views *variables, const struct hs_opening *opening,
                                     struct hs_error *error)
{
    struct hs_views columns = *variables; /* with the memory */
    columns.list = NULL;
    columns.count = columns.room = 0;
    variables->owned = NULL;
    variables->owned_count = 0;
    const bool ok = choose(variables, opening->reading->dataset, error) &&
                    list_columns(&columns, variables, opening, error);
    struct hs_source *source = ok ? hs_view_source(&columns, "row", opening->notes, error) : NULL;
    hs_views_free(&columns);
    hs_views_free(variables);
    return source;
}
