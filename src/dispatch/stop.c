#include "dispatch/stop.h"

#include <signal.h>

#include "base/clock.h"

static const struct {
    int number;
    const char *name;
} signals[] = {{SIGUSR1, "USR1"}, {SIGTERM, "TERM"}, {SIGINT, "INT"}, {SIGHUP, "HUP"}};

static volatile sig_atomic_t caught; // NOLINT(*-non-const-global-variables): a handler's only way

static void note_signal(int number)
{
    caught = number;
}

static bool is_under_nohup(int number)
{
    struct sigaction action;
    return number == SIGHUP && sigaction(number, NULL, &action) == 0 &&
           action.sa_handler == SIG_IGN;
}

void hs_catch_stop_signals(void)
{
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < HS_COUNT(signals); i++)
        if (!is_under_nohup(signals[i].number))
            sigaction(signals[i].number, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

bool hs_may_go_on(double deadline, struct hs_error *error)
{
    for (size_t i = 0; i < HS_COUNT(signals); i++)
        if (caught == signals[i].number) {
            hs_error_set(error, HS_STOPPED, "stopped by signal %s", signals[i].name);
            return false;
        }
    if (hs_now() < deadline)
        return true;
    hs_error_set(error, HS_STOPPED, "stopped at the time limit");
    return false;
}

void hs_release_stop_signals(void)
{
    for (size_t i = 0; i < HS_COUNT(signals); i++)
        if (!is_under_nohup(signals[i].number))
            signal(signals[i].number, signals[i].number == SIGUSR1 ? SIG_IGN : SIG_DFL);
    signal(SIGPIPE, SIG_DFL);
}
