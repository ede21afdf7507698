/* Arithmetic faults that other formula engines have had. Each check runs with its operands as
 * literals, as uniforms and as columns. */
#include <float.h>
#include <math.h>

#include "base/buffer.h"
#include "support/cases.h"

enum { ROWS = 17 };

static void write_literal(buffer *out, double value) {
    if (isfinite(value))
        buffer_print(out, "(%.17g)", value);
    else
        buffer_add_text(out, isnan(value) ? "NAN" : value > 0 ? "INF" : "(-INF)");
}

static double evaluate(const char *formula, const char *signature, double x, double y) {
    double result;
    test_run(test_compile("stella", formula, signature, NULL), 1, (const void *[]){&x, &y},
             &result);
    return result;
}

/* The formula's only lower-case letters are x and y. */
static void expect_three_ways(const char *formula, double x, double y, double wanted) {
    buffer literal = {0};
    for (const char *c = formula; *c; c++) {
        if (*c == 'x' || *c == 'y')
            write_literal(&literal, *c == 'x' ? x : y);
        else
            buffer_add(&literal, c, 1);
    }
    cr_expect(test_same_bits(evaluate(literal.bytes, "", 0, 0), wanted), "%s", literal.bytes);
    cr_expect(test_same_bits(evaluate(formula, "uniform x, uniform y", x, y), wanted),
              "%s of uniforms", literal.bytes);
    for (size_t special = 0; special < ROWS; special++) {
        double xs[ROWS], ys[ROWS], results[ROWS];
        for (size_t row = 0; row < ROWS; row++) {
            xs[row] = row == special ? x : 1.25;
            ys[row] = row == special ? y : 0.75;
        }
        test_run(test_compile("stella", formula, "x, y", NULL), ROWS, (const void *[]){xs, ys},
                 results);
        cr_expect(test_same_bits(results[special], wanted), "%s in row %zu: %a", literal.bytes,
                  special, results[special]);
    }
    buffer_free(&literal);
}

Test(numerics, literals_convert_exactly) {
    cr_expect_eq(evaluate("2.2250738585072014e-308", "", 0, 0), DBL_MIN);
    cr_expect_eq(evaluate("4.9e-324", "", 0, 0), 0x1p-1074);
    cr_expect_eq(evaluate("1.7976931348623157e308", "", 0, 0), DBL_MAX);
    cr_expect_eq(evaluate("1e309", "", 0, 0), INFINITY);
    cr_expect_eq(evaluate("0.001e99999999999999999999", "", 0, 0), INFINITY);
    cr_expect_eq(evaluate("1000e-400", "", 0, 0), 0);
}

Test(numerics, grouping_and_spelling) {
    expect_three_ways("2*(1+x^2)", 3, 0, 20);
    expect_three_ways("8-(x-y)", 3, 1, 6);
    expect_three_ways("x//y", 9, 2, 4.5);
    expect_three_ways("x//y", 9, 0, 0);
    TEST_CASE("stella", {"formula" : "IF 1 aNd 0 THEN 7 ELSE 8", "expect" : 8.0});
    TEST_CASE("stella",
              {"formula" : "\"birth rate\"*2", "vars" : {"birth rate" : 3.0}, "expect" : 6.0});
}

Test(numerics, dialects_keep_their_own_precedence_in_one_process) {
    TEST_CASE("stella", {"formula" : "-x^2", "vars" : {"x" : 5.0}, "expect" : -25.0});
    TEST_CASE("xic", {"formula" : "-x^2", "vars" : {"x" : 5.0}, "expect" : 25.0});
}

Test(numerics, names_bind_by_name) {
    TEST_CASE("master", {
        "formula" : "b*S*I/sum(N)",
        "vars" : {"N" : [ 90.0, 10.0, 100.0 ], "I" : 10.0, "S" : 90.0, "b" : 0.5},
        "expect" : 2.25
    });
    test_refused("master", "b*S*I/sum(N)", "b, S, I", FJIT_ERROR_NAME,
                 "formula:1:11: unknown name 'N'");
}

Test(numerics, nan_wins_in_min_and_max) {
    expect_three_ways("MAX(x, y)", NAN, 2, NAN);
    expect_three_ways("MAX(x, y)", 2, NAN, NAN);
    expect_three_ways("MIN(x, y)", NAN, 2, NAN);
    expect_three_ways("MIN(x, y)", 2, NAN, NAN);
}

Test(numerics, folding_agrees_with_run_time) {
    expect_three_ways("(x^2)^0.5", -3, 0, 3);
    expect_three_ways("x*0", INFINITY, 0, NAN);
    expect_three_ways("x-x", INFINITY, 0, NAN);
    expect_three_ways("x+0", -0.0, 0, 0.0);
    expect_three_ways("0-x", 0.0, 0, 0.0);
    expect_three_ways("IF x THEN 1/y ELSE 4", 0, 0, 4);
    expect_three_ways("x/3", 5, 0, 5.0 / 3);
    expect_three_ways("(x+y)-y", 1, 1e17, 0);
}

Test(numerics, a_half_power_is_not_a_square_root) {
    expect_three_ways("x^0.5", -0.0, 0, 0.0);
    expect_three_ways("x^0.5", -INFINITY, 0, INFINITY);
    expect_three_ways("SQRT(x)", -0.0, 0, -0.0);
    expect_three_ways("SQRT(x)", -INFINITY, 0, NAN);
}

Test(numerics, results_that_people_compare_are_exact) {
    expect_three_ways("x^y", 10, 2, 100);
    expect_three_ways("x^y", 2, -3, 0.125);
    expect_three_ways("x^y", 9, 0.5, 3);
    expect_three_ways("LOG10(x)", 1000, 0, 3);
    expect_three_ways("EXP(x)", 0, 0, 1);
}

Test(numerics, the_two_zeros_are_different_constants) {
    expect_three_ways("x*0.0", 1, 0, 0.0);
    expect_three_ways("x*(-0.0)", 1, 0, -0.0);
    expect_three_ways("x*0.0", 1, 0, 0.0);
}

Test(numerics, a_constant_keeps_its_type) {
    static const char *const formulas[] = {"k/4", "k/4.0"};
    for (size_t k = 0; k < 2; k++) {
        double results[2];
        test_run(test_compile("invest", formulas[k], "k: i64", NULL), 2,
                 (const void *[]){(int64_t[]){1, 6}}, results);
        cr_expect(results[0] == 0.25 && results[1] == 1.5);
    }
}

Test(numerics, integer_division_never_traps) {
    TEST_CASE("invest", {
        "formula" : "(a - 1) mod b",
        "vars" : {"a" : -9223372036854775807, "b" : -1},
        "expect" : 0
    });
    TEST_CASE("invest", {
        "formula" : "(a - 1) div b",
        "vars" : {"a" : -9223372036854775807, "b" : -1},
        "error" : true
    });
    TEST_CASE("invest", {"formula" : "a mod b", "vars" : {"a" : 7, "b" : 0}, "error" : true});
    TEST_CASE("invest", {
        "formula" : "a div b",
        "vars" : {"a" : 4052555153018976267, "b" : 1},
        "expect" : 4052555153018976267
    });
}

Test(numerics, a_row_does_not_depend_on_its_neighbours) {
    enum { COUNT = 100000 };
    double *x = test_memory(COUNT, sizeof *x), *calm = test_memory(COUNT, sizeof *x),
           *disturbed = test_memory(COUNT, sizeof *x);
    uint64_t seed = 1;
    for (size_t row = 0; row < COUNT; row++)
        x[row] = test_between(&seed, 0, 1);
    fjit_kernel *kernel = test_compile("stella", "COS(x)", NULL, NULL);
    test_run(kernel, COUNT, (const void *[]){x}, calm);
    for (size_t row = 1; row < COUNT; row += 2)
        x[row] = 1e18;
    test_run(kernel, COUNT, (const void *[]){x}, disturbed);
    size_t changed = 0;
    for (size_t row = 0; row < COUNT; row += 2)
        changed += calm[row] != disturbed[row];
    cr_expect_eq(changed, 0);
    cr_expect_float_eq(disturbed[1], cos(1e18), 1e-15);
}

Test(numerics, a_row_does_not_depend_on_its_position) {
    enum { MOST = 67 };
    double x[MOST], y[MOST], results[MOST];
    for (size_t row = 0; row < MOST; row++) {
        x[row] = 1 + 0x1p-30;
        y[row] = 1 + 0x1p-29;
    }
    for (int fast = 0; fast <= 1; fast++) {
        fjit_kernel *kernel = test_compile(
            "stella", "x*x-y", "x, y", &(fjit_options){.size = sizeof(fjit_options), .fast = fast});
        size_t wrong = 0;
        for (size_t rows = 1; rows <= MOST; rows++) {
            test_run(kernel, rows, (const void *[]){x, y}, results);
            for (size_t row = 0; row < rows; row++)
                wrong += results[row] != (fast ? 0x1p-60 : 0);
        }
        cr_expect_eq(wrong, 0);
    }
}

Test(numerics, the_fast_option_keeps_extreme_quotients) {
    static const double cases[][3] = {{0, 1e-320, 0},   {1e-320, 1e-320, 1}, {DBL_MAX, DBL_MAX, 1},
                                      {1, 0, INFINITY}, {NAN, 3, NAN},       {6, 2, 3}};
    fjit_kernel *kernel = test_compile("stella", "x / k", "x, uniform k",
                                       &(fjit_options){.size = sizeof(fjit_options), .fast = true});
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double result;
        test_run(kernel, 1, (const void *[]){&cases[k][0], &cases[k][1]}, &result);
        cr_expect(test_same_bits(result, cases[k][2]), "case %zu gave %g", k, result);
    }
}

Test(numerics, normal_probabilities_keep_their_digits) {
    TEST_CASE(
        "stella",
        {"formula" : "NORMALCDF(8, x)", "vars" : {"x" : 9.0}, "expect" : 6.219831985865831e-16});
    TEST_CASE(
        "stella",
        {"formula" : "NORMALCDF(-9, x)", "vars" : {"x" : -8.0}, "expect" : 6.219831985865831e-16});
    TEST_CASE(
        "stella",
        {"formula" : "NORMALCDF(-x, x)", "vars" : {"x" : 1e-9}, "expect" : 7.978845608028654e-10});
    TEST_CASE("stella",
              {"formula" : "NORMALCDF(x, 3)", "vars" : {"x" : 0.2}, "expect" : 0.4193903925292669});
    TEST_CASE("stella", {"formula" : "NORMALCDF(x, -1)", "vars" : {"x" : 1.0}, "expect" : 0.0});
}
