/* From one track's time stamps to its times: finds lost frames, and undoes the rounding of stamps
 * that came from a regular clock. Other stamps are taken as they are. */
#ifndef HS_TABLE_CLOCK_H
#define HS_TABLE_CLOCK_H

#include <stdbool.h>
#include <stddef.h>

/* What one run of stamps hands on to the next. Starts zeroed. */
struct hs_clock {
    bool has_started;
    bool is_rounded;    /* the last stamps were replaced by origin + index * period */
    bool may_hide_loss; /* some of those were coarser than the period */
    bool is_doubtful;   /* coarse, uneven stamps were taken as they are */
    double stamp;       /* the last one */
    double step;        /* the usual step; 0 until it is known */
    double origin, period, index;
};

/* Consecutive stamps of one track, which never fall. The longer a run, the better it is judged. */
struct hs_stamps {
    size_t count;
    const double *stamp;
    bool are_frames;    /* counts, which are never rounded */
    double usual_step;  /* of frames, and of a run too short to show its own; or 0 */
    double *time;       /* out */
    bool *follows_gap;  /* out */
    double *resolution; /* scratch */
};

enum hs_clock_fault {
    HS_CLOCK_SOUND,
    HS_CLOCK_REPEATS,
    HS_CLOCK_SLIPS, /* coarsely rounded stamps leave their regular clock */
};

/* On a fault, *where is the stamp that shows it. */
enum hs_clock_fault hs_clock_read(struct hs_clock *clock, const struct hs_stamps *stamps,
                                  size_t *where);

#endif
