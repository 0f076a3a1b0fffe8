/* The twin: the campaign that simulates a calibrated instrument, at its own dt and at others. */
#ifndef HS_CALIBRATE_TWIN_H
#define HS_CALIBRATE_TWIN_H

#include "calibrate/calibration.h"

/* The config's text, to be freed. It may add notes. NULL if the instrument has no twin. */
char *hs_twin_text(struct hs_calibration *calibration, struct hs_error *error);

#endif
