/* heatsweep advise: the largest dt that each rule allows, from the error laws. */
#include "advice/options.h"
#include "cli/commands.h"

static bool run(const struct hs_arguments *arguments, struct hs_error *error)
{
    return hs_answer(arguments, stdout, NULL, NULL, error);
}

const struct hs_command hs_advise_command = {
    .name = "advise",
    .summary = "give the largest dt at which each rule meets a tolerance, from the error laws",
    .options = hs_advice_options,
    .notes =
        "Any consistent units will do. Without --model the run starts in equilibrium, or else\n"
        "in its steady state. Where no distribution is known, the laws take their averages from\n"
        "a short seeded simulation. An answer outside the laws' range is marked.",
    .run = run,
};
