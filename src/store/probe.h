/* One host's steps in finding whether several can write neighbouring bytes of a file. They use a
 * small file FILE.probe beside the result, in which each host has one byte. */
#ifndef HS_STORE_PROBE_H
#define HS_STORE_PROBE_H

#include "store/disk.h"

struct hs_probe {
    struct hs_path name;
    size_t host, hosts;
    int descriptor; /* start with -1 */
};

/* In this order. The holder of the result's lock creates the file. Every host must have ended each
 * step before any begins the next. */
bool hs_probe_create(struct hs_probe *probe, const char *path, struct hs_error *error);
bool hs_probe_cache(struct hs_probe *probe, const char *path, struct hs_error *error);
bool hs_probe_write(struct hs_probe *probe, const char *path, struct hs_error *error);
bool hs_probe_check(struct hs_probe *probe, const char *path, struct hs_error *error);

void hs_probe_close(struct hs_probe *probe);
void hs_probe_remove(const char *path);

#endif
