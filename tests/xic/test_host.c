/* A host's functions, constants and tables in Xic formulas. */
#include <string.h>

#include "xic/formula.h"

static double noted[16];
static size_t note_count;

static void note(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    (void)context;
    cr_assert_lt(note_count, COUNT_OF(noted));
    result->f64 = noted[note_count++] = arguments[0].f64;
}

static void open_handle(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    (void)context;
    result->i64 = (int64_t)strlen(arguments[0].string);
}

static void name_handle(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    (void)context;
    result->string = arguments[0].i64 == 3 ? "three" : "other";
}

static void add(const char *name, const char *signature, fjit_host_call *call, bool pure) {
    fjit_host_function function = {sizeof function, name, signature, call, .pure = pure};
    cr_assert_eq(fjit_library_add_function(xic_library(), &function, NULL), FJIT_OK);
}

static void fill_library(void) {
    add("note", "f64 -> f64", note, false);
    add("seed", "f64 -> f64", note, false);
    add("open", "string -> handle", open_handle, true);
    add("name", "handle -> string", name_handle, true);
    add("size", "string -> i64", open_handle, true);
    cr_assert_eq(fjit_library_add_constant(xic_library(), "GAIN", 10, NULL), FJIT_OK);
    cr_assert_eq(fjit_library_add_constant(xic_library(), "CTOK", 273, NULL), FJIT_OK);
    cr_assert_eq(fjit_library_add_table(xic_library(), "curve", FJIT_TABLE_CONTINUOUS, 2,
                                        DOUBLES(0, 4), DOUBLES(0, 8), NULL),
                 FJIT_OK);
}

TestSuite(host, .init = fill_library);

Test(host, impure_calls_are_made_in_order_and_only_where_reached) {
    double result[2];
    xic_run(
        "a[9]; a[note(1)] = note(2); x & note(3); x ? note(4) : seed(5); pow(note(x++), note(x))",
        "x", 2, INPUTS(DOUBLES(0, 6)), result);
    const double expected[] = {1, 2, 5, 0, 1, 1, 2, 3, 4, 6, 7};
    cr_assert_eq(note_count, COUNT_OF(expected));
    cr_expect_arr_eq(noted, expected, sizeof expected);
}

Test(host, handles_and_strings_cross_both_ways) {
    const char *texts[] = {"ab", "", "abcd"};
    char *result[3];
    xic_run("h = 0; h = open(s + \"c\"); h ? name(h) + \"!\" : s", "s: string", 3, INPUTS(texts),
            result);
    for (size_t k = 0; k < 3; k++) {
        cr_expect_str_eq(result[k], k ? "other!" : "three!");
        fjit_text_free(result[k]);
    }
    cr_expect_eq(xic_number("size(s) / 4", "s: string", INPUTS(texts)), 0.5);
}

Test(host, constants_and_tables) {
    cr_expect_eq(xic_number("GAIN * curve(x++) + x + CTOK", "x", INPUTS(DOUBLES(1))), 295);
    xic_expect_refusal("GAIN = 1", "", "is a constant");
    xic_expect_refusal("GAIN++", "", "is a constant");
}

static void define(const char *definition) {
    cr_assert_eq(fjit_library_add_definition(xic_library(), definition, NULL), FJIT_OK);
}

Test(host, user_functions_have_variables_of_their_own) {
    define("twice(e) = t = e++; t + e - 1");
    define("pick(v, i) = v[i]");
    define("pair(p) = a[0] = [p, p + x]; a");
    const void *const *three = INPUTS(DOUBLES(3));
    cr_expect_eq(xic_number("t = 1; twice(x) + t + x", "x", three), 10);
    cr_expect_eq(xic_number("x ? imag(twice(cmplx(0, x))) : 0", "x", three), 6);
    cr_expect_eq(xic_number("a[99]; a[x] = 5; p = pick(a, x); a[3]++; p * pick(a, x)", "x", three),
                 30);
    cr_expect_eq(xic_number("x = 100; b = pair(1); b[1]", "x", three), 4);
    xic_expect_refusal("b = pair(1); b[0] = 2", "x", "only be read");
}

Test(host, arguments_are_checked) {
    xic_expect_refusal("a[1]; note(a)", "", "cannot take an array");
    xic_expect_refusal("curve(v)", "uniform v: f64[*]", "cannot take an array");
    xic_expect_refusal("note(cmplx(1, 2))", "", "complex");
    xic_expect_refusal("name(3)", "", "must be a handle");
}
