/* The subcommands: one file each. */
#ifndef HS_CLI_COMMANDS_H
#define HS_CLI_COMMANDS_H

#include "cli/command.h"

extern const struct hs_command hs_init_command;
extern const struct hs_command hs_plan_command;
extern const struct hs_command hs_run_command;
extern const struct hs_command hs_summary_command;
extern const struct hs_command hs_status_command;
extern const struct hs_command hs_verify_command;
extern const struct hs_command hs_replay_command;
extern const struct hs_command hs_submit_command;
extern const struct hs_command hs_advise_command;
extern const struct hs_command hs_calibrate_command;
extern const struct hs_command hs_measure_command;

/* All of them, in the order of the help. */
extern const struct hs_command *const hs_commands[];
extern const size_t hs_command_count;

#endif
