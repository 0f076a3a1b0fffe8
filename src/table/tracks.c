#include "table/tracks.h"

#include <stdlib.h>
#include <string.h>

#include "table/formats.h"
#include "table/queue.h"
#include "table/views.h"

/* What the tables of one input share. */
struct job {
    const struct hs_input *input;
    const struct hs_reading *reading;
    const struct hs_channels *channels;
    struct hs_chunk_sink sink;
    struct hs_track_list *list;
};

const char *hs_input_name(const struct hs_input *input, size_t number)
{
    if (input->path_count == 0)
        return "the arrays";
    return strcmp(input->paths[number], "-") == 0 ? "standard input" : input->paths[number];
}

static bool read_source(const struct job *job, size_t number, struct hs_source *source,
                        struct hs_error *error)
{
    struct hs_binding *binding = hs_allocate(1, sizeof *binding, error);
    if (!binding)
        return false;
    binding->reading = job->reading;
    binding->channels = job->channels;
    binding->source = source;
    const char *name = hs_input_name(job->input, number);
    const struct hs_caption prefix = hs_caption_end(hs_slice_of(name));
    const struct hs_chunker_setup setup = {binding, job->sink, job->list, number,
                                           job->input->path_count > 1 ? prefix.text : NULL};
    struct hs_chunker *chunker = hs_bind(binding, error) ? hs_chunker_create(setup, error) : NULL;
    const bool ok = chunker && hs_queue_rows(source, binding, chunker, job->sink, error);
    job->list->lacks_time |= binding->counts_frames && binding->rate == 0;
    hs_chunker_free(chunker);
    free(binding);
    return ok;
}

static bool read_table(const struct job *job, size_t number, struct hs_notes *notes,
                       struct hs_error *error)
{
    const struct hs_input *input = job->input;
    struct hs_opening opening = {.reading = job->reading, .sink = job->sink, .notes = notes};
    struct hs_source *source = NULL;
    if (input->path_count) {
        opening.path = input->paths[number];
        opening.stream = hs_stream_open(opening.path, job->sink, error);
        source = opening.stream ? hs_open_file(&opening, error) : NULL;
    } else {
        source = hs_array_source(input, notes, error);
    }
    const bool ok = source && read_source(job, number, source, error);
    hs_source_close(source);
    hs_stream_close(opening.stream);
    if (!ok && error->status == HS_BAD_INPUT)
        hs_error_prefix(error, "%s: ", hs_input_name(input, number));
    return ok;
}

static bool check_paths(const struct hs_input *input, struct hs_error *error)
{
    for (size_t i = 0; i < input->path_count; i++)
        for (size_t k = 0; k < i; k++)
            if (strcmp(input->paths[i], input->paths[k]) == 0)
                return HS_REFUSE(error, "%s is given twice", hs_input_name(input, i));
    return true;
}

bool hs_read_tracks(const struct hs_input *input, const struct hs_reading *reading,
                    const struct hs_channels *channels, struct hs_chunk_sink sink,
                    struct hs_track_list *list, struct hs_notes *notes, struct hs_error *error)
{
    const struct job job = {input, reading, channels, sink, list};
    if (input->path_count <= 1)
        return read_table(&job, 0, notes, error);
    bool ok = check_paths(input, error);
    for (size_t i = 0; ok && i < input->path_count; i++) {
        struct hs_notes own = {0};
        ok = hs_may_go_on(sink, error) && read_table(&job, i, &own, error);
        hs_notes_merge(notes, &own, hs_input_name(input, i));
    }
    return ok;
}

void hs_track_list_free(struct hs_track_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->tracks[i].name);
    free(list->tracks);
    *list = (struct hs_track_list){0};
}
