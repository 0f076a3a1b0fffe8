#include "table/joins.h"

#include <math.h>

enum {
    FEWEST_STEPS = 4,
    ROWS_TO_RECUR = 1 << 17, /* more than there may be tracks */
};

void hs_joins_start(struct hs_joins *joins, const struct hs_source *source,
                    struct hs_column_selection *selection)
{
    *joins = (struct hs_joins){.source = source, .selection = selection};
    if (selection->id != HS_NO_COLUMN || selection->is_one_track)
        return;
    /* An id stands near one edge of a wide table. */
    const size_t count = source->column_count;
    for (size_t i = 0; i < count && selection->watched_count < HS_MAX_WATCHED; i++) {
        const size_t column = i % 2 ? count - 1 - i / 2 : i / 2;
        if (!hs_selects(selection, column))
            selection->watched[selection->watched_count++] = column;
    }
}

static void add_step(struct hs_step_sum *sum, double step)
{
    if (isfinite(step)) {
        sum->count++;
        sum->squares += step * step;
    }
}

static double mean_square(struct hs_step_sum sum)
{
    return sum.squares / sum.count;
}

/* False once the column cannot be an id: it holds no tag, or it merely counts the rows. */
static bool follow(struct hs_id_candidate *candidate, double tag, double position, double step)
{
    if (tag == candidate->last_tag) {
        add_step(&candidate->within, step);
    } else {
        if (tag != rint(tag))
            return false;
        add_step(&candidate->across, step);
        candidate->recurs |= tag == candidate->first_tag || tag == candidate->earlier_tag;
        candidate->earlier_tag = candidate->last_tag;
        candidate->last_tag = tag;
    }
    if (tag == candidate->first_tag) {
        add_step(&candidate->at_first_tag, position - candidate->position_at_first_tag);
        candidate->position_at_first_tag = position;
    }
    return candidate->recurs || candidate->across.count < candidate->within.count + ROWS_TO_RECUR;
}

void hs_joins_see(struct hs_joins *joins, const struct hs_record *row)
{
    struct hs_column_selection *selection = joins->selection;
    const double position = row->values[0];
    for (size_t i = selection->watched_count; i-- > 0;) {
        struct hs_id_candidate *candidate = &joins->candidates[i];
        const double tag = row->tags[i];
        if (!joins->has_begun)
            *candidate = (struct hs_id_candidate){.first_tag = tag,
                                                  .last_tag = tag,
                                                  .earlier_tag = tag,
                                                  .position_at_first_tag = position};
        else if (!follow(candidate, tag, position, position - joins->position)) {
            *candidate = joins->candidates[--selection->watched_count];
            selection->watched[i] = selection->watched[selection->watched_count];
        }
    }
    joins->has_begun = true;
    joins->position = position;
}

enum likeness {
    UNLIKE,
    POSSIBLE, /* its tags come as an id's do */
    LIKELY,   /* and its name or the positions agree */
};

static enum likeness judge(const struct hs_joins *joins, size_t i)
{
    const struct hs_id_candidate *candidate = &joins->candidates[i];
    const double changes = candidate->across.count;
    const double across = mean_square(candidate->across);
    const bool in_blocks = !candidate->recurs && candidate->within.count >= changes;
    const bool in_turns = candidate->recurs && candidate->within.count < changes;
    if (changes == 0 || (!in_blocks && !in_turns))
        return UNLIKE;
    /* By chance, one squared step is 16 times the mean about once in 10^4. */
    const struct hs_step_sum own = in_blocks ? candidate->within : candidate->at_first_tag;
    const double chance = 3 + 13 / sqrt(changes) + 60 / own.count;
    const bool jumps = own.count >= FEWEST_STEPS && across > chance * mean_square(own);
    return jumps || hs_source_as_id(joins->source, joins->selection->watched[i]) != HS_NO_ID
               ? LIKELY
               : POSSIBLE;
}

/* The likeliest column, if it is at least this likely. */
static size_t find_id(const struct hs_joins *joins, enum likeness least)
{
    for (enum likeness wanted = LIKELY; joins->has_begun && wanted >= least; wanted--)
        for (size_t i = 0; i < joins->selection->watched_count; i++)
            if (judge(joins, i) == wanted)
                return joins->selection->watched[i];
    return HS_NO_COLUMN;
}

void hs_joins_conclude(const struct hs_joins *joins)
{
    const size_t column = find_id(joins, LIKELY);
    if (column != HS_NO_COLUMN)
        hs_note(joins->source->notes,
                "all rows are taken for one track, but column %s seems to tell several apart, and "
                "then the results are wrong; give --column id=%zu, or id=none",
                hs_source_label(joins->source, column).text, column + 1);
}

struct hs_hint hs_joins_hint(const struct hs_joins *joins)
{
    if (joins->selection->id != HS_NO_COLUMN)
        return (struct hs_hint){
            "; if several tracks share an id, as in joined movies, give a file for each"};
    struct hs_hint hint;
    const size_t column = find_id(joins, POSSIBLE);
    snprintf(hint.text, sizeof hint.text,
             "; if the rows are of several tracks, give --column id=COLUMN%s%s",
             column == HS_NO_COLUMN ? "" : ", perhaps ",
             column == HS_NO_COLUMN ? "" : hs_source_label(joins->source, column).text);
    return hint;
}
