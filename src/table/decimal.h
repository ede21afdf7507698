/* The exact conversions between binary and decimal that every cell of a table goes through. */
#ifndef FJIT_TABLE_DECIMAL_H
#define FJIT_TABLE_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Reads the number that starts [begin, end), with `mark` as its decimal mark, and returns where it
 * stops: `begin` if there is none. Takes a minus sign, "inf" and "nan". */
const char *decimal_parse(const char *begin, const char *end, char mark, double *value);

/* Whether all of [begin, end) is such a number. The 8 bytes after it must be readable. */
bool decimal_parse_cell(const char *begin, const char *end, char mark, double *value);

/* digits * 10^exponent */
typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* The fewest digits that read back as the magnitude of `value`, which is finite and not 0. */
decimal decimal_shortest(double value);
decimal decimal_shortest_f32(float value);

#ifdef __cplusplus
}
#endif

#endif
