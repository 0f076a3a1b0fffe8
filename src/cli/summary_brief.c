/* The summary on one screen: rules down, the first swept axis across, and as many such blocks as
 * fit. Only the points that it shows are read. */
#include "cli/summary.h"

#include <string.h>

#include "cli/summary_output.h"

enum {
    SCREEN_ROWS = 24,
    FRAME_ROWS = 3, /* one above the blocks and two below */
    MAX_COLUMNS = 6,
    MAX_BLOCKS = 4,
    MOST_DT_FITTED = 1000,
};

/* Rows of a block, below the rules. */
enum {
    MEAN_HEAT = HS_RULE_COUNT,
    MEAN_WORK,
    FREE_ENERGY,
    ROW_COUNT,
};

struct block {
    size_t point;
    double cells[ROW_COUNT][MAX_COLUMNS];
    bool doubtful[MAX_COLUMNS]; /* too few paths carry the free energy */
    struct hs_order orders[HS_RULE_COUNT];
};

struct screen {
    size_t across, column_count, block_count, rule_count;
    bool driven, has_free_energy, has_doubts;
    struct block blocks[MAX_BLOCKS];
};

static void keep_point(const struct hs_point_summary *point, void *context)
{
    struct screen *screen = context;
    struct block *block = &screen->blocks[point->index % screen->block_count];
    const size_t column = point->index / screen->block_count;
    block->point = point->point;
    for (size_t r = 0; r < screen->rule_count; r++)
        block->cells[r][column] = point->rows[r].max_error[HS_MEDIAN];
    block->cells[MEAN_HEAT][column] = point->heat.mean;
    block->cells[MEAN_WORK][column] = point->work.mean;
    block->cells[FREE_ENERGY][column] = point->has_free_energy ? point->free_energy.value : NAN;
    block->doubtful[column] = point->has_free_energy && !point->free_energy.reliable;
    screen->driven |= point->driven;
    screen->has_free_energy |= point->has_free_energy;
}

static void keep_orders(const struct hs_curve_orders *curve, void *context)
{
    struct screen *screen = context;
    memcpy(screen->blocks[curve->index].orders, curve->rows, sizeof screen->blocks->orders);
}

static bool has_orders(const struct screen *screen)
{
    return screen->across == HS_AXIS_DT && screen->column_count > 1;
}

static bool fill(struct screen *screen, struct hs_summary *summary, struct hs_error *error)
{
    const struct hs_campaign *campaign = summary->campaign;
    struct hs_selection *selection = &summary->selection;
    for (size_t a = campaign->axis_count; a-- > 0;)
        screen->across = campaign->axes[a].count > 1 ? a : screen->across;
    struct hs_picks *across = &selection->axes[screen->across];
    hs_select_at_most(selection, screen->across + 1, MAX_BLOCKS);
    screen->block_count = hs_selected_points(selection) / across->count;
    screen->rule_count = campaign->outputs.rule_count;

    /* The orders use the dt that do not fit on the screen, too. */
    across->count = across->span < MOST_DT_FITTED ? across->span : MOST_DT_FITTED;
    screen->column_count = across->span < MAX_COLUMNS ? across->span : MAX_COLUMNS;
    if (has_orders(screen) && !hs_fit_orders(summary->store, selection, keep_orders, screen, error))
        return false;
    across->count = screen->column_count;
    return hs_summarise_points(summary->store, selection, keep_point, screen, error);
}

static void put_row(FILE *out, struct screen *screen, const struct block *block, size_t row,
                    const char *name)
{
    fprintf(out, "%-17.17s", name);
    for (size_t column = 0; column < screen->column_count; column++) {
        const double value = block->cells[row][column];
        const bool doubtful = row == FREE_ENERGY && block->doubtful[column] && !isnan(value);
        char cell[sizeof(struct hs_word) + 1];
        snprintf(cell, sizeof cell, "%s%s", hs_short_number(value).text, doubtful ? "?" : "");
        fprintf(out, " %8s", cell);
        screen->has_doubts |= doubtful;
    }
    if (has_orders(screen) && row < HS_RULE_COUNT)
        fprintf(out, " %6s", hs_order_word(&block->orders[row]).text);
    fputc('\n', out);
}

static void put_block(const struct hs_summary *summary, struct screen *screen,
                      const struct block *block)
{
    const struct hs_campaign *campaign = summary->campaign;
    FILE *out = summary->out;
    char label[HS_LABEL_SIZE];
    hs_point_label(label, campaign, block->point, screen->across);
    fprintf(out, "-- %.74s%s\n", label, strlen(label) > 74 ? "..." : "");
    fprintf(out, "%15.15s =", campaign->axes[screen->across].name);
    for (size_t column = 0; column < screen->column_count; column++) {
        const double value = hs_selected_value(&summary->selection, screen->across, column);
        fprintf(out, " %8s", isinf(value) ? "white" : hs_short_number(value).text);
    }
    fputs(has_orders(screen) ? "  order\n" : "\n", out);
    for (size_t r = 0; r < screen->rule_count; r++)
        put_row(out, screen, block, r, hs_rules[campaign->outputs.rules[r]].name);
    if (screen->driven) {
        put_row(out, screen, block, MEAN_HEAT, "mean heat");
        put_row(out, screen, block, MEAN_WORK, "mean work");
    }
    if (screen->has_free_energy)
        put_row(out, screen, block, FREE_ENERGY, "free energy");
}

static void put_screen(const struct hs_summary *summary, struct screen *screen, const char *path)
{
    const struct hs_caveats caveats = hs_summary_caveats(summary);
    const size_t block_rows =
        2 + screen->rule_count + (screen->driven ? 2 : 0) + (screen->has_free_energy ? 1 : 0);
    const size_t room = SCREEN_ROWS - FRAME_ROWS - caveats.count - screen->has_free_energy;
    FILE *out = summary->out;
    fprintf(out, "Median max_error of the %s run%s\n",
            hs_coarse_names[summary->campaign->outputs.coarse[0]],
            has_orders(screen) ? ", and the order in dt of the RMS error" : "");
    size_t shown = 0;
    for (; shown < screen->block_count && (shown + 1) * block_rows <= room; shown++)
        put_block(summary, screen, &screen->blocks[shown]);
    if (screen->has_doubts)
        fputs("? Jarzynski's average rests on too few paths, or misses the true change.\n", out);
    for (size_t i = 0; i < caveats.count; i++)
        fprintf(out, "Warning: %s.\n", caveats.lines[i]);
    fprintf(out, "Shown: %zu of %zu points. All the numbers: heatsweep summary ",
            shown * screen->column_count, hs_campaign_point_count(summary->campaign));
    hs_put_shell_word(out, path, strlen(path));
    fputs("\nFindings and figures: heatsweep-report ", out);
    hs_put_shell_word(out, path, strlen(path));
    fputs(" -o report\n", out);
}

bool hs_print_brief_summary(const char *path, FILE *out, struct hs_error *error)
{
    struct hs_summary summary;
    struct screen screen = {0};
    const bool ok = hs_summary_open(&summary, path, out, error) && fill(&screen, &summary, error);
    if (ok)
        put_screen(&summary, &screen, path);
    hs_store_close(summary.store);
    return ok;
}
