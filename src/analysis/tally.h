/* How far a whole result file has come. */
#ifndef HS_ANALYSIS_TALLY_H
#define HS_ANALYSIS_TALLY_H

#include "store/store.h"

struct hs_path_tally {
    size_t paths, done;
    size_t diverged;                     /* finished paths of which some coarse run blew up */
    size_t diverged_in[HS_COARSE_COUNT]; /* the same for each coarse run, in the campaign's order */
};

bool hs_tally_paths(const struct hs_store *store, struct hs_path_tally *tally,
                    struct hs_error *error);

#endif
