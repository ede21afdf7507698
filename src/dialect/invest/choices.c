/* IF, CHOOSE and INDEX, whose result's type depends on whether the selector is a constant. */
#include "dialect/invest/invest.h"

/* Whether an operand is a constant, and one that has been worked out by now. */
static bool is_settled(const invest_call *c, size_t k) {
    return c->operands[k].constant && ir_is_constant(c->b->f, invest_node(c, k));
}

/* The candidates that have a type. */
typedef struct choice {
    const invest_call *call;
    size_t count;
    ir_ref *selected; /* a bool for each */
} choice;

static scalar choose_element(builder *b, const scalar *candidates, const void *context) {
    const choice *among = context;
    const invest_call *c = among->call;
    fjit_type type = invest_common_type(among->count, candidates);
    scalar chosen = invest_convert(c->t, candidates[among->count - 1], type, c->tree->where);
    for (size_t k = among->count - 1; k-- > 0;)
        chosen = scalar_select(b, among->selected[k],
                               invest_convert(c->t, candidates[k], type, c->tree->where), chosen);
    return chosen;
}

static void require_known_if(const invest_call *c, ir_ref selected, const invest_operand *operand) {
    const value *v = operand->value;
    bool only_if_not_finite = !v->shape.rank && v->type == FJIT_F64 && !v->unknown;
    invest_fail_if(invest_checks_of(c->t), ir_and(c->b->f, selected, operand->unknown),
                   only_if_not_finite ? v->items[0].x : 0,
                   (fault_site){FJIT_FAULT_UNKNOWN, operand->where, "this is unknown"});
}

/* The candidate whose bool in `selected` is true. */
static const value *choose_among(const invest_call *c, size_t count,
                                 const invest_operand *candidates, const ir_ref *selected) {
    builder *b = c->b;
    choice among = {c, 0, JOB_NEW(b->job, ir_ref, count)};
    const value **values = JOB_NEW(b->job, const value *, count);
    for (size_t k = 0; k < count; k++) {
        require_known_if(c, selected[k], &candidates[k]);
        if (candidates[k].value->type == FJIT_UNKNOWN ||
            (is_settled(c, 0) && ir_is(b->f, selected[k], false)))
            continue;
        among.selected[among.count] = selected[k];
        values[among.count++] = candidates[k].value;
    }
    if (among.count <= 1)
        return among.count ? values[0] : invest_no_value(b);
    invest_match_shapes(c, among.count, values);
    return value_map(b, among.count, values, choose_element, &among);
}

const value *invest_if(const invest_call *c) {
    ir_function *f = c->b->f;
    invest_operand results[2];
    for (size_t k = 0; k < 2; k++) {
        bool given = k + 1 < c->count && !c->operands[k + 1].omitted;
        const value *otherwise = value_of_node(c->b, ir_bool(f, k == 0));
        results[k] =
            given ? c->operands[k + 1] : invest_plain_operand(c->b, otherwise, c->tree->where);
    }
    return choose_among(c, 2, results, (ir_ref[]){invest_node(c, 0), ir_not(f, invest_node(c, 0))});
}

const value *invest_choose(const invest_call *c) {
    ir_function *f = c->b->f;
    size_t count = c->count - 1;
    invest_position(c, 0, ir_i64(f, (int64_t)count), FJIT_FAULT_VALUE, "there is no such choice");
    ir_ref *selected = JOB_NEW(f->job, ir_ref, count);
    for (size_t k = 0; k < count; k++)
        selected[k] = ir_eq(f, invest_node(c, 0), ir_i64(f, (int64_t)k + 1));
    return choose_among(c, count, c->operands + 1, selected);
}

typedef struct promotion {
    const invest_call *call;
    fjit_type type;
} promotion;

static scalar promote(builder *b, const scalar *operands, const void *context) {
    (void)b;
    const promotion *p = context;
    return invest_convert(p->call->t, operands[0], p->type, p->call->tree->where);
}

const value *invest_index(const invest_call *c) {
    builder *b = c->b;
    const value *m = invest_as_matrix(b, c->operands[0].value);
    ir_ref height = m->shape.extents[0], width = m->shape.extents[1];
    ir_ref row = invest_position(c, 1, height, FJIT_FAULT_REFERENCE, "there is no such row");
    ir_ref column = invest_position(c, 2, width, FJIT_FAULT_REFERENCE, "there is no such column");
    if (m->type == FJIT_MIXED && !(is_settled(c, 1) && is_settled(c, 2))) {
        promotion p = {c, invest_common_type((size_t)extent_value(b, m->count), m->items)};
        m = p.type == FJIT_F64 ? invest_lenient_floats(b, m) : value_map(b, 1, &m, promote, &p);
    }
    return value_of(b, value_at(b, m, ir_add(b->f, ir_mul(b->f, row, width), column)));
}
