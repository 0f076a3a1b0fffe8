/* How every heatsweep function reports a failure: it returns false (or NULL) and fills one of
 * these. Nothing in the library prints or exits. */
#ifndef HEATSWEEP_ERROR_H
#define HEATSWEEP_ERROR_H

/* The values are also the command's exit statuses. */
enum hs_status {
    HS_OK = 0,
    HS_FAILED = 1,    /* the machine let us down: memory, disk, a library */
    HS_BAD_INPUT = 2, /* the caller can mend it */
    HS_STOPPED = 75,  /* ended early on request, and can be resumed */
};

enum {
    HS_MESSAGE_SIZE = 2048
};

struct hs_error {
    enum hs_status status;
    char message[HS_MESSAGE_SIZE]; /* the cause and the remedy, with no final newline */
};

#endif
