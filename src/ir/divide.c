/* The divider is slow but works beside the other units, so it is relieved only of the divisions
 * that make it a loop's bottleneck.
 *
 * With r = 1/d rounded and its error both computed outside the loop, q = x*r + x*error is within an
 * ulp of x/d. Then x - q*d is exact, and by Markstein's theorem q + (x - q*d)*r rounds to x/d
 * itself, as long as nothing overflows or underflows. Overflow ends in NaN and underflow in a small
 * quotient, so one comparison finds the lanes that must really divide. */
#include <math.h>

#include "ir/build.h"
#include "ir/passes.h"
#include "ir/rewrite.h"

enum { REPLACEMENT_COST = 7 };

typedef struct load {
    uint64_t divider, others;
} load;

typedef struct balance {
    unsigned division_cost;
    load loads[IR_LEVEL_COUNT];
} balance;

static ir_ref divide_by_reciprocal(ir_function *f, ir_ref x, ir_ref d) {
    bool single = ir_type_of(f, x) == IR_F32;
    double reach = single ? 0x1p24 : 0x1p200, smallest = single ? 0x1p-72 : 0x1p-700;
    ir_ref one = ir_like(f, d, 1), r = ir_div(f, one, d), minus_d = ir_neg(f, d),
           size = ir_abs(f, d);
    ir_ref error = ir_mul(f, ir_fma(f, r, minus_d, one), r);
    ir_ref moderate =
        ir_and(f, ir_le(f, size, ir_like(f, d, reach)), ir_ge(f, size, ir_like(f, d, 1 / reach)));
    ir_ref least = ir_select(f, moderate, ir_like(f, d, smallest), ir_like(f, d, NAN));

    ir_ref near = ir_fma(f, x, r, ir_mul(f, x, error));
    ir_ref quotient = ir_fma(f, ir_fma(f, near, minus_d, x), r, near);
    return ir_rare(f, ir_not(f, ir_ge(f, ir_abs(f, quotient), least)), ir_div(f, x, d), quotient);
}

static bool is_overloaded(load l) {
    return l.divider > l.others + REPLACEMENT_COST;
}

static ir_ref relieve(ir_function *f, const ir_node *node, void *context) {
    balance *b = context;
    if (node->op != IR_DIV || !ir_is_float((ir_type)node->type))
        return 0;
    ir_level level = ir_level_of(f, node->operands[0]);
    load *l = &b->loads[level];
    if (ir_level_of(f, node->operands[1]) >= level || !is_overloaded(*l))
        return 0;
    l->divider -= b->division_cost;
    l->others += REPLACEMENT_COST;
    return divide_by_reciprocal(f, node->operands[0], node->operands[1]);
}

void ir_divide(ir_function *f, unsigned division_cost) {
    balance b = {.division_cost = division_cost};
    const bool *live = ir_find_live(f);
    for (ir_ref x = 1; x < f->nodes.count; x++) {
        const ir_node *node = ir_at(f, x);
        load *l = &b.loads[ir_level_of(f, x)];
        if (live[x] &&
            (node->op == IR_SQRT || (node->op == IR_DIV && ir_is_float((ir_type)node->type))))
            l->divider += division_cost;
        else if (live[x] && node->op != IR_CALL && node->op != IR_LOOP)
            l->others += ir_cost(node);
    }
    if (is_overloaded(b.loads[IR_ROW]) || is_overloaded(b.loads[IR_ELEMENT]))
        ir_rewrite(f, relieve, &b);
}
