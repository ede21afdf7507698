/* Evaluates a formula on arrays of doubles, with their extents fixed and open, as uniforms and as
 * columns. */
#ifndef FJIT_TESTS_ARRAYS_H
#define FJIT_TESTS_ARRAYS_H

#include "support/support.h"

typedef struct test_array {
    const char *name;
    const double *elements;
    int rank;
    int64_t extents[FJIT_MAX_RANK];
} test_array;

#define TEST_SCALAR(name, x) {name, (const double[]){x}, 0, {0}}
#define TEST_VECTOR(name, ...)                                                                     \
    {                                                                                              \
        name, (const double[]){__VA_ARGS__}, 1, {                                                  \
            sizeof((double[]){__VA_ARGS__}) / sizeof(double)                                       \
        }                                                                                          \
    }

typedef struct test_formula {
    const char *dialect, *text;
    test_array inputs[4];
    fjit_options options;
    bool single; /* computed in f32; the inputs and the outcome are still doubles */
} test_formula;

typedef struct test_outcome {
    fjit_error error;
    int rank;
    int64_t extents[FJIT_MAX_RANK], count;
    double *elements; /* they last as long as the process */
} test_outcome;

enum { TEST_OPEN = 1, TEST_COLUMNS = 2, TEST_INTERPRETED = 4 };

/* `way` is a set of those flags. Of columns, whose rows are alike, the outcome is the last row's.
 */
test_outcome test_evaluate(const test_formula *formula, unsigned way);

/* Fails the test unless the formula has a value, with the same bits, in each of several ways. */
test_outcome test_every_way(const test_formula *formula);

/* As test_every_way, and the bits must be those of `wanted`. */
void test_elements(const test_formula *formula, int64_t count, const double *wanted);
#define TEST_GIVES(formula, ...)                                                                   \
    test_elements(formula, sizeof((double[]){__VA_ARGS__}) / sizeof(double),                       \
                  (const double[]){__VA_ARGS__})

/* Fails the test unless fixed extents are refused with `words`, and open ones fail with `fault`. */
void test_bad_shape(const test_formula *formula, const char *words, fjit_fault fault);

/* Seeded numbers between -1 and 1, which last as long as the process. */
double *test_numbers(int64_t count, uint64_t seed);

/* The arguments of an impure host function, which returns its one argument. */
typedef struct test_log {
    size_t count;
    double arguments[256];
} test_log;

/* A library with these definitions, up to a NULL, and with a function `note` that adds to `log`.
 * It lasts as long as the process. */
fjit_library *test_library(test_log *log, const char *const *definitions);
#define TEST_DEFINE(...) test_library(NULL, (const char *const[]){__VA_ARGS__, NULL})

#endif
