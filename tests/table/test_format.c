/* Numbers and text as cells. */
#include "table/decimal.h"
#include "table/format.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

static buffer cell;

#define FORMAT(function, ...) (cell.size = 0, function(&cell, __VA_ARGS__), buffer_text(&cell))

static void expect(const char *found, const char *wanted) {
    cr_expect_str_eq(found, wanted);
}

Test(format, numbers) {
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {3, "3"},
                 {-1200, "-1200"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e-4, "0.0001"},
                 {1.5e-5, "1.5e-05"},
                 {1e15, "1000000000000000"},
                 {1e16, "1e+16"},
                 {1234567890123456.8, "1234567890123456.8"},
                 {1e23, "1e+23"},
                 {5e-324, "5e-324"},
                 {DBL_MAX, "1.7976931348623157e+308"},
                 {-NAN, "NaN"},
                 {-INFINITY, "-Infinity"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect(FORMAT(format_f64, cases[i].value), cases[i].text);
    expect(FORMAT(format_f32, 0.1F), "0.1");
    expect(FORMAT(format_i64, 0), "0");
    expect(FORMAT(format_i64, -9999999999999999), "-9999999999999999");
    expect(FORMAT(format_i64, INT64_MIN), "-9223372036854775808");
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text == '0') {
            zeros += count > 0;
        } else if (is_digit(*text)) {
            count += zeros + 1;
            zeros = 0;
        }
    }
    return count;
}

Test(format, random_doubles_read_back_and_no_digit_is_spare) {
    unsigned short seed[3] = {4, 5, 6};
    for (int i = 0; i < 100000; i++) {
        const int exponent =
            i % 2 ? (int)(nrand48(seed) % 2000) - 1000 : (int)(nrand48(seed) % 90) - 25;
        const double value =
            i % 5 ? ldexp(erand48(seed) / 3 - 0.1, exponent) : (double)nrand48(seed) / 1000;
        const char *text = FORMAT(format_f64, value);
        char shorter[40];
        const int digits = significant_digits(text);
        snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
        if (strtod(text, NULL) != value || (digits > 1 && strtod(shorter, NULL) == value))
            cr_assert_fail("%a gave %s", value, text);
    }
}

Test(format, cells_of_any_length_parse_as_strtod_does) {
    static const char alphabet[] = "0123456789012345678901234567890123456789..-e/:\xb5";
    unsigned short seed[3] = {7, 8, 9};
    for (int i = 0; i < 500000; i++) {
        char text[48], *end;
        memset(text, '7', sizeof text);
        const long size = 1 + nrand48(seed) % 23;
        for (long k = 0; k < size; k++)
            text[k] = alphabet[(size_t)nrand48(seed) % (i % 2 ? 42 : sizeof alphabet - 1)];
        double value;
        const bool found = decimal_parse_cell(text, text + size, '.', &value);
        text[size] = '\0';
        const double wanted = strtod(text, &end);
        if (found != !*end || (found && (value != wanted || !signbit(value) != !signbit(wanted))))
            cr_assert_fail("%s gave %a", text, value);
    }
}

Test(format, text_is_quoted_only_where_needed) {
    expect(FORMAT(format_text, slice_of("a b"), ','), "a b");
    expect(FORMAT(format_text, slice_of("a,b"), ','), "\"a,b\"");
    expect(FORMAT(format_text, slice_of("a,b"), '\t'), "a,b");
    expect(FORMAT(format_text, slice_of("5\"\n"), ','), "\"5\"\"\n\"");
    expect(FORMAT(format_text, slice_of(" a"), ','), "\" a\"");
}

Test(format, text_does_not_become_a_spreadsheet_formula) {
    static const char *const cases[][2] = {{"=A1", "'=A1"},
                                           {"+A1", "'+A1"},
                                           {"-1+A1", "'-1+A1"},
                                           {"@SUM(A1)", "'@SUM(A1)"},
                                           {" =A1", "\"' =A1\""},
                                           {"\tx", "\"'\tx\""},
                                           {"=f(1,2)", "\"'=f(1,2)\""},
                                           {"a;=A1", "\"a;=A1\""},
                                           {"-1.5", "-1.5"},
                                           {"a=b", "a=b"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect(FORMAT(format_inert_text, slice_of(cases[i][0]), ','), cases[i][1]);
}
