/* The summary on one screen: rules down, the first swept axis across, and as many such blocks as
 * fit. Of the points that it does not show, it reads only the references. */
#include "cli/summary.h"

#include <string.h>

#include "cli/summary_output.h"

enum {
    SCREEN_ROWS = 24,
    SCREEN_WIDTH = 80,
    FRAME_ROWS = 3, /* one above the blocks and two below */
    HEADING_ROWS = 2,
    MAX_COLUMNS = 6,
    MAX_BLOCKS = 4,
    MOST_DT_FITTED = 1000,
    MOST_POINTS_JUDGED = 20000,
    MAX_ROWS = HS_RULE_COUNT + HS_MAX_COORDINATES + 6,
};

struct cell {
    double value;
    bool doubtful;
};

struct block {
    size_t point;
    struct cell cells[MAX_ROWS][MAX_COLUMNS];
    bool unresolved[MAX_COLUMNS];
    struct hs_order orders[HS_RULE_COUNT];
};

struct screen {
    struct hs_summary *summary;
    const struct hs_outputs *outputs;
    size_t across, column_count, block_count;
    /* The rules' rows come first. One that no point fills has no name. */
    struct hs_word names[MAX_ROWS];
    bool has_doubts;
    struct block blocks[MAX_BLOCKS];
};

/* Fills a point's column from the top. */
struct cursor {
    struct screen *screen;
    struct block *block;
    size_t row, column;
};

static struct cell *keep(struct cursor *at, const char *name, double value, bool is_wanted)
{
    if (is_wanted)
        snprintf(at->screen->names[at->row].text, sizeof(struct hs_word), "%s", name);
    struct cell *cell = &at->block->cells[at->row++][at->column];
    cell->value = value;
    return cell;
}

/* With several baths the total is often exact, and says nothing of how the heat is divided. */
static double worst_median(const struct hs_rule_summary *row, size_t baths)
{
    double worst = baths ? NAN : row->total.max_error[HS_MEDIAN];
    for (size_t c = 0; c < baths; c++)
        worst = fmax(worst, row->baths[c].max_error[HS_MEDIAN]);
    return worst;
}

static void keep_point(const struct hs_point_summary *point, void *context)
{
    struct screen *screen = context;
    const struct hs_outputs *outputs = screen->outputs;
    const struct hs_reference *reference = &point->reference;
    struct cursor at = {screen, &screen->blocks[point->index % screen->block_count], 0,
                        point->index / screen->block_count};
    hs_note_imprecision(&screen->summary->marks, screen->summary->campaign, point);
    at.block->point = point->point;
    at.block->unresolved[at.column] = !hs_is_resolved(reference);
    for (size_t r = 0; r < outputs->rule_count; r++)
        keep(&at, point->rows[r].rule->name, worst_median(&point->rows[r], outputs->bath_count),
             true);
    keep(&at, "mean heat", reference->heat.mean,
         reference->driven || reference->omits_kinetic_heat);
    keep(&at, "mean work", reference->work.mean, reference->driven);
    struct cell *cell =
        keep(&at, "free energy", point->free_energy.value, reference->obeys_jarzynski);
    cell->doubtful = !isnan(cell->value) && !point->free_energy.reliable;
    screen->has_doubts |= cell->doubtful;
    keep(&at, "power", point->cycle.power, outputs->stroke_count > 0);
    keep(&at, "efficiency", point->cycle.efficiency, outputs->stroke_count > 0);
    for (size_t c = 0; c < outputs->bath_count; c++) {
        struct hs_word name;
        snprintf(name.text, sizeof name.text, "heat, bath %.16s", outputs->coordinate_names[c]);
        keep(&at, name.text, reference->bath_heat[c].mean, true);
    }
    keep(&at, "kinetic energy", reference->kinetic_energy.mean, outputs->has_kinetic_energy);
}

static void keep_orders(const struct hs_curve_orders *curve, void *context)
{
    struct screen *screen = context;
    memcpy(screen->blocks[curve->index].orders,
           screen->outputs->bath_count ? curve->bath_rows : curve->rows,
           sizeof screen->blocks->orders);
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
    struct hs_selection judged = *selection;
    hs_select_at_most(&judged, 0, MOST_POINTS_JUDGED);
    if (!hs_read_marks(&summary->marks, summary->store, &judged, error))
        return false;

    struct hs_picks *across = &selection->axes[screen->across];
    hs_select_at_most(selection, screen->across + 1, MAX_BLOCKS);
    screen->block_count = hs_selected_points(selection) / across->count;
    screen->outputs = &campaign->outputs;

    /* The orders use the dt that do not fit on the screen, too. */
    across->count = across->span < MOST_DT_FITTED ? across->span : MOST_DT_FITTED;
    screen->column_count = across->span < MAX_COLUMNS ? across->span : MAX_COLUMNS;
    if (has_orders(screen) && !hs_fit_orders(summary->store, selection, keep_orders, screen, error))
        return false;
    across->count = screen->column_count;
    return hs_summarise_points(summary->store, selection, HS_WITHOUT_LAWS, keep_point, screen,
                               error);
}

static void put_cell(FILE *out, double value, const char *mark)
{
    const int width = 8 - (int)strlen(mark);
    struct hs_word word = value == INFINITY ? (struct hs_word){"white"} : hs_short_number(value);
    for (int digits = 2; digits > 0 && (int)strlen(word.text) > width; digits--)
        snprintf(word.text, sizeof word.text, "%.*g", digits, value);
    fprintf(out, " %*s%s", width, word.text, mark);
}

static void put_row(FILE *out, const struct screen *screen, const struct block *block, size_t row)
{
    fprintf(out, "%-17.17s", screen->names[row].text);
    for (size_t column = 0; column < screen->column_count; column++) {
        const struct cell cell = block->cells[row][column];
        put_cell(out, cell.value, cell.doubtful ? "?" : "");
    }
    if (has_orders(screen) && row < screen->outputs->rule_count)
        fprintf(out, " %6s", hs_order_word(&block->orders[row]).text);
    fputc('\n', out);
}

static void put_block(const struct hs_summary *summary, const struct screen *screen,
                      const struct block *block, size_t rows)
{
    const struct hs_campaign *campaign = summary->campaign;
    FILE *out = summary->out;
    char label[HS_LABEL_SIZE];
    hs_point_label(label, campaign, block->point, screen->across);
    fprintf(out, "-- %.74s%s\n", label, strlen(label) > 74 ? "..." : "");
    fprintf(out, "%15.15s =", campaign->axes[screen->across].name);
    for (size_t column = 0; column < screen->column_count; column++) {
        const double value = hs_selected_value(&summary->selection, screen->across, column);
        put_cell(out, value, block->unresolved[column] ? "!" : "");
    }
    fputs(has_orders(screen) ? "  order\n" : "\n", out);
    for (size_t row = 0; row < MAX_ROWS && rows > 0; row++)
        if (*screen->names[row].text) {
            put_row(out, screen, block, row);
            rows--;
        }
}

/* Breaks the text into lines at its spaces, and counts them. With NULL it only counts. */
static size_t put_wrapped(FILE *out, const char *text)
{
    size_t lines = 0;
    for (int indent = 0; *text; indent = 2, lines++) {
        int length = (int)strlen(text);
        if (indent + length > SCREEN_WIDTH)
            for (length = SCREEN_WIDTH - indent; length > 1 && text[length] != ' ';)
                length--;
        if (out)
            fprintf(out, "%*s%.*s\n", indent, "", length, text);
        text += length + (text[length] == ' ');
    }
    return lines;
}

/* Likewise. */
static size_t put_notes(FILE *out, const struct hs_summary *summary, const struct screen *screen)
{
    const struct hs_caveats caveats = hs_summary_caveats(summary);
    size_t lines = 0;
    if (screen->has_doubts)
        lines += put_wrapped(out, "? Jarzynski's average is unreliable: see the summary.");
    if (summary->marks.omits_kinetic_heat)
        lines += put_wrapped(out, hs_kinetic_heat_remark);
    if (summary->marks.unresolved)
        lines += put_wrapped(out, "! An unresolved point. It is left out of the orders.");
    for (size_t i = 0; i < caveats.count; i++) {
        char text[HS_CAVEAT_SIZE + 16];
        snprintf(text, sizeof text, "Warning: %s.", caveats.lines[i]);
        lines += put_wrapped(out, text);
    }
    return lines;
}

static void put_screen(const struct hs_summary *summary, const struct screen *screen,
                       const char *path)
{
    const size_t room = SCREEN_ROWS - FRAME_ROWS - put_notes(NULL, summary, screen);
    size_t rows = 0;
    for (size_t row = 0; row < MAX_ROWS && HEADING_ROWS + rows < room; row++)
        rows += *screen->names[row].text != '\0';
    FILE *out = summary->out;
    fprintf(out, "Median max_error of the %s run%s%s\n",
            hs_coarse_names[screen->outputs->coarse[0]],
            screen->outputs->bath_count ? "'s worst bath" : "",
            has_orders(screen) ? ", and the RMS error's order" : "");
    size_t shown = 0;
    for (; shown < screen->block_count && (shown + 1) * (HEADING_ROWS + rows) <= room; shown++)
        put_block(summary, screen, &screen->blocks[shown], rows);
    put_notes(out, summary, screen);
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
    struct screen screen = {.summary = &summary};
    /* The run has just read its results back. */
    const bool ok =
        hs_summary_open(&summary, path, false, out, error) && fill(&screen, &summary, error);
    if (ok)
        put_screen(&summary, &screen, path);
    hs_store_close(summary.store);
    return ok;
}
