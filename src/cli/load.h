/* The options that the commands which compute or submit a campaign share. */
#ifndef HS_CLI_LOAD_H
#define HS_CLI_LOAD_H

#include <limits.h>

#include "campaign/campaign.h"
#include "cli/command.h"
#include "kernel/isa.h"

#define HS_SET_OPTION                                                                              \
    {                                                                                              \
        "set", 0, "KEY=VALUE", "change a key of the config, such as sweep.d=2; repeatable"         \
    }
#define HS_ISA_OPTION                                                                              \
    {                                                                                              \
        "isa", 0, "auto|scalar|avx2|avx512|neon", "the instruction set; all give the same bits"    \
    }

/* The operand's campaign under each --set, after printing its warnings. */
struct hs_campaign *hs_argument_campaign(const struct hs_arguments *arguments,
                                         struct hs_error *error);

/* The same for a result file. A choice for `precision` that stands in it is kept, unless there is
 * --force; else the pilot runs, at most until hs_now() passes the deadline. It keeps the
 * reference of a file named by --reuse where that will do. */
struct hs_campaign *hs_argument_campaign_for(const struct hs_arguments *arguments,
                                             const char *output, double deadline,
                                             struct hs_error *error);

/* --output, or else the config's name with .h5 for its ending, in the current folder. */
bool hs_argument_output(const struct hs_arguments *arguments, char path[PATH_MAX],
                        struct hs_error *error);

/* --isa, as a set that this processor has. */
bool hs_argument_isa(const struct hs_arguments *arguments, enum hs_isa *isa,
                     struct hs_error *error);

#endif
