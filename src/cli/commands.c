#include "cli/commands.h"

const struct hs_command *const hs_commands[] = {
    &hs_init_command,   &hs_plan_command,      &hs_run_command,     &hs_summary_command,
    &hs_status_command, &hs_verify_command,    &hs_replay_command,  &hs_submit_command,
    &hs_advise_command, &hs_calibrate_command, &hs_measure_command,
};

const size_t hs_command_count = HS_COUNT(hs_commands);
