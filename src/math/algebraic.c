/* cbrt, hypot, fmod and round, which need no series. */
#include "math/kit.h"

/* Within 4% of x^(-1/3): a float's bits are nearly its logarithm, so divide them by -3. */
static ir_ref guess_inverse_cube_root(ir_function *f, ir_ref x) {
    int dropped = width_of(f, x) - fraction_bits(f, x);
    double per_doubling = ldexp(1, fraction_bits(f, x) - dropped);
    double intercept = (exponent_bias(f, x) * 4.0 / 3 - 0.0662) * per_doubling;
    ir_ref log = math_small_integer(f, shift_right(f, bits_of(f, x), dropped), 0);
    ir_ref shifter = ir_like(f, x, ldexp(1, fraction_bits(f, x)) + intercept);
    return from_bits(f, shift_left(f, bits_of(f, fma_by(f, log, -1.0 / 3, shifter)), dropped));
}

/* y (1 - e)^(-1/3), where e = 1 - x y^3, to the third order in e or to the first. */
static ir_ref refine_inverse_cube_root(ir_function *f, ir_ref x, ir_ref y, bool third_order) {
    ir_ref e = fnma(f, ir_mul(f, x, y), square(f, y), ir_like(f, x, 1));
    ir_ref series = ir_like(f, x, 1.0 / 3);
    if (third_order)
        series = ir_fma(f, fma_by(f, e, 14.0 / 81, ir_like(f, x, 2.0 / 9)), e, series);
    return ir_fma(f, ir_mul(f, y, e), series, y);
}

/* The last step of Newton's method has an exact residual, so a perfect cube comes out exact. */
ir_ref math_expand_cbrt(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0], size = ir_abs(f, x);
    ir_ref y = refine_inverse_cube_root(f, size, guess_inverse_cube_root(f, size), true);
    if (!is_single(f, x))
        y = refine_inverse_cube_root(f, size, y, false);
    ir_ref root = ir_mul(f, x, square(f, y)), squared = square(f, root);
    ir_ref residual =
        fnma(f, product_error(f, root, root, squared), root, fnma(f, squared, root, x));
    ir_ref usual = ir_fma(f, residual, times(f, square(f, y), 1.0 / 3), root);

    double limit = by_precision(f, x, 0x1p100, 0x1p960);
    ir_ref unusual = math_is_outside(f, size, 1 / limit, limit);
    ir_ref hard = ir_and(f, unusual, exceeds(f, size, 0));
    return ir_rare(f, unusual, math_defer(f, hard, NATIVE_cbrt, &x, x), usual);
}

static ir_ref sum_of_squares(ir_function *f, ir_ref larger, ir_ref smaller) {
    return ir_fma(f, larger, larger, square(f, smaller));
}

/* The sides are put in order so that hypot(x, y) is hypot(y, x). A NaN ends up in one of them. */
ir_ref math_expand_hypot(ir_function *f, const ir_ref *arguments) {
    ir_ref x = ir_abs(f, arguments[0]), y = ir_abs(f, arguments[1]);
    ir_ref larger = ir_select(f, ir_lt(f, y, x), x, y),
           smaller = ir_select(f, ir_lt(f, y, x), y, x);
    ir_ref sum = sum_of_squares(f, larger, smaller);

    double limit = by_precision(f, x, 0x1p100, 0x1p960), big = by_precision(f, x, 0x1p90, 0x1p600);
    ir_ref scale = replace(f, exceeds(f, sum, 1), 1 / big, ir_like(f, x, big));
    ir_ref scaled = sum_of_squares(f, ir_mul(f, larger, scale), ir_mul(f, smaller, scale));
    ir_ref infinite = ir_or(f, equals(f, x, INFINITY), equals(f, y, INFINITY));
    ir_ref extreme = replace(f, infinite, INFINITY, ir_div(f, ir_sqrt(f, scaled), scale));
    return ir_rare(f, math_is_outside(f, sum, 1 / limit, limit), extreme, ir_sqrt(f, sum));
}

/* While integers are exact, the quotient is right or one too large, and the remainder is exact. */
ir_ref math_expand_fmod(ir_function *f, const ir_ref *arguments) {
    ir_ref x = ir_abs(f, arguments[0]), y = ir_abs(f, arguments[1]);
    ir_ref quotient = ir_div(f, x, y), rest = fnma(f, ir_trunc(f, quotient), y, x);
    ir_ref usual = ir_select(f, is_under(f, rest, 0), ir_add(f, rest, y), rest);
    ir_ref large = ir_and(f, exceeds(f, quotient, ldexp(1, fraction_bits(f, x))), exceeds(f, y, 0));
    return math_defer(f, ir_or(f, large, equals(f, y, INFINITY)), NATIVE_fmod, arguments,
                      ir_copysign(f, usual, arguments[0]));
}

/* Adds the float just under a half: a whole half would carry that same float up to 1. */
ir_ref math_expand_round(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    ir_ref nearly_half = ir_like(f, x, 0.5 - ldexp(0.25, -fraction_bits(f, x)));
    return ir_trunc(f, ir_add(f, x, ir_copysign(f, nearly_half, x)));
}
