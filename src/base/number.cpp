// The one C++ file in the library: C has no exact, locale-free conversions, and <charconv> does.
#include "base/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace {

// For a number that from_chars found out of range, tells overflow from underflow.
bool exceeds_one(const char *begin, const char *end) {
    const char *exponent = std::find_if(begin, end, [](char c) { return c == 'e' || c == 'E'; });
    const char *point = std::find(begin, exponent, '.');
    const char *lead = std::find_if(begin, exponent, [](char c) { return c >= '1' && c <= '9'; });
    long long scale = 0;
    if (exponent != end) {
        const char *digits = exponent[1] == '+' ? exponent + 2 : exponent + 1;
        if (std::from_chars(digits, end, scale).ec != std::errc())
            return *digits != '-';
    }
    return scale > lead - point;
}

template <typename... Arguments> size_t format(char *text, Arguments... arguments) {
    return static_cast<size_t>(std::to_chars(text, text + NUMBER_TEXT_MAX, arguments...).ptr -
                               text);
}

} // namespace

const char *number_parse(const char *begin, const char *end, double *value) {
    const auto [stop, problem] = std::from_chars(begin, end, *value);
    if (problem == std::errc::result_out_of_range)
        *value = std::copysign(exceeds_one(begin, stop) ? HUGE_VAL : 0.0, *begin == '-' ? -1 : 1);
    return stop;
}

size_t number_format(char text[NUMBER_TEXT_MAX], double value) {
    return format(text, value);
}

size_t number_format_f32(char text[NUMBER_TEXT_MAX], float value) {
    return format(text, value);
}

size_t number_format_digits(char text[NUMBER_TEXT_MAX], double value, int digits) {
    return format(text, value, std::chars_format::general, digits);
}
