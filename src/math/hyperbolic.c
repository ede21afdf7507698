/* expm1, sinh, cosh and tanh. Their results cancel, which would magnify a table's errors, so they
 * reduce by whole powers of two: x = k ln(2) + r. */
#include "math/coefficients.h"
#include "math/exponential.h"

typedef struct reduced {
    ir_ref power;       /* 2^(k + the shift asked for) */
    ir_ref exact, rest; /* r in two parts */
    ir_ref r;
} reduced;

static math_integer doublings(ir_function *f, ir_ref x, double per_unit, int shift) {
    return math_nearest_product(f, x, ir_like(f, x, per_unit), exponent_bias(f, x) + shift);
}

static ir_ref power_of_two(ir_function *f, math_integer k) {
    return from_bits(f, shift_left(f, k.bits, fraction_bits(f, k.bits)));
}

static reduced reduce(ir_function *f, ir_ref x, int shift) {
    const double *ln2 = constants_for(f, x, &LN2);
    math_integer k = doublings(f, x, M_LOG2E, shift);
    ir_ref exact = fma_by(f, k.value, -ln2[0], x), rest = times(f, k.value, -ln2[1]);
    return (reduced){power_of_two(f, k), exact, rest, ir_add(f, exact, rest)};
}

/* `usual`, unless x is so large that exp(x) overflows or nearly does. */
static ir_ref unless_huge(ir_function *f, ir_ref x, math_native native, ir_ref usual) {
    ir_ref huge = exceeds(f, x, exp_reach(f, x) - 1);
    ir_ref near_the_edge = ir_and(f, huge, is_under(f, x, exp_reach(f, x) + 3));
    return ir_rare(f, huge, math_defer(f, near_the_edge, native, &x, ir_like(f, x, INFINITY)),
                   usual);
}

/* (2^k - 1) + 2^k r is exact where the result is small, so only the series adds an error. */
ir_ref math_expand_expm1(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    reduced at = reduce(f, at_least(f, x, -40), 0);
    ir_ref series = ir_fma(f, square(f, at.r), math_polynomial(f, &EXPM1_SERIES, at.r), at.rest);
    ir_ref linear = ir_fma(f, at.power, at.exact, plus(f, at.power, -1));
    ir_ref usual = ir_copysign(f, ir_fma(f, at.power, series, linear), x);
    return unless_huge(f, x, NATIVE_expm1, usual);
}

/* With s and c the sinh and cosh of k ln(2), sinh(x) = s cosh(r) + c sinh(r), and cosh(x) has s and
 * c the other way round. `sign` is -1 for sinh and 1 for cosh. */
static ir_ref sinh_or_cosh(ir_function *f, ir_ref size, double sign) {
    reduced at = reduce(f, size, -1);
    ir_ref twice_half = twice(f, bits_like(f, size, 0.5));
    ir_ref inverse = from_bits(f, ir_sub(f, twice_half, bits_of(f, at.power)));
    ir_ref same = ir_add(f, at.power, times(f, inverse, sign));
    ir_ref other = ir_add(f, at.power, times(f, inverse, -sign));
    ir_ref same_error = ir_add(f, ir_sub(f, at.power, same), times(f, inverse, sign));
    ir_ref z = square(f, at.r);
    ir_ref odd = ir_fma(f, ir_mul(f, z, at.r), math_polynomial(f, &SINH_SERIES, z), at.rest);
    ir_ref even = ir_mul(f, z, math_polynomial(f, &COSH_SERIES, z));
    return ir_add(f, ir_fma(f, other, at.exact, same),
                  ir_fma(f, same, even, ir_fma(f, other, odd, same_error)));
}

ir_ref math_expand_sinh(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0], size = ir_abs(f, x);
    return ir_copysign(f, unless_huge(f, size, NATIVE_half_exp, sinh_or_cosh(f, size, -1)), x);
}

ir_ref math_expand_cosh(ir_function *f, const ir_ref *arguments) {
    ir_ref size = ir_abs(f, arguments[0]);
    return unless_huge(f, size, NATIVE_half_exp, sinh_or_cosh(f, size, 1));
}

/* expm1(2x)/2. One part of ln(2) is enough here: tanh flattens faster than the error grows. */
static ir_ref half_expm1_of_twice(ir_function *f, ir_ref x) {
    math_integer k = doublings(f, x, 2 * M_LOG2E, 0);
    ir_ref power = power_of_two(f, k), r = fma_by(f, k.value, -M_LN2 / 2, x);
    ir_ref linear = ir_fma(f, power, r, fma_by(f, power, 0.5, ir_like(f, x, -0.5)));
    return ir_fma(f, ir_mul(f, power, square(f, r)), math_polynomial(f, &TANH_SERIES, r), linear);
}

/* tanh(x) = h/(1 + h) = 1 - 1/(1 + h). A step of Newton's method wins back what that cancels. */
ir_ref math_expand_tanh(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    ir_ref h = half_expm1_of_twice(f, at_most(f, ir_abs(f, x), 20));
    ir_ref w = reciprocal(f, plus(f, h, 1)), rough = subtracted_from(f, 1, w);
    ir_ref residual = ir_fma(f, h, w, ir_neg(f, rough));
    return ir_copysign(f, ir_fma(f, residual, w, rough), x);
}
