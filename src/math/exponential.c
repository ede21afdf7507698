/* exp(x) = 2^(k/8) exp(r), with a table for the eighths and a polynomial for the small r. */
#include "math/exponential.h"

#include "math/coefficients.h"

math_integer math_exp_steps(ir_function *f, ir_ref x, ir_ref y, int bias) {
    return math_nearest_product(f, times(f, x, MATH_TABLE_SIZE * M_LOG2E), y,
                                MATH_TABLE_SIZE * bias);
}

static double step_part(const ir_function *f, ir_ref x, size_t part) {
    return constants_for(f, x, &LN2)[part] / MATH_TABLE_SIZE;
}

/* Shifted, the steps add their whole part to the entry's exponent. Their low bits land in its
 * fraction, so the table has those taken out in advance. */
static exp_parts assemble(ir_function *f, math_integer steps, ir_ref rest) {
    int shift = fraction_bits(f, rest) - MATH_TABLE_BITS;
    ir_ref entry = math_lookup(f, &EXP_TABLE, steps.bits, INT64_C(1) << shift);
    return (exp_parts){from_bits(f, ir_add(f, entry, shift_left(f, steps.bits, shift))),
                       math_polynomial(f, &EXP_SERIES, rest)};
}

exp_parts math_exp_of_product(ir_function *f, math_integer steps, ir_ref x, ir_ref y, ir_ref tail) {
    ir_ref high = ir_fma(f, x, y, times(f, steps.value, -step_part(f, x, 0)));
    ir_ref low = fma_by(f, steps.value, -step_part(f, x, 1), tail);
    return assemble(f, steps, ir_add(f, high, low));
}

exp_parts math_exp_parts(ir_function *f, ir_ref x) {
    math_integer steps = math_exp_steps(f, ir_like(f, x, 1), x, 0);
    ir_ref high = fma_by(f, steps.value, -step_part(f, x, 0), x);
    return assemble(f, steps, fma_by(f, steps.value, -step_part(f, x, 1), high));
}

/* Brings the scale back into range, and lets a last multiplication overflow or underflow. */
static ir_ref extreme_exp(ir_function *f, ir_ref x, exp_parts parts) {
    double big = by_precision(f, x, 0x1p64, 0x1p512);
    ir_ref negative = is_under(f, x, 0);
    ir_ref factor = replace(f, negative, 1 / big, ir_like(f, x, big));
    ir_ref excess = ir_sub(f, bits_of(f, factor), bits_like(f, x, 1));
    parts.scale = from_bits(f, ir_sub(f, bits_of(f, parts.scale), excess));
    return ir_select(f, exceeds(f, ir_abs(f, x), exp_saturation(f, x)),
                     replace(f, negative, 0, ir_like(f, x, INFINITY)),
                     ir_mul(f, exp_value(f, parts), factor));
}

ir_ref math_expand_exp(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    exp_parts parts = math_exp_parts(f, x);
    return ir_rare(f, exceeds(f, ir_abs(f, x), exp_reach(f, x)), extreme_exp(f, x, parts),
                   exp_value(f, parts));
}
