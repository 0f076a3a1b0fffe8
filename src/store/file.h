/* The inside of an open result file, for this folder alone. */
#ifndef HS_STORE_FILE_H
#define HS_STORE_FILE_H

#include "store/h5.h"
#include "store/layout.h"

struct hs_store {
    const struct hs_campaign *campaign;
    struct hs_campaign *own_campaign; /* the same if it was read from the file, else NULL */
    hid_t file;
    hid_t arrays[HS_ARRAY_COUNT]; /* 0 for one that the file lacks */
    uint8_t *sound;               /* a bit for each path, once they have been checked */
    char path[];
};

/* Takes over an open file that is known to hold this campaign, which must outlive the store. After
 * a failure the file is still the caller's. */
struct hs_store *hs_store_attach(const char *path, const struct hs_campaign *campaign, hid_t file,
                                 struct hs_error *error);

/* Closes like hs_store_close, and says if that failed. */
bool hs_store_detach(struct hs_store *store, struct hs_error *error);

/* Opens a dataset, to be released. Negative if it is missing or has another shape. */
hid_t hs_store_dataset(const struct hs_store *store, const struct hs_shape *shape,
                       struct hs_error *error);

/* Refuses a file whose arrays were compressed or chunked since: writing to those moves metadata,
 * which is safe neither among ranks nor under a kill. */
bool hs_store_check_layout(const struct hs_store *store, struct hs_error *error);

hid_t hs_array_type(int array);

/* These two move values[task][row][path], of the array's own type. */
bool hs_store_read_array(const struct hs_store *store, int array, struct hs_region region,
                         void *values, struct hs_error *error);
bool hs_store_write(struct hs_store *store, int array, struct hs_region region, const void *values,
                    struct hs_error *error);

#endif
