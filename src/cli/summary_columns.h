/* The summary's statistics by name, which CSV and JSON share. Which columns there are depends on
 * the outputs alone, so those of a blank point give the names. */
#ifndef HS_CLI_SUMMARY_COLUMNS_H
#define HS_CLI_SUMMARY_COLUMNS_H

#include <stdio.h>

#include "analysis/points.h"

enum {
    HS_MAX_SUMMARY_COLUMNS = 24
};

struct hs_summary_column {
    const char *name;
    double value;
    const char *word; /* in the place of the value, if it is not NULL */
    bool is_truth;    /* the value is 1, 0 or NaN */
};

/* A NULL name ends them. */
struct hs_summary_columns {
    struct hs_summary_column at[HS_MAX_SUMMARY_COLUMNS];
};

/* Of a point. */
struct hs_summary_columns hs_reference_columns(const struct hs_point_summary *point);
struct hs_summary_columns hs_verdict_columns(const struct hs_point_summary *point);
struct hs_summary_columns hs_true_model_columns(const struct hs_outputs *outputs,
                                                const struct hs_point_summary *point);
struct hs_summary_columns hs_true_bath_columns(const struct hs_point_summary *point, size_t bath);
struct hs_summary_columns hs_true_stroke_columns(const struct hs_point_summary *point,
                                                 size_t stroke);

/* Of one rule on one coarse run. */
struct hs_summary_columns hs_rule_columns(const struct hs_point_summary *point,
                                          const struct hs_rule_summary *row);
struct hs_summary_columns hs_further_rule_columns(const struct hs_rule_summary *row);
struct hs_summary_columns hs_model_columns(const struct hs_outputs *outputs,
                                           const struct hs_rule_summary *row);
struct hs_summary_columns hs_bath_columns(const struct hs_rule_summary *row, size_t bath);
struct hs_summary_columns hs_stroke_columns(const struct hs_rule_summary *row, size_t stroke);

/* `missing` stands for what is unknown, and `quote` goes around a word. */
void hs_put_summary_cell(FILE *out, const struct hs_summary_column *column, const char *missing,
                         const char *quote);

#endif
