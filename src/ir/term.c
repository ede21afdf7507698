#include "ir/term.h"

ir_ref ir_term_value(ir_function *f, ir_term t) {
    return t.guard ? ir_select(f, t.guard, t.value, ir_like(f, t.value, 0)) : t.value;
}

ir_term ir_term_if(ir_function *f, ir_term t, ir_ref condition) {
    if (condition && !ir_is(f, condition, true))
        t.guard = t.guard ? ir_and(f, t.guard, condition) : condition;
    return t;
}

/* What `x` is the negation of, or none. */
static ir_ref negated(const ir_function *f, ir_ref x) {
    return ir_at(f, x)->op == IR_NEG ? ir_at(f, x)->operands[0] : 0;
}

/* Signs move outward, so that products are shared and sums absorb the signs. */
ir_term ir_term_product(ir_function *f, ir_term a, ir_term b) {
    ir_ref x = negated(f, a.value), y = negated(f, b.value);
    ir_ref product = ir_mul(f, x ? x : a.value, y ? y : b.value);
    return ir_term_if(f, (ir_term){!x == !y ? product : ir_neg(f, product), a.guard}, b.guard);
}

static ir_ref add(ir_function *f, ir_ref x, ir_ref y) {
    if (negated(f, y))
        return ir_sub(f, x, negated(f, y));
    return negated(f, x) ? ir_sub(f, y, negated(f, x)) : ir_add(f, x, y);
}

ir_term ir_term_sum(ir_function *f, ir_term total, ir_term t) {
    if (!total.value)
        return t;
    if (total.guard == t.guard)
        return (ir_term){add(f, total.value, t.value), t.guard};
    ir_ref sum = add(f, ir_term_value(f, total), ir_term_value(f, t));
    bool always = !total.guard || !t.guard || ir_not(f, total.guard) == t.guard;
    return (ir_term){sum, always ? 0 : ir_or(f, total.guard, t.guard)};
}
