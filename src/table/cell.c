/* The spellings of numbers, truth values and missing values. */
#include "table/cell.h"

#include "table/decimal.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

static const char *const spreadsheet_errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#NUM!",  "#REF!",
                                                 "#NAME?", "#NULL!",  "#DEPTH!", "#SPILL!"};
static const char *const missing_words[] = {"",     "NA",   "N/A",  "NaN", "-NaN",
                                            "null", "None", "<NA>", "\\N"};

static void put(plain_number *plain, char c) {
    plain->text[plain->size++] = c;
}

static size_t copy_digits(slice *cell, plain_number *plain) {
    const size_t before = plain->size;
    while (cell->begin < cell->end && is_digit(*cell->begin))
        put(plain, *cell->begin++);
    return plain->size - before;
}

static bool skip_minus(slice *cell) {
    return slice_skip(cell, "-") || slice_skip(cell, "\u2212");
}

/* -1, +1, 1- or (1) */
static bool take_sign(slice *cell) {
    slice inner = *cell;
    if (slice_skip(&inner, "(") && slice_chop(&inner, ")")) {
        *cell = inner;
        return true;
    }
    return !slice_skip(cell, "+") && (skip_minus(cell) || slice_chop(cell, "-"));
}

static const char *thousands_separator(slice cell, char mark) {
    static const char *const separators[] = {",",      ".",      " ",      "'",
                                             "\u00a0", "\u2009", "\u202f", "\u2019"};
    if (cell.begin == cell.end || *cell.begin == mark)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(separators); i++)
        if (slice_skip(&cell, separators[i]))
            return separators[i];
    return NULL;
}

/* whole = digits | 1 to 3 digits, (separator, 3 digits)+; India's 12,34,567 has inner pairs. */
static bool copy_whole_part(slice *cell, char mark, plain_number *plain) {
    const char *first = cell->begin;
    size_t digits = copy_digits(cell, plain);
    const char *separator = thousands_separator(*cell, mark);
    if (!separator)
        return true;
    if (digits < 1 || digits > 3 || *first == '0')
        return false;
    while (slice_skip(cell, separator)) {
        digits = copy_digits(cell, plain);
        plain->groups++;
        if (digits != 3 && (digits != 2 || *separator != ','))
            return false;
    }
    return digits == 3;
}

/* Fortran writes D for E, and no letter at all before three digits: 0.1234-100. */
static bool copy_exponent(slice *cell, size_t decimals, plain_number *plain) {
    const bool lettered = slice_skip(cell, "e") || slice_skip(cell, "d");
    const bool negative = skip_minus(cell), has_sign = negative || slice_skip(cell, "+");
    put(plain, 'e');
    put(plain, negative ? '-' : '+');
    const size_t digits = copy_digits(cell, plain);
    return lettered ? digits > 0 : has_sign && digits == 3 && decimals >= 3;
}

bool cell_respell(slice cell, char mark, plain_number *plain) {
    plain->size = 0;
    plain->groups = 0;
    plain->marked = plain->integral = false;
    if (slice_size(cell) > sizeof plain->text - sizeof "-inf")
        return false;
    if (take_sign(&cell))
        put(plain, '-');
    const size_t sign = plain->size;
    if (slice_is(cell, "inf") || slice_is(cell, "infinity") || slice_is(cell, "\u221e")) {
        memcpy(plain->text + sign, "inf", sizeof "inf");
        plain->size += strlen("inf");
        return true;
    }
    if (!copy_whole_part(&cell, mark, plain))
        return false;
    const size_t whole = plain->size - sign;
    size_t decimals = 0;
    plain->integral = cell.begin == cell.end;
    plain->marked = !plain->integral && *cell.begin == mark;
    if (plain->marked) {
        cell.begin++;
        put(plain, '.');
        decimals = copy_digits(&cell, plain);
    }
    if (whole + decimals == 0 || (plain->marked && mark == ',' && !decimals))
        return false;
    if (cell.begin < cell.end && (plain->groups || !copy_exponent(&cell, decimals, plain)))
        return false;
    plain->text[plain->size] = '\0';
    return cell.begin == cell.end;
}

bool cell_is_ambiguous(slice cell) {
    plain_number point, comma;
    return cell_respell(cell, '.', &point) && cell_respell(cell, ',', &comma) &&
           point.marked != comma.marked;
}

bool cell_is_number(slice cell) {
    plain_number plain;
    return cell_respell(cell, '.', &plain) || cell_respell(cell, ',', &plain);
}

double plain_f64(const plain_number *plain) {
    double value = NAN;
    decimal_parse(plain->text, plain->text + plain->size, '.', &value);
    return value;
}

bool plain_i64(const plain_number *plain, int64_t *value) {
    char *rest;
    errno = 0;
    *value = strtoll(plain->text, &rest, 10);
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0");
    return errno == 0 && !*rest;
}

bool plain_exceeds_f64(const plain_number *plain) {
    enum { EXACT_DIGITS = 15 };
    int64_t value;
    if (!plain->integral || plain->size <= EXACT_DIGITS || !plain_i64(plain, &value))
        return false;
    const double rounded = (double)value;
    return rounded >= 0x1p63 || (int64_t)rounded != value;
}

bool cell_is_missing(slice cell, const text_list *extra) {
    for (size_t i = 0; i < COUNT_OF(missing_words); i++)
        if (slice_is(cell, missing_words[i]))
            return true;
    for (size_t i = 0; i < COUNT_OF(spreadsheet_errors); i++)
        if (slice_is(cell, spreadsheet_errors[i]))
            return true;
    for (size_t i = 0; extra && i < extra->count; i++)
        if (slice_is(cell, extra->items[i]))
            return true;
    return false;
}

bool cell_truth(slice cell, bool *truth) {
    *truth = slice_is(cell, "true");
    return *truth || slice_is(cell, "false");
}

bool starts_comment(slice line) {
    for (size_t i = 0; i < COUNT_OF(spreadsheet_errors); i++)
        if (slice_skip(&line, spreadsheet_errors[i]))
            return false;
    return slice_skip(&line, "#") || slice_skip(&line, "```");
}
