/* What the test of exported bits and its program agree on. */
#ifndef FJIT_TESTS_EXPORT_BITS_H
#define FJIT_TESTS_EXPORT_BITS_H

#include <stddef.h>
#include <stdint.h>

enum { BITS_ROWS = 70 * 71 / 2 };
#define BITS_K 1.75

#ifdef BITS_SINGLE
typedef float bits_real;
#else
typedef double bits_real;
#endif

typedef struct exported_formula {
    bits_real (*function)(bits_real x, bits_real y, bits_real k);
    int64_t (*rows)(size_t rows, const bits_real *x, const bits_real *y, bits_real k,
                    bits_real *result);
} exported_formula;

extern const exported_formula exported_formulas[];

#endif
