// fast_float and Dragonbox for C. docs/tables.md compares them with <charconv>.
#include "table/decimal.h"

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>

namespace {

template <typename Float> decimal shortest(Float value) {
    const auto found = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    return {found.significand, found.exponent};
}

} // namespace

const char *decimal_parse(const char *begin, const char *end, char mark, double *value) {
    const fast_float::parse_options options(fast_float::chars_format::general, mark);
    return fast_float::from_chars_advanced(begin, end, *value, options).ptr;
}

decimal decimal_shortest(double value) {
    return shortest(value);
}

decimal decimal_shortest_f32(float value) {
    return shortest(value);
}
