#include "store/checksum.h"

#include <string.h>

#include "store/layout.h"

/* The odd number nearest to 2^64 over the golden ratio. */
static const uint64_t multiplier = 0x9e3779b97f4a7c15;

/* One to one, and each bit reaches every other. */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 32) * multiplier;
    bits = (bits ^ bits >> 32) * multiplier;
    return bits ^ bits >> 32;
}

uint64_t hs_digest(const char *text)
{
    uint64_t key = 0;
    for (; *text; text++)
        key = scramble(key + (unsigned char)*text);
    return key;
}

void hs_checksum_start(uint64_t *sums, struct hs_region region)
{
    for (uint64_t task = region.first_task; task < region.first_task + region.task_count; task++)
        for (size_t path = 0; path < region.path_count; path++)
            *sums++ = scramble((task << 32) + region.first_path + path);
}

void hs_checksum_add(uint64_t *sums, struct hs_region region, const struct hs_outputs *outputs,
                     enum hs_field field, const double *values)
{
    const size_t width = hs_kept_region(outputs, field, region).path_count;
    const size_t rows = width ? hs_field_rows(outputs, field) : 0;
    const uint64_t key = rows ? hs_digest(hs_fields[field].name) : 0;
    for (size_t task = 0; task < region.task_count; task++, sums += region.path_count)
        for (size_t row = 0; row < rows; row++)
            for (size_t path = 0; path < width; path++) {
                uint64_t bits = 0;
                memcpy(&bits, values++, sizeof bits);
                sums[path] += scramble(bits + key + row * multiplier);
            }
}
