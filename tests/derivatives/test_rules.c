/* The rule of each function, and the values at kinks and in branches. */
#include <math.h>
#include <mpfr.h>
#include <stdio.h>
#include <string.h>

#include "derivatives/checks.h"
#include "math/derivatives.h"
#include "math/math.h"

static double call_on(ir_function *f, const ir_callee *callee, const double *x) {
    ir_ref value = IR_APPLY(f, callee, ir_f64(f, x[0]), ir_f64(f, x[1]));
    cr_assert(ir_is_constant(f, value));
    return ir_constant_real(f, value);
}

/* The slope is built on parameters, and then folded with constants in their place. */
static double fold_at(ir_function *f, ir_ref slope, const double *x) {
    ir_ref *copies = JOB_NEW(f->job, ir_ref, slope + 1);
    for (ir_ref y = 1; y <= slope; y++) {
        ir_node node = *ir_at(f, y);
        ir_ref operands[3];
        for (uint32_t k = 0; k < node.count; k++)
            operands[k] = copies[node.operands[k]];
        copies[y] = node.op == IR_PARAMETER ? ir_f64(f, x[node.immediate.bits])
                                            : ir_add_node(f, (ir_op)node.op, (ir_type)node.type,
                                                          node.immediate, node.count, operands);
    }
    return ir_constant_real(f, copies[slope]);
}

static void check_rule(job *j, const ir_callee *callee, uint32_t k) {
    static const char refused[] = " jn0 yn0 root1 factorial0 combinations0 combinations1 "
                                  "permutations0 permutations1 ";
    const char *name = job_format(j, " %s%u ", callee->name, k);
    ir_function *f = ir_function_new(j, "rule");
    ir_ref first = ir_parameter(f, IR_F64), second = ir_parameter(f, IR_F64);
    ir_term slope = math_slope(f, IR_APPLY(f, callee, first, second), k);
    cr_assert_eq(!slope.value, strstr(refused, name) != NULL, "%s", name);
    if (!slope.value)
        return;
    double x[] = {callee == &math_acosh ? 1.7 : 0.7, callee == &math_root ? 3 : 0.3}, step = 1e-6;
    if (callee == &math_jn || callee == &math_yn)
        x[0] = 2;
    double got = fold_at(f, ir_term_value(f, slope), x);
    double *moved = k ? &x[1] : &x[0];
    *moved += step;
    double above = call_on(f, callee, x);
    *moved -= 2 * step;
    double wanted = (above - call_on(f, callee, x)) / (2 * step);
    cr_expect(fabs(got - wanted) <= 1e-8 * fabs(wanted), "%s: %.17g, not %.17g", name, got, wanted);
}

static void check_rules(job *j, void *context) {
    (void)context;
#define CALLEE(name, parameters) &math_##name,
    static const ir_callee *const callees[] = {MATH_FUNCTIONS(CALLEE)};
    for (size_t k = 0; k < COUNT_OF(callees); k++)
        for (uint32_t argument = 0; callees[k]->parameters[argument]; argument++)
            check_rule(j, callees[k], argument);
}

Test(rules, every_math_function_has_a_right_rule_or_a_refusal) {
    job j = {0};
    cr_expect_eq(job_run(&j, NULL, check_rules, NULL), FJIT_OK);
    job_free(&j);
}

Test(rules, digamma_is_accurate_on_both_sides_of_zero) {
    static const double points[] = {1e-9, 0.3, 1, 2.5, 77, 1e12, -0.25, -7.9, -1000.3};
    MPFR_DECL_INIT(psi, 100);
    for (size_t k = 0; k < COUNT_OF(points); k++) {
        mpfr_set_d(psi, points[k], MPFR_RNDN);
        mpfr_digamma(psi, psi, MPFR_RNDN);
        expect_jacobian(described("stella", "GAMMALN(x)", "x", NULL), "digamma", &points[k],
                        NUMBERS(mpfr_get_d(psi, MPFR_RNDN)));
    }
}

Test(rules, kinks_and_branches) {
    static const struct {
        const char *formula;
        double point[2], gradient[2];
    } cases[] = {
        {"IF x > 0 THEN SQRT(x) ELSE y", {-1, 5}, {0, 1}},
        {"IF x > 0 THEN y * LN(x) ELSE y", {0, 5}, {0, 1}},
        {"SQRT(MAX(x, 0)) + y", {-3, 5}, {0, 1}},
        {"SAFEDIV(y, x, y)", {0, 5}, {0, 1}},
        {"x^2 + y^3", {-3, -2}, {-6, 12}},
        {"x^0 + y^1", {0, 0}, {0, 1}},
        {"x^y", {0, 2}, {0, 0}},
        {"x^y", {0, 1}, {1, 0}},
        {"x^y", {-2, 3}, {12, NAN}},
        {"SQRT(x) + y", {0, 1}, {INFINITY, 1}},
        {"LN(x) + y", {-1, 1}, {NAN, 1}},
        {"ABS(x) + ABS(y)", {0, -2}, {0, -1}},
        {"MAX(x, y)", {1, 1}, {0, 1}},
        {"MIN(x, y)", {1, 1}, {0, 1}},
        {"INT(x) + ROUND(y) + (x > y)", {1, 0.5}, {0, 0}},
        {"x MOD y", {7, 2}, {1, -3}},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        expect_jacobian(described("stella", cases[k].formula, "x, y", NULL), cases[k].formula,
                        cases[k].point, cases[k].gradient);
}

Test(rules, tables_have_the_slope_to_their_right) {
    fjit_library *library = fjit_library_new(NULL);
    const double *x = NUMBERS(0, 1, 3), *y = NUMBERS(0, 2, 3);
    fjit_library_add_table(library, "level", FJIT_TABLE_CONTINUOUS, 3, x, y, NULL);
    fjit_library_add_table(library, "onward", FJIT_TABLE_EXTRAPOLATE, 3, x, y, NULL);
    fjit_library_add_table(library, "steps", FJIT_TABLE_DISCRETE, 3, x, y, NULL);
    const double *at = NUMBERS(-1, 0.5, 1, 3, 4);
    for (size_t k = 0; k < 5; k++)
        expect_jacobian(described("stella", "level(a) + onward(b) + steps(c)", "a, b, c", library),
                        "tables", NUMBERS(at[k], at[k], at[k]),
                        NUMBERS(NUMBERS(0, 2, 0.5, 0, 0)[k], k < 2 ? 2 : 0.5, 0));
    fjit_library_free(library);
}

/* A point on the real axis is where the formulas take their short cuts. */
Test(rules, complex_intermediates) {
    static const char *const calls[] = {
        "sqrt(z)",  "cbrt(z)",      "exp(z)",   "log(z)",      "log10(z)", "sin(z)",  "cos(z)",
        "tan(z)",   "asin(z)",      "acos(z)",  "atan(z)",     "sinh(z)",  "cosh(z)", "tanh(z)",
        "asinh(z)", "acosh(z + 1)", "atanh(z)", "(z + 2) / z", "z^3",      "z^z"};
    const double step = 1e-6;
    for (size_t k = 0; k < 2 * COUNT_OF(calls); k++) {
        char text[100];
        snprintf(text, sizeof text, "z = cmplx(x, y); w = %s; real(w) + 3 * imag(w)", calls[k / 2]);
        fjit_kernel *kernel = described("xic", text, "x, y", NULL);
        double x[] = {0.4, k % 2 ? 0 : -0.6};
        const double *got = value_at_point(derive(kernel, (fjit_derivative_options){0}), x);
        for (size_t i = 0; i < 2; i++) {
            double dx = i ? 0 : step, dy = i ? step : 0;
            double wanted = (*value_at_point(kernel, NUMBERS(x[0] + dx, x[1] + dy)) -
                             *value_at_point(kernel, NUMBERS(x[0] - dx, x[1] - dy))) /
                            (2 * step);
            cr_expect(fabs(got[i] - wanted) < 1e-7, "%s: %.12g, not %.12g", text, got[i], wanted);
        }
    }
}

/* These builtins are smooth where their spelling in IR changes form. */
Test(rules, no_kink_where_a_builtin_has_none) {
    static const struct {
        const char *formula;
        double x, slope;
    } points[] = {
        {"NORMALCDF(-INF, x)", 0, 0.3989422804014327},
        {"NORMALCDF(x, 2)", 0, -0.3989422804014327},
        {"NORMALCDF(0, 2, x)", 0, 0.3989422804014327 - 0.05399096651318806},
        {"NORMALCDF(-INF, 1, 0, x)", 1, -0.24197072451914337},
        {"PMT(x, 10, 100, 0)", 0, -55},
        {"FV(x, 10, 1, 0)", 1e-17, -45},
        {"PV(x, 10, 1, 0)", 0, 55},
    };
    for (size_t k = 0; k < COUNT_OF(points); k++)
        expect_jacobian(described("stella", points[k].formula, "x", NULL), points[k].formula,
                        &points[k].x, &points[k].slope);
}
