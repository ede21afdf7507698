/* sin, cos and tan. All three evaluate the same sine and cosine of x - k pi/2, and differ only in
 * how they choose between them, so a formula that needs several pays for little more than one. */
#include "math/coefficients.h"

/* For the reduced angle r: sin = r - shortfall, and cos = 1 + z*slope. */
typedef struct octant {
    ir_ref quadrant; /* k, in the low bits */
    ir_ref r, shortfall, z, slope;
} octant;

/* The angle is r - excess, right to the last place of r even next to a multiple of pi/2. */
static octant reduce(ir_function *f, ir_ref x) {
    const double *half_pi = constants_for(f, x, &HALF_PI);
    math_integer k = math_nearest_product(f, x, ir_like(f, x, M_2_PI), 0);
    ir_ref exact = fma_by(f, k.value, -half_pi[0], x);
    ir_ref r = ir_sub(f, exact, times(f, k.value, half_pi[1]));
    ir_ref rough_excess = fma_by(f, k.value, half_pi[1], ir_sub(f, r, exact));
    ir_ref excess = fma_by(f, k.value, half_pi[2], rough_excess);
    ir_ref z = ir_fma(f, r, r, ir_mul(f, times(f, r, -2), rough_excess));
    ir_ref shortfall = ir_fma(f, ir_mul(f, r, z), math_polynomial(f, &SIN_SERIES, z), excess);
    return (octant){k.bits, r, shortfall, z, math_polynomial(f, &COS_SERIES, z)};
}

static ir_ref sine(ir_function *f, octant at) {
    return ir_sub(f, at.r, at.shortfall);
}

static ir_ref cosine(ir_function *f, octant at) {
    return ir_fma(f, at.z, at.slope, ir_like(f, at.z, 1));
}

/* Bit `bit` of `bits`, moved to where a float has its sign. The bits below it come along. */
static ir_ref to_sign(ir_function *f, ir_ref bits, int bit) {
    return shift_left(f, bits, width_of(f, bits) - 1 - bit);
}

static ir_ref by_parity(ir_function *f, octant at, ir_ref even, ir_ref odd) {
    return ir_select(f, is_under(f, to_sign(f, at.quadrant, 0), 0), odd, even);
}

static ir_ref negate_where(ir_function *f, ir_ref signs, ir_ref x) {
    return from_bits(f, ir_xor(f, bits_of(f, x), ir_and(f, signs, bits_like(f, x, -0.0))));
}

/* Three parts of pi/2 serve up to this size of angle. */
static ir_ref unless_huge(ir_function *f, ir_ref x, math_native native, ir_ref usual) {
    ir_ref huge = exceeds(f, ir_abs(f, x), by_precision(f, x, 0x1p16, 0x1p38));
    return math_defer(f, huge, native, &x, usual);
}

ir_ref math_expand_sin(ir_function *f, const ir_ref *arguments) {
    octant at = reduce(f, arguments[0]);
    ir_ref value = by_parity(f, at, sine(f, at), cosine(f, at));
    return unless_huge(f, arguments[0], NATIVE_sin,
                       negate_where(f, to_sign(f, at.quadrant, 1), value));
}

ir_ref math_expand_cos(ir_function *f, const ir_ref *arguments) {
    octant at = reduce(f, arguments[0]);
    ir_ref value = by_parity(f, at, cosine(f, at), sine(f, at));
    return unless_huge(f, arguments[0], NATIVE_cos,
                       negate_where(f, to_sign(f, plus(f, at.quadrant, 1), 1), value));
}

/* sin/cos or -cos/sin, corrected by what each of the two gained in being rounded. */
ir_ref math_expand_tan(ir_function *f, const ir_ref *arguments) {
    octant at = reduce(f, arguments[0]);
    ir_ref s = sine(f, at), s_gain = ir_add(f, ir_sub(f, s, at.r), at.shortfall);
    ir_ref c = cosine(f, at), c_gain = fnma(f, at.z, at.slope, plus(f, c, -1));
    ir_ref above = by_parity(f, at, s, c), above_gain = by_parity(f, at, s_gain, c_gain);
    ir_ref below = by_parity(f, at, c, s), below_gain = by_parity(f, at, c_gain, s_gain);
    ir_ref inverse = reciprocal(f, below), rough = ir_mul(f, above, inverse);
    ir_ref excess =
        ir_add(f, product_error(f, rough, below, above), fnma(f, rough, below_gain, above_gain));
    return unless_huge(
        f, arguments[0], NATIVE_tan,
        negate_where(f, to_sign(f, at.quadrant, 0), fnma(f, excess, inverse, rough)));
}
