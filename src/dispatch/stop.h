/* Why a run should end early: a signal, or its time limit. */
#ifndef HS_DISPATCH_STOP_H
#define HS_DISPATCH_STOP_H

#include "base/error.h"

enum {
    HS_STOP_GRACE_SECONDS = 40 /* a job script is warned a minute ahead */
};

/* From now on USR1, TERM, INT and HUP only ask for a stop, and a log that nobody reads any more
 * does no harm. */
void hs_catch_stop_signals(void);

/* True until a stop is asked for, or hs_now() passes the deadline. Then the error is HS_STOPPED. */
bool hs_may_go_on(double deadline, struct hs_error *error);

/* The last resort against a wait that MPI will not give up: from now on the process exits, with
 * HS_STOPPED and a message, once it outlasts this deadline or a stop signal by the grace. */
void hs_exit_if_stuck(double deadline);

/* In place of that, it exits with this status after so many seconds; or never, for 0. */
void hs_exit_after(unsigned seconds, enum hs_status status);

/* Signals end the process again, but USR1 is ignored: a job script may still be sending it. */
void hs_release_stop_signals(void);

#endif
