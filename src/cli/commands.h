/* The subcommands: one file each. main.c lists them. */
#ifndef HS_CLI_COMMANDS_H
#define HS_CLI_COMMANDS_H

#include "cli/command.h"

#endif
