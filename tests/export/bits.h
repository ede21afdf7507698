/* What the test of exported bits and its program agree on. */
#ifndef FJIT_TESTS_EXPORT_BITS_H
#define FJIT_TESTS_EXPORT_BITS_H

#include <stddef.h>
#include <stdint.h>

enum { BITS_ROWS = 70 * 71 / 2 };
#define BITS_K 1.75

typedef struct exported_formula {
    double (*function)(double x, double y, double k);
    int64_t (*rows)(size_t rows, const double *x, const double *y, double k, double *result);
} exported_formula;

extern const exported_formula exported_formulas[];

#endif
