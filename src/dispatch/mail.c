#include "dispatch/mail.h"

#include <mpi.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "dispatch/world.h"

enum {
    MOST_INCOMING = 128
};

struct hs_envelope {
    struct hs_envelope *next;
    MPI_Request request;
    int rank, size;
    alignas(double) char bytes[];
};

/* A rank that is out of memory looks stalled to the others, and they know what to do about that. */
static struct hs_envelope *new_envelope(int rank, size_t size)
{
    struct hs_envelope *envelope = NULL;
    while (!(envelope = malloc(sizeof *envelope + size)))
        hs_world_nap();
    *envelope = (struct hs_envelope){.rank = rank, .size = (int)size};
    return envelope;
}

// NOLINTBEGIN(*.MPI-Checker): it does not know that MPI_Test completes a request
static bool has_arrived(struct hs_envelope *envelope)
{
    int is_done = 0;
    MPI_Test(&envelope->request, &is_done, MPI_STATUS_IGNORE);
    return is_done;
}

void hs_mail_send(struct hs_mail *mail, int rank, struct hs_bytes head, struct hs_bytes body)
{
    struct hs_envelope *envelope = new_envelope(rank, head.size + body.size);
    memcpy(envelope->bytes, head.start, head.size);
    if (body.size)
        memcpy(envelope->bytes + head.size, body.start, body.size);
    /* Rank 0 has many senders, so theirs count as unsent until it has really taken them. */
    (rank == 0 ? MPI_Issend : MPI_Isend)(envelope->bytes, envelope->size, MPI_BYTE, rank, 0,
                                         MPI_COMM_WORLD, &envelope->request);
    envelope->next = mail->outgoing;
    mail->outgoing = envelope;
}

size_t hs_mail_unsent(struct hs_mail *mail)
{
    size_t count = 0;
    for (struct hs_envelope **link = &mail->outgoing; *link;) {
        struct hs_envelope *envelope = *link;
        if (has_arrived(envelope)) {
            *link = envelope->next;
            free(envelope);
        } else {
            link = &envelope->next;
            count++;
        }
    }
    return count;
}

static struct hs_envelope *begin_to_receive(void)
{
    int has_come = 0;
    MPI_Status status;
    /* Open MPI takes in new messages only after a probe has found none. */
    for (int look = 0; look < 2 && !has_come; look++)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
    if (!has_come)
        return NULL;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    struct hs_envelope *envelope = new_envelope(status.MPI_SOURCE, (size_t)size);
    MPI_Irecv(envelope->bytes, size, MPI_BYTE, envelope->rank, 0, MPI_COMM_WORLD,
              &envelope->request);
    return envelope;
}

static bool is_first_of_its_rank(const struct hs_mail *mail, const struct hs_envelope *envelope)
{
    const struct hs_envelope *first = mail->incoming;
    while (first->rank != envelope->rank)
        first = first->next;
    return first == envelope;
}

int hs_mail_receive(struct hs_mail *mail, struct hs_bytes *message)
{
    free(mail->opened);
    mail->opened = NULL;
    struct hs_envelope **link = &mail->incoming;
    for (int count = 0; count < MOST_INCOMING && (*link || (*link = begin_to_receive())); count++) {
        struct hs_envelope *envelope = *link;
        if (has_arrived(envelope) && is_first_of_its_rank(mail, envelope)) {
            *link = envelope->next;
            mail->opened = envelope;
            *message = (struct hs_bytes){envelope->bytes, (size_t)envelope->size};
            return envelope->rank;
        }
        link = &envelope->next;
    }
    return -1;
}
// NOLINTEND(*.MPI-Checker)

void hs_mail_close(struct hs_mail *mail)
{
    free(mail->opened);
    mail->opened = NULL;
}
