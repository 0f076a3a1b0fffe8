/* heatsweep summary: the statistics of a result file. */
#include "cli/commands.h"
#include "cli/summary_output.h"

static bool select_points(struct hs_selection *selection, const struct hs_arguments *arguments,
                          struct hs_error *error)
{
    const char *conditions[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "where", conditions);
    for (size_t i = 0; i < count; i++)
        if (!hs_select_where(selection, conditions[i], error)) {
            hs_error_prefix(error, "--where: ");
            return false;
        }
    size_t most = SIZE_MAX;
    if (!hs_argument_count(arguments, "max-points", &most, error))
        return false;
    if (most == 0)
        return HS_REFUSE(error, "--max-points is 0, but must be at least 1");
    hs_select_at_most(selection, 0, most);
    return true;
}

static bool put_summary(struct hs_summary *summary, enum hs_format format, struct hs_error *error)
{
    const bool ok = format == HS_JSON  ? hs_put_summary_json(summary, error)
                    : format == HS_CSV ? hs_put_summary_csv(summary, error)
                                       : hs_put_summary_table(summary, error);
    /* Last, so that a long table does not scroll them away. */
    fflush(summary->out);
    const struct hs_caveats caveats = hs_summary_caveats(summary);
    for (size_t i = 0; ok && i < caveats.count; i++)
        hs_warn("%s", caveats.lines[i]);
    return ok;
}

static bool run(const struct hs_arguments *arguments, struct hs_error *error)
{
    enum hs_format format = HS_TABLE;
    if (!hs_argument_format(arguments, &format, error))
        return false;
    struct hs_summary summary;
    const bool ok = hs_summary_open(&summary, arguments->operand, true, stdout, error) &&
                    select_points(&summary.selection, arguments, error) &&
                    put_summary(&summary, format, error);
    hs_store_close(summary.store);
    return ok;
}

static const struct hs_option options[] = {
    {"format", 0, "table|csv|json", "how to print it; a table by default"},
    {"where", 0, "NAME=VALUE", "only the points with this value of an axis; repeatable"},
    {"max-points", 0, "N", "thin the longest axes evenly, to at most N points"},
    {0},
};

const struct hs_command hs_summary_command = {
    .name = "summary",
    .summary = "print each rule's errors and order of convergence, from a result file",
    .operand = "FILE",
    .options = options,
    .notes = "Seeds are pooled. The file may be unfinished, or still being written.\n"
             "The CSV has one row for each point, coarse run and rule. The JSON has everything.",
    .run = run,
};
