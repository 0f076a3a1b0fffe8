/* print_hashes ISA CONFIG...: a hash of the results of each task's first row of paths. It needs
 * neither MPI nor HDF5, so that it is quick to build for another processor. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "campaign/campaign.h"
#include "kernel/bundle.h"

static bool print_hash(void *context, const struct hs_block *block, struct hs_error *error)
{
    const struct hs_campaign *campaign = context;
    const unsigned char *bytes = (const unsigned char *)block->values;
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (size_t i = 0; i < hs_block_size(&campaign->outputs, block) * sizeof(double); i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    (void)error;
    return printf("%s, task %zu: %016" PRIx64 "\n", campaign->origin, block->task, hash) > 0;
}

static bool run(const char *path, enum hs_isa isa, struct hs_error *error)
{
    static struct hs_bundle bundle = {.path_count = HS_LANES, .task_count = 1};
    struct hs_campaign *campaign = hs_campaign_load(path, NULL, 0, error);
    if (!campaign)
        return false;
    struct hs_kernel *kernel = hs_kernel_create(&campaign->model, &campaign->outputs, isa, error);
    const struct hs_listener listener = {campaign, .take = print_hash};
    bool ok = kernel != NULL;
    for (size_t task = 0; ok && task < hs_campaign_task_count(campaign); task++) {
        bundle.numbers[0] = task;
        bundle.tasks[0] = hs_campaign_task(campaign, task);
        ok = hs_kernel_run(kernel, &bundle, &listener, error);
    }
    hs_kernel_free(kernel);
    hs_campaign_free(campaign);
    return ok;
}

int main(int count, char **words)
{
    enum hs_isa isa = 0;
    while (count > 2 && isa < HS_ISA_COUNT && strcmp(words[1], hs_isa_names[isa]) != 0)
        isa++;
    if (count <= 2 || isa == HS_ISA_COUNT) {
        fputs("Usage: print_hashes ISA CONFIG...\n", stderr);
        return 2;
    }
    struct hs_error error;
    for (int i = 2; i < count; i++) {
        if (!run(words[i], isa, &error)) {
            fprintf(stderr, "%s\n", error.message);
            return 1;
        }
    }
    return 0;
}
