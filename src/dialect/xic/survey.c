/* Walks a formula in the order of evaluation, to learn which names come from outside, which are
 * local arrays, and how large those must be. Errors of type are left to the translation. */
#include "dialect/xic/xic.h"

typedef struct surveyor {
    job *job;
    const scope *scope;
    xic_state *state;
} surveyor;

static void visit(surveyor *s, const tree *node);

static xic_variable *find(const xic_state *state, const tree *name) {
    return map_find(&state->by_name, name->text);
}

/* The first mention of a name decides its origin. */
static xic_variable *mention(surveyor *s, const tree *name, xic_origin origin) {
    xic_variable *variable = find(s->state, name);
    if (!variable) {
        variable =
            job_copy(s->job, &(xic_variable){.first = name, .origin = origin}, sizeof *variable);
        map_put(s->job, &s->state->by_name, name->text, variable);
        LIST_ADD(s->job, s->state->variables, variable);
    }
    return variable;
}

/* A local hides an equation, which it has no reason to wait for. */
symbol *xic_symbol(const scope *s, const xic_variable *variable) {
    symbol *found = scope_variable(s, variable->first->text);
    return found && found->equation && variable->origin == XIC_LOCAL ? NULL : found;
}

/* The local array that an expression such as `a` or `c = b = a` gives, if any. */
static xic_array *array_given(const xic_state *state, const tree *node) {
    while (xic_means(node, XIC_ASSIGN))
        node = tree_child(node, 1);
    return node->kind == TREE_NAME ? find(state, node)->array : NULL;
}

bool xic_has_literal_subscripts(const tree *element) {
    for (size_t k = 1; k < element->children.count; k++)
        if (tree_child(element, k)->kind != TREE_NUMBER)
            return false;
    return true;
}

static void visit_children(surveyor *s, const tree *node, size_t first) {
    for (size_t k = first; k < node->children.count; k++)
        visit(s, tree_child(node, k));
}

/* An element that is declared or stored into, and `count` - 1 more after it. */
static void visit_place(surveyor *s, const tree *element, size_t count, xic_origin if_new) {
    const tree *name = tree_child(element, 0);
    bool literal = xic_has_literal_subscripts(element);
    xic_variable *variable = mention(s, name, literal ? if_new : XIC_OUTSIDE);
    if (variable->first == name && variable->origin != XIC_OUTSIDE &&
        !xic_symbol(s->scope, variable) && !xic_constant(s->scope, name->text))
        variable->array = xic_array_new(s->job, element);
    if (literal && variable->array)
        xic_array_reserve(s->job, variable->array, element, count);
    visit_children(s, element, 1);
}

static const tree *target_of(const surveyor *s, const tree *node) {
    const tree *target = tree_child(node, 0);
    if (target->kind != TREE_NAME && target->kind != TREE_SUBSCRIPT)
        job_fail(s->job, FJIT_ERROR_SYNTAX, target->whole,
                 "'%s' needs a variable or an array's element to change%s", node->text,
                 xic_means(node, XIC_ASSIGN) ? "; to compare, write '=='"
                                             : "; two signs need a blank between them");
    return target;
}

static void visit_assignment(surveyor *s, const tree *node) {
    const tree *target = target_of(s, node), *right = tree_child(node, 1);
    if (target->kind == TREE_SUBSCRIPT) {
        visit_place(s, target, right->kind == TREE_LIST ? right->children.count : 1, XIC_LOCAL);
        visit(s, right);
        return;
    }
    if (s->state->skippable) /* where it is skipped, the old value stays */
        mention(s, target, XIC_OUTSIDE);
    visit(s, right);
    xic_variable *variable = mention(s, target, XIC_LOCAL);
    variable->assigned = true;
    if (variable->first == target)
        variable->array = array_given(s->state, right);
}

static void visit_step(surveyor *s, const tree *node) {
    const tree *target = target_of(s, node);
    if (target->kind == TREE_SUBSCRIPT)
        visit_place(s, target, 1, XIC_OUTSIDE);
    else
        visit(s, target);
}

/* The operands after the first. */
static void visit_rest(surveyor *s, const tree *node) {
    bool skippable =
        xic_means(node, XIC_AND) || xic_means(node, XIC_OR) || xic_means(node, XIC_CHOOSE);
    s->state->skippable += skippable;
    visit_children(s, node, 1);
    s->state->skippable -= skippable;
}

static bool starts_with_value(const tree *node) {
    return node->op && !xic_means(node, XIC_ASSIGN) && !xic_is_step(node);
}

static void visit(surveyor *s, const tree *node) {
    job_check_stack(s->job, node->where);
    LIST(const tree *) chain = {0};
    for (; starts_with_value(node); node = tree_child(node, 0))
        LIST_ADD(s->job, chain, node);
    if (node->kind == TREE_NAME)
        mention(s, node, XIC_OUTSIDE);
    else if (xic_means(node, XIC_ASSIGN))
        visit_assignment(s, node);
    else if (xic_is_step(node))
        visit_step(s, node);
    else
        visit_children(s, node, 0);
    while (chain.count > 0)
        visit_rest(s, chain.items[--chain.count]);
}

xic_state *xic_survey(const scope *names, const tree *statements) {
    surveyor s = {names->job, names, JOB_NEW(names->job, xic_state, 1)};
    for (size_t k = 0; k < statements->children.count; k++) {
        const tree *statement = tree_child(statements, k);
        bool last = k + 1 == statements->children.count;
        if (statement->kind == TREE_SUBSCRIPT)
            visit_place(&s, statement, 1, last ? XIC_AMBIGUOUS : XIC_LOCAL);
        else
            visit(&s, statement);
    }
    return s.state;
}
