/* Compiles and runs Xic formulas through the public API. Each function asserts that it worked. */
#ifndef FJIT_TESTS_XIC_FORMULA_H
#define FJIT_TESTS_XIC_FORMULA_H

#include <criterion/criterion.h>

#include "base/buffer.h"
#include "base/job.h"

#define INPUTS(...) ((const void *const[]){__VA_ARGS__})
#define DOUBLES(...) ((const double[]){__VA_ARGS__})

/* Added to every compilation. Each test runs in a process of its own. */
fjit_library *xic_library(void);
fjit_engine *xic_engine(void);

fjit_kernel *xic_compile(const char *formula, const char *signature);
void xic_run(const char *formula, const char *signature, size_t rows, const void *const *inputs,
             void *output);

/* One row of a formula whose result is a scalar. */
double xic_number(const char *formula, const char *signature, const void *const *inputs);

/* The formula must be refused, with `words` in the message. */
void xic_expect_refusal(const char *formula, const char *signature, const char *words);

/* Equal with the same sign, or both NaN. */
bool xic_same(double x, double y);

/* A repeatable sequence, uniform between `low` and `high`. */
double xic_random(double low, double high);

#endif
