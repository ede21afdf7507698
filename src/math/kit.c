#include "math/kit.h"

#include "ir/evaluate.h"

/* Adding 1.5 * 2^fraction_bits leaves a float no fraction, so the addition does the rounding. */
math_integer math_nearest_product(ir_function *f, ir_ref x, ir_ref y, int offset) {
    ir_ref shifter = ir_like(f, x, ldexp(1.5, fraction_bits(f, x)) + offset);
    ir_ref shifted = ir_fma(f, x, y, shifter);
    return (math_integer){ir_sub(f, shifted, shifter), bits_of(f, shifted)};
}

ir_ref math_small_integer(ir_function *f, ir_ref bits, int offset) {
    double shifter = ldexp(1, fraction_bits(f, bits));
    ir_ref shifted = from_bits(f, ir_or(f, bits, bits_like(f, from_bits(f, bits), shifter)));
    return plus(f, shifted, -(shifter + offset));
}

/* Moves `low` to the least integer, so that one signed comparison tests both ends. */
ir_ref math_is_outside(ir_function *f, ir_ref x, double low, double high) {
    ir_ref offset = ir_sub(f, bits_like(f, x, -0.0), bits_like(f, x, low));
    return ir_gt(f, ir_add(f, bits_of(f, x), offset), ir_add(f, bits_like(f, x, high), offset));
}

/* The sum of terms[first + k*stride] x^k. */
static ir_ref horner(ir_function *f, math_numbers terms, size_t first, size_t stride, ir_ref x) {
    ir_ref term = ir_like(f, x, terms.items[first]);
    if (first + stride >= terms.count)
        return term;
    return ir_fma(f, horner(f, terms, first + stride, stride, x), x, term);
}

/* A long series is summed as two chains, which halves the wait for one more multiplication. The
 * first term, which decides the rounding error, is added last. */
ir_ref math_polynomial(ir_function *f, const math_constants *series, ir_ref x) {
    enum { LONGEST_CHAIN = 8 };
    math_numbers terms = is_single(f, x) ? series->f32 : series->f64;
    if (terms.count <= LONGEST_CHAIN)
        return horner(f, terms, 0, 1, x);
    ir_ref odd = horner(f, terms, 1, 2, square(f, x));
    ir_ref even = horner(f, terms, 2, 2, square(f, x));
    return ir_fma(f, ir_fma(f, even, x, odd), x, ir_like(f, x, terms.items[0]));
}

ir_ref math_lookup(ir_function *f, const math_constants *table, ir_ref index, int64_t slope) {
    const double *values = constants_for(f, index, table);
    ir_type type = ir_type_of(f, index);
    int64_t entries[MATH_TABLE_SIZE];
    for (int64_t k = 0; k < MATH_TABLE_SIZE; k++) {
        ir_ref bits = bits_like(f, from_bits(f, index), values[k]);
        ir_write(type, entries, k, (fjit_scalar){.i64 = ir_constant_integer(f, bits) - k * slope});
    }
    return ir_lookup(f, type, entries, MATH_TABLE_SIZE, index);
}
