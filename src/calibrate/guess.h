/* Values to start a fit from, found in any units. */
#ifndef HS_CALIBRATE_GUESS_H
#define HS_CALIBRATE_GUESS_H

#include "calibrate/excerpt.h"

bool hs_guess(struct hs_trial *trial, const struct hs_excerpt *excerpt,
              const struct hs_stretches *stretches, struct hs_error *error);

#endif
