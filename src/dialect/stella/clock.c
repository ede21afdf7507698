/* Stella's builtins that read the clock. What they read follows their arguments, in the order of
 * their row in the table. */
#include <math.h>

#include "dialect/stella/stella.h"
#include "math/math.h"

static ir_ref implied(const scalar *operands, const application *a, size_t k) {
    return operands[a->count + k].x;
}

/* An event falls in the step with TIME - DT/2 <= T < TIME + DT/2. */
static ir_ref step_edge(builder *b, const scalar *operands, const application *a, double side) {
    return ir_add(b->f, implied(operands, a, 0),
                  ir_mul(b->f, implied(operands, a, 1), builder_real(b, side / 2)));
}

scalar stella_clock(builder *b, const scalar *operands, const void *context) {
    return scalar_of(b, implied(operands, context, 0));
}

scalar stella_step(builder *b, const scalar *operands, const void *context) {
    ir_ref begun = ir_lt(b->f, operands[1].x, step_edge(b, operands, context, 1));
    return scalar_of(b, ir_select(b->f, begun, operands[0].x, builder_real(b, 0)));
}

scalar stella_ramp(builder *b, const scalar *operands, const void *context) {
    const application *a = context;
    ir_function *f = b->f;
    ir_ref start = a->count > 1 ? operands[1].x : implied(operands, a, 1);
    ir_ref now = ir_min(f, implied(operands, a, 0), stella_optional(b, operands, a, 2, INFINITY));
    return scalar_of(
        b, ir_mul(f, operands[0].x, ir_max(f, ir_sub(f, now, start), builder_real(b, 0))));
}

scalar stella_pulse(builder *b, const scalar *operands, const void *context) {
    const application *a = context;
    ir_function *f = b->f;
    ir_ref first = a->count > 1 ? operands[1].x : implied(operands, a, 2),
           zero = builder_real(b, 0);
    ir_ref begin = step_edge(b, operands, a, -1), end = step_edge(b, operands, a, 1);
    ir_ref fires = ir_lt(f, first, end);
    if (a->count > 2) {
        ir_ref period = operands[2].x;
        ir_ref periods = ir_unary(f, IR_CEIL, ir_div(f, ir_sub(f, begin, first), period));
        ir_ref next = ir_add(f, first, ir_mul(f, periods, period));
        ir_ref repeats = ir_and(f, ir_gt(f, period, zero), ir_lt(f, next, end));
        fires = ir_select(f, ir_ge(f, first, begin), fires, repeats);
    }
    return scalar_of(b,
                     ir_select(f, fires, ir_div(f, operands[0].x, implied(operands, a, 1)), zero));
}

scalar stella_wave(builder *b, const scalar *operands, const void *context) {
    const application *a = context;
    ir_function *f = b->f;
    ir_ref angle =
        ir_div(f, ir_mul(f, builder_real(b, 2 * M_PI), implied(operands, a, 0)), operands[1].x);
    const ir_callee *wave = a->builtin->meaning == STELLA_SINE ? &math_sin : &math_cos;
    return scalar_of(b, ir_mul(f, operands[0].x, IR_APPLY(f, wave, angle)));
}

scalar stella_counter(builder *b, const scalar *operands, const void *context) {
    ir_function *f = b->f;
    ir_ref low = operands[0].x;
    ir_ref elapsed = ir_sub(f, implied(operands, context, 0), implied(operands, context, 1));
    return scalar_of(b, ir_add(f, low, stella_modulo(f, elapsed, ir_sub(f, operands[1].x, low))));
}

scalar stella_cgrowth(builder *b, const scalar *operands, const void *context) {
    ir_function *f = b->f;
    ir_ref dt = implied(operands, context, 0), one = builder_real(b, 1);
    ir_ref factor = ir_add(f, one, ir_div(f, operands[0].x, builder_real(b, 100)));
    return scalar_of(b, ir_div(f, ir_sub(f, IR_APPLY(f, &math_pow, factor, dt), one), dt));
}
