/* The options by which a command reads tracks from files. */
#ifndef HS_TABLE_OPTIONS_H
#define HS_TABLE_OPTIONS_H

#include "base/options.h"
#include "table/reading.h"

/* Rows for a command's table of options. */
// clang-format off
#define HS_READING_OPTIONS                                                                         \
    {"column", 0, "NAME=COLUMN", "where x, t, frame, id or a control is; repeatable"},             \
    {"rate", 0, "HZ", "samples per unit of t, in place of a time column"},                         \
    {"scale", 0, "NAME=FACTOR", "multiply x, t or a control by this; repeatable"},                 \
    {"offset", 0, "NAME=VALUE", "then add this; repeatable"},                                      \
    {"period", 0, "NAME=VALUE", "then unwrap it with this period; 0 if it has none"},              \
    {"gaps", 0, "CHOICE", "missing samples: refuse (the default), skip or bridge"},                \
    {"sort", 0, NULL, "sort the rows by time, holding them all in memory"},                        \
    {"delimiter", 0, "MARK", "text: ',', ';', '|', tab or space; found by default"},               \
    {"skip", 0, "N", "text: pass over the first N lines"},                                         \
    {"dataset", 0, "PATH", "HDF5, NumPy, MATLAB: an array, or a group of columns"},                \
    {"time-axis", 0, "1|2", "1 if time runs down the rows, 2 if along them"}

/* A paragraph for its help. */
#define HS_READING_HELP                                                                            \
    "FILE is delimited text (also LabVIEW, PLUMED, xvg; gzipped or not), HDF5, .npy, .npz, .mat,\n" \
    "or - for standard input. A COLUMN is a header's name, a path in HDF5, or a number from 1; x\n" \
    "takes a list such as 2,5-9 for tracks side by side. Columns headed x, t, time, frame,\n"      \
    "particle or track need no --column."
// clang-format on

/* Points into itself and into the arguments, so it must stay in place. */
struct hs_reading_arguments {
    struct hs_input input;
    struct hs_reading reading;
    const char *texts[HS_MAX_GIVEN];
    size_t text_count;
};

/* Takes the operands and HS_READING_OPTIONS. */
bool hs_argument_reading(const struct hs_arguments *arguments, struct hs_reading_arguments *read,
                         struct hs_error *error);

#endif
