/* The whole of `calibrate`, from its options to its JSON. Nothing here prints or exits, so the
 * library gives the command's numbers. */
#ifndef HS_CALIBRATE_CALIBRATION_H
#define HS_CALIBRATE_CALIBRATION_H

#include <stdio.h>

#include "calibrate/request.h"

/* Rows for a table of options, beside those that read tracks. */
#define HS_CALIBRATION_OPTIONS HS_FIT_OPTIONS, HS_MODEL_OPTIONS, HS_HOLD_OPTION

/* It points into itself and into the arguments' words, so it must stay in place. */
struct hs_calibration {
    struct hs_fit_request request;
    struct hs_description description;
    struct hs_recording recording;
    struct hs_track_list list;
    struct hs_fit fit;
    struct hs_notes notes;
};

/* Reads the tracks and fits them. Whatever the outcome, see to the notes and call
 * hs_calibration_free. */
bool hs_calibration_run(struct hs_calibration *calibration, const struct hs_arguments *arguments,
                        const struct hs_input *input, const struct hs_reading *reading,
                        struct hs_stop_check stop, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_calibration_free(struct hs_calibration *calibration);

void hs_put_calibration_json(FILE *out, const struct hs_calibration *calibration);

#endif
