/* Why a run should end early: a signal, or its time limit. */
#ifndef HS_DISPATCH_STOP_H
#define HS_DISPATCH_STOP_H

#include "base/error.h"

/* From now on USR1, TERM, INT and HUP only ask for a stop, and a log that nobody reads any more
 * does no harm. */
void hs_catch_stop_signals(void);

/* True until a stop is asked for, or hs_now() passes the deadline. Then the error is HS_STOPPED. */
bool hs_may_go_on(double deadline, struct hs_error *error);

/* Signals end the process again, but USR1 is ignored: a job script may still be sending it. */
void hs_release_stop_signals(void);

#endif
