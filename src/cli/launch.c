#include "cli/launch.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/text.h"
#include "cli/load.h"
#include "dispatch/launcher.h"
#include "dispatch/stop.h"

static const double USUAL_STALL_LIMIT = 60;
static const double SHORTEST_UNASKED_STALL_LIMIT = 10;

static bool read_options(struct hs_launch *launch, const struct hs_arguments *arguments,
                         struct hs_error *error)
{
    struct hs_team *team = &launch->team;
    double time_limit = INFINITY;
    if (!hs_argument_isa(arguments, &launch->isa, error) ||
        !hs_argument_duration(arguments, "time-limit", &time_limit, error))
        return false;
    team->deadline = launch->start + time_limit;
    team->stall_limit = fmin(USUAL_STALL_LIMIT, fmax(SHORTEST_UNASKED_STALL_LIMIT, time_limit / 4));
    const char *inherited = getenv("HEATSWEEP_STALL_LIMIT");
    if (inherited && *inherited && !hs_parse_duration(inherited, &team->stall_limit))
        return HS_REFUSE(error, "HEATSWEEP_STALL_LIMIT is '%s', but must be a duration, as in 90s",
                         inherited);
    return hs_argument_duration(arguments, "stall-limit", &team->stall_limit, error);
}

bool hs_launch_begin(struct hs_launch *launch, const struct hs_arguments *arguments,
                     struct hs_error *error)
{
    struct hs_world *world = &launch->world;
    *launch = (struct hs_launch){.team = {.world = world,
                                          .deadline = INFINITY,
                                          .stall_limit = USUAL_STALL_LIMIT,
                                          .warn = hs_warn},
                                 .isa = HS_ISA_AUTO,
                                 .start = hs_now()};
    struct hs_error refusal;
    const bool is_understood = read_options(launch, arguments, &refusal);
    if (hs_launcher_detect().speaks_mpi)
        hs_exit_if_stuck(launch->team.deadline);
    if (!hs_world_join(world, error))
        return false;
    launch->display =
        (struct hs_display){.ranks = world->size,
                            .isa = hs_isa_names[launch->isa],
                            .is_quiet = hs_argument(arguments, "quiet") != NULL,
                            .is_terminal = world->rank == 0 && hs_reports_to_terminal()};
    if (!is_understood)
        *error = refusal;
    return hs_world_agree(world, is_understood, error);
}

bool hs_launch_end(struct hs_launch *launch, bool ok, struct hs_error *error)
{
    struct hs_world *world = &launch->world;
    ok = ok || (world->rank > 0 && !world->is_broken);
    if (!ok && error->message[0])
        fprintf(stderr, "heatsweep: %s\n", error->message);
    error->message[0] = '\0';
    if (world->is_broken && world->rank == 0)
        fputs("heatsweep: ending the stalled ranks by MPI_Abort\n", stderr);
    hs_world_leave(world, ok ? HS_OK : error->status, 3 * launch->team.stall_limit);
    return ok;
}
