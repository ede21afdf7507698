/* What a host adds to Stella: impure functions, tables and definitions. */
#include <string.h>

#include "support/arrays.h"

#define STELLA(with, text, ...)                                                                    \
    (&(test_formula){"stella", text, {__VA_ARGS__}, .options.library = (with)})

/* `v` is 1, 2, ... n. The calls are told by their number and by the sum of their arguments. */
static void expect_calls(const char *text, size_t wanted_count, double wanted_sum) {
    static const unsigned ways[] = {0, TEST_OPEN, TEST_INTERPRETED | TEST_OPEN};
    double v[40];
    for (size_t k = 0; k < 40; k++)
        v[k] = (double)k + 1;
    test_log log;
    fjit_library *library =
        test_library(&log, (const char *const[]){"twice(a) = 2 * note(a)", NULL});
    for (int64_t n = 5; n <= 40; n += 35) {
        for (size_t k = 0; k < sizeof ways / sizeof *ways; k++) {
            log.count = 0;
            fjit_error error =
                test_evaluate(STELLA(library, text, {"v", v, 1, {n}}), ways[k]).error;
            double sum = 0;
            for (size_t i = 0; i < log.count; i++)
                sum += log.arguments[i];
            cr_expect(error.code == FJIT_OK && log.count == wanted_count && sum == wanted_sum,
                      "%s, n = %d, way %u: %zu calls, of sum %g; %s", text, (int)n, ways[k],
                      log.count, sum, error.message);
        }
    }
}

Test(library, an_impure_call_is_made_for_the_elements_that_take_its_branch) {
    expect_calls("IF v < 4 THEN note(v) ELSE 0", 3, 6);
    expect_calls("IF v > 2 THEN 0 ELSE 1 + ABS(note(note(v)))", 4, 6);
    expect_calls("IF v < 5 THEN (IF v > 2 THEN note(v) ELSE note(100 * v)) ELSE 0", 4, 307);
    expect_calls("IF v < 3 THEN twice(v) ELSE 0", 2, 3);
    expect_calls("IF v[1] > 1 THEN note(v) ELSE 0", 0, 0);
}

Test(library, an_impure_call_for_the_whole_branch_is_made_if_any_element_takes_it) {
    expect_calls("IF v < 3 THEN note(7) ELSE 0", 1, 7);
    expect_calls("IF v < 0 THEN note(7) ELSE 0", 0, 0);
    expect_calls("IF v < 2 THEN SUM(note(v[1:3])) ELSE 0", 3, 6);
    expect_calls("IF v < 0 THEN SUM(note(v)) + v[note(1)] + note(v) *.* v ELSE 0", 0, 0);
    expect_calls("IF v < 0 THEN SUM(IF v > 0 THEN note(v) ELSE 0) ELSE 0", 0, 0);
}

static void expect_names(const fjit_library *library, const char *text, const char *wanted) {
    fjit_names *names = fjit_formula_names(
        "stella", text, &(fjit_options){sizeof(fjit_options), .library = library}, NULL);
    char listed[80] = "", *end = listed;
    for (size_t k = 0; k < fjit_names_count(names); k++)
        end = stpcpy(stpcpy(end, fjit_names_text(names, k)),
                     fjit_names_required(names, k) ? " " : "? ");
    cr_expect_str_eq(listed, wanted);
    fjit_names_free(names);
}

Test(library, lookup_reads_a_table) {
    fjit_library *library = test_library(NULL, NULL);
    fjit_library_add_table(library, "effect of x", FJIT_TABLE_CONTINUOUS, 2, (double[]){0, 2},
                           (double[]){10, 20}, NULL);
    TEST_GIVES(STELLA(library, "LOOKUP(Effect_of_X, v)", TEST_VECTOR("v", -1, 1, 3)), 10, 15, 20);
    expect_names(library, "LOOKUP(effect_of_x, y) + A(2) + effect_of_x(z)", "y A? z ");
    test_refused("stella", "LOOKUP(g, 1)", "g", FJIT_ERROR_NAME, "'g' is none");
}

Test(library, definitions_are_inlined_with_their_own_parameters) {
    fjit_library *library = TEST_DEFINE("Norm(v) = SQRT(v *.* v) * k", "shift(K) = norm(v) + k");
    TEST_GIVES(STELLA(library, "SHIFT(100)", TEST_VECTOR("v", 3, 4), TEST_SCALAR("k", 2)), 110);
    expect_names(library, "norm(w)", "w k ");
}

Test(library, a_definition_fails_only_the_rows_that_call_it) {
    fjit_library *library = TEST_DEFINE("third(a) = SUM(a[3:3])");
    const char *text = "IF c THEN third(v) ELSE 5 + (IF c > 1 THEN third(v) ELSE 0)";
    test_outcome got =
        test_evaluate(STELLA(library, text, TEST_VECTOR("v", 1), TEST_SCALAR("c", 0)), TEST_OPEN);
    cr_expect(got.count == 1 && got.elements[0] == 5);
    got = test_evaluate(STELLA(library, text, TEST_VECTOR("v", 1), TEST_SCALAR("c", 1)), TEST_OPEN);
    cr_expect_eq(got.error.fault, FJIT_FAULT_REFERENCE);
}

Test(library, a_recursive_or_malformed_definition_is_refused) {
    fjit_error error =
        test_evaluate(STELLA(TEST_DEFINE("f(a) = g(a)", "g(a) = f(a)"), "f(1)", {0}), 0).error;
    cr_expect(error.code == FJIT_ERROR_UNSUPPORTED && strstr(error.message, "no recursion"));
    cr_expect_eq(test_evaluate(STELLA(TEST_DEFINE("f(a) = a +"), "1", {0}), 0).error.code,
                 FJIT_ERROR_SYNTAX);
}
