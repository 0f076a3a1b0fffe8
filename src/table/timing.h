/* From a table's time stamps or frame numbers to times in the user's unit. */
#ifndef HS_TABLE_TIMING_H
#define HS_TABLE_TIMING_H

#include "table/binding.h"
#include "table/groups.h"

enum {
    HS_LONGEST_RUN = 1 << 15 /* rows of one group that are judged together */
};

struct hs_timing;

/* To be released with free(). */
struct hs_timing *hs_timing_create(const struct hs_binding *binding, struct hs_error *error);

/* The stamp of the group's next row, small enough for a double. */
bool hs_timing_stamp(struct hs_timing *timing, const struct hs_group *group,
                     const struct hs_record *row, double *stamp, struct hs_error *error);

/* Tells it of two stamps that follow each other in a track. */
void hs_timing_see_step(struct hs_timing *timing, double step);

/* A stamp as the file has it, for messages. */
struct hs_caption hs_timing_spell(const struct hs_timing *timing, double stamp);

/* One value for each row of a run. They last until the next run. */
struct hs_times {
    const double *time;
    const bool *follows_gap;
};

/* A refusal that several tracks could explain ends with the hint. */
bool hs_timing_read(struct hs_timing *timing, struct hs_clock *clock, struct hs_row_run run,
                    const char *hint, struct hs_times *times, struct hs_error *error);

#endif
