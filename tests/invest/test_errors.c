/* Which error a row gets, and where the message points. */
#include <stdio.h>
#include <string.h>

#include "invest/rows.h"

Test(errors, division) {
    expect_rows("x / y", "x, y", INPUTS(F64(1, 1, 0, 1, 1e308, 1), F64(2, 0, 0, -0.0, 0.1, NAN)),
                "0.5; #DIV/0!; #DIV/0!; #DIV/0!; #NUM!; #N/A");
    expect_rows("{1, 2} / x", "x", INPUTS(F64(2, 0, 1e-308)), "{{0.5, 1.0}}; #DIV/0!; #NUM!");
    expect_rows("ATAN2(x, y)", "x, y", INPUTS(F64(1, 0), F64(0, -0.0)), "0.0; #DIV/0!");
    expect_rows("AVERAGE(s, \"x\")", "s: string", INPUTS(TEXTS("4", "y")), "4.0; #DIV/0!");
}

Test(errors, powers) {
    expect_rows("x ^ y", "x, y",
                INPUTS(F64(-2, -2, -1, -1, 0, 0, 10, -1),
                       F64(3, 0.5, 0x1p31, -0x1p32, -1, 0, 400, INT32_MAX)),
                "-8.0; #NUM!; #NUM!; 1.0; #DIV/0!; 1.0; #NUM!; -1.0");
    expect_rows("x ^ 0", "x", INPUTS(F64(5, NAN, INFINITY)), "1.0; #N/A; #N/A");
    expect_rows("x ^ -1", "x", INPUTS(F64(4, 0, INFINITY)), "0.25; #DIV/0!; #N/A");
    expect_rows("1 ^ x", "x", INPUTS(F64(5, NAN)), "1.0; #N/A");
}

Test(errors, domains) {
    expect_rows("SQRT(x)", "x", INPUTS(F64(4, -1, 0, NAN)), "2.0; #NUM!; 0.0; #N/A");
    expect_rows("LN(x)", "x", INPUTS(F64(1, 0, -1)), "0.0; #NUM!; #NUM!");
    expect_rows("EXP(x)", "x", INPUTS(F64(0, 710, -1000, -INFINITY)), "1.0; #NUM!; 0.0; #N/A");
    expect_rows("MINVERSE({{1, 2}, {2, x}})", "x", INPUTS(F64(5, 4)),
                "{{5.0, -2.0}, {-2.0, 1.0}}; #NUM!");
}

Test(errors, integers_never_trap) {
    const void *const *inputs =
        INPUTS(I64(INT64_MIN, 7, -7, INT64_MIN, 4052555153018976267), I64(-1, 0, 2, 1, 1));
    expect_rows("a div b", "a: i64, b: i64", inputs,
                "#NUM!; #DIV/0!; -3; -9223372036854775808; 4052555153018976267");
    expect_rows("a mod b", "a: i64, b: i64", inputs, "0; #DIV/0!; -1; 0; 0");
    expect_rows("a div b", "uniform a: i64, uniform b: i64", inputs, "#NUM!");
    expect_rows("a mod b", "uniform a: i64, uniform b: i64", inputs, "0");
    expect_value("-9223372036854775808 div -1", "#NUM!");
    expect_value("-9223372036854775808 mod -1", "0");
    expect_value("7 mod 0", "#DIV/0!");
    expect_value("3 ^ 41 div 1", "#NUM!");
    expect_rows("x div 1", "x", INPUTS(F64(-0x1p63, 0x1p63, -7.9)),
                "-9223372036854775808; #NUM!; -7");
}

Test(errors, a_constant_keeps_its_type) {
    expect_rows("k div 4", "k: i64", INPUTS(I64(1, 6)), "0; 1");
    expect_rows("k / 4", "k: i64", INPUTS(I64(1, 6)), "0.25; 1.5");
    expect_rows("k / 4.0", "k: i64", INPUTS(I64(1, 6)), "0.25; 1.5");
}

Test(errors, the_first_wins) {
    expect_rows("1 / a + SQRT(b) + c + INDEX({1, 2}, 1, d) + CHOOSE(e, 1)", "a, b, c, d, e",
                INPUTS(F64(0, 1, 1, 1, 1, 1), F64(-1, -1, 1, 1, 1, 1), F64(NAN, NAN, NAN, 1, 1, 1),
                       F64(3, 3, 3, 3, 1, 1), F64(2, 2, 2, 2, 2, 1)),
                "#DIV/0!; #NUM!; #N/A; #REF!; #VALUE!; 5.0");
    expect_rows("x * x + y", "x, y", INPUTS(F64(1e200, 1), F64(NAN, NAN)), "#NUM!; #N/A");
    expect_rows("y + x * x", "x, y", INPUTS(F64(1e200, 1e200), F64(NAN, 1)), "#N/A; #NUM!");
    expect_rows("x * x / y", "x, y", INPUTS(F64(1e200, 1), F64(0, 0)), "#NUM!; #DIV/0!");
    expect_rows("MOP(\"^\", {0, -1}, {x, 0.5})", "x", INPUTS(F64(-1, 1)), "#DIV/0!; #NUM!");
}

/* Each of these would turn an infinity into an ordinary value. */
Test(errors, an_overflow_never_vanishes) {
    static const char *const uses[] = {
        "1 / %s",           "EXP(-%s)",      "%s > 0",
        "not %s",           "%s & \"\"",     "%s ^ 0",
        "%s ^ -2",          "0.5 ^ %s",      "ATAN2(%s, 1)",
        "MIN(%s, 1)",       "MAX(-%s, 1)",   "IF(TRUE, 1, %s)",
        "IF(x < 0, %s, 1)", "ROWS({%s, 1})", "%s * 0",
        "SIN(%s)",          "%s or TRUE",    "INDEX({1, %s}, 1, 1)",
        "{%s, 1} = 1",      "ROUND(%s, 1)",  "MDETERM({{%s, 0}, {0, 0}})",
        "{1, 2} / %s",
    };
    for (size_t k = 0; k < sizeof uses / sizeof *uses; k++) {
        char formula[64];
        const char *hole = strstr(uses[k], "%s");
        snprintf(formula, sizeof formula, "%.*s(x * x)%s", (int)(hole - uses[k]), uses[k],
                 hole + 2);
        expect_rows(formula, "x", INPUTS(F64(1e200, NAN)), "#NUM!; #N/A");
    }
}

Test(errors, a_formula_that_cannot_fail_says_so) {
    fjit_kernel *kernel = compile_formula("IF(k > 0, s & k, \"none\")", "k: i64, s: string");
    cr_expect(!fjit_output(kernel, 0)->can_fail);
    fjit_kernel_release(kernel);
}

Test(errors, the_message_names_the_row_and_the_place) {
    fjit_kernel *kernel = compile_formula("1 + SQRT(x) / y", "x, y");
    fjit_error error;
    double out[3];
    cr_expect(fjit_run(kernel, 3, INPUTS(F64(4, 4, -1), F64(1, 0, 1)), (void *[]){out}, &error) ==
              FJIT_ERROR_ROW);
    cr_expect(out[0] == 3 && isnan(out[1]) && isnan(out[2]));
    cr_expect(error.row == 1 && error.fault == FJIT_FAULT_DIVISION && error.span.begin == 12);
    cr_expect(strstr(error.message, "division by zero"), "%s", error.message);
    fjit_kernel_release(kernel);
}

Test(errors, refusals_show_a_way_out) {
    expect_refusal("1 == 1", "", "write '='");
    expect_refusal("SUM(1; 2)", "", "with ','");
    expect_refusal("7 % 2", "", "write 'mod'");
    expect_refusal("AND(1, 2)", "", "'a and b'");
    expect_refusal("SQRT({1, 4})", "", "MOP(\"SQRT()\"");
    expect_refusal("{1, 2} * {3, 4}", "", "MOP(\"*\"");
    expect_refusal("{1, 2} + 1", "", "a 1x2 array and a scalar");
    expect_refusal("-A1:B2", "uniform grid cells: f64[2,2]", "-(A1:B2)");
    expect_refusal("a1:B2", "a1, uniform grid cells: f64[2,2]", "write $a1");
    expect_refusal("C1", "uniform grid cells: f64[2,2]", "outside the grid");
    expect_refusal("$A$1", "", "no grid");
    expect_refusal("A$$1", "", "as in $B$3");
    expect_refusal("IF(, 1, 2)", "", "missing");
    expect_refusal("CHOOSE(1, , 2)", "", "missing");
    expect_refusal("SUMM(1)", "", "did you mean 'SUM'");
    expect_refusal("TRUE()", "", "unknown function");
    expect_refusal("{({1, 2})}", "", "must be a scalar");
    expect_refusal("z", "z: complex", "real numbers");
    expect_refusal("m", "m: f64[2,2,2]", "rows and columns");
    expect_refusal("h + 1", "h: handle", "handle");
    expect_refusal("MOP(\"crosses()\", {1}, {1}, {1})", "", "cannot apply");
    expect_refusal("MOP(\"mop()\", {1}, {1})", "", "cannot apply");
    expect_refusal("MOP(\"sin ()\", {1})", "", "unknown function");
    expect_refusal("MOP(\"not\", {1}, {1})", "", "to 2 arrays");
    expect_refusal("IF(TRUE, CROSSES({{1, 0}, {2, 9}}, 2, 5))", "", "result of CROSSES");
}
