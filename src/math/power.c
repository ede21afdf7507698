/* pow and root: exp(y ln(x)), with the logarithm in two parts. It depends on x alone, so powers of
 * one base share it, and a uniform base has it hoisted. */
#include <float.h>

#include "math/coefficients.h"
#include "math/exponential.h"

enum { LARGEST_MULTIPLIED_POWER = 16 };

/* The error of a half_log is proportional to its `cube`, which is at most LARGEST_CUBE. It is
 * harmless when multiplied by an exponent of up to SAFE_EXPONENT. */
static const double LARGEST_CUBE = 1.0 / (33 * 33 * 33), SAFE_EXPONENT = 128;

typedef struct half_log {
    ir_ref high, low, cube;
} half_log;

/* Whether x is not positive, or is too large or small for half_log_of. */
static ir_ref is_unusual_base(ir_function *f, ir_ref x) {
    double limit = by_precision(f, x, 0x1p110, 0x1p1000);
    return math_is_outside(f, x, 1 / limit, limit);
}

/* ln(x)/2 = ln(c)/2 + atanh(s), where c is x rounded to four bits and s = (x - c)/(x + c). */
static half_log half_log_of(ir_function *f, ir_ref x) {
    const double *ln2 = constants_for(f, x, &LN2), per_step = 0.5 / MATH_TABLE_SIZE;
    int shift = fraction_bits(f, x) - MATH_TABLE_BITS;
    ir_ref rounded = plus(f, bits_of(f, x), ldexp(0.5, shift));
    ir_ref c = from_bits(f, clear_low_bits(f, rounded, shift));
    ir_ref index = shift_right(f, rounded, shift);
    ir_ref steps = math_small_integer(f, index, MATH_TABLE_SIZE * exponent_bias(f, x));
    ir_ref c_high = fma_by(f, steps, ln2[0] * per_step,
                           from_bits(f, math_lookup(f, &POW_TABLE_HIGH, index, 0)));
    ir_ref c_low =
        fma_by(f, steps, ln2[1] * per_step, from_bits(f, math_lookup(f, &POW_TABLE_LOW, index, 0)));

    ir_ref difference = ir_sub(f, x, c), inverse = reciprocal(f, ir_add(f, x, c));
    ir_ref high = ir_fma(f, difference, inverse, c_high);
    ir_ref taken = ir_sub(f, high, c_high); /* exactly the part of s that is in `high` */
    ir_ref residual = fnma(f, taken, difference, fnma(f, taken, twice(f, c), difference));

    ir_ref s = ir_mul(f, difference, inverse), z = square(f, s), cube = ir_mul(f, s, z);
    ir_ref low = ir_fma(f, residual, inverse, c_low);
    return (half_log){high, ir_fma(f, cube, math_polynomial(f, &POW_SERIES, z), low), cube};
}

static ir_ref is_whole(ir_function *f, ir_ref x) {
    return ir_eq(f, ir_trunc(f, x), x);
}

static ir_ref is_odd(ir_function *f, ir_ref x) {
    return ir_and(f, is_whole(f, x), ir_not(f, is_whole(f, times(f, x, 0.5))));
}

/* ---- pow ---- */

typedef struct attempt {
    half_log log;
    ir_ref value;  /* |x|^y, for a usual |x| and y */
    ir_ref beyond; /* that is not a normal float, or only just */
} attempt;

static attempt attempt_power(ir_function *f, ir_ref x, ir_ref y) {
    half_log log = half_log_of(f, ir_abs(f, x));
    ir_ref factor = twice(f, y);
    math_integer steps = math_exp_steps(f, factor, log.high, 0);
    exp_parts parts = math_exp_of_product(f, steps, factor, log.high, ir_mul(f, factor, log.low));
    double most_steps = exp_reach(f, x) * MATH_TABLE_SIZE * M_LOG2E;
    return (attempt){log, exp_value(f, parts), exceeds(f, ir_abs(f, steps.value), most_steps)};
}

/* Zeros, NaNs, negative bases, and results that are plainly 0 or infinite stay in the vector. */
static ir_ref unusual_power(ir_function *f, const ir_ref *arguments, attempt tried) {
    ir_ref x = arguments[0], y = arguments[1], size = ir_abs(f, x);
    ir_ref unusual = is_unusual_base(f, size);
    ir_ref log = ir_select(f, unusual, replace(f, equals(f, x, 0), -INFINITY, x), tried.log.high);
    ir_ref exponent = ir_mul(f, y, log);
    ir_ref finite = is_under(f, ir_abs(f, exponent), exp_saturation(f, x) / 2);
    ir_ref value = ir_select(f, finite, tried.value, at_least(f, times(f, exponent, INFINITY), 0));
    value = replace(f, ir_or(f, equals(f, size, 1), equals(f, y, 0)), 1, value);
    value = ir_select(f, is_odd(f, y), ir_copysign(f, value, x), value);
    value = replace(f, ir_and(f, is_under(f, x, 0), ir_not(f, is_whole(f, y))), NAN, value);

    ir_ref rough =
        exceeds(f, ir_abs(f, ir_mul(f, y, tried.log.cube)), SAFE_EXPONENT * LARGEST_CUBE);
    ir_ref hard = ir_or(f, ir_and(f, unusual, exceeds(f, size, 0)),
                        ir_and(f, finite, ir_or(f, tried.beyond, rough)));
    return math_defer(f, hard, NATIVE_pow, arguments, value);
}

static ir_ref general_power(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0], y = arguments[1];
    attempt tried = attempt_power(f, x, y);
    ir_ref large = ir_not(f, ir_le(f, ir_abs(f, y), ir_like(f, y, SAFE_EXPONENT)));
    ir_ref unusual = ir_or(f, ir_or(f, is_unusual_base(f, x), large), tried.beyond);
    return ir_rare(f, unusual, unusual_power(f, arguments, tried), tried.value);
}

/* By halves, so that x^12 is the square of x^6. */
static ir_ref multiplied(ir_function *f, ir_ref x, int n) {
    if (n == 1)
        return x;
    return n % 2 ? ir_mul(f, multiplied(f, x, n - 1), x) : square(f, multiplied(f, x, n / 2));
}

/* 1/x^n, unless x^n has overflowed or lost digits to underflow. */
static ir_ref inverse_power(ir_function *f, ir_ref x, int n) {
    if (n == 1)
        return reciprocal(f, x);
    ir_ref power = multiplied(f, x, n);
    ir_ref extreme =
        math_is_outside(f, n % 2 ? ir_abs(f, power) : power, by_precision(f, x, FLT_MIN, DBL_MIN),
                        by_precision(f, x, FLT_MAX, DBL_MAX));
    return ir_rare(f, extreme, multiplied(f, reciprocal(f, x), n), reciprocal(f, power));
}

ir_ref math_expand_pow(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    double y = ir_is_constant(f, arguments[1]) ? ir_constant_real(f, arguments[1]) : NAN;
    if (y == 0.5) /* Unlike sqrt, pow gives +0 for -0 and infinity for -infinity. */
        return replace(f, equals(f, x, -INFINITY), INFINITY, plus(f, ir_sqrt(f, x), 0));
    if (y != trunc(y) || fabs(y) > LARGEST_MULTIPLIED_POWER)
        return general_power(f, arguments);
    if (y == 0)
        return ir_like(f, x, 1);
    return y > 0 ? multiplied(f, x, (int)y) : inverse_power(f, x, (int)-y);
}

/* ---- root ---- */

/* The exponent 1/n is carried in two parts as well. */
ir_ref math_expand_root(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0], n = arguments[1], size = ir_abs(f, x);
    half_log log = half_log_of(f, size);
    ir_ref inverse = reciprocal(f, n), factor = twice(f, inverse);
    ir_ref factor_low = ir_mul(f, fnma(f, inverse, n, ir_like(f, n, 1)), factor);
    ir_ref tail = ir_fma(f, factor_low, log.high, ir_mul(f, factor, log.low));
    math_integer steps = math_exp_steps(f, factor, log.high, 0);
    ir_ref usual = exp_value(f, math_exp_of_product(f, steps, factor, log.high, tail));

    ir_ref unusual = is_unusual_base(f, size);
    ir_ref hard = ir_and(f, unusual, exceeds(f, size, 0));
    ir_ref value =
        ir_rare(f, unusual, math_defer(f, hard, NATIVE_root, (ir_ref[]){size, n}, size), usual);
    ir_ref counts =
        ir_and(f, is_whole(f, n), ir_and(f, exceeds(f, n, 0), is_under(f, n, INFINITY)));
    ir_ref real = ir_and(f, counts, ir_or(f, is_odd(f, n), ir_not(f, is_under(f, x, 0))));
    return ir_select(f, real, ir_copysign(f, value, x), ir_like(f, x, NAN));
}
