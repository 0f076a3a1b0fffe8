#include "store/fill.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    PIECE_VALUES = 1 << 17,
    STRIPE_BYTES = 16 << 20, /* a sync cannot be interrupted, so none may have much to do */
};

struct filler {
    int descriptor;
    const struct hs_claim_request *request;
    double zeros[PIECE_VALUES], nans[PIECE_VALUES];
};

static size_t end_of(struct hs_span span)
{
    return span.offset + span.bytes;
}

/* The part of an array that lies in a stripe. */
static bool fill_overlap(const struct filler *filler, struct hs_span array, struct hs_span stripe,
                         const double *piece, struct hs_error *error)
{
    const size_t end = hs_fewer(end_of(array), end_of(stripe));
    for (size_t at = array.offset > stripe.offset ? array.offset : stripe.offset; at < end;) {
        if (!hs_claim_may_go_on(filler->request, error))
            return false;
        /* A stripe, or a short write, may end inside a value. */
        const size_t phase = (at - array.offset) % sizeof *piece;
        const ssize_t written = pwrite(filler->descriptor, (const char *)piece + phase,
                                       hs_fewer(end - at, sizeof filler->nans - phase), (off_t)at);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return hs_disk_failure(written ? errno : ENOSPC, "write", filler->request->path, error);
        at += written;
    }
    return true;
}

/* The flags' zeros are written too: a file with no holes needs no more room later. */
static bool fill_stripe(const struct filler *filler, const struct hs_fill *fill,
                        struct hs_span stripe, struct hs_error *error)
{
    for (int array = 0; array < HS_ARRAY_COUNT; array++)
        if (!fill_overlap(filler, fill->arrays[array], stripe,
                          array < HS_FIELD_COUNT ? filler->nans : filler->zeros, error))
            return false;
    return fdatasync(filler->descriptor) == 0 ||
           hs_disk_failure(errno, "write", filler->request->path, error);
}

bool hs_fill_share(const struct hs_fill *fill, size_t share, size_t shares,
                   const struct hs_claim_request *request, struct hs_error *error)
{
    size_t end = 0;
    for (int array = 0; array < HS_ARRAY_COUNT; array++)
        if (end_of(fill->arrays[array]) > end)
            end = end_of(fill->arrays[array]);
    struct hs_span stripe = {share * STRIPE_BYTES, STRIPE_BYTES};
    if (stripe.offset >= end)
        return true;

    struct filler *filler = hs_allocate(1, sizeof *filler, error);
    if (!filler)
        return false;
    for (size_t i = 0; i < PIECE_VALUES; i++)
        filler->nans[i] = NAN;
    filler->request = request;
    filler->descriptor = open(fill->draft.text, O_WRONLY | O_CLOEXEC);
    bool ok = filler->descriptor >= 0 || hs_disk_failure(errno, "write", request->path, error);
    for (; ok && stripe.offset < end; stripe.offset += shares * STRIPE_BYTES)
        ok = fill_stripe(filler, fill, stripe, error);
    if (filler->descriptor >= 0)
        close(filler->descriptor);
    free(filler);
    return ok;
}
