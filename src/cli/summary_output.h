/* What the forms of `heatsweep summary` share. Each streams, one point at a time. */
#ifndef HS_CLI_SUMMARY_OUTPUT_H
#define HS_CLI_SUMMARY_OUTPUT_H

#include "analysis/marks.h"
#include "analysis/orders.h"
#include "analysis/tally.h"
#include "base/text.h"

enum {
    HS_MAX_CAVEATS = 6,
    HS_CAVEAT_SIZE = 256,
    HS_LABEL_SIZE = 1280,
};

struct hs_summary {
    struct hs_store *store;
    const struct hs_campaign *campaign;
    struct hs_selection selection;
    struct hs_path_tally tally;
    size_t damaged;
    struct hs_marks marks; /* of the points so far */
    FILE *out;
};

/* Selects every point. Finding the damaged paths, which then count as not done, reads the whole
 * file. summary->store must be closed even if this fails. */
bool hs_summary_open(struct hs_summary *summary, const char *path, bool finds_damage, FILE *out,
                     struct hs_error *error);

/* Adds a point's marks to the summary's. */
void hs_summary_note(struct hs_summary *summary, const struct hs_point_summary *point);

/* What the reader should know before trusting the numbers, a line each. */
struct hs_caveats {
    size_t count;
    char lines[HS_MAX_CAVEATS][HS_CAVEAT_SIZE];
};

struct hs_caveats hs_summary_caveats(const struct hs_summary *summary);

/* "the force is too stiff for the fine step; set reference.refine = 2000", in the campaign's own
 * way of giving the reference. */
const char *hs_verdict_text(char text[HS_CAVEAT_SIZE], const struct hs_campaign *campaign,
                            struct hs_verdict verdict, double fine_step);

static const char hs_kinetic_heat_remark[] =
    "Without a mass, heat leaves out half of each change of kT: the kinetic energy's.";

/* Three digits, or "-" for NaN. */
struct hs_word hs_short_number(double value);

/* "exact", "1.02", or "-". */
struct hs_word hs_order_word(const struct hs_order *order);

/* "dt = 0.01, d = 5, omega_c = white": all but one axis (or HS_MAX_AXES), less an unused sensor. */
const char *hs_point_label(char label[HS_LABEL_SIZE], const struct hs_campaign *campaign,
                           size_t point, size_t omitted_axis);

bool hs_put_summary_table(struct hs_summary *summary, struct hs_error *error);
bool hs_put_summary_csv(struct hs_summary *summary, struct hs_error *error);
bool hs_put_summary_json(struct hs_summary *summary, struct hs_error *error);

#endif
