#include "xic/formula.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

fjit_library *xic_library(void) {
    static fjit_library *library;
    return library ? library : (library = fjit_library_new(NULL));
}

fjit_engine *xic_engine(void) {
    static fjit_engine *engine;
    return engine ? engine : (engine = fjit_engine_new(NULL, NULL));
}

static fjit_kernel *try_compile(const char *formula, const char *signature, fjit_error *error) {
    fjit_options options = {
        .size = sizeof options, .library = xic_library(), .entry = FJIT_ENTRY_NONE};
    return fjit_compile(xic_engine(), "xic", formula, signature, &options, error);
}

fjit_kernel *xic_compile(const char *formula, const char *signature) {
    fjit_error error;
    fjit_kernel *kernel = try_compile(formula, signature, &error);
    cr_assert(kernel, "%.200s: %s", formula, error.message);
    return kernel;
}

void xic_run(const char *formula, const char *signature, size_t rows, const void *const *inputs,
             void *output) {
    fjit_error error;
    fjit_kernel *kernel = xic_compile(formula, signature);
    cr_assert_eq(fjit_run(kernel, rows, inputs, &output, &error), FJIT_OK, "%.200s: %s", formula,
                 error.message);
    fjit_kernel_release(kernel);
}

double xic_number(const char *formula, const char *signature, const void *const *inputs) {
    fjit_kernel *kernel = xic_compile(formula, signature);
    const fjit_port *result = fjit_output(kernel, 0);
    cr_assert(result->type == FJIT_F64 && !result->rank, "%.200s is not a scalar", formula);
    fjit_kernel_release(kernel);
    double number = 0;
    xic_run(formula, signature, 1, inputs, &number);
    return number;
}

void xic_expect_refusal(const char *formula, const char *signature, const char *words) {
    fjit_error error;
    fjit_kernel *kernel = try_compile(formula, signature, &error);
    cr_expect(!kernel && strstr(error.message, words), "%.200s: wanted \"%s\", but got: %s",
              formula, words, kernel ? "no error" : error.message);
    fjit_kernel_release(kernel);
}

bool xic_same(double x, double y) {
    return isnan(x) ? isnan(y) : x == y && !signbit(x) == !signbit(y);
}

double xic_random(double low, double high) {
    static unsigned short state[3] = {1, 2, 3};
    return low + (high - low) * erand48(state);
}
