/* Signatures, ports, names, plain functions, and options that grow. */
#include <complex.h>
#include <math.h>

#include "base/buffer.h"
#include "support/support.h"

Test(interface, a_signature_describes_its_ports) {
    fjit_kernel *kernel = test_compile("stella", "t * m + SUM(v)",
                                       "t, uniform \"k \\\"1\\\"\", n: i64, m: f32[3,2], uniform "
                                       "v: f64[*], uniform, r: [[i64, string]]",
                                       NULL);
    cr_assert_eq(fjit_input_count(kernel), 7);
    cr_expect(fjit_input(kernel, 0)->used && !fjit_input(kernel, 0)->uniform);
    cr_expect_str_eq(fjit_input(kernel, 1)->name, "k \"1\"");
    cr_expect(fjit_input(kernel, 1)->uniform && !fjit_input(kernel, 1)->used);
    cr_expect_eq(fjit_input(kernel, 2)->type, FJIT_I64);
    cr_expect(fjit_input(kernel, 3)->rank == 2 && fjit_input(kernel, 3)->row_bytes == 24);
    cr_expect(fjit_input(kernel, 4)->open && fjit_input(kernel, 4)->extents[0] == FJIT_OPEN);
    cr_expect_str_eq(fjit_input(kernel, 5)->name, "uniform");
    cr_expect(fjit_input(kernel, 6)->type == FJIT_MIXED &&
              fjit_input(kernel, 6)->element_types[1] == FJIT_STRING);
    const fjit_port *result = fjit_output(kernel, 0);
    cr_expect(result->type == FJIT_F64 && result->extents[0] == 3 && result->extents[1] == 2 &&
              !result->can_fail);
    cr_expect(!fjit_input(kernel, 7) && !fjit_output(kernel, 1));
}

Test(interface, a_bad_signature_is_located) {
    test_refused("stella", "x", "x: double", FJIT_ERROR_SIGNATURE,
                 "signature:1:4: unknown type 'double'");
    test_refused("stella", "x", "x y", FJIT_ERROR_SIGNATURE, "expected ',' or ':'");
    test_refused("stella", "x", "x,", FJIT_ERROR_SIGNATURE, "expected a name");
    test_refused("stella", "x", "x: f64[0]", FJIT_ERROR_SIGNATURE, "at least 1");
    test_refused("stella", "x", "x: f64[99999999,99999999]", FJIT_ERROR_LIMIT, "elements");
    test_refused("stella", "x", "x: f64[1,1,1,1,1,1,1,1,1]", FJIT_ERROR_LIMIT, "dimensions");
    test_refused("invest", "x", "x: [[f64], [f64, f64]]", FJIT_ERROR_SIGNATURE, "one length");
    test_refused("stella", "x", "birth_rate, \"Birth Rate\"", FJIT_ERROR_NAME,
                 "already the name of the input 'birth_rate'");
    test_refused("xic", "x", "x -> f32", FJIT_ERROR_UNSUPPORTED, "f64 only");
    test_refused("invest", "s", "s: string -> f64", FJIT_ERROR_TYPE, "gives a string");
    test_refused("fortran", "x", "x", FJIT_ERROR_ARGUMENT, "choose one of stella");
}

static void expect_names(const char *dialect, const char *formula, const char *wanted) {
    fjit_names *names = fjit_formula_names(dialect, formula, NULL, NULL);
    cr_assert(names);
    buffer list = {0};
    buffer_add_text(&list, "");
    for (size_t k = 0; k < fjit_names_count(names); k++)
        buffer_print(&list, "%s%s ", fjit_names_text(names, k),
                     fjit_names_required(names, k) ? "" : "?");
    cr_expect_str_eq(list.bytes, wanted);
    buffer_free(&list);
    fjit_names_free(names);
}

Test(interface, the_names_that_a_formula_reads) {
    expect_names("stella", "k * EXP(-t / tau) + K + \"birth rate\" * Birth_Rate * PI",
                 "k t tau birth rate PI? ");
    expect_names("stella", "RAMP(s, 1) + PULSE(v)", "TIME s DT STARTTIME v ");
    expect_names("xic", "a = b + 1; a * pi * B", "b pi? B ");
    expect_names("invest", "x * pi + PI() + TRUE", "x pi? TRUE? ");
    expect_names("stella", "1", "");
    cr_expect(fjit_same_name("stella", "Birth_Rate", "birth  rate") &&
              !fjit_same_name("xic", "a", "A"));
}

#define FUNCTION(type, dialect, formula, signature)                                                \
    ((type)fjit_function(test_compile(dialect, formula, signature, NULL), NULL))

Test(interface, functions_have_the_plain_c_abi) {
    cr_expect_eq(FUNCTION(double (*)(double, double, double), "stella", "k * EXP(-t / tau)",
                          "t, uniform k, uniform tau")(0, 3, 2),
                 3);
    cr_expect_eq(FUNCTION(float (*)(float), "stella", "x + 1e-8 - x", "x: f32 -> f32")(1), 0);
    cr_expect_eq(FUNCTION(double (*)(bool, int32_t, float), "stella", "b + n + x",
                          "b: bool, n: i32, x: f32")(true, -5, 0.5F),
                 -3.5);
    cr_expect_eq(
        FUNCTION(int64_t (*)(int64_t, int64_t), "invest", "a div b", "a: i64, b: i64")(-7, 2), -3);
    cr_expect(FUNCTION(bool (*)(const char *), "invest", "s = \"YES\"", "s: string")("yes"));
    cr_expect(isnan(FUNCTION(double (*)(double), "invest", "1 / x", "x")(0)));
    cr_expect(FUNCTION(double complex (*)(double, double), "xic", "z * z", "z: complex")(1, 2) ==
              -3 + 4 * I);
    cr_expect_eq(FUNCTION(double (*)(const fjit_array *), "stella", "MEAN(v)",
                          "v: f64[*]")(&(fjit_array){(double[]){1, 2, 6}, 0, {3}}),
                 3);

    double product[2];
    FUNCTION(void (*)(const double *, const double *, double *), "stella", "m *.* v",
             "m: f64[2,2], v: f64[2]")((double[]){1, 2, 3, 4}, (double[]){1, 1}, product);
    cr_expect(product[0] == 3 && product[1] == 7);
    char *text = FUNCTION(char *(*)(double), "invest", "x & \"!\"", "x")(1.5);
    cr_expect_str_eq(text, "1.5!");
    fjit_text_free(text);
}

Test(interface, options_from_an_earlier_or_later_header) {
    struct {
        fjit_options known;
        size_t later;
    } grown = {.known = {.size = sizeof grown}};
    fjit_options shorter = {.size = offsetof(fjit_options, target), .target = "never read"},
                 unsized = {0};
    fjit_error error;
    cr_expect(fjit_compile(test_engine(), "stella", "1", NULL, &grown.known, &error));
    cr_expect(fjit_compile(test_engine(), "stella", "1", NULL, &shorter, &error));
    grown.later = 1;
    cr_expect(!fjit_compile(test_engine(), "stella", "1", NULL, &grown.known, &error) &&
              error.code == FJIT_ERROR_UNSUPPORTED);
    cr_expect(!fjit_compile(test_engine(), "stella", "1", NULL, &unsized, &error) &&
              strstr(error.message, "sizeof(fjit_options)"));
}

Test(interface, null_arguments_are_errors) {
    fjit_error error;
    cr_expect(!fjit_compile(NULL, "stella", "1", NULL, NULL, &error) &&
              error.code == FJIT_ERROR_ARGUMENT);
    cr_expect(!fjit_compile(test_engine(), NULL, "1", NULL, NULL, &error) &&
              error.code == FJIT_ERROR_ARGUMENT);
    cr_expect(!fjit_compile(test_engine(), "stella", NULL, NULL, NULL, &error) &&
              error.code == FJIT_ERROR_ARGUMENT);
    cr_expect(!fjit_function(NULL, &error) && error.code == FJIT_ERROR_ARGUMENT);
    cr_expect_eq(fjit_run(NULL, 1, NULL, NULL, NULL), FJIT_ERROR_ARGUMENT);
    cr_expect(fjit_compile(test_engine(), "stella", "1", NULL, NULL, &error) &&
              error.code == FJIT_OK && !*error.message);
}
