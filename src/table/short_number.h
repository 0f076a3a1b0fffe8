/* The commonest numbers, such as -12.3456, without a call or a loop over their decimals. */
#ifndef HS_TABLE_SHORT_NUMBER_H
#define HS_TABLE_SHORT_NUMBER_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

/* Eight characters with the first in the lowest byte, and each digit as its value. */
static inline uint64_t hs_digit_word(const char *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return le64toh(word) ^ 0x3030303030303030;
}

/* Has a bit in the first byte that is no digit, and none before it. */
static inline uint64_t hs_non_digits(uint64_t word)
{
    return (word | (word + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0;
}

/* Neighbours are joined to pairs, those to fours, and those to the whole. */
static inline uint32_t hs_eight_digits(uint64_t word)
{
    word = (10 * word + (word >> 8)) & 0x00ff00ff00ff00ff;
    word = (100 * word + (word >> 16)) & 0x0000ffff0000ffff;
    return (uint32_t)(10000 * word + (word >> 32));
}

/* Reads up to eight digits, then perhaps the mark and up to seven decimals, and returns their end;
 * or NULL. What follows is the caller's to check. It may look 18 bytes ahead. */
static inline const char *hs_take_short_number(const char *at, char mark, double *value)
{
    static const int64_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
    const int negative = *at == '-';
    const char *first = at + negative;
    int64_t digits = 0;
    for (at = first; at < first + 8 && *at >= '0' && *at <= '9'; at++)
        digits = 10 * digits + (*at - '0');
    if (at == first)
        return NULL;
    int decimals = 0;
    if (*at == mark && mark) {
        const uint64_t word = hs_digit_word(at + 1);
        const uint64_t others = hs_non_digits(word);
        decimals = others ? __builtin_ctzll(others) / 8 : 0;
        if (decimals == 0)
            return NULL;
        digits = digits * powers[decimals] + hs_eight_digits(word << (64 - 8 * decimals));
        at += 1 + decimals;
    }
    /* Both are exact, so the quotient is rounded correctly. */
    *value = (double)digits / (double)((1 - 2 * negative) * powers[decimals]);
    return at;
}

#endif
