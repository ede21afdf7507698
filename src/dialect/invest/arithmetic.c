/* The arithmetic and equality of scalars and matrices. */
#include "dialect/invest/invest.h"
#include "value/linear.h"

static bool is_array(const invest_call *c, size_t k) {
    return c->operands[k].value->shape.rank;
}

/* An array's elements are converted leniently, and a scalar strictly. */
static const value *floats(const invest_call *c, size_t k) {
    return is_array(c, k) ? invest_lenient_floats(c->b, c->operands[k].value)
                          : value_of(c->b, invest_scalar_operand(c, k, FJIT_F64));
}

static scalar combine_floats(builder *b, const scalar *operands, const void *op) {
    return scalar_of(b, ir_binary(b->f, *(const ir_op *)op, operands[0].x, operands[1].x));
}

static const value *combine(builder *b, ir_op op, const value *first, const value *second) {
    return value_map(b, 2, (const value *[]){first, second}, combine_floats, &op);
}

const value *invest_sign(const invest_call *c) {
    builder *b = c->b;
    const value *v = floats(c, 0);
    return c->rule->variant > 0 ? v : combine(b, IR_MUL, v, value_of_node(b, ir_f64(b->f, -1)));
}

const value *invest_add(const invest_call *c) {
    const value *first = floats(c, 0), *terms[] = {first, floats(c, 1)};
    if (is_array(c, 0) || is_array(c, 1))
        invest_match_shapes(c, 2, terms);
    return invest_checked(c, combine(c->b, (ir_op)c->rule->variant, terms[0], terms[1]));
}

const value *invest_product(const invest_call *c) {
    builder *b = c->b;
    const value *left = invest_as_matrix(b, floats(c, 0));
    const value *right = invest_as_matrix(b, floats(c, 1));
    if (ir_is(b->f, ir_ne(b->f, left->shape.extents[1], right->shape.extents[0]), true))
        REFUSE(c->t, c->tree->where,
               "a matrix product needs as many columns on the left as rows on the right, but has "
               "%s and %s; to multiply element by element, write MOP(\"*\", M, N)",
               invest_describe(b, left), invest_describe(b, right));
    const value *product = linear_product(b, left, right, c->tree->where);
    if (ir_is(b->f, product->count, 1))
        invest_note_same_count(invest_checks_of(c->t), left, right);
    return invest_checked(c, product);
}

const value *invest_multiply(const invest_call *c) {
    if (is_array(c, 0) && is_array(c, 1))
        return invest_product(c);
    const value *first = floats(c, 0);
    return invest_checked(c, combine(c->b, IR_MUL, first, floats(c, 1)));
}

const value *invest_divide(const invest_call *c) {
    builder *b = c->b;
    if (is_array(c, 1))
        REFUSE(c->t, c->operands[1].where,
               "nothing can be divided by an array; write MOP(\"/\", M, N), or M * MINVERSE(N)");
    const value *dividend = floats(c, 0), *divisor = floats(c, 1);
    const value *quotient = combine(b, IR_DIV, dividend, divisor);
    invest_fail_call_if(c, ir_eq(b->f, divisor->items[0].x, ir_f64(b->f, 0)),
                        is_array(c, 0) ? 0 : quotient->items[0].x, FJIT_FAULT_DIVISION,
                        "division by zero");
    return invest_checked(c, quotient);
}

static scalar compare_elements(builder *b, const scalar *operands, const void *call) {
    return scalar_of(b, invest_compare(call, IR_NE, operands[0], operands[1]));
}

static ir_ref any_true(builder *b, const value *v) {
    if (!v->items)
        return ir_convert(b->f, IR_BOOL, value_reduce(b, value_convert(b, v, IR_I64), RT_SUM));
    ir_ref any = ir_bool(b->f, false);
    for (int64_t k = 0; k < extent_value(b, v->count); k++)
        any = ir_or(b->f, any, v->items[k].x);
    return any;
}

const value *invest_equal(const invest_call *c) {
    builder *b = c->b;
    const value *sides[] = {invest_as_matrix(b, c->operands[0].value),
                            invest_as_matrix(b, c->operands[1].value)};
    ir_ref differ = invest_shapes_differ(b, sides[0], sides[1]);
    if (!ir_is(b->f, differ, true))
        differ = ir_or(b->f, differ, any_true(b, value_map(b, 2, sides, compare_elements, c)));
    return value_of_node(b, c->rule->variant == IR_NE ? differ : ir_not(b->f, differ));
}

static const value *square_operand(const invest_call *c) {
    builder *b = c->b;
    const value *m = invest_as_matrix(b, c->operands[0].value);
    ir_ref oblong = ir_ne(b->f, m->shape.extents[0], m->shape.extents[1]);
    if (ir_is(b->f, oblong, true))
        REFUSE(c->t, c->operands[0].where, "%s needs a square array, but this is %s", c->name,
               invest_describe(b, m));
    invest_fail_call_if(c, oblong, 0, FJIT_FAULT_VALUE, "the array is not square");
    return m;
}

const value *invest_determinant(const invest_call *c) {
    return invest_checked(c, value_of_node(c->b, linear_determinant(c->b, square_operand(c))));
}

const value *invest_inverse(const invest_call *c) {
    ir_ref singular = 0;
    const value *inverse = linear_inverse(c->b, square_operand(c), &singular);
    invest_fail_call_if(c, singular, 0, FJIT_FAULT_NUMBER, "the matrix is singular");
    return invest_checked(c, inverse);
}
