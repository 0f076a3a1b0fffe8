/* The figures of each track, or of each window: one table, which drives every kind of output. */
#ifndef HS_MEASURE_FIGURES_H
#define HS_MEASURE_FIGURES_H

#include "heat/error_bars.h"
#include "table/track.h"

enum hs_figure {
    HS_FIGURE_SAMPLES,
    HS_FIGURE_HEAT,
    HS_FIGURE_WORK,
    HS_FIGURE_ENERGY_CHANGE,
    HS_FIGURE_HEAT_ERROR,
    HS_FIGURE_WORK_ERROR,
    HS_FIGURE_QUADRATURE_ERROR,
    HS_FIGURE_SAMPLING_ERROR,
    HS_FIGURE_TOO_COARSE,
    HS_FIGURE_T_START,
    HS_FIGURE_T_END,
    HS_FIGURE_GAPS,
    HS_FIGURE_MISSING,
    HS_USUAL_FIGURE_COUNT, /* every table begins with these, in this order */
    HS_FIGURE_HEAT_CORRECTED = HS_USUAL_FIGURE_COUNT,
    HS_FIGURE_HEAT_CORRECTED_ERROR,
    HS_FIGURE_RATE_CORRECTED,
    HS_FIGURE_FIT_ERROR,
    HS_FIGURE_WINDOW,
    HS_FIGURE_COUNT,
};

struct hs_figure_info {
    const char *name, *long_name;
};

extern const struct hs_figure_info hs_figures[HS_FIGURE_COUNT];

enum {
    HS_WHOLE = -1, /* in place of a bath, or of a rule: the total, by the chosen rule */
    HS_MAX_FIGURES = HS_FIGURE_COUNT + 5 * HS_MAX_COORDINATES + 2 * HS_DEFAULT_RULE_COUNT,
    HS_MAX_WINDOWS = 1000000,
};

struct hs_figure_column {
    enum hs_figure figure;
    int bath, rule;
    char name[2 * HS_NAME_SIZE]; /* "heat", "bath_x_heat" or "heat_ito" */
};

struct hs_figure_row {
    size_t track; /* in the list */
    int64_t window;
    size_t intervals;
    double duration;
    unsigned faults;
    bool is_whole; /* false for a window that lacks samples; its figures are NaN */
};

struct hs_figure_table {
    size_t column_count;
    struct hs_figure_column columns[HS_MAX_FIGURES];
    double unit; /* what energies are divided by */
    bool has_windows;
    const struct hs_track_list *list;
    size_t row_count, row_room, value_room;
    struct hs_figure_row *rows;
    double *values;
    size_t count;  /* of the whole rows */
    size_t *order; /* those, by track and window */
};

struct hs_figure_choice {
    const struct hs_model *model;
    const struct hs_track_list *list; /* to be filled by the time the table is finished */
    double unit;
    bool all_rules, has_fit, has_windows;
};

void hs_figure_table_init(struct hs_figure_table *table, struct hs_figure_choice choice);

/* Safe on a zeroed table. */
void hs_figure_table_free(struct hs_figure_table *table);

/* Makes rows that are not whole, up to this one. */
bool hs_figure_table_reach(struct hs_figure_table *table, size_t row, struct hs_error *error);

/* Fills a row that has its track and window, from ended totals. */
void hs_figure_table_fill(struct hs_figure_table *table, size_t row, const struct hs_method *method,
                          const struct hs_totals *totals);

/* Once the list is there: takes its counts, and puts the rows in order. */
bool hs_figure_table_finish(struct hs_figure_table *table, struct hs_error *error);

/* The column's position, or -1. */
int hs_figure_column(const struct hs_figure_table *table, enum hs_figure figure, int bath,
                     int rule);

static inline double *hs_figures_of(const struct hs_figure_table *table, size_t row)
{
    return table->values + row * table->column_count;
}

struct hs_row_name {
    char text[1024];
};

/* The track's name, and if there is a window, "#" and its number. */
struct hs_row_name hs_window_name(const char *track, const int64_t *window);

/* The same for a row of a finished table. */
struct hs_row_name hs_row_name(const struct hs_figure_table *table, size_t row);

#endif
