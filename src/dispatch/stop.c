#include "dispatch/stop.h"

#include <limits.h>
#include <math.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"

static const struct {
    int number;
    const char *name;
} signals[] = {{SIGUSR1, "USR1"}, {SIGTERM, "TERM"}, {SIGINT, "INT"}, {SIGHUP, "HUP"}};

// NOLINTBEGIN(*-non-const-global-variables): a handler's only way
static volatile sig_atomic_t caught;
static volatile sig_atomic_t has_grace;
static volatile sig_atomic_t alarm_status;
// NOLINTEND(*-non-const-global-variables)

static void note_signal(int number)
{
    if (has_grace && !caught) {
        const unsigned left = alarm(HS_STOP_GRACE_SECONDS);
        if (left > 0 && left < HS_STOP_GRACE_SECONDS)
            alarm(left);
    }
    caught = number;
}

static void exit_now(int number)
{
    (void)number;
    static const char stuck[] = "heatsweep: gave up waiting for a rank that has stalled. The same "
                                "command goes on from here; --stall-limit sets how long to wait\n";
    static const char unfinalized[] = "heatsweep: warning: MPI did not shut down; leaving it\n";
    const ssize_t written = has_grace ? write(STDERR_FILENO, stuck, sizeof stuck - 1)
                                      : write(STDERR_FILENO, unfinalized, sizeof unfinalized - 1);
    (void)written;
    _exit(alarm_status);
}

static void set_alarm(unsigned seconds, enum hs_status status, bool is_grace)
{
    alarm_status = status;
    has_grace = is_grace;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = exit_now}, NULL);
    alarm(seconds);
}

void hs_exit_if_stuck(double deadline)
{
    const double seconds = HS_STOP_GRACE_SECONDS + (caught ? 0 : fmax(0, deadline - hs_now()));
    set_alarm(seconds < INT_MAX ? (unsigned)seconds : 0, HS_STOPPED, true);
}

void hs_exit_after(unsigned seconds, enum hs_status status)
{
    set_alarm(seconds, status, false);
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
