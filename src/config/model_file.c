#include "config/model_file.h"

#include <math.h>
#include <stdlib.h>

#include "config/read_axis.h"
#include "config/read_model.h"
#include "config/values.h"

/* Leaves the value alone without the setting. */
static bool read_single(const struct hs_document *document, const hs_setting *setting,
                        enum hs_key key, struct hs_model_file *file, double *value)
{
    struct hs_axis axis = {0};
    if (setting && !hs_axis_read(document, setting, key, &file->pool, &axis))
        return false;
    if (setting)
        *value = axis.count == 1 ? axis.values[0] : NAN;
    return true;
}

static bool read_sweep(const struct hs_document *document, struct hs_model_file *file)
{
    double *const values[] = {&file->dt, &file->d, &file->omega_c, &file->exposure,
                              &file->sensor_noise};
    for (enum hs_key key = HS_KEY_DT; key <= HS_KEY_SENSOR_NOISE; key++) {
        *values[key - HS_KEY_DT] = NAN;
        if (!read_single(document, hs_document_find(document, key), key, file,
                         values[key - HS_KEY_DT]))
            return false;
    }
    file->swept.d = isnan(file->d) && hs_document_find(document, HS_KEY_D);
    file->swept.omega_c = isnan(file->omega_c) && hs_document_find(document, HS_KEY_OMEGA_C);
    file->swept.exposure = isnan(file->exposure) && hs_document_find(document, HS_KEY_EXPOSURE);
    file->swept.sensor_noise =
        isnan(file->sensor_noise) && hs_document_find(document, HS_KEY_SENSOR_NOISE);
    const hs_setting *swept = hs_document_find(document, HS_KEY_SWEPT_PARAMETERS);
    for (size_t i = 0; i < file->model.parameter_count; i++)
        if (!read_single(document, hs_member(swept, file->model.parameter_names[i]),
                         HS_KEY_SWEPT_PARAMETERS, file, &file->parameters[i]))
            return false;
    return true;
}

/* Frees the document. */
static struct hs_model_file *build(struct hs_document *document, bool is_tidy)
{
    struct hs_model_file *file = is_tidy ? hs_allocate(1, sizeof *file, document->error) : NULL;
    const bool ok = file && hs_document_parse(document) && hs_document_check_keys(document) &&
                    hs_read_model(document, &file->pool, &file->model, file->parameters) &&
                    hs_keep_formula(document, hs_document_find(document, HS_KEY_T_END),
                                    HS_KEY_T_END, &file->pool, &file->t_end) &&
                    read_sweep(document, file);
    hs_document_free(document);
    if (ok)
        return file;
    hs_model_file_free(file);
    return NULL;
}

struct hs_model_file *hs_model_file_load(const char *path, struct hs_error *error)
{
    struct hs_document document;
    hs_document_init(&document, path, error);
    return build(&document, hs_tidy_file(&document.tidy, path, error));
}

struct hs_model_file *hs_model_file_parse(const char *text, const char *origin,
                                          struct hs_error *error)
{
    struct hs_document document;
    hs_document_init(&document, origin, error);
    return build(&document, hs_tidy_text(&document.tidy, text, origin, error));
}

void hs_model_file_free(struct hs_model_file *file)
{
    if (file)
        hs_pool_free(file->pool);
    free(file);
}
