/* The heatsweep command: picks the subcommand, and turns its error into a message and a status. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "base/text.h"
#include "base/version.h"
#include "cli/commands.h"
#include "dispatch/launcher.h"

enum {
    MAX_COMMANDS = 32
};

static void put_help(FILE *out)
{
    fputs("Usage: heatsweep COMMAND [ARGUMENT]...\n\n"
          "Which quadrature rule and sampling step can be trusted to measure heat?\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < hs_command_count; i++)
        fprintf(out, "  %-9s %s\n", hs_commands[i]->name, hs_commands[i]->summary);
    fputs("\n'heatsweep COMMAND --help' lists a command's options; --version names this build.\n"
          "Exit status: 0 done, 1 failed, 2 bad input, 75 stopped early and resumable.\n",
          out);
}

static const struct hs_command *find_command(const char *name, struct hs_error *error)
{
    const char *names[MAX_COMMANDS] = {NULL};
    const size_t count = hs_command_count;
    for (size_t i = 0; i < count; i++)
        names[i] = hs_commands[i]->name;
    const int found = hs_find_name(name, names, count);
    if (found >= 0)
        return hs_commands[found];
    const char *nearest = hs_nearest_name(name, names, count);
    if (nearest)
        hs_error_set(error, HS_BAD_INPUT, "unknown command '%s'; did you mean %s?", name, nearest);
    else
        hs_error_set(error, HS_BAD_INPUT, "unknown command '%s'; see heatsweep --help", name);
    return NULL;
}

static bool parse(struct hs_arguments *arguments, const struct hs_command *command, int argc,
                  char **argv, struct hs_error *error)
{
    const struct hs_syntax syntax = {command->name, command->operand, command->rest,
                                     command->options};
    return hs_arguments_parse(arguments, &syntax, argv + 2, (size_t)argc - 2, error);
}

static bool run(int argc, char **argv, struct hs_error *error)
{
    if (argc < 2) {
        put_help(stderr);
        return HS_REFUSE(error, "no command was given");
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        put_help(stdout);
        return true;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("heatsweep %s (commit %s, %s)\n", hs_build_version, hs_build_commit,
               hs_build_compiler);
        return true;
    }
    const struct hs_command *command = find_command(argv[1], error);
    struct hs_arguments arguments;
    if (!command || !parse(&arguments, command, argc, argv, error)) {
        /* Every rank has the same words, and one complaint is enough. */
        const struct hs_launcher launcher = hs_launcher_detect();
        return launcher.speaks_mpi && launcher.rank > 0;
    }
    if (hs_argument(&arguments, "help")) {
        hs_command_help(command, stdout);
        return true;
    }
    return command->run(&arguments, error);
}

int main(int argc, char **argv)
{
    /* A write past the file-size limit should fail with a message, not kill us. */
    signal(SIGXFSZ, SIG_IGN);

    struct hs_error error = {HS_OK, ""};
    bool ok = run(argc, argv, &error);
    if (ok && (fflush(stdout) != 0 || ferror(stdout)))
        ok = HS_FAIL(&error, "cannot write to standard output: %s", strerror(errno));
    if (ok)
        return HS_OK;
    if (error.message[0])
        fprintf(stderr, "heatsweep: %s\n", error.message);
    return (int)error.status;
}
