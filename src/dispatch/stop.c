#include "dispatch/stop.h"

#include <signal.h>

#include "base/clock.h"

static const struct {
    int number;
    const char *name;
} signals[] = {{SIGUSR1, "USR1"}, {SIGTERM, "TERM"}, {SIGINT, "INT"}};

static volatile sig_atomic_t caught; // NOLINT(*-non-const-global-variables): a handler's only way

static void note_signal(int number)
{
    caught = number;
}

void hs_catch_stop_signals(void)
{
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < HS_COUNT(signals); i++)
        sigaction(signals[i].number, &action, NULL);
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
        signal(signals[i].number, signals[i].number == SIGUSR1 ? SIG_IGN : SIG_DFL);
}
