/* asin, acos, atan and atan2: a multiple of pi/4, plus an odd series in an argument up to 1/2. */
#include <float.h>

#include "math/coefficients.h"

/* quarters * pi/4 + u + u*z*series(z) */
static ir_ref angle(ir_function *f, ir_ref quarters, ir_ref u, ir_ref z,
                    const math_constants *series) {
    const double *half_pi = constants_for(f, u, &HALF_PI);
    ir_ref small = ir_fma(f, ir_mul(f, u, z), math_polynomial(f, series, z),
                          times(f, quarters, half_pi[1] / 2));
    return fma_by(f, quarters, half_pi[0] / 2, ir_add(f, u, small));
}

static ir_ref count_if(ir_function *f, ir_ref condition, double count, ir_ref model) {
    return replace(f, condition, count, ir_like(f, model, 0));
}

/* Beyond 1/2, acos(|x|) = 2 asin(sqrt(z)) for z = (1 - |x|)/2. Up to there, z is x^2. */
typedef struct arc {
    ir_ref steep, z, chord; /* the chord is 2 sqrt(z) */
} arc;

static arc arc_of(ir_function *f, ir_ref x) {
    ir_ref size = ir_abs(f, x), steep = exceeds(f, size, 0.5);
    ir_ref half_gap = fma_by(f, size, -0.5, ir_like(f, x, 0.5));
    return (arc){steep, ir_select(f, steep, half_gap, square(f, x)),
                 twice(f, ir_sqrt(f, half_gap))};
}

ir_ref math_expand_asin(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    arc at = arc_of(f, x);
    ir_ref u = ir_select(f, at.steep, ir_neg(f, at.chord), ir_abs(f, x));
    return ir_copysign(f, angle(f, count_if(f, at.steep, 2, x), u, at.z, &ASIN_SERIES), x);
}

ir_ref math_expand_acos(ir_function *f, const ir_ref *arguments) {
    ir_ref x = arguments[0];
    arc at = arc_of(f, x);
    ir_ref u = ir_select(f, at.steep, ir_copysign(f, at.chord, x), ir_neg(f, x));
    ir_ref quarters =
        ir_select(f, at.steep, count_if(f, is_under(f, x, 0), 4, x), ir_like(f, x, 2));
    return angle(f, quarters, u, at.z, &ASIN_SERIES);
}

/* A point of the first quadrant, turned back by the nearest multiple of pi/4. */
typedef struct turned {
    ir_ref quarters, y, x;
} turned;

/* The tests are such that a NaN is neither flat nor steep, and so reaches the result. */
static turned turn(ir_function *f, ir_ref y, ir_ref x, ir_ref flat, ir_ref steep) {
    ir_ref quarters = replace(f, flat, 0, replace(f, steep, 2, ir_like(f, x, 1)));
    return (turned){quarters, ir_sub(f, replace(f, steep, 0, y), replace(f, flat, 0, x)),
                    ir_add(f, replace(f, steep, 0, x), replace(f, flat, 0, y))};
}

ir_ref math_expand_atan(ir_function *f, const ir_ref *arguments) {
    ir_ref y = ir_abs(f, arguments[0]);
    turned at = turn(f, y, ir_like(f, y, 1), is_under(f, y, 0.5), exceeds(f, y, 2));
    ir_ref t = ir_div(f, at.y, at.x);
    return ir_copysign(f, angle(f, at.quarters, t, square(f, t), &ATAN_SERIES), arguments[0]);
}

ir_ref math_expand_atan2(ir_function *f, const ir_ref *arguments) {
    ir_ref y = ir_abs(f, arguments[0]), x = ir_abs(f, arguments[1]);
    turned at = turn(f, y, x, ir_le(f, twice(f, y), x), ir_gt(f, y, twice(f, x)));
    ir_ref t = ir_div(f, at.y, replace(f, equals(f, at.x, 0), 1, at.x));
    ir_ref behind = is_under(f, bits_of(f, arguments[1]), 0);
    ir_ref quarters = ir_select(f, behind, subtracted_from(f, 4, at.quarters), at.quarters);
    ir_ref size =
        angle(f, quarters, ir_select(f, behind, ir_neg(f, t), t), square(f, t), &ATAN_SERIES);
    ir_ref huge = exceeds(f, ir_add(f, x, y), by_precision(f, x, FLT_MAX, DBL_MAX) / 2);
    return math_defer(f, huge, NATIVE_atan2, arguments, ir_copysign(f, size, arguments[0]));
}
