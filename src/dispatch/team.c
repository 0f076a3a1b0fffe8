#include "dispatch/team.h"

#include <math.h>

#include "base/clock.h"
#include "dispatch/stop.h"

static const double POLL_GAP = 1e-3;
static const double LONGEST_COUNTED_GAP = 0.25;

double hs_team_listen(struct hs_team *team)
{
    const double now = hs_now();
    team->watch += fmin(now - team->last_poll, LONGEST_COUNTED_GAP);
    team->last_poll = now;
    return team->watch;
}

static bool poll_now(struct hs_team *team, struct hs_error *error)
{
    const struct hs_stage *stage = team->stage;
    hs_team_listen(team);
    return hs_may_go_on(team->deadline, error) && team->exchange(team->role, error) &&
           (!stage->poll || stage->poll(stage->context, error));
}

bool hs_team_poll(struct hs_team *team, struct hs_error *error)
{
    return hs_now() < team->last_poll + POLL_GAP || poll_now(team, error);
}

bool hs_team_wait(struct hs_team *team, struct hs_error *error)
{
    const double start = hs_now();
    hs_world_nap();
    team->gauges[HS_WAIT_SECONDS] += hs_now() - start;
    return poll_now(team, error);
}

bool hs_keep_gravest(bool ok, struct hs_error *error, const struct hs_error *cause)
{
    if (ok || (error->status == HS_STOPPED && cause->status != HS_STOPPED))
        *error = *cause;
    return false;
}

bool hs_team_finish(struct hs_team *team, bool ok, struct hs_error *error)
{
    const struct hs_stage *stage = team->stage;
    struct hs_error later;
    return !stage->finish || stage->finish(stage->context, &later)
               ? ok
               : hs_keep_gravest(ok, error, &later);
}
