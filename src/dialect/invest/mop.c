/* MOP, which applies an operator or a function at each position of its arrays. */
#include <string.h>

#include "base/ascii.h"
#include "dialect/definitions.h"
#include "dialect/invest/invest.h"

static scalar apply_to_elements(builder *b, const scalar *elements, const void *context) {
    invest_call c = *(const invest_call *)context;
    c.operands = job_copy(b->job, c.operands, c.count * sizeof *c.operands);
    for (size_t k = 0; k < c.count; k++)
        c.operands[k].value = value_of(b, elements[k]);
    return invest_apply(&c)->items[0];
}

/* In `use`, the operation stands as if it were written with the arrays as its operands. */
static const value *map_rule(translator *t, const tree *use, const invest_rule *rule) {
    builder *b = t->b;
    size_t count = use->children.count;
    const value **arrays = translate_children(t, use, 0);
    invest_call c = {t, b, rule, use, use->text, count, JOB_NEW(t->job, invest_operand, count)};
    for (size_t k = 0; k < count; k++) {
        if (arrays[k]->type == FJIT_UNKNOWN)
            return arrays[k];
        c.operands[k] = invest_plain_operand(b, arrays[k], tree_child(use, k)->whole);
    }
    invest_match_shapes(&c, count, arrays);
    return invest_settle(
        b, invest_checked_map(invest_checks_of(t), count, arrays, apply_to_elements, &c));
}

static const invest_rule *find_operator(translator *t, const tree *use) {
    bool exists = false;
    for (const syntax_operator *op = invest_grammar.operators; op->spelling; op++) {
        if (!ascii_same(op->spelling, use->text) || !invest_operator_rule(op))
            continue;
        if (use->children.count == (op->form == FORM_LEFT ? 2 : 1))
            return invest_operator_rule(op);
        exists = true;
    }
    if (exists)
        REFUSE(t, use->whole, "MOP cannot apply '%s' to %zu array%s", use->text,
               use->children.count, use->children.count == 1 ? "" : "s");
    REFUSE(t, use->where,
           "MOP cannot apply \"%.40s\"; give it an operator, as \"*\", or a function, as \"sin()\"",
           use->text);
}

const value *invest_mop(translator *t, const tree *call) {
    const tree *operation = tree_child(call, 0);
    if (operation->kind != TREE_STRING)
        REFUSE(t, operation->whole, "MOP's operation must be written as a string, such as \"*\"");
    tree use = *call;
    use.where = operation->where;
    use.text = operation->text;
    use.children.items++;
    use.children.count--;

    size_t length = strcspn(use.text, "(");
    if (strcmp(use.text + length, "()") != 0)
        return map_rule(t, &use, find_operator(t, &use));
    use.text = job_text(t->job, use.text, length);
    if (definition_named(t->scope, use.text))
        REFUSE(t, use.where, "MOP cannot apply the user function %s; put MOP in its body instead",
               use.text);
    const value *v = invest_call_host(t, &use);
    if (v)
        return v;
    const invest_rule *rule = invest_function_rule(translate_find_builtin(t, &use));
    if (!rule || rule->action == invest_crosses)
        REFUSE(t, use.where, "MOP cannot apply %s", use.text);
    return map_rule(t, &use, rule);
}
