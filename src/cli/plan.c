/* heatsweep plan: checks a campaign, and says what it will cost. */
#include <stdlib.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/estimate.h"
#include "cli/load.h"
#include "store/writer.h"

/* Over all paths of all tasks, as if none shared any. */
static double count_fine_steps(const struct hs_campaign *campaign)
{
    double steps = 0;
    for (size_t point = 0; point < hs_campaign_point_count(campaign); point++) {
        const struct hs_task task = hs_campaign_task(campaign, point * campaign->seeds.count);
        steps += (double)(task.intervals * task.refine) + round(task.burn_in / task.fine_step);
    }
    return steps * (double)campaign->seeds.count * (double)campaign->paths;
}

static void put_axis(const struct hs_axis *axis)
{
    enum {
        LISTED = 6
    };
    printf("  %-14s", axis->name);
    for (size_t i = 0; i < axis->count; i++) {
        if (axis->count > LISTED && i == 2) {
            fputs(", ...", stdout);
            i = axis->count - 1;
        }
        fputs(i ? ", " : " ", stdout);
        if (isinf(axis->values[i]))
            fputs("white", stdout);
        else
            printf("%.10g", axis->values[i]);
    }
    if (axis->count > LISTED)
        printf(" (%zu values)", axis->count);
    putchar('\n');
}

static void put_table(const struct hs_campaign *campaign, const struct hs_estimate *estimate)
{
    const size_t tasks = hs_campaign_task_count(campaign);
    printf("tasks            %zu\n", tasks);
    for (size_t axis = 0; axis < campaign->axis_count; axis++) {
        const bool is_sensor = axis == HS_AXIS_EXPOSURE || axis == HS_AXIS_SENSOR_NOISE;
        if (!is_sensor || campaign->axes[axis].count > 1 || campaign->axes[axis].values[0] > 0)
            put_axis(&campaign->axes[axis]);
    }
    put_axis(&campaign->seeds);
    const char *mark = ", chosen by the pilot";
    if (campaign->precision > 0)
        printf("precision        %g\n", campaign->precision);
    printf("paths            %zu (%zu a task)%s\n", tasks * campaign->paths, campaign->paths,
           campaign->chooses_paths ? mark : "");
    printf("reference        %s = %s%s\n", campaign->refine ? "refine" : "step",
           hs_format_number(campaign->refine ? (double)campaign->refine : campaign->reference_step)
               .text,
           campaign->chooses_reference ? mark : "");
    printf("fine steps       %.3g\n", count_fine_steps(campaign));
    printf("file size        %s\n", hs_format_bytes(hs_result_size(campaign)).text);
    printf("core-hours       %.3g (%s on one core like this)\n", estimate->core_seconds / 3600,
           hs_format_duration(estimate->core_seconds).text);
    printf("blocks of work   %zu, the longest %s\n", estimate->blocks,
           hs_format_duration(estimate->block_seconds).text);
}

static void put_json(const struct hs_campaign *campaign, const struct hs_estimate *estimate)
{
    const size_t tasks = hs_campaign_task_count(campaign);
    printf("{\"tasks\": %zu, \"paths\": %zu, \"fine_steps\": %.17g, \"file_bytes\": %.0f, "
           "\"core_seconds\": %.4g, \"blocks\": %zu, \"block_seconds\": %.4g",
           tasks, tasks * campaign->paths, count_fine_steps(campaign), hs_result_size(campaign),
           estimate->core_seconds, estimate->blocks, estimate->block_seconds);
    const char *const names[] = {"paths_per_task", "refine", "step", "precision"};
    const double values[] = {(double)campaign->paths, (double)campaign->refine,
                             campaign->reference_step, campaign->precision};
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        printf(", \"%s\": ", names[i]);
        hs_put_json_number(stdout, values[i] > 0 ? values[i] : NAN);
    }
    fputs(", \"warnings\": [", stdout);
    for (size_t i = 0; i < campaign->warning_count; i++) {
        fputs(i ? ", " : "", stdout);
        hs_put_json_string(stdout, campaign->warnings[i]);
    }
    puts("]}");
}

static bool put_config(const struct hs_campaign *campaign, struct hs_error *error)
{
    char *text = hs_campaign_text(campaign, error);
    if (!text)
        return false;
    fputs(text, stdout);
    free(text);
    return true;
}

static bool plan(const struct hs_arguments *arguments, struct hs_error *error)
{
    static const char *const formats[] = {"table", "json", "config"};
    enum {
        TABLE,
        JSON,
        CONFIG
    };
    int format = TABLE;
    enum hs_isa isa = HS_ISA_AUTO;
    double time_limit = NAN;
    if (!hs_argument_choice(arguments, "format", formats, HS_COUNT(formats), &format, error) ||
        !hs_argument_isa(arguments, &isa, error) ||
        !hs_argument_duration(arguments, "time-limit", &time_limit, error))
        return false;
    struct hs_campaign *campaign = hs_argument_campaign(arguments, error);
    struct hs_estimate estimate;
    const bool ok =
        campaign && (format == CONFIG ? put_config(campaign, error)
                                      : hs_estimate_campaign(&estimate, campaign, isa, error));
    if (ok && format != CONFIG) {
        (format == JSON ? put_json : put_table)(campaign, &estimate);
        if (isnan(time_limit) && campaign->slurm.time)
            hs_parse_slurm_time(campaign->slurm.time, &time_limit);
        hs_warn_of_long_blocks(&estimate, time_limit);
    }
    hs_campaign_free(campaign);
    return ok;
}

static const struct hs_option options[] = {
    HS_SET_OPTION,
    {"time-limit", 0, "DURATION", "warn if runs this short cannot work; by default slurm.time"},
    HS_ISA_OPTION,
    {"format", 0, "table|json|config",
     "config is the campaign with every choice and default in it"},
    {0},
};

const struct hs_command hs_plan_command = {
    .name = "plan",
    .summary = "check a campaign, and estimate its time and size",
    .operand = "CONFIG",
    .options = options,
    .notes = "The time comes from running parts of the campaign for half a second, on this core.",
    .run = plan,
};
