#include "calibrate/holds.h"

#include <string.h>

/* The variables of one coordinate's energy. */
enum {
    X,
    T,
    FIRST_CONTROL,
};

bool hs_hold_is_open(const struct hs_description *description, const struct hs_energy *energy,
                     size_t control)
{
    return !description->hold_is_given[control] &&
           energy->is_in_potential[energy->gradient.coordinate_count + 1 + control];
}

void hs_note_holds(const struct hs_description *description, const struct hs_abruptness *abruptness,
                   struct hs_notes *notes)
{
    for (size_t k = 0; k < hs_measured_count(description); k++) {
        const char *name = hs_measured_name(description, k);
        if (hs_looks_like_jumps(&abruptness[k]))
            hs_note_of(notes, name,
                       "the control %s seems to jump, but is taken to move evenly from row to row, "
                       "so the results may be far off. If it keeps its value until the next row, "
                       "give --hold %s; if it has had it since the row before, --hold "
                       "%s=backward; if it does move evenly, --hold %s=smooth",
                       name, name, name, name);
    }
}

static void add_segment(struct hs_abruptness *abruptness, const struct hs_energy *energy,
                        size_t variable, const struct hs_segment *segment)
{
    const size_t width = energy->gradient.variable_count;
    double columns[FIRST_CONTROL + HS_MAX_MEASURED_CONTROLS][HS_SAMPLE_ROOM];
    for (size_t first = 0; first + 1 < segment->count; first += HS_QUADRATURE_BLOCK) {
        const size_t left = segment->count - first;
        const bool is_last = left <= HS_QUADRATURE_BLOCK + 1;
        struct hs_samples samples = {.count = is_last ? left : HS_QUADRATURE_BLOCK + 1,
                                     .history = first ? HS_HISTORY : 0};
        const double *rows = segment->rows + (first - samples.history) * width;
        for (size_t v = 0; v < width; v++) {
            const size_t place = v == X ? HS_ROW_X : v == T ? HS_ROW_T : v;
            for (size_t i = 0; i < samples.history + samples.count; i++)
                columns[v][i] = rows[i * width + place];
            samples.variable[v] = columns[v] + samples.history;
        }
        hs_abruptness_add(abruptness, energy, variable, &samples, is_last);
    }
}

bool hs_review_holds(const struct hs_description *description, const struct hs_fit *fit,
                     const struct hs_recording *recording, struct hs_notes *notes,
                     struct hs_error *error)
{
    const size_t controls = hs_measured_count(description);
    if (controls == 0)
        return true;
    double parameters[HS_MAX_PARAMETERS];
    memcpy(parameters, description->parameters, sizeof parameters);
    for (size_t u = 0; u < fit->count; u++) {
        const int place = hs_parameter_named(description, fit->unknowns[u].name);
        if (place >= 0)
            parameters[place] = fit->unknowns[u].value;
    }
    const struct hs_model model = hs_model_of_motion(&description->model, true);
    struct hs_equations equations;
    struct hs_energy energy = {0};
    struct hs_abruptness abruptness[HS_MAX_MEASURED_CONTROLS] = {0};
    const bool ok = hs_equations_build(&equations, &model, description->d, parameters, error) &&
                    hs_energy_compile(&energy, &equations, description->holds, controls, error);
    for (size_t k = 0; ok && k < controls; k++)
        for (size_t s = 0; hs_hold_is_open(description, &energy, k) && s < recording->segment_count;
             s++)
            add_segment(&abruptness[k], &energy, FIRST_CONTROL + k, &recording->segments[s]);
    hs_note_holds(description, abruptness, notes);
    hs_equations_free(&equations);
    hs_energy_free(&energy);
    return ok;
}
