/* Why a run should end early: a signal, or its time limit. */
#ifndef HS_DISPATCH_STOP_H
#define HS_DISPATCH_STOP_H

#include "base/error.h"

/* From now on USR1, TERM and INT only ask for a stop. */
void hs_catch_stop_signals(void);

/* True until a stop is asked for, or hs_now() passes the deadline. Then the error is HS_STOPPED. */
bool hs_may_go_on(double deadline, struct hs_error *error);

/* TERM and INT end the process again. USR1 is ignored: a job script may still be sending it. */
void hs_release_stop_signals(void);

#endif
