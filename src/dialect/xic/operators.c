/* Xic's operators that change no variable. */
#include "dialect/xic/xic.h"
#include "math/math.h"
#include "value/complex.h"
#include "value/text.h"

static const value *one_or_zero(builder *b, ir_ref holds) {
    return value_of_node(b, ir_convert(b->f, IR_F64, holds));
}

static bool either_is_complex(scalar x, scalar y) {
    return x.type == FJIT_COMPLEX || y.type == FJIT_COMPLEX;
}

/* ---- Logic ---- */

/* Whether `v`, the value of operand `k`, is true. */
static ir_ref truth(translator *t, const tree *node, size_t k, const value *v) {
    ir_function *f = t->b->f;
    if (xic_is(v, FJIT_STRING) && node->kind != TREE_INFIX)
        return ir_bool(f, true);
    if (v->shape.rank || v->type == FJIT_STRING)
        REFUSE(t, tree_child(node, k)->whole, "'%.*s' cannot test %s; %s", SPAN_TEXT(node->where),
               xic_noun(v), v->shape.rank ? "test one element" : "compare it with another");
    if (v->type == FJIT_COMPLEX)
        return ir_not(f, complex_is_zero(f, v->items[0]));
    return ir_convert(f, IR_BOOL, v->items[0].x);
}

/* An operand that has its effects only where `condition` holds. */
static const value *translate_if(translator *t, ir_ref condition, const tree *operand) {
    xic_state *state = t->state;
    ir_ref guard = builder_assume(t->b, condition);
    state->skippable++;
    const value *v = translate(t, operand);
    state->skippable--;
    t->b->guard = guard;
    return v;
}

static const value *and_or(translator *t, const tree *node, const value *left) {
    ir_function *f = t->b->f;
    bool is_and = xic_means(node, XIC_AND);
    ir_ref first = truth(t, node, 0, left);
    const value *right = translate_if(t, is_and ? first : ir_not(f, first), tree_child(node, 1));
    return one_or_zero(t->b,
                       ir_binary(f, is_and ? IR_AND : IR_OR, first, truth(t, node, 1, right)));
}

const value *xic_choose(translator *t, const tree *node) {
    builder *b = t->b;
    ir_ref condition = truth(t, node, 0, translate(t, tree_child(node, 0)));
    const value *yes = translate_if(t, condition, tree_child(node, 1));
    const value *no = translate_if(t, ir_not(b->f, condition), tree_child(node, 2));
    if (yes->shape.rank || no->shape.rank)
        REFUSE(t, node->where, "'?:' cannot choose an array; choose between elements");
    scalar x = yes->items[0], y = no->items[0];
    if (x.type == y.type)
        return value_of(b, scalar_select(b, condition, x, y));
    if (!xic_is_number(yes) || !xic_is_number(no))
        REFUSE(t, node->where, "the branches of '?:' must have one type, but are %s and %s",
               xic_noun(yes), xic_noun(no));
    return value_of(b, scalar_select(b, condition, complex_from(b->f, x), complex_from(b->f, y)));
}

const value *xic_prefix(translator *t, const tree *node) {
    builder *b = t->b;
    const value *v = translate(t, tree_child(node, 0));
    if (xic_means(node, XIC_NOT))
        return one_or_zero(b, ir_not(b->f, truth(t, node, 0, v)));
    if (!xic_is_number(v))
        REFUSE(t, node->whole, "'-' takes a scalar or a complex number, but this is %s",
               xic_noun(v));
    return v->type == FJIT_COMPLEX ? value_of(b, complex_negate(b->f, v->items[0]))
                                   : value_of_node(b, ir_neg(b->f, v->items[0].x));
}

/* ---- Comparisons and arithmetic ---- */

static bool is_comparison(xic_meaning meaning) {
    return meaning >= XIC_GREATER && meaning <= XIC_UNEQUAL;
}

static ir_ref compare(ir_function *f, xic_meaning meaning, ir_ref x, ir_ref y) {
    switch (meaning) {
    case XIC_GREATER: return ir_gt(f, x, y);
    case XIC_AT_LEAST: return ir_ge(f, x, y);
    case XIC_LESS: return ir_lt(f, x, y);
    case XIC_AT_MOST: return ir_le(f, x, y);
    case XIC_EQUAL: return ir_eq(f, x, y);
    default: return ir_ne(f, x, y);
    }
}

/* Complex numbers must pass in both parts, even for "not equal". */
static ir_ref compare_numbers(ir_function *f, xic_meaning meaning, scalar x, scalar y) {
    ir_ref holds = compare(f, meaning, x.x, y.x);
    if (!either_is_complex(x, y))
        return holds;
    return ir_and(f, holds,
                  compare(f, meaning, complex_from(f, x).imaginary, complex_from(f, y).imaginary));
}

static scalar calculate(builder *b, xic_meaning meaning, scalar x, scalar y) {
    static const struct {
        ir_op real;
        scalar (*complex)(ir_function *f, scalar z, scalar w);
    } plain[] = {[XIC_MULTIPLY] = {IR_MUL, complex_multiply},
                 [XIC_DIVIDE] = {IR_DIV, complex_divide},
                 [XIC_ADD] = {IR_ADD, complex_add},
                 [XIC_SUBTRACT] = {IR_SUB, complex_subtract}};
    ir_function *f = b->f;
    if (meaning == XIC_POWER)
        return xic_power(b, x, y);
    if (meaning == XIC_REMAINDER)
        return scalar_of(b, IR_APPLY(f, &math_fmod, x.x, y.x));
    if (plain[meaning].complex && either_is_complex(x, y))
        return plain[meaning].complex(f, complex_from(f, x), complex_from(f, y));
    return scalar_of(b, ir_binary(f, plain[meaning].real, x.x, y.x));
}

scalar xic_power(builder *b, scalar base, scalar exponent) {
    if (either_is_complex(base, exponent))
        return complex_power(b->f, complex_from(b->f, base), complex_from(b->f, exponent));
    return scalar_of(b, IR_APPLY(b->f, &math_pow, base.x, exponent.x));
}

/* The handle that operand `k` stands for beside another, or none. */
static ir_ref as_handle(translator *t, const tree *node, size_t k, const value *v) {
    if (xic_is(v, FJIT_HANDLE))
        return v->items[0].x;
    return xic_is_null(t, tree_child(node, k), v) ? scalar_zero(t->b, FJIT_HANDLE).x : 0;
}

static const char *advice_for(const value *left, const value *right) {
    if (left->shape.rank || right->shape.rank)
        return "an operator takes one element, as in 'a[0]'";
    if (left->type == FJIT_HANDLE || right->type == FJIT_HANDLE)
        return "a handle is only compared, by '==' or '!=', with another or with NULL";
    return "a string is only joined to another by '+', or compared with one";
}

static const value *combine(translator *t, const tree *node, const value *left,
                            const value *right) {
    builder *b = t->b;
    xic_meaning meaning = (xic_meaning)node->op->meaning;
    if (xic_is_number(left) && xic_is_number(right)) {
        scalar x = left->items[0], y = right->items[0];
        return is_comparison(meaning) ? one_or_zero(b, compare_numbers(b->f, meaning, x, y))
                                      : value_of(b, calculate(b, meaning, x, y));
    }
    if (xic_is(left, FJIT_STRING) && xic_is(right, FJIT_STRING) && is_comparison(meaning)) {
        ir_ref order = text_compare(b, left->items[0].x, right->items[0].x);
        return one_or_zero(b, compare(b->f, meaning, order, ir_i64(b->f, 0)));
    }
    ir_ref x = as_handle(t, node, 0, left), y = as_handle(t, node, 1, right);
    if (x && y && (meaning == XIC_EQUAL || meaning == XIC_UNEQUAL))
        return one_or_zero(b, compare(b->f, meaning, x, y));
    REFUSE(t, node->where, "'%.*s' cannot take %s and %s; %s", SPAN_TEXT(node->where),
           xic_noun(left), xic_noun(right), advice_for(left, right));
}

const value *xic_infix(translator *t, const tree *node, const value *left) {
    if (xic_means(node, XIC_AND) || xic_means(node, XIC_OR))
        return and_or(t, node, left);
    return combine(t, node, left, translate(t, tree_child(node, 1)));
}

/* Strings are joined all at once, since one at a time would copy the first again and again. */
const value *xic_sum(translator *t, const tree *node) {
    LIST(const tree *) links = {0};
    for (; xic_means(node, XIC_ADD) || xic_means(node, XIC_SUBTRACT); node = tree_child(node, 0))
        LIST_ADD(t->job, links, node);
    const value *total = translate(t, node);
    ir_refs parts = {0};
    if (xic_is(total, FJIT_STRING))
        LIST_ADD(t->job, parts, total->items[0].x);
    while (links.count > 0) {
        const tree *link = links.items[--links.count];
        const value *term = translate(t, tree_child(link, 1));
        if (parts.count && xic_is(term, FJIT_STRING) && xic_means(link, XIC_ADD))
            LIST_ADD(t->job, parts, term->items[0].x);
        else
            total = combine(t, link, total, term);
    }
    if (!parts.count)
        return total;
    return value_of(t->b, (scalar){FJIT_STRING, text_join_all(t->b, parts.count, parts.items), 0});
}
