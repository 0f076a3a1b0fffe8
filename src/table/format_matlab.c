/* MATLAB's .mat of version 5, which save -v6 and -v7 write. Version 7.3 is HDF5. */
#include <string.h>

#include "table/formats.h"
#include "table/variables.h"

enum {
    HEADER = 128,
    ORDER_AT = 126,
};

static bool recognises(const struct hs_opening *opening)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    return head.length >= HEADER &&
           (memcmp(head.text + ORDER_AT - 2, "\0\1IM", 4) == 0 ||
            memcmp(head.text + ORDER_AT - 2, "\1\0MI", 4) == 0) &&
           hs_starts_with(head, "MATLAB");
}

#ifdef HS_HAS_MATIO
#include <matio.h>

#include "table/matlab_check.h"

enum {
    MAX_RANK = 32,
};

static struct hs_element_type type_of(const matvar_t *variable)
{
    struct hs_element_type type = {HS_UNREADABLE, Mat_SizeOfClass(variable->class_type), false};
    if (variable->isComplex || !variable->data)
        return type;
    if (variable->class_type == MAT_C_DOUBLE || variable->class_type == MAT_C_SINGLE)
        type.kind = HS_FLOAT;
    else if (variable->class_type >= MAT_C_INT8 && variable->class_type <= MAT_C_UINT64)
        type.kind = (variable->class_type - MAT_C_INT8) % 2 ? HS_UNSIGNED : HS_SIGNED;
    return type;
}

static bool is_numeric(const matvar_t *variable)
{
    return variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64;
}

/* Takes the data over from the variable. A cell array is listed, lest an id go unseen. */
static bool add_array(struct hs_views *variables, matvar_t *variable, struct hs_caption name,
                      struct hs_error *error)
{
    struct hs_view view = {.name = name, .type = type_of(variable)};
    size_t strides[MAX_RANK] = {0};
    if (view.type.kind != HS_UNREADABLE) {
        size_t size = view.type.size;
        for (int axis = 0; axis < variable->rank; size *= variable->dims[axis++])
            strides[axis] = size;
        if (size != variable->nbytes)
            return HS_REFUSE(error, "its variable %s is damaged", name.text);
        void *data = variable->data;
        variable->data = NULL;
        if (!hs_views_own(variables, data, error))
            return false;
        view.base = data;
    } else if (variable->rank != 2 || (variable->dims[0] > 1 && variable->dims[1] > 1)) {
        return true;
    }
    return hs_add_variable(variables, view, (size_t)variable->rank, variable->dims, strides, error);
}

static bool add_variable(struct hs_views *variables, matvar_t *variable, struct hs_caption name,
                         struct hs_error *error)
{
    if (!variable || variable->rank < 2 || variable->rank > MAX_RANK || !variable->dims)
        return true;
    if (is_numeric(variable) || variable->class_type == MAT_C_CELL)
        return add_array(variables, variable, name, error);
    if (variable->class_type != MAT_C_STRUCT || variable->rank != 2 || variable->dims[0] != 1 ||
        variable->dims[1] != 1 || !variable->data)
        return true;
    char *const *fields = Mat_VarGetStructFieldnames(variable);
    for (size_t i = 0; fields && i < Mat_VarGetNumberOfFields(variable); i++) {
        struct hs_caption path;
        snprintf(path.text, sizeof path.text, "%.63s/%.63s", name.text,
                 hs_caption(hs_slice_of(fields[i] ? fields[i] : "")).text);
        if (!add_variable(variables, Mat_VarGetStructFieldByIndex(variable, i, 0), path, error))
            return false;
    }
    return true;
}

static void keep_quiet(int level, char *message) // NOLINT(readability-non-const-parameter)
{
    (void)level;
    (void)message;
}

static bool add_all(struct hs_views *variables, mat_t *file, size_t count,
                    struct hs_chunk_sink sink, struct hs_error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        matvar_t *variable = Mat_VarReadNextInfo(file);
        /* The one without a name holds the insides of tables and other objects. */
        const bool is_wanted = variable && variable->name && *variable->name &&
                               (is_numeric(variable) || variable->class_type == MAT_C_STRUCT ||
                                variable->class_type == MAT_C_CELL);
        if (!variable || (is_wanted && variable->class_type != MAT_C_CELL &&
                          Mat_VarReadDataAll(file, variable) != 0))
            ok = HS_REFUSE(error, "libmatio cannot read its variable %zu; save it with -v7.3",
                           i + 1);
        else if (is_wanted)
            ok = add_variable(variables, variable, hs_caption(hs_slice_of(variable->name)), error);
        Mat_VarFree(variable);
        ok = ok && hs_may_go_on(sink, error);
    }
    return ok && (variables->count ||
                  HS_REFUSE(error, "it holds no vector or matrix of numbers, alone or in a struct; "
                                   "write a table with writetable, or save its columns"));
}

static struct hs_source *open_matlab(const struct hs_opening *opening, struct hs_error *error)
{
    struct hs_slice bytes;
    size_t count = 0;
    if (!hs_stream_load(opening->stream, &bytes, error) ||
        !hs_check_matlab(bytes, opening->sink, &count, error))
        return NULL;
    struct hs_views variables = {0};
    Mat_LogInitFunc("heatsweep", keep_quiet);
    mat_t *file = Mat_Open(opening->path, MAT_ACC_RDONLY);
    const bool ok = file ? add_all(&variables, file, count, opening->sink, error)
                         : HS_REFUSE(error, "libmatio cannot open it");
    if (file)
        Mat_Close(file);
    if (ok)
        return hs_variable_source(&variables, opening, error);
    hs_views_free(&variables);
    return NULL;
}

#else

static struct hs_source *open_matlab(const struct hs_opening *opening, struct hs_error *error)
{
    (void)opening;
    hs_error_set(error, HS_BAD_INPUT,
                 "it is MATLAB 5, but heatsweep was built without libmatio: save it with -v7.3, "
                 "or build heatsweep again with libmatio");
    return NULL;
}

#endif

const struct hs_table_format hs_matlab_format = {
    .name = "MATLAB 5", .needs_path = true, .recognises = recognises, .open = open_matlab};
