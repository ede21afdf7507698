/* Runs a case in the form of the .jsonl files in tests/cases: its `formula`, any `vars`, `define`
 * and `grid`, and then `expect` or `"error": true`. */
#ifndef FJIT_TESTS_CASES_H
#define FJIT_TESTS_CASES_H

#include "support/support.h"

/* Fails the test unless the case holds interpreted, compiled with its inputs as uniforms, and
 * compiled with them as columns; and, if it has arrays, with their extents open. Successive calls
 * take the targets in turn. */
void test_case(const char *dialect, const char *json);

/* TEST_CASE("stella", {"formula": "x + 1", "vars": {"x": 2.0}, "expect": 3.0}) */
#define TEST_CASE(dialect, ...) test_case(dialect, #__VA_ARGS__)

#endif
