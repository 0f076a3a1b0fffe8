/* Warning of a measured control that jumps, but was given no --hold. */
#ifndef HS_CALIBRATE_HOLDS_H
#define HS_CALIBRATE_HOLDS_H

#include "calibrate/request.h"
#include "heat/abrupt.h"

/* Whether the user has left this control's hold open, and it matters. */
bool hs_hold_is_open(const struct hs_description *description, const struct hs_energy *energy,
                     size_t control);

/* There is an abruptness for each measured control. */
void hs_note_holds(const struct hs_description *description, const struct hs_abruptness *abruptness,
                   struct hs_notes *notes);

/* The same for a recording of one coordinate, under the fitted forces. */
bool hs_review_holds(const struct hs_description *description, const struct hs_fit *fit,
                     const struct hs_recording *recording, struct hs_notes *notes,
                     struct hs_error *error);

#endif
