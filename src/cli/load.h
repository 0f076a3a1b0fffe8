/* What the commands that take a CONFIG share. */
#ifndef HS_CLI_LOAD_H
#define HS_CLI_LOAD_H

#include <limits.h>

#include "campaign/campaign.h"
#include "cli/command.h"

/* The operand's campaign under each --set, after printing its warnings. */
struct hs_campaign *hs_argument_campaign(const struct hs_arguments *arguments,
                                         struct hs_error *error);

/* --output, or else the config's name with .h5 for its ending, in the current folder. */
bool hs_argument_output(const struct hs_arguments *arguments, char path[PATH_MAX],
                        struct hs_error *error);

#endif
