/* Says how two campaigns differ, key by key, in the spelling of their resolved texts. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/text.h"

enum {
    SHOWN = 72, /* characters of a long value */
};

struct difference {
    char *text;
    size_t size;
    bool found;
};

struct excerpt {
    char text[SHOWN + sizeof "......"];
};

/* The part of a value around the position where it starts to differ. */
static struct excerpt excerpt_of(const char *value, size_t position)
{
    struct excerpt excerpt;
    const size_t start = position > SHOWN / 2 ? position - SHOWN / 2 : 0;
    snprintf(excerpt.text, sizeof excerpt.text, "%s%.*s%s", start ? "..." : "", SHOWN,
             *value ? value + start : "not set", strlen(value + start) > SHOWN ? "..." : "");
    return excerpt;
}

static void compare_texts(struct difference *difference, const char *name, const char *stored,
                          const char *now)
{
    size_t position = 0;
    while (stored[position] && stored[position] == now[position])
        position++;
    if (stored[position] == now[position])
        return;
    if (strlen(stored) <= SHOWN && strlen(now) <= SHOWN)
        position = 0;
    const size_t used = strnlen(difference->text, difference->size);
    snprintf(difference->text + used, difference->size - used, "%s%s is %s in the file and %s now",
             difference->found ? "; " : "", name, excerpt_of(stored, position).text,
             excerpt_of(now, position).text);
    difference->found = true;
}

static bool same_but_for_blanks(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (isspace((unsigned char)*a))
            a++;
        while (isspace((unsigned char)*b))
            b++;
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static void compare_key(struct difference *difference, const struct hs_campaign *stored,
                        const struct hs_campaign *now, enum hs_key key)
{
    if (key == HS_KEY_POTENTIAL &&
        same_but_for_blanks(stored->model.potential, now->model.potential))
        return;
    char *old_value = hs_key_text(stored, key);
    char *new_value = hs_key_text(now, key);
    /* What cannot be compared must not pass as equal. */
    if (!old_value || !new_value || !same_but_for_blanks(old_value, new_value))
        compare_texts(difference, hs_key_path(key).text, old_value ? old_value : "out of memory",
                      new_value ? new_value : "unknown");
    free(old_value);
    free(new_value);
}

static struct difference no_difference(char *text, size_t size)
{
    snprintf(text, size, "%s", "");
    return (struct difference){text, size, false};
}

bool hs_campaign_same(const struct hs_campaign *stored, const struct hs_campaign *now,
                      char *difference, size_t size)
{
    struct difference result = no_difference(difference, size);
    for (enum hs_key key = 0; key < HS_KEY_SLURM; key++)
        if (key != HS_KEY_PRECISION && key != HS_KEY_CHOSEN) /* they change no number themselves */
            compare_key(&result, stored, now, key);
    return !result.found;
}

/* True if the stored dt are what the open campaign's become under the stored step. */
static bool same_moved_dt(const struct hs_campaign *stored, const struct hs_campaign *open)
{
    const struct hs_axis *moved = &stored->axes[HS_AXIS_DT];
    const struct hs_axis *asked = &open->axes[HS_AXIS_DT];
    bool same = moved->count == asked->count;
    for (size_t i = 0; same && i < moved->count; i++)
        same = fabs(moved->values[i] - asked->values[i]) <= stored->reference_step;
    return same;
}

bool hs_campaign_settles(const struct hs_campaign *stored, const struct hs_campaign *open)
{
    char unused[1];
    struct difference result = no_difference(unused, sizeof unused);
    for (enum hs_key key = 0; key < HS_KEY_SLURM; key++) {
        const bool is_of_paths = key == HS_KEY_PATHS || key == HS_KEY_RECORD_PATHS;
        const bool is_of_reference =
            key == HS_KEY_REFINE || key == HS_KEY_STEP ||
            (key == HS_KEY_DT && open->dt_is_range && same_moved_dt(stored, open));
        if (!(is_of_paths && open->chooses_paths) && !(is_of_reference && open->chooses_reference))
            compare_key(&result, stored, open, key);
    }
    return !result.found;
}

bool hs_campaign_same_model(const struct hs_campaign *stored, const struct hs_campaign *now,
                            char *difference, size_t size)
{
    static const enum hs_key keys[] = {HS_KEY_INTEGRATOR, HS_KEY_GENERATOR, HS_KEY_NORMALS};
    struct difference result = no_difference(difference, size);
    for (enum hs_key key = 0; key < HS_KEY_SWEEP; key++)
        if (key != HS_KEY_PARAMETERS && key != HS_KEY_T_END)
            compare_key(&result, stored, now, key);
    for (size_t i = 0; i < HS_COUNT(keys); i++)
        compare_key(&result, stored, now, keys[i]);

    char names[2][HS_MAX_PARAMETERS * (HS_NAME_SIZE + 2)];
    hs_join_names(names[0], sizeof names[0], stored->model.parameter_names,
                  stored->model.parameter_count);
    hs_join_names(names[1], sizeof names[1], now->model.parameter_names,
                  now->model.parameter_count);
    compare_texts(&result, "the list of parameters", names[0], names[1]);
    return !result.found;
}
