/* Long and open arrays, large grids, and CROSSES. */
#include "base/buffer.h"
#include "invest/rows.h"

enum { SIDE = 1000, LONG = 5000 };

/* 0, 1, 2, ... for as many as a grid has cells. */
static double *counting(void) {
    static double numbers[SIDE * SIDE];
    for (int k = 0; k < SIDE * SIDE; k++)
        numbers[k] = k;
    return numbers;
}

Test(arrays, open_shapes_are_checked_per_row) {
    const char *signature = "uniform m: f64[*,*], uniform n: f64[*,*]";
    const double *x = F64(1, 2, 3, 4, 5, 6);
    const void *const *unlike = INPUTS(MATRIX(2, 3, x), MATRIX(3, 2, x));
    const void *const *alike = INPUTS(MATRIX(2, 3, x), MATRIX(2, 3, x));
    expect_rows("m + n", signature, unlike, "#VALUE!");
    expect_rows("m + n", signature, alike, "{{2.0, 4.0, 6.0}, {8.0, 10.0, 12.0}}");
    expect_rows("m * n", signature, unlike, "{{22.0, 28.0}, {49.0, 64.0}}");
    expect_rows("m * n", signature, alike, "#VALUE!");
    expect_rows("m = n", signature, unlike, "FALSE");
    expect_rows("m = n", signature, alike, "TRUE");
    expect_rows("MDETERM(m)", signature, alike, "#VALUE!");
    expect_rows("MOP(\">\", TRANSPOSE(m), n)", signature, unlike,
                "{{FALSE, TRUE}, {FALSE, TRUE}, {FALSE, FALSE}}");
    expect_rows("m - {{1, \"x\", 1}, {0, 0, TRUE}}", signature, alike,
                "{{0.0, 2.0, 2.0}, {4.0, 5.0, 5.0}}");
    expect_rows("IF(ROWS(m) = 2, m, n)", signature, unlike, "#VALUE!");
    expect_rows("INDEX(m, 2, COLUMNS(n))", signature, unlike, "5.0");
    expect_rows("INDEX(m, ROWS(n), 1)", signature, unlike, "#REF!");
    expect_refusal("m ^ 2", signature, "a *x* array");
}

Test(arrays, an_empty_one_has_no_numbers) {
    const void *const *inputs = INPUTS(MATRIX(0, 0, NULL), F64(1, 0, NAN));
    expect_rows("{SUM(v), MIN(v), MAX(v), COLUMNS(v)}", "uniform v: f64[*], x", inputs,
                "{{0.0, 0.0, 0.0, 0}}");
    expect_rows("AVERAGE(v)", "uniform v: f64[*], x", inputs, "#DIV/0!");
    expect_rows("SUM(v / x)", "uniform v: f64[*], x", inputs, "0.0; #DIV/0!; #N/A");
}

Test(arrays, long_ones_fail_by_their_first_element) {
    double *x = counting();
    const char *signature = "uniform v: f64[*], k";
    const void *const *inputs = INPUTS(MATRIX(LONG, 0, x + 1), F64(2, 1e305, NAN));
    expect_rows("SUM(v * k)", signature, inputs, "25005000.0; #NUM!; #N/A");
    expect_rows("MIN(v * k)", signature, inputs, "2.0; #NUM!; #N/A");
    expect_rows("SUM(MOP(\"/\", v, v * k))", signature, inputs, "2500.0; #NUM!; #N/A");
    expect_rows("MIN(MOP(\"exp()\", v))", signature, inputs, "#NUM!");
    x[3000] = 0;
    x[4000] = -2.5;
    expect_rows("SUM(MOP(\"^\", v, -MOP(\"abs()\", v)))", signature, inputs, "#NUM!");
    expect_rows("SUM(MOP(\"/\", v, v))", signature, inputs, "#DIV/0!");
    x[LONG] = NAN;
    expect_rows("SUM(MOP(\"/\", v, v))", signature, inputs, "#N/A");
    expect_rows("MAX(v)", signature, inputs, "#N/A");
}

Test(arrays, long_ones_of_other_types) {
    const void *const *texts = INPUTS(MATRIX(4, 0, TEXTS("1", "x", "-2.5", "")));
    expect_rows("{SUM(v), MAX(v), AVERAGE(v)}", "uniform v: string[*]", texts,
                "{{-1.5, 1.0, -0.75}}");
    expect_rows("-v", "uniform v: string[*]", texts, "{{-1.0, -0.0, 2.5, -0.0}}");
    expect_rows("MOP(\"-\", v)", "uniform v: string[*]", texts, "#VALUE!");
    expect_rows("MOP(\"&\", v, v)", "uniform v: string[*]", texts,
                "{{\"11\", \"xx\", \"-2.5-2.5\", \"\"}}");
    expect_rows("MOP(\"mod\", v, w)", "uniform v: i32[*], uniform w: bool[*]",
                INPUTS(MATRIX(2, 0, ((int32_t[]){5, 6})), MATRIX(2, 0, BOOLS(1, 0))), "#DIV/0!");
}

Test(arrays, a_range_is_a_view_of_a_large_grid) {
    double *cells = counting();
    cells[SIDE * SIDE - 1] = NAN;
    const char *fixed = "uniform grid cells: f64[1000,1000]",
               *open = "uniform grid cells: f64[*,*]";
    expect_rows("SUM(B1:B1000)", fixed, INPUTS(cells), "499501000.0");
    expect_rows("MAX(A1:ALK1000)", fixed, INPUTS(cells), "999998.0");
    expect_rows("MAX(A1:ALL1000)", fixed, INPUTS(cells), "#N/A");
    expect_rows("C2:B3", fixed, INPUTS(cells), "{{1001.0, 1002.0}, {2001.0, 2002.0}}");
    expect_rows("SUM(A1:A999) + 0 * MAX(A1:A1000) + MAX(ALL1:ALL1000)", fixed, INPUTS(cells),
                "#N/A");
    expect_rows("SUM(A1:B2)", open, INPUTS(MATRIX(SIDE, SIDE, cells)), "2002.0");
    expect_rows("C1", open, INPUTS(MATRIX(2, 2, cells)), "#REF!");
    expect_rows("SUM(A1:ZZZ99999999999999999999)", open, INPUTS(MATRIX(2, 2, cells)), "#REF!");
}

Test(arrays, a_mixed_grid_keeps_the_types_of_its_cells) {
    static fjit_scalar cells[LONG][3] = {{{.string = "n"}, {.string = "price"}}};
    buffer signature = {0};
    buffer_add_text(&signature, "uniform grid cells: [[string, string, unknown]");
    for (int row = 1; row < LONG; row++) {
        buffer_print(&signature, ", [i64, f64, %s]", row % 2 ? "i64" : "f64");
        cells[row][0].i64 = row;
        cells[row][1].f64 = row / 2.0;
        cells[row][2] = row % 2 ? cells[row][0] : cells[row][1];
    }
    buffer_add_text(&signature, "]");
    expect_rows("SUM(B2:B5000)", signature.bytes, INPUTS(cells), "6248750.0");
    expect_rows("SUM(B1:B101)", signature.bytes, INPUTS(cells), "2525.0");
    expect_rows("SUM(C2:C5000 * 2)", signature.bytes, INPUTS(cells), "18747500.0");
    expect_rows("{INDEX(C2:C5000, 3, 1), INDEX(C2:C5000, A4, 1)}", signature.bytes, INPUTS(cells),
                "{{3, 3.0}}");
    expect_rows("MAX(A2:C5000)", signature.bytes, INPUTS(cells), "4999.0");
    expect_rows("INDEX(A2:A5000, A4, 1)", signature.bytes, INPUTS(cells), "3");
    expect_rows("A1:B2", signature.bytes, INPUTS(cells), "{{\"n\", \"price\"}, {1, 0.5}}");
    expect_rows("SUM(C1:C2)", signature.bytes, INPUTS(cells), "#N/A");
    cells[LONG - 2][2].f64 = INFINITY;
    expect_rows("MIN(C2:C5000)", signature.bytes, INPUTS(cells), "#N/A");
    buffer_free(&signature);
}

Test(arrays, crosses_per_row) {
    const double *prices = F64(1, 3, 2, 6, 3, 8, 4, 4, 5, 7);
    expect_rows("CROSSES(p, k, x)", "uniform p: f64[5,2], k: i64, x",
                INPUTS(prices, I64(2, 2, 2, 1, 3, 0), F64(7.5, 6, 9, 2.5, 5, 5)),
                "{{3.0, 1.0}, {4.0, -1.0}}; {{3.0, 1.0}, {4.0, -1.0}, {5.0, 1.0}}; #N/A; "
                "{{3.0, 1.0}}; #REF!; #REF!");
    expect_rows("MAX(CROSSES(p, 2, x), -1)", "uniform p: f64[*,*], x",
                INPUTS(MATRIX(5, 2, prices), F64(7.5, 5, 0)), "4.0; 5.0; #N/A");
    expect_rows("CROSSES(p, 2, {{9, 0}, {1, 5}, {4, \"x\"}}, j)", "uniform p: f64[5,2], j",
                INPUTS(prices, F64(2, 3)), "{{2.0, 1.0}}; #REF!");
    expect_value("CROSSES(1, 1, 0)", "#N/A");
}
