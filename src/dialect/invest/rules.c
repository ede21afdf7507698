/* What all operators and functions share: the conversion of operands, and ways to fail. */
#include <string.h>

#include "dialect/invest/invest.h"

char invest_takes(const invest_rule *rule, size_t k) {
    size_t last = strlen(rule->takes) - 1;
    return rule->takes[k < last ? k : last];
}

static scalar require_scalar(const invest_call *c, size_t k) {
    const invest_operand *operand = &c->operands[k];
    bool suits_mop = !strpbrk(c->rule->takes, "MFCro");
    if (operand->value->shape.rank)
        REFUSE(c->t, operand->where, "'%s' needs a scalar here, but this is %s%s", c->name,
               invest_describe(c->b, operand->value),
               suits_mop ? job_format(c->t->job, "; for each element, write MOP(\"%s%s\", ...)",
                                      c->name, c->tree->kind == TREE_CALL ? "()" : "")
                         : "");
    return operand->value->items[0];
}

scalar invest_scalar_operand(const invest_call *c, size_t k, fjit_type type) {
    return invest_convert(c->t, require_scalar(c, k), type, c->operands[k].where);
}

static scalar false_if_unknown(const invest_call *c, size_t k) {
    builder *b = c->b;
    ir_ref known = ir_not(b->f, c->operands[k].unknown), guard = builder_assume(b, known);
    ir_ref truth = invest_scalar_operand(c, k, FJIT_BOOL).x;
    b->guard = guard;
    return scalar_of(b, ir_and(b->f, known, truth));
}

static const value *converted(const invest_call *c, size_t k) {
    builder *b = c->b;
    switch (invest_takes(c->rule, k)) {
    case TAKES_BOOL: return value_of(b, invest_scalar_operand(c, k, FJIT_BOOL));
    case TAKES_INT: return value_of(b, invest_scalar_operand(c, k, FJIT_I64));
    case TAKES_FLOAT: return value_of(b, invest_scalar_operand(c, k, FJIT_F64));
    case TAKES_STRING: return value_of(b, invest_scalar_operand(c, k, FJIT_STRING));
    case TAKES_SCALAR: return value_of(b, require_scalar(c, k));
    case TAKES_FLOATS: return invest_lenient_floats(b, c->operands[k].value);
    case TAKES_BOOL_OR_UNKNOWN: return value_of(b, false_if_unknown(c, k));
    default: return c->operands[k].value;
    }
}

const value *invest_apply(const invest_call *c) {
    for (size_t k = 0; k < c->count; k++) {
        const value *v = c->operands[k].value;
        if (v->type == FJIT_HANDLE)
            REFUSE(c->t, c->operands[k].where, "a handle can only be passed to a host's function");
        if (v->type == FJIT_UNKNOWN && !invest_tolerates(invest_takes(c->rule, k)))
            return v;
    }
    for (size_t k = 0; k < c->count; k++)
        c->operands[k].value = converted(c, k);
    return invest_settle(c->b, c->rule->action(c));
}

const value *invest_call_host(translator *t, const tree *call) {
    const value *v = translate_host_call(t, call);
    fault_site site = {FJIT_FAULT_NUMBER, call->where, "the function's result is not finite"};
    return v ? invest_require_finite(invest_checks_of(t), v, site) : NULL;
}

void invest_fail_call_if(const invest_call *c, ir_ref condition, ir_ref witness, fjit_fault fault,
                         const char *cause) {
    invest_fail_if(invest_checks_of(c->t), condition, witness,
                   (fault_site){fault, c->tree->where, cause});
}

const value *invest_checked(const invest_call *c, const value *result) {
    return invest_check_overflow(invest_checks_of(c->t), result, c->tree->whole);
}

ir_ref invest_position(const invest_call *c, size_t k, ir_ref count, fjit_fault fault,
                       const char *cause) {
    ir_function *f = c->b->f;
    ir_ref position = ir_sub(f, invest_node(c, k), ir_i64(f, 1));
    invest_fail_if(invest_checks_of(c->t), ir_not(f, ir_below(f, position, count)), 0,
                   (fault_site){fault, c->operands[k].where, cause});
    return position;
}
