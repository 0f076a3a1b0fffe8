/* What the commands that work on all ranks share: joining them, and leaving with one answer. */
#ifndef HS_CLI_LAUNCH_H
#define HS_CLI_LAUNCH_H

#include "cli/command.h"
#include "cli/progress.h"
#include "dispatch/team.h"
#include "kernel/isa.h"

#define HS_STALL_OPTION                                                                            \
    {                                                                                              \
        "stall-limit", 0, "DURATION", "give a rank's work to the others once it is silent so long" \
    }

struct hs_launch {
    struct hs_world world;
    struct hs_team team;
    struct hs_display display;
    enum hs_isa isa;
    double start;
};

/* Collective. Reads --isa, --quiet, --stall-limit and any --time-limit. End it even if this fails.
 */
bool hs_launch_begin(struct hs_launch *launch, const struct hs_arguments *arguments,
                     struct hs_error *error);

/* Prints any message that is left, once, and leaves MPI, which may end the process. Returns what
 * the command should: a launcher kills all ranks when one fails, so only one of them may. */
bool hs_launch_end(struct hs_launch *launch, bool ok, struct hs_error *error);

#endif
