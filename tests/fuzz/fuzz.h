/* What the libFuzzer targets share. */
#ifndef HS_TESTS_FUZZ_H
#define HS_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A property that every input must have. libFuzzer keeps the input that aborts. */
#define REQUIRE(condition, detail)                                                                 \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s: %s\n", __FILE__, __LINE__, #condition, detail);            \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#endif
