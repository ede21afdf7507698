#include "derivatives/checks.h"

#include <math.h>
#include <string.h>

fjit_kernel *described(const char *dialect, const char *formula, const char *signature,
                       const fjit_library *library) {
    fjit_options options = {sizeof options, library, .entry = FJIT_ENTRY_NONE, .quick = true};
    return test_compile(dialect, formula, signature, &options);
}

fjit_kernel *derive(fjit_kernel *kernel, fjit_derivative_options options) {
    fjit_error error;
    options.size = sizeof options;
    fjit_kernel *derivative = fjit_differentiate(kernel, &options, &error);
    cr_assert(derivative, "%s", error.message);
    return derivative;
}

void expect_no_derivative(fjit_kernel *kernel, fjit_derivative_options options, fjit_status status,
                          const char *words) {
    fjit_error error;
    options.size = sizeof options;
    cr_assert_null(fjit_differentiate(kernel, &options, &error), "wanted \"%s\"", words);
    cr_expect(error.code == status && strstr(error.message, words), "wanted \"%s\", but got %d: %s",
              words, error.code, error.message);
}

const double *value_at_point(fjit_kernel *kernel, const double *point) {
    const void **inputs = (const void **)test_memory(fjit_input_count(kernel), sizeof(void *));
    for (size_t k = 0; k < fjit_input_count(kernel); k++) {
        inputs[k] = point;
        point += fjit_input(kernel, k)->row_bytes / sizeof(double);
    }
    double *output = test_memory(1, fjit_output(kernel, 0)->row_bytes);
    test_run(kernel, 1, inputs, output);
    return output;
}

void expect_close(const char *what, size_t count, const double *got, const double *wanted) {
    for (size_t k = 0; k < count; k++)
        if (!test_same_bits(got[k], wanted[k]) &&
            !(isfinite(wanted[k]) && fabs(got[k] - wanted[k]) <= 1e-13 * fabs(wanted[k])))
            cr_expect_fail("%s: element %zu is %.17g, not %.17g", what, k, got[k], wanted[k]);
}

void expect_jacobian(fjit_kernel *kernel, const char *what, const double *point,
                     const double *wanted) {
    fjit_kernel *derivative = derive(kernel, (fjit_derivative_options){0});
    const fjit_pattern *pattern = fjit_derivative_pattern(derivative);
    expect_close(what, pattern->rows * pattern->columns, value_at_point(derivative, point), wanted);
}
