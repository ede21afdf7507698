/* sin, cos and tan. The first two evaluate the same sine and cosine of x - k pi/2, and differ only
 * in how they choose between them, so a formula that needs both pays for little more than one. */
#include <float.h>

#include "math/coefficients.h"

/* The sine and cosine of the reduced angle, or one multiple of both: r - shortfall, and
 * 1 + z*slope. */
typedef struct octant {
    ir_ref quadrant; /* k, in the low bits */
    ir_ref k;        /* divided by the largest angle */
    ir_ref r, shortfall, z, slope;
} octant;

typedef struct circular_function {
    const math_constants *sine_series, *cosine_series;
    ir_ref (*choose)(ir_function *f, octant at);
    math_native native;
} circular_function;

/* Three parts of pi/2 serve up to this size of angle. */
static double largest_angle(const ir_function *f, ir_ref x) {
    return by_precision(f, x, 0x1p16, 0x1p38);
}

/* Unless it is `careful`, this uses only two parts of pi/2. */
static octant reduce(ir_function *f, const circular_function *function, ir_ref x, bool careful) {
    const double *half_pi = constants_for(f, x, &HALF_PI), unit = largest_angle(f, x);
    ir_ref shifter = ir_like(f, x, ldexp(1.5, fraction_bits(f, x)) / unit);
    ir_ref shifted = fma_by(f, x, M_2_PI / unit, shifter), k = ir_sub(f, shifted, shifter);
    ir_ref exact = fma_by(f, k, -half_pi[0] * unit, x);
    ir_ref excess = times(f, k, half_pi[1] * unit), r = ir_sub(f, exact, excess);
    /* The square of exact - excess, without the rounding error in r. */
    ir_ref z = ir_fma(f, exact, exact, ir_neg(f, ir_mul(f, excess, ir_add(f, exact, r))));
    if (careful)
        excess =
            fma_by(f, k, half_pi[2] * unit, fma_by(f, k, half_pi[1] * unit, ir_sub(f, r, exact)));
    ir_ref shortfall =
        ir_fma(f, ir_mul(f, r, z), math_polynomial(f, function->sine_series, z), excess);
    return (octant){bits_of(f, shifted), k, careful ? r : exact,
                    shortfall,           z, math_polynomial(f, function->cosine_series, z)};
}

static ir_ref evaluate_carefully(ir_function *f, const circular_function *function, ir_ref x) {
    return math_defer(f, exceeds(f, ir_abs(f, x), largest_angle(f, x)), function->native, &x,
                      function->choose(f, reduce(f, function, x, true)));
}

/* Care is needed only if the reduced angle is minute beside k, or k is huge, which is one test. In
 * f32 it would be met too often to pay. The careful way starts afresh from a copy of x: if it
 * shared the quick way's nodes, they would all be kept in registers for it. */
static ir_ref evaluate(ir_function *f, const circular_function *function, ir_ref x) {
    if (is_single(f, x))
        return evaluate_carefully(f, function, x);
    octant at = reduce(f, function, x, false);
    ir_ref doubtful = ir_not(f, ir_lt(f, ir_fma(f, at.k, at.k, ir_f64(f, -DBL_MIN)), at.z));
    return ir_rare(f, doubtful,
                   evaluate_carefully(f, function, ir_select(f, doubtful, x, ir_f64(f, 0))),
                   function->choose(f, at));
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

static ir_ref choose_sin(ir_function *f, octant at) {
    return negate_where(f, to_sign(f, at.quadrant, 1),
                        by_parity(f, at, sine(f, at), cosine(f, at)));
}

/* In the odd quadrants, cos is the sine of the reduced angle negated. */
static ir_ref choose_cos(ir_function *f, octant at) {
    ir_ref negated_sine = ir_sub(f, at.shortfall, at.r);
    return negate_where(f, to_sign(f, at.quadrant, 1),
                        by_parity(f, at, cosine(f, at), negated_sine));
}

/* sin/cos or -cos/sin, corrected by what each of the two gained in being rounded. */
static ir_ref choose_tan(ir_function *f, octant at) {
    ir_ref s = sine(f, at), s_gain = ir_add(f, ir_sub(f, s, at.r), at.shortfall);
    ir_ref c = cosine(f, at), c_gain = fnma(f, at.z, at.slope, plus(f, c, -1));
    ir_ref above = by_parity(f, at, s, c), above_gain = by_parity(f, at, s_gain, c_gain);
    ir_ref below = by_parity(f, at, c, s), below_gain = by_parity(f, at, c_gain, s_gain);
    ir_ref inverse = reciprocal(f, below), rough = ir_mul(f, above, inverse);
    ir_ref excess =
        ir_add(f, product_error(f, rough, below, above), fnma(f, rough, below_gain, above_gain));
    return negate_where(f, to_sign(f, at.quadrant, 0), fnma(f, excess, inverse, rough));
}

ir_ref math_expand_sin(ir_function *f, const ir_ref *arguments) {
    return evaluate(f, &(circular_function){&SIN_SERIES, &COS_SERIES, choose_sin, NATIVE_sin},
                    arguments[0]);
}

ir_ref math_expand_cos(ir_function *f, const ir_ref *arguments) {
    return evaluate(f, &(circular_function){&SIN_SERIES, &COS_SERIES, choose_cos, NATIVE_cos},
                    arguments[0]);
}

/* A factor common to the sine and cosine is chosen so that their series are half as long. */
ir_ref math_expand_tan(ir_function *f, const ir_ref *arguments) {
    return evaluate(f, &(circular_function){&TAN_ABOVE, &TAN_BELOW, choose_tan, NATIVE_tan},
                    arguments[0]);
}
