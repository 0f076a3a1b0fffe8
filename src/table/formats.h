/* The formats of tables. Each is a file format_NAME.c with one descriptor, and a line here. */
#ifndef HS_TABLE_FORMATS_H
#define HS_TABLE_FORMATS_H

#include "table/source.h"

/* The first that recognises a file reads it. */
#define HS_TABLE_FORMATS(X)                                                                        \
    X(hs_hdf5_format)                                                                              \
    X(hs_matlab_format)                                                                            \
    X(hs_npy_format)                                                                               \
    X(hs_npz_format)                                                                               \
    X(hs_sideways_format)                                                                          \
    X(hs_labview_format)                                                                           \
    X(hs_plumed_format)                                                                            \
    X(hs_xvg_format)                                                                               \
    X(hs_delimited_format)

struct hs_table_format {
    const char *name;
    bool is_text;
    bool needs_path; /* its library opens the file itself */
    bool (*recognises)(const struct hs_opening *opening);
    struct hs_source *(*open)(const struct hs_opening *opening, struct hs_error *error);
};

#define HS_DECLARE_FORMAT(format) extern const struct hs_table_format format;
HS_TABLE_FORMATS(HS_DECLARE_FORMAT)

/* The source is to be closed before the opening's stream. */
struct hs_source *hs_open_file(const struct hs_opening *opening, struct hs_error *error);

#endif
