/* Derivatives through arrays: dissolved, in memory, reduced and multiplied. */
#include <math.h>

#include "derivatives/checks.h"

enum { LONG = 100 };

static const char *const signatures[] = {"i, v: f64[6]", "i, v: f64[100]"};

static void expect_differences(const char *dialect, const char *formula, const char *signature) {
    const double step = 1e-6;
    fjit_kernel *kernel = described(dialect, formula, signature, NULL);
    fjit_kernel *derivative = derive(kernel, (fjit_derivative_options){0});
    const fjit_pattern *p = fjit_derivative_pattern(derivative);
    double *x = test_memory(p->columns, sizeof *x);
    uint64_t seed = 3;
    for (size_t k = 0; k < p->columns; k++)
        x[k] = k ? test_between(&seed, 0.6, 1.4) : 3.5;
    const double *got = value_at_point(derivative, x);
    for (size_t k = 0; k < p->columns; k++) {
        double middle = x[k];
        x[k] = middle + step;
        const double *above = value_at_point(kernel, x);
        x[k] = middle - step;
        const double *below = value_at_point(kernel, x);
        x[k] = middle;
        for (size_t row = 0; row < p->rows; row++) {
            double wanted = (above[row] - below[row]) / (2 * step), own = got[row * p->columns + k];
            if (!(fabs(own - wanted) <= 1e-6 * (1 + fabs(wanted))))
                cr_assert_fail("%s (%s) at %zu, %zu: %g, not %g", formula, signature, row, k, own,
                               wanted);
        }
    }
}

Test(arrays, short_and_long_agree_with_differences) {
    static const char *const formulas[] = {
        "v[2] * v[5]^2",       "v[i] * i",
        "SUM(v^2) * i",        "PROD(v)",
        "MAX(v) - MIN(v * i)", "STDDEV(v)",
        "v * v / SUM(v)",      "SIN(v) * i",
        "v[RANK(v, 2)]",       "INTERPOLATE(v, i / 9)",
        "v[2:4] *.* v[3:5]",   "SUM(IF v > 1 THEN SQRT(v - 1) ELSE i)"};
    for (size_t k = 0; k < 2 * sizeof formulas / sizeof *formulas; k++)
        expect_differences("stella", formulas[k / 2], signatures[k % 2]);
    for (size_t k = 0; k < 2; k++) {
        expect_differences("master", "sum({v, i, v * v} * {i, 2})", signatures[k]);
        expect_differences("xic", "w[5]; w[i] = v[1] * v[i]; w[3] * v[4]", signatures[k]);
    }
}

Test(arrays, matrices) {
    expect_differences("stella", "(A * A) *.* v", "A: f64[3,3], v: f64[3]");
    expect_differences("stella", "A' *.* (v * v)", "A: f64[70,9], v: f64[70]");
    expect_differences("invest", "MDETERM(A) + INDEX(MINVERSE(A), 1, 2)", "A: f64[3,3]");
    expect_jacobian(described("invest", "MDETERM(A)", "A: f64[2,2]", NULL), "singular",
                    NUMBERS(1, 2, 2, 4), NUMBERS(4, -2, -2, 1));
    expect_no_derivative(described("invest", "MDETERM(A)", "A: f64[7,7]", NULL),
                         (fjit_derivative_options){0}, FJIT_ERROR_UNSUPPORTED, "determinant");
}

Test(arrays, a_product_with_a_zero_factor) {
    double x[LONG], wanted[LONG] = {[7] = 2};
    for (size_t k = 0; k < LONG; k++)
        x[k] = k == 7 ? 0 : 1 + (k == 9);
    expect_jacobian(described("stella", "PROD(v)", "v: f64[100]", NULL), "product", x, wanted);
}

Test(arrays, parameters_of_a_sum_over_open_data) {
    fjit_kernel *fit =
        described("stella", "SUM((a * v - b)^2) + MAX(a * v)", "a, b, v: f64[*]", NULL);
    fjit_array data = {(double[]){1, 3, 2}, .extents = {3}};
    double gradient[2];
    test_run(derive(fit, (fjit_derivative_options){0}), 1,
             (const void *[]){NUMBERS(2), NUMBERS(1), &data}, gradient);
    expect_close("fit", 2, gradient, NUMBERS(47, -18));
    expect_no_derivative(
        fit, (fjit_derivative_options){.variables = (const char *[]){"v"}, .variable_count = 1},
        FJIT_ERROR_TYPE, "of fixed shape");
}
