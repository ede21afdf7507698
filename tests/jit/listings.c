/* What the generated code looks like, where speed depends on it. */
#include "support/support.h"

static char *listing(const char *dialect, const char *formula, const char *signature,
                     const char *target, fjit_listing kind) {
    fjit_options options = {.size = sizeof options, .target = target, .entry = FJIT_ENTRY_NONE};
    fjit_error error;
    char *text = fjit_emit(test_compile(dialect, formula, signature, &options), FJIT_ENTRY_ROWS,
                           kind, &error);
    cr_assert(text, "%s", error.message);
    return text;
}

static size_t occurrences(char *text, const char *word) {
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, word)); at++)
        count++;
    fjit_text_free(text);
    return count;
}

Test(listings, each_target_uses_its_width) {
    static const char *const expected[][2] = {
        {"sse2", "mulpd"}, {"avx2", "%ymm"}, {"avx512", "%zmm"}, {"neon", ".2d"}};
    for (size_t k = 0; k < 4; k++)
        cr_expect(
            occurrences(listing("stella", "x * y", NULL, expected[k][0], FJIT_LISTING_ASSEMBLY),
                        expected[k][1]),
            "%s", expected[k][0]);
    cr_expect(occurrences(listing("stella", "x * x", "x: f32 -> f32", "avx2", FJIT_LISTING_LLVM),
                          "fmul <8 x float>"));
}

Test(listings, a_users_multiply_and_add_are_not_fused) {
    cr_expect_eq(
        occurrences(listing("stella", "a * b + c", NULL, "avx2", FJIT_LISTING_ASSEMBLY), "vfmadd"),
        0);
}

Test(listings, uniform_work_is_hoisted) {
    cr_expect_eq(
        occurrences(listing("stella", "x * SQRT(k)", "x, uniform k", "avx2", FJIT_LISTING_ASSEMBLY),
                    "vsqrtpd"),
        0);
    cr_expect(occurrences(listing("stella", "x * SQRT(k)", "x, k", "avx2", FJIT_LISTING_ASSEMBLY),
                          "vsqrtpd"));
}

Test(listings, the_math_is_inlined) {
    cr_expect_eq(
        occurrences(listing("stella", "EXP(x)", NULL, "avx2", FJIT_LISTING_LLVM), "fjit_native"),
        0);
}

Test(listings, rows_stay_vectorised_beyond_scalars) {
    static const char *const formulas[][3] = {
        {"stella", "m *.* v", "m: f64[3,3], v: f64[3]"},
        {"xic", "a * b + a", "a: complex, b: complex"},
        {"invest", "a / b + n", "a, b, n: i64"},
        {"master", "v[k] * 2", "v: f64[3], k"},
    };
    for (size_t k = 0; k < 4; k++)
        cr_expect(occurrences(listing(formulas[k][0], formulas[k][1], formulas[k][2], "avx2",
                                      FJIT_LISTING_LLVM),
                              "<4 x double>"),
                  "%s", formulas[k][1]);
}

Test(listings, long_arrays_fuse_into_one_loop_with_no_temporary) {
    const char *open = "uniform x: f64[*], uniform y: f64[*], uniform z: f64[*]";
    cr_expect_eq(occurrences(listing("master", "sum(x*y + exp(-z))", open, NULL, FJIT_LISTING_IR),
                             "= reduce"),
                 1);
    cr_expect_eq(occurrences(listing("master", "sum(x*y + exp(-z))", open, NULL, FJIT_LISTING_IR),
                             "= collect"),
                 0);
    /* One for the rows, and one for all three reductions. */
    cr_expect_eq(
        occurrences(listing("stella", "SUM(x) / MAX(x) + MIN(x*x)", open, NULL, FJIT_LISTING_IR),
                    "= loop"),
        2);
}

Test(listings, a_formula_that_cannot_fail_pays_nothing) {
    cr_expect_eq(occurrences(listing("stella", "a / b", NULL, NULL, FJIT_LISTING_IR), "fault"), 0);
    cr_expect(occurrences(listing("invest", "a / b", NULL, NULL, FJIT_LISTING_IR), "note_fault"));
}

Test(listings, a_foreign_target_can_be_listed_but_not_run) {
    fjit_options options = {.size = sizeof options,
                            .target = strcmp(test_target(0), "neon") == 0 ? "avx2" : "neon"};
    fjit_error error;
    cr_expect_null(fjit_compile(test_engine(), "stella", "x", NULL, &options, &error));
    cr_expect_eq(error.code, FJIT_ERROR_UNSUPPORTED);
}
