/* SPRNG 2.0a never frees the first block that it allocates for an MLFG stream: a gigabyte for
 * every seven million paths. It allocates through a function of its own, which a program can
 * replace, and so we learn the block's address. We free it only after seeing the heap grow, since
 * a mended SPRNG would have freed it already. */
#include "noise/create.h"

#include <limits.h>
#include <malloc.h>
#include <sprng.h>
#include <stdlib.h>

enum {
    LEAKED_BYTES = 128,
    TRIAL_STREAMS = 16,
};

static _Thread_local struct {
    void *first_block;
    bool is_tested, leaks;
} watch;

__attribute__((visibility("default"))) void *_mymalloc(long size, int line, const char *file);

void *_mymalloc(long size, int line, const char *file)
{
    (void)line, (void)file;
    void *block = size > 0 ? malloc((size_t)size) : NULL;
    if (!watch.first_block && size == LEAKED_BYTES)
        watch.first_block = block;
    return block;
}

static double heap_in_use(void)
{
#if __GLIBC_PREREQ(2, 33)
    return (double)mallinfo2().uordblks;
#else
    return mallinfo().uordblks;
#endif
}

static int *create(struct hs_stream_name name)
{
    static const int types[HS_GENERATOR_COUNT] = {
        [HS_MLFG] = SPRNG_MLFG, [HS_CMRG] = SPRNG_CMRG, [HS_LCG64] = SPRNG_LCG64};
    const int stream = hs_stream_number(name);
    watch.first_block = NULL;
    /* The total only matters to spawn_sprng, which we never call. */
    return init_sprng(types[name.generator], stream, INT_MAX, (int)name.seed, SPRNG_DEFAULT);
}

static double growth_per_stream(void)
{
    const double before = heap_in_use();
    for (int i = 0; i < TRIAL_STREAMS; i++)
        free_sprng(create((struct hs_stream_name){.generator = HS_MLFG}));
    return (heap_in_use() - before) / TRIAL_STREAMS;
}

int *hs_create_stream(struct hs_stream_name name)
{
    if (!watch.is_tested) {
        watch.is_tested = true;
        growth_per_stream(); /* fills the allocator's caches, which count as in use */
        const double growth = growth_per_stream();
        watch.leaks = growth >= LEAKED_BYTES && growth < 2 * LEAKED_BYTES;
    }
    int *handle = create(name);
    if (handle && watch.leaks && name.generator == HS_MLFG)
        free(watch.first_block);
    return handle;
}
