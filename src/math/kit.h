/* What the definitions of the functions are built from. Each is written once for f32 and f64, and
 * takes its precision from its argument. */
#ifndef FJIT_MATH_KIT_H
#define FJIT_MATH_KIT_H

#include <math.h>

#include "ir/build.h"
#include "math/math.h"
#include "runtime/math_native.h"

#define MATH_DECLARE_EXPAND(name, parameters)                                                      \
    ir_ref math_expand_##name(ir_function *f, const ir_ref *arguments);
MATH_FUNCTIONS(MATH_DECLARE_EXPAND)

/* ---- Precision ---- */

static inline bool is_single(const ir_function *f, ir_ref x) {
    return ir_types[ir_type_of(f, x)].bytes == sizeof(float);
}

static inline double by_precision(const ir_function *f, ir_ref x, double f32, double f64) {
    return is_single(f, x) ? f32 : f64;
}

static inline int width_of(const ir_function *f, ir_ref x) {
    return is_single(f, x) ? 32 : 64;
}

static inline int fraction_bits(const ir_function *f, ir_ref x) {
    return is_single(f, x) ? 23 : 52;
}

static inline int exponent_bias(const ir_function *f, ir_ref x) {
    return is_single(f, x) ? 127 : 1023;
}

/* ---- Arithmetic with constants ---- */

static inline ir_ref plus(ir_function *f, ir_ref x, double c) {
    return ir_add(f, x, ir_like(f, x, c));
}

static inline ir_ref times(ir_function *f, ir_ref x, double c) {
    return ir_mul(f, x, ir_like(f, x, c));
}

static inline ir_ref subtracted_from(ir_function *f, double c, ir_ref x) {
    return ir_sub(f, ir_like(f, x, c), x);
}

static inline ir_ref reciprocal(ir_function *f, ir_ref x) {
    return ir_div(f, ir_like(f, x, 1), x);
}

static inline ir_ref square(ir_function *f, ir_ref x) {
    return ir_mul(f, x, x);
}

static inline ir_ref twice(ir_function *f, ir_ref x) {
    return ir_add(f, x, x);
}

/* x*c + z, and z - x*y, each rounded once. */
static inline ir_ref fma_by(ir_function *f, ir_ref x, double c, ir_ref z) {
    return ir_fma(f, x, ir_like(f, x, c), z);
}

static inline ir_ref fnma(ir_function *f, ir_ref x, ir_ref y, ir_ref z) {
    return ir_fma(f, ir_neg(f, x), y, z);
}

/* What x*y lost in being rounded to `product`. */
static inline ir_ref product_error(ir_function *f, ir_ref x, ir_ref y, ir_ref product) {
    return ir_fma(f, x, y, ir_neg(f, product));
}

static inline ir_ref equals(ir_function *f, ir_ref x, double c) {
    return ir_eq(f, x, ir_like(f, x, c));
}

static inline ir_ref exceeds(ir_function *f, ir_ref x, double c) {
    return ir_gt(f, x, ir_like(f, x, c));
}

static inline ir_ref is_under(ir_function *f, ir_ref x, double c) {
    return ir_lt(f, x, ir_like(f, x, c));
}

/* `c` where the condition holds, and `x` elsewhere. */
static inline ir_ref replace(ir_function *f, ir_ref condition, double c, ir_ref x) {
    return ir_select(f, condition, ir_like(f, x, c), x);
}

/* One instruction each. NaN passes through. */
static inline ir_ref at_most(ir_function *f, ir_ref x, double c) {
    return replace(f, exceeds(f, x, c), c, x);
}

static inline ir_ref at_least(ir_function *f, ir_ref x, double c) {
    return replace(f, is_under(f, x, c), c, x);
}

/* ---- Bits ---- */

static inline ir_ref bits_of(ir_function *f, ir_ref x) {
    return ir_bitcast(f, is_single(f, x) ? IR_I32 : IR_I64, x);
}

static inline ir_ref from_bits(ir_function *f, ir_ref bits) {
    return ir_bitcast(f, is_single(f, bits) ? IR_F32 : IR_F64, bits);
}

/* The bits of `c`, in the precision of the float `model`. */
static inline ir_ref bits_like(ir_function *f, ir_ref model, double c) {
    return bits_of(f, ir_like(f, model, c));
}

static inline ir_ref shift_left(ir_function *f, ir_ref bits, int count) {
    return ir_binary(f, IR_SHL, bits, ir_like(f, bits, count));
}

static inline ir_ref shift_right(ir_function *f, ir_ref bits, int count) {
    return ir_binary(f, IR_SHR, bits, ir_like(f, bits, count));
}

static inline ir_ref clear_low_bits(ir_function *f, ir_ref bits, int count) {
    return ir_and(f, bits, ir_like(f, bits, -ldexp(1, count)));
}

/* An integer as a float, and as the low bits of an integer whose other bits mean nothing. */
typedef struct math_integer {
    ir_ref value, bits;
} math_integer;

/* The integer nearest to x*y. Its `bits` have `offset` added. */
math_integer math_nearest_product(ir_function *f, ir_ref x, ir_ref y, int offset);

/* `bits - offset` as a float, for bits that would fit in a float's fraction. */
ir_ref math_small_integer(ir_function *f, ir_ref bits, int offset);

/* Whether x is NaN or outside [low, high], where 0 < low < high. */
ir_ref math_is_outside(ir_function *f, ir_ref x, double low, double high);

/* ---- Constants from coefficients.h ---- */

typedef struct math_numbers {
    size_t count;
    const double *items;
} math_numbers;

typedef struct math_constants {
    math_numbers f32, f64;
} math_constants;

#define MATH_NUMBERS(...)                                                                          \
    {                                                                                              \
        COUNT_OF(((const double[]){__VA_ARGS__})), (const double[]) {                              \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }

static inline const double *constants_for(const ir_function *f, ir_ref x, const math_constants *c) {
    return is_single(f, x) ? c->f32.items : c->f64.items;
}

ir_ref math_polynomial(ir_function *f, const math_constants *series, ir_ref x);

/* Tables have 2^MATH_TABLE_BITS entries, few enough that AVX2 needs no gather. */
enum { MATH_TABLE_BITS = 3, MATH_TABLE_SIZE = 1 << MATH_TABLE_BITS };

/* The bits of entry `index mod MATH_TABLE_SIZE`, less `slope` times that number. */
ir_ref math_lookup(ir_function *f, const math_constants *table, ir_ref index, int64_t slope);

/* ---- Rare arguments ---- */

/* `otherwise`, but the native function of `arguments` in the few lanes where `condition` holds. */
ir_ref math_defer(ir_function *f, ir_ref condition, math_native native, const ir_ref *arguments,
                  ir_ref otherwise);

#endif
