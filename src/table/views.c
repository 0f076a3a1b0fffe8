#include "table/views.h"

#include <math.h>

#include "table/grow.h"

struct view_source {
    struct hs_source source;
    struct hs_views views;
    size_t rows, next_row;
    char id[HS_CAPTION_SIZE + 1];
};

bool hs_views_add(struct hs_views *views, struct hs_view view, struct hs_error *error)
{
    if (views->count == HS_MAX_COLUMNS)
        return HS_REFUSE(error, "it has more than the limit of %d columns", HS_MAX_COLUMNS);
    if (!hs_grow(&views->list, &views->room, views->count + 1, sizeof view, error))
        return false;
    views->list[views->count++] = view;
    return true;
}

bool hs_views_own(struct hs_views *views, void *memory, struct hs_error *error)
{
    if (!hs_grow(&views->owned, &views->owned_room, views->owned_count + 1, sizeof memory, error)) {
        free(memory);
        return false;
    }
    views->owned[views->owned_count++] = memory;
    return true;
}

void hs_views_free(struct hs_views *views)
{
    for (size_t i = 0; i < views->owned_count; i++)
        free(views->owned[i]);
    free(views->owned);
    free(views->list);
    *views = (struct hs_views){0};
}

static const char *element_of(const struct hs_view *view, size_t row)
{
    return view->base + (ptrdiff_t)row * view->stride[0];
}

/* Of 1, 2, 4 or 8 bytes. */
static uint64_t bits_at(const char *at, size_t size, bool is_swapped)
{
    union {
        uint8_t one;
        uint16_t two;
        uint32_t four;
        uint64_t eight;
    } bits;
    memcpy(&bits, at, size);
    const uint64_t value = size == 1   ? bits.one
                           : size == 2 ? bits.two
                           : size == 4 ? bits.four
                                       : bits.eight;
    return is_swapped ? __builtin_bswap64(value) >> (64 - 8 * size) : value;
}

static long double decode(const char *at, struct hs_element_type type)
{
    union {
        uint32_t four;
        uint64_t eight;
        float single;
        double plain;
        long double extended;
    } number;
    if (type.size > sizeof(double)) {
        memcpy(&number.extended, at, sizeof number.extended);
        return number.extended;
    }
    const uint64_t bits = bits_at(at, type.size, type.is_swapped);
    const int unused = 64 - 8 * (int)type.size;
    if (type.kind != HS_FLOAT)
        return type.kind == HS_UNSIGNED ? (long double)bits
                                        : (long double)((int64_t)(bits << unused) >> unused);
    if (type.size == sizeof(float)) {
        number.four = (uint32_t)bits;
        return number.single;
    }
    number.eight = bits;
    return number.plain;
}

static bool is_numeric(const struct hs_view *view)
{
    return view->type.kind >= HS_FLOAT && view->type.kind <= HS_UNSIGNED;
}

static bool is_double(const struct hs_view *view)
{
    return view->type.kind == HS_FLOAT && view->type.size == sizeof(double) &&
           !view->type.is_swapped;
}

static bool is_int64(const struct hs_view *view)
{
    return view->type.kind == HS_SIGNED && view->type.size == sizeof(int64_t) &&
           !view->type.is_swapped;
}

static long double long_number_at(const struct hs_view *view, size_t row)
{
    return row < view->extent[0] ? decode(element_of(view, row), view->type) : NAN;
}

static inline double number_at(const struct hs_view *view, size_t row)
{
    if (!(is_double(view) || is_int64(view)) || row >= view->extent[0])
        return (double)long_number_at(view, row);
    union {
        double real;
        int64_t whole;
    } number;
    memcpy(&number, element_of(view, row), sizeof number);
    return is_double(view) ? number.real : (double)number.whole;
}

/* As UTF-8. What does not fit comes out too long for an id. */
static struct hs_slice text_at(const struct hs_view *view, size_t row,
                               char text[HS_CAPTION_SIZE + 1])
{
    const size_t width = view->type.kind == HS_UTF32 ? 4 : 1;
    size_t length = 0;
    for (size_t at = 0; at < view->type.size; at += width) {
        const uint64_t code = bits_at(element_of(view, row) + at, width, view->type.is_swapped);
        const int more = width == 1 ? 0 : (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        if (code == 0)
            break;
        if (length + (size_t)more >= HS_CAPTION_SIZE)
            return (struct hs_slice){text, HS_CAPTION_SIZE};
        text[length++] = (char)((more ? 0xff80U >> more : 0) | code >> 6 * more);
        for (int k = more; k-- > 0;)
            text[length++] = (char)(0x80 | (code >> 6 * k & 0x3f));
    }
    return (struct hs_slice){text, length};
}

static double tag_at(const struct hs_view *view, size_t row)
{
    char text[HS_CAPTION_SIZE + 1];
    if (is_numeric(view))
        return number_at(view, row);
    return view->type.kind == HS_UNREADABLE ? NAN : hs_word_tag(text_at(view, row, text));
}

static bool check_types(const struct view_source *table,
                        const struct hs_column_selection *selection, struct hs_error *error)
{
    for (size_t i = 0; i < selection->count + 2; i++) {
        const bool is_id = i == selection->count;
        const size_t column = i < selection->count ? selection->values[i]
                              : is_id              ? selection->id
                                                   : selection->stamp;
        if (column == HS_NO_COLUMN)
            continue;
        const struct hs_view *view = &table->views.list[column];
        if (view->type.kind == HS_UNREADABLE || !(is_numeric(view) || is_id))
            return HS_REFUSE(error,
                             "column %s holds neither integers nor real numbers of 32 or 64 bits; "
                             "convert it",
                             hs_source_label(&table->source, column).text);
    }
    return true;
}

static bool next_row(struct hs_source *source, const struct hs_column_selection *selection,
                     struct hs_record *row, struct hs_error *error)
{
    struct view_source *table = (struct view_source *)source;
    const struct hs_view *views = table->views.list;
    const size_t at = table->next_row;
    if (at == 0 && !check_types(table, selection, error))
        return false;
    row->line = at < table->rows ? ++table->next_row : 0;
    if (!row->line)
        return true;
    for (size_t i = 0; i < selection->count; i++)
        row->values[i] = number_at(&views[selection->values[i]], at);
    for (size_t i = 0; i < selection->watched_count; i++)
        row->tags[i] = tag_at(&views[selection->watched[i]], at);
    if (selection->stamp != HS_NO_COLUMN) {
        const struct hs_view *stamps = &views[selection->stamp];
        row->stamp = number_at(stamps, at);
        if (row->stamp >= HS_EPOCH_STAMP)
            row->long_stamp = long_number_at(stamps, at);
    }
    if (selection->id != HS_NO_COLUMN && is_numeric(&views[selection->id]))
        hs_record_spell_id(row, long_number_at(&views[selection->id], at));
    else if (selection->id != HS_NO_COLUMN)
        row->id = text_at(&views[selection->id], at, table->id);
    return true;
}

static void close_views(struct hs_source *source)
{
    hs_views_free(&((struct view_source *)source)->views);
    free(source);
}

struct hs_source *hs_view_source(struct hs_views *views, const char *line_word,
                                 struct hs_notes *notes, struct hs_error *error)
{
    struct view_source *table = hs_allocate(1, sizeof *table, error);
    if (!table)
        return NULL;
    table->source = (struct hs_source){
        .line_word = line_word, .notes = notes, .next = next_row, .close = close_views};
    bool has_names = false;
    for (size_t i = 0; i < views->count; i++) {
        has_names |= *views->list[i].name.text != '\0';
        if (views->list[i].extent[0] > table->rows)
            table->rows = views->list[i].extent[0];
    }
    if (!hs_source_shape(&table->source, views->count, has_names, error)) {
        hs_source_close(&table->source);
        return NULL;
    }
    for (size_t i = 0; has_names && i < views->count; i++)
        table->source.labels[i] = views->list[i].name;
    table->views = *views;
    *views = (struct hs_views){0};
    return &table->source;
}

struct hs_source *hs_array_source(const struct hs_input *input, struct hs_notes *notes,
                                  struct hs_error *error)
{
    struct hs_views views = {0};
    bool ok = (input->array_count && input->row_count) || HS_REFUSE(error, "there are no samples");
    for (size_t i = 0; ok && i < input->array_count; i++) {
        const struct hs_array *array = &input->arrays[i];
        const struct hs_element_type number = {array->is_integer ? HS_SIGNED : HS_FLOAT, 8, false};
        const struct hs_element_type text = {HS_BYTES, array->text_size, false};
        const struct hs_view view = {hs_caption(hs_slice_of(array->name)),
                                     array->values,
                                     array->text_size ? text : number,
                                     {input->row_count, 1},
                                     {array->stride}};
        ok = hs_views_add(&views, view, error);
    }
    struct hs_source *source = ok ? hs_view_source(&views, "row", notes, error) : NULL;
    hs_views_free(&views);
    return source;
}
