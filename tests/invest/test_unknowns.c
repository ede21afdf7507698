/* Unknown inputs, cells and equations. */
#include <string.h>

#include "invest/rows.h"

Test(unknowns, or_and_xor_tolerate_them_per_row) {
    const void *const *inputs = INPUTS(F64(NAN, NAN, 1, NAN, 1, 1), F64(1, 0, INFINITY, NAN, 0, 1));
    expect_rows("a or (b)", "a, b", inputs, "TRUE; FALSE; TRUE; FALSE; TRUE; TRUE");
    expect_rows("a xor b", "a, b", inputs, "FALSE; FALSE; FALSE; FALSE; TRUE; FALSE");
    expect_rows("a and b", "a, b", inputs, "#N/A; #N/A; #N/A; #N/A; FALSE; TRUE");
    expect_rows("+a or b", "a, b", inputs, "#N/A; #N/A; TRUE; #N/A; TRUE; TRUE");
    expect_rows("a or b + a", "a, b", inputs, "#N/A; #N/A; 2.0; #N/A; 2.0; 2.0");
}

Test(unknowns, a_candidate_matters_only_if_selected) {
    expect_rows("CHOOSE(k, x, u, 3)", "k: i64, x, u: unknown",
                INPUTS(I64(1, 1, 2, 3, 4), F64(5, NAN, 5, NAN, NAN), NULL),
                "5.0; #N/A; #N/A; 3.0; #VALUE!");
    expect_rows("IF(c, v, u)", "c: bool, v: f64[2], u: unknown",
                INPUTS(BOOLS(1, 1, 0), F64(1, 2, 3, NAN, 5, 6), NULL), "{{1.0, 2.0}}; #N/A; #N/A");
    expect_rows("IF(c, u, u)", "c: bool, u: unknown", INPUTS(BOOLS(1, 0), NULL), "#N/A; #N/A");
    expect_rows("IF(TRUE, 1, x)", "x", INPUTS(F64(NAN)), "1");
    expect_rows("IF(TRUE, 1, x + 0)", "x", INPUTS(F64(NAN)), "#N/A");
    expect_rows("MOP(\"if()\", 1, 1, x)", "x", INPUTS(F64(NAN)), "#N/A");
}

Test(unknowns, one_without_a_type_fits_any_shape) {
    expect_rows("MINVERSE(u + {1, 2}) * {1 / x, u}", "x, u: unknown", INPUTS(F64(0), NULL), "#N/A");
    expect_rows("1 / x + u", "x, u: unknown", INPUTS(F64(0, 1), NULL), "#DIV/0!; #N/A");
}

Test(unknowns, an_array_is_unknown_as_a_whole) {
    expect_rows("INDEX(v, 1, 1)", "v: f64[2]", INPUTS(F64(1, 2, 1, NAN)), "1.0; #N/A");
    expect_rows("COLUMNS(v)", "v: f32[2]", INPUTS((float[]){1, 2, 1, INFINITY}), "2; #N/A");
}

Test(unknowns, a_cell_counts_only_where_it_is_covered) {
    const void *const *grids = INPUTS(F64(1, 2, 3, NAN, 1, NAN, 3, 4));
    expect_rows("SUM(A1:B1)", "grid cells: f64[2,2]", grids, "3.0; #N/A");
    expect_rows("B2 or FALSE", "grid cells: f64[2,2]", grids, "FALSE; TRUE");
    expect_rows("B2:B2 or FALSE", "grid cells: f64[2,2]", grids, "#N/A; TRUE");
}

static void expect_system(const char *first, const char *second, const double *x,
                          const char *expected) {
    fjit_equation equations[] = {{.name = "out", .formula = second},
                                 {.name = "e", .formula = first, .hidden = true}};
    fjit_error error;
    fjit_kernel *kernel =
        fjit_compile_system(test_engine(), "invest", 2, equations, "x", NULL, &error);
    cr_assert(kernel, "%s", error.message);
    expect_kernel_rows(kernel, INPUTS(x), expected);
}

Test(unknowns, an_equation_that_fails_is_one) {
    expect_system("6 div x", "e + 1", F64(2, 0), "4.0; #N/A");
    expect_system("6 div x", "IF(e or FALSE, e, -1)", F64(2, 0), "3.0; -1.0");
    expect_system("IF(1 / x > 5, \"oops\", \"1\")", "e or FALSE", F64(1, 0, 0.1),
                  "TRUE; FALSE; #VALUE!");
    expect_system("{1, 2} / x", "IF(x = 0, {0, 0}, E)", F64(2, 0), "{{0.5, 1.0}}; {{0.0, 0.0}}");
}

Test(names, cells_and_constants_are_optional) {
    fjit_names *names =
        fjit_formula_names("invest", "Rate * b2 + $A$1 + pi + TRUE + SUM(rate, sum)", NULL, NULL);
    cr_assert(names && fjit_names_count(names) == 5);
    cr_expect(!strcmp(fjit_names_text(names, 0), "Rate") && fjit_names_required(names, 0));
    cr_expect(!strcmp(fjit_names_text(names, 1), "b2") && !fjit_names_required(names, 1));
    cr_expect(!strcmp(fjit_names_text(names, 2), "pi") && !fjit_names_required(names, 2));
    cr_expect(!strcmp(fjit_names_text(names, 3), "TRUE") && !fjit_names_required(names, 3));
    cr_expect(!strcmp(fjit_names_text(names, 4), "sum") && fjit_names_required(names, 4));
    fjit_names_free(names);
}

Test(names, constants_are_reserved) {
    expect_refusal("pi > 3", "pi", "both a reserved constant and an input");
}
