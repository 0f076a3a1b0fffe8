/* Messages between two ranks. Nothing here waits for the other rank, which may have stalled. */
#ifndef HS_DISPATCH_MAIL_H
#define HS_DISPATCH_MAIL_H

#include "base/error.h"

struct hs_envelope;

/* Start with a zeroed one. */
struct hs_mail {
    struct hs_envelope *outgoing, *incoming, *opened;
};

struct hs_bytes {
    const void *start;
    size_t size;
};

/* Sends a copy of the two parts, as one message. */
void hs_mail_send(struct hs_mail *mail, int rank, struct hs_bytes head, struct hs_bytes body);

/* How many messages their receivers have yet to take. Call it often: it moves them along. */
size_t hs_mail_unsent(struct hs_mail *mail);

/* Returns the sender of the next whole message, or -1. Those of one rank come in their order. The
 * message is aligned for a double, and lasts until the next call. */
int hs_mail_receive(struct hs_mail *mail, struct hs_bytes *message);

void hs_mail_close(struct hs_mail *mail);

#endif
