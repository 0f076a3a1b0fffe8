#include "model/names.h"

#include <ctype.h>
#include <string.h>

bool hs_formula_uses(const char *text, const char *name)
{
    while (text && *text) {
        /* A number is one word with its point and its e, so 1.e-3 mentions no name. */
        size_t length = 0;
        while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '.')
            length++;
        const char *next = text + length + strspn(text + length, " \t\r\n");
        if (length == strlen(name) && strncmp(text, name, length) == 0 && *next != '(')
            return true;
        text += length ? length : 1;
    }
    return false;
}

static bool any_uses(const char *const *texts, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (hs_formula_uses(texts[i], name))
            return true;
    return false;
}

bool hs_model_uses(const struct hs_model *model, const char *name)
{
    const struct hs_feedback *feedback = &model->feedback;
    const char *const shared[] = {model->potential, model->burn_in, feedback->every,
                                  feedback->delay};
    bool found = any_uses(shared, HS_COUNT(shared), name);
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        const struct hs_coordinate *own = &model->coordinates[c];
        const char *const texts[] = {own->friction,      own->mass,       own->kT ? own->kT : "d",
                                     own->applied_force, own->start_mean, own->start_variance,
                                     own->feedback_noise};
        found |= any_uses(texts, HS_COUNT(texts), name);
    }
    for (size_t k = 0; k < feedback->control_count; k++)
        found |= hs_formula_uses(feedback->controls[k].start, name) ||
                 hs_formula_uses(feedback->controls[k].update, name);
    for (size_t s = 0; s < model->cycle.stroke_count; s++)
        found |= hs_formula_uses(model->cycle.strokes[s].duration, name);
    return found;
}
