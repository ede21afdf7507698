/* The core of exp, for the functions that are built on it. */
#ifndef FJIT_MATH_EXPONENTIAL_H
#define FJIT_MATH_EXPONENTIAL_H

#include "math/kit.h"

/* An exponential as scale * (1 + growth). The scale is nonsense unless it is a normal float. */
typedef struct exp_parts {
    ir_ref scale, growth;
} exp_parts;

/* How many steps of the table, each ln(2)/MATH_TABLE_SIZE, come nearest to x*y. An exponential
 * made from the result is 2^bias times too large. */
math_integer math_exp_steps(ir_function *f, ir_ref x, ir_ref y, int bias);

/* exp(x*y + tail), without rounding the product. `steps` must be close to that exponent's. */
exp_parts math_exp_of_product(ir_function *f, math_integer steps, ir_ref x, ir_ref y, ir_ref tail);

/* exp(x), where that is a normal float. */
exp_parts math_exp_parts(ir_function *f, ir_ref x);

static inline ir_ref exp_value(ir_function *f, exp_parts parts) {
    return ir_fma(f, parts.scale, parts.growth, parts.scale);
}

/* Up to this size of x, exp(x) is a normal float. */
static inline double exp_reach(const ir_function *f, ir_ref x) {
    return by_precision(f, x, 87, 708);
}

/* Beyond this size, it is 0 or infinite by a good margin. */
static inline double exp_saturation(const ir_function *f, ir_ref x) {
    return by_precision(f, x, 106, 754);
}

#endif
