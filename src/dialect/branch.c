/* Branches that are taken element by element. Only an impure call needs to know which elements are
 * wanted; where there is none, what is built here is dead code. */
#include "dialect/translate.h"

static scalar all_hold(builder *b, const scalar *operands, const void *context) {
    (void)context;
    return scalar_of(b, ir_and(b->f, operands[0].x, operands[1].x));
}

ir_ref translate_is_wanted(translator *t) {
    builder *b = t->b;
    ir_ref wanted = t->wanted.at_all ? t->wanted.at_all : ir_bool(b->f, true);
    if (!t->wanted.elements)
        return wanted;
    ir_ref count = value_reduce(b, value_convert(b, t->wanted.elements, IR_I64), RT_SUM);
    return ir_and(b->f, wanted, ir_convert(b->f, IR_BOOL, count));
}

static const value *translate_wanted(translator *t, const tree *node, demand wanted) {
    demand outer = t->wanted;
    t->wanted = wanted;
    const value *v = translate(t, node);
    t->wanted = outer;
    return v;
}

const value *translate_branch(translator *t, const tree *branch, const value *taken) {
    builder *b = t->b;
    if (!taken->shape.rank) {
        ir_ref guard = builder_assume(b, taken->items[0].x);
        const value *v = translate(t, branch);
        b->guard = guard;
        return v;
    }
    if (t->wanted.elements)
        taken = value_broadcast(b, branch->where, 2, (const value *[]){t->wanted.elements, taken},
                                all_hold, NULL);
    return translate_wanted(t, branch, (demand){taken, t->wanted.at_all});
}

const value *translate_whole(translator *t, const tree *node) {
    return translate_wanted(t, node, (demand){NULL, translate_is_wanted(t)});
}
