/* A camera on the fine path. Each reading is the mean position over an exposure that is centred on
 * the sample's time, plus normal noise. Between fine steps the path is taken as straight. The
 * first reading has no past to average over, and gets only the noise. */
#ifndef HS_KERNEL_SENSOR_H
#define HS_KERNEL_SENSOR_H

#include "kernel/recorder.h"

struct hs_frame {
    struct hs_row readings[HS_MAX_COORDINATES], state[HS_MAX_SLOTS];
};

struct hs_sensor {
    struct hs_frame frames[2]; /* samples are dt/2 apart, so two exposures can be open at once */
    int64_t spacing;           /* of the samples, in fine steps */
    double reach;              /* half the exposure, in fine steps */
    double noise;
    size_t coordinate_count;
    struct hs_normal_source normals[]; /* for each coordinate, if there is noise */
};

struct hs_sensor *hs_sensor_create(struct hs_job *job, const struct hs_task *task);
void hs_sensor_free(struct hs_sensor *sensor);

/* Takes in the fine path's next steps, and feeds each reading that they complete. */
void hs_sensor_follow(struct hs_sensor *sensor, const struct hs_trail *trail,
                      struct hs_recorder *recorder);

#endif
