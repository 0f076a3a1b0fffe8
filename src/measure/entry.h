/* From a group's waiting rows to its tracks' accounts: the times, the calibration and the gaps. */
#ifndef HS_MEASURE_ENTRY_H
#define HS_MEASURE_ENTRY_H

#include "measure/measurement.h"

#define HS_GAP_CHOICES                                                                             \
    "--gaps skip (count nothing across a gap) or --gaps bridge (join its ends with a chord)"

/* Leaves no row waiting. The last call ends the tracks. */
bool hs_enter(struct hs_measurement *measurement, struct hs_group *group, bool is_last,
              struct hs_error *error);

#endif
