// fast_float and Dragonbox for C. docs/tables.md compares them with <charconv>.
#include "table/decimal.h"

#include <algorithm>
#include <cstring>
#include <dragonbox/dragonbox.h>
#include <endian.h>
#include <fast_float/fast_float.h>

namespace {

template <typename Float> decimal shortest(Float value) {
    const auto found = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    return {found.significand, found.exponent};
}

constexpr ptrdiff_t word_digits = 8, exact_digits = 15, most_digits = 19;
constexpr uint64_t ones = 0x0101010101010101;

// Gathers digits a word at a time. The length of a cell is known, so no branch depends on its text.
struct digit_reader {
    const char *at, *end;
    uint64_t number = 0, strays = 0; // `strays` gains a top bit from each byte that is no digit

    void take_word() {
        static constexpr uint32_t powers[] = {1,      10,      100,      1000,     10000,
                                              100000, 1000000, 10000000, 100000000};
        const ptrdiff_t count = std::min(end - at, word_digits), half_gap = 32 - 4 * count;
        uint64_t word;
        std::memcpy(&word, at, sizeof word);
        word = (le64toh(word) ^ '0' * ones) << half_gap << half_gap;
        strays |= word | (word + 0x76 * ones);
        word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ff;
        word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffff;
        number = number * powers[count] + (word * (1 + (UINT64_C(10000) << 32)) >> 32);
        at += count;
    }
};

// digits [mark digits], of up to 19 digits, which is nearly every cell.
bool parse_usual(const char *begin, const char *end, char mark, double *value) {
    using format = fast_float::binary_format<double>;
    digit_reader reader{begin, end};
    for (; reader.at < end && *reader.at >= '0' && *reader.at <= '9'; reader.at++)
        reader.number = 10 * reader.number + static_cast<uint64_t>(*reader.at - '0');
    const ptrdiff_t whole = reader.at - begin;
    if (!whole || (reader.at < end && *reader.at != mark))
        return false;
    reader.at += reader.at < end;
    const ptrdiff_t decimals = end - reader.at;
    if (whole + decimals > most_digits)
        return false;
    reader.take_word();
    if (decimals > word_digits) {
        reader.take_word();
        reader.take_word();
    }
    if (reader.strays & 0x80 * ones)
        return false;
    if (whole + decimals <= exact_digits) { // both sides are exact, so the quotient rounds rightly
        *value = static_cast<double>(static_cast<int64_t>(reader.number)) /
                 format::exact_power_of_ten(decimals);
        return true;
    }
    const auto binary = fast_float::compute_float<format>(-decimals, reader.number);
    fast_float::to_float(false, binary, *value);
    return binary.power2 >= 0;
}

} // namespace

const char *decimal_parse(const char *begin, const char *end, char mark, double *value) {
    const fast_float::parse_options options(fast_float::chars_format::general, mark);
    return fast_float::from_chars_advanced(begin, end, *value, options).ptr;
}

bool decimal_parse_cell(const char *begin, const char *end, char mark, double *value) {
    static constexpr double signs[] = {1, -1};
    if (begin == end)
        return false;
    const bool negative = *begin == '-';
    if (!parse_usual(begin + negative, end, mark, value))
        return decimal_parse(begin, end, mark, value) == end;
    *value *= signs[negative];
    return true;
}

decimal decimal_shortest(double value) {
    return shortest(value);
}

decimal decimal_shortest_f32(float value) {
    return shortest(value);
}
