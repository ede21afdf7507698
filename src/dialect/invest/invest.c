/* The way from invest's trees to values. */
#include "dialect/invest/invest.h"

#include <math.h>

#include "base/ascii.h"
#include "value/text.h"

static const value *translate_number(translator *t, const tree *node) {
    builder *b = t->b;
    if (!isfinite(node->number))
        job_fail(t->job, FJIT_ERROR_SYNTAX, node->where, "this number is too large for a float");
    text_number number = text_parse(b, ir_text(b->f, node->text));
    return value_of_node(b, ir_is(b->f, number.is_integer, true) ? number.integer : number.real);
}

/* ---- Array literals ---- */

static bool is_row(const tree *item) {
    return item->kind == TREE_LIST && !item->grouped;
}

/* Requires that all the items are rows, or that none is. */
static void check_nesting(translator *t, const tree *list, bool of_rows) {
    for (size_t k = 0; k < list->children.count; k++)
        if (is_row(tree_child(list, k)) != of_rows)
            job_fail(t->job, FJIT_ERROR_SYNTAX, tree_child(list, k)->whole,
                     "an array is one row, as {1, 2}, or a list of rows, as {{1, 2}, {3, 4}}");
}

static scalar translate_element(translator *t, const tree *element) {
    const value *v = translate(t, element);
    if (v->shape.rank)
        REFUSE(t, element->whole, "an element of an array must be a scalar, but this is %s",
               invest_describe(t->b, v));
    if (v->type == FJIT_HANDLE)
        REFUSE(t, element->whole, "a handle cannot be an element of an array");
    return v->items[0];
}

static const value *translate_array(translator *t, const tree *list) {
    enum { MOST_ELEMENTS = 1 << 22 };
    builder *b = t->b;
    bool nested = is_row(tree_child(list, 0));
    check_nesting(t, list, nested);
    size_t height = nested ? list->children.count : 1, width = 0;
    const tree *const *rows = nested ? (const tree *const *)list->children.items : &list;
    for (size_t r = 0; r < height; r++) {
        check_nesting(t, rows[r], false);
        width = rows[r]->children.count > width ? rows[r]->children.count : width;
    }
    if (height * width > MOST_ELEMENTS)
        job_fail(t->job, FJIT_ERROR_LIMIT, list->where,
                 "this array has more than %d elements; pass it as an input", MOST_ELEMENTS);
    scalar *items = JOB_NEW(t->job, scalar, height * width), *next = items;
    bool known = true;
    for (size_t r = 0; r < height; r++) {
        for (size_t k = 0; k < width; k++) {
            *next = k < rows[r]->children.count ? translate_element(t, tree_child(rows[r], k))
                                                : scalar_zero(b, FJIT_I64);
            known &= next++->type != FJIT_UNKNOWN;
        }
    }
    shape s = shape_fixed(b, 2, (int64_t[]){(int64_t)height, (int64_t)width});
    return known ? invest_settle(b, value_from_items(b, &s, items)) : invest_no_value(b);
}

/* ---- Operators and functions ---- */

static const value *translate_function(translator *t, const tree *call, bool allows_crosses);

static invest_operand evaluate_operand(translator *t, const tree *node, char takes) {
    const invest_state *state = t->state;
    size_t reads = state->reads;
    invest_operand operand = invest_plain_operand(t->b, NULL, node->whole);
    operand.omitted = node->kind == TREE_OMITTED && takes == TAKES_OPTIONAL;
    job_check_stack(t->job, node->where);
    if (node->kind == TREE_NAME && invest_tolerates(takes))
        operand.value = invest_read_name(t, node, &operand.unknown);
    else if (node->kind == TREE_CALL)
        operand.value = translate_function(t, node, takes == TAKES_ANY_OR_CROSSES);
    else
        operand.value = operand.omitted ? invest_no_value(t->b) : translate(t, node);
    operand.constant = state->reads == reads;
    return operand;
}

static invest_call start_call(translator *t, const tree *node, const invest_rule *rule,
                              size_t count) {
    return (invest_call){
        t, t->b, rule, node, node->text, count, JOB_NEW(t->job, invest_operand, count)};
}

static const value *apply_to_children(translator *t, const tree *node, const invest_rule *rule) {
    invest_call c = start_call(t, node, rule, node->children.count);
    for (size_t k = 0; k < c.count; k++)
        c.operands[k] = evaluate_operand(t, tree_child(node, k), invest_takes(rule, k));
    return invest_apply(&c);
}

static void refuse_operator_as_function(translator *t, const tree *call) {
    for (const syntax_operator *op = invest_grammar.operators; op->spelling; op++)
        if (ascii_same(op->spelling, call->text) &&
            !dialect_builtin(t->job, t->dialect, call->text))
            job_fail(t->job, FJIT_ERROR_SYNTAX, call->where,
                     "'%s' is not a function; it stands between its operands: 'a %s b'",
                     op->spelling, op->spelling);
}

static const value *translate_function(translator *t, const tree *call, bool allows_crosses) {
    refuse_operator_as_function(t, call);
    const value *v = invest_call_host(t, call);
    if (v)
        return v;
    const builtin *function = translate_find_builtin(t, call);
    const invest_rule *rule = invest_function_rule(function);
    if (!rule)
        return function->whole(t, call);
    if (rule->action == invest_crosses && !allows_crosses)
        REFUSE(t, call->where,
               "the result of CROSSES can only be the formula's value, or the array given to "
               "ROWS, COLUMNS, INDEX, SUM, MIN, MAX or AVERAGE");
    return apply_to_children(t, call, rule);
}

static bool is_link(const tree *node) {
    return (node->kind == TREE_INFIX || node->kind == TREE_POSTFIX) &&
           invest_operator_rule(node->op);
}

/* How many links one call applies, from the last of `count` backwards. A run of `&` is one call,
 * since joining two at a time would copy the text over and over. */
static size_t run_length(const tree *const *links, size_t count) {
    const syntax_operator *op = links[count - 1]->op;
    size_t length = 1;
    while (invest_operator_rule(op)->action == invest_concatenate && length < count &&
           links[count - 1 - length]->op == op)
        length++;
    return length;
}

/* a + b & c ... is as deep as it is long, so its left edge is walked as a list. */
static const value *translate_chain(translator *t, const tree *node) {
    LIST(const tree *) links = {0};
    do {
        LIST_ADD(t->job, links, node);
        node = tree_child(node, 0);
    } while (is_link(node));
    const invest_rule *first = invest_operator_rule(links.items[links.count - 1]->op);
    invest_operand left = evaluate_operand(t, node, invest_takes(first, 0));
    while (links.count > 0) {
        const tree *link = links.items[links.count - 1];
        size_t length = run_length(links.items, links.count);
        const invest_rule *rule = invest_operator_rule(link->op);
        invest_call c = start_call(t, link, rule, link->kind == TREE_INFIX ? 1 + length : 1);
        c.operands[0] = left;
        for (size_t k = 1; k < c.count; k++)
            c.operands[k] = evaluate_operand(t, tree_child(links.items[links.count - k], 1),
                                             invest_takes(rule, k));
        links.count -= length;
        left = invest_plain_operand(t->b, invest_apply(&c), links.items[links.count]->whole);
    }
    return left.value;
}

static const value *translate_tree(translator *t, const tree *node) {
    switch (node->kind) {
    case TREE_NUMBER: return translate_number(t, node);
    case TREE_STRING: return value_of(t->b, (scalar){FJIT_STRING, ir_text(t->b->f, node->text), 0});
    case TREE_NAME: return invest_read_name(t, node, NULL);
    case TREE_CALL: return translate_function(t, node, false);
    case TREE_LIST: return translate_array(t, node);
    case TREE_PREFIX: return apply_to_children(t, node, invest_operator_rule(node->op));
    case TREE_OMITTED:
        job_fail(t->job, FJIT_ERROR_SYNTAX, node->where,
                 "an argument is missing here; only the results of IF may be left empty");
    default: return is_link(node) ? translate_chain(t, node) : invest_read_range(t, node);
    }
}

static const value *translate_formula(translator *t, const parsed *formula) {
    invest_state *state = JOB_NEW(t->job, invest_state, 1);
    state->checks.b = t->b;
    t->state = state;
    const value *v = evaluate_operand(t, formula->root, TAKES_ANY_OR_CROSSES).value;
    invest_condense(&state->checks);
    return v->type == FJIT_UNKNOWN ? value_of(t->b, scalar_missing(t->b, FJIT_F64)) : v;
}

const dialect invest_dialect = {
    .name = "invest",
    .grammar = &invest_grammar,
    .builtins = invest_builtins,
    .fold_name = invest_fold_name,
    .has_unknowns = true,
    .translate = translate_tree,
    .translate_formula = translate_formula,
    .admit = invest_admit,
    .convert = invest_convert,
    .list_names = invest_list_names,
};
