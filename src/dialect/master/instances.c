/* Specialises user functions by the lengths of their arguments, and infers the lengths of their
 * results, which a recursive call needs before the body is built. A result starts with no length,
 * and can only rise to a count and then to open, so going over the bodies again soon settles. */
#include <string.h>

#include "dialect/master/master.h"

/* One pass over the instances that a call reaches. */
typedef struct inference {
    master_program *program;
    const scope *scope;
    bool changed;
} inference;

static instance *find_instance(const user_function *f, size_t count, const int64_t *lengths) {
    for (size_t k = 0; k < f->instances.count; k++)
        if (memcmp(f->instances.items[k]->lengths, lengths, count * sizeof *lengths) == 0)
            return f->instances.items[k];
    return NULL;
}

/* Lengths that keep changing, as in f({a, 1}), are left open; at last, all are. */
static instance *choose_instance(master_program *program, definition *d, const int64_t *lengths) {
    enum { MOST_EXACT = 6, MOST_PARTLY_OPEN = 24 };
    job *j = program->formula->job;
    user_function *f = &program->functions[d->position];
    size_t count = d->parameters.count;
    instance *found = find_instance(f, count, lengths);
    if (found)
        return found;
    int64_t *kept = job_copy(j, lengths, count * sizeof *lengths);
    for (size_t k = 0; k < count && f->instances.count >= MOST_EXACT; k++)
        if (kept[k] != f->instances.items[MOST_EXACT - 1]->lengths[k] ||
            f->instances.count >= MOST_PARTLY_OPEN)
            kept[k] = FJIT_OPEN;
    found = find_instance(f, count, kept);
    if (!found) {
        found = job_copy(j, &(instance){.definition = d, .lengths = kept}, sizeof *found);
        LIST_ADD(j, f->instances, found);
    }
    return found;
}

/* ---- The length of a choice, a recycling and a join ---- */

static int64_t either(int64_t m, int64_t n) {
    return m == MASTER_NO_LENGTH ? n : n == MASTER_NO_LENGTH || m == n ? m : FJIT_OPEN;
}

static int64_t of_both(int64_t m, int64_t n, int64_t if_fixed) {
    if (m == MASTER_NO_LENGTH || n == MASTER_NO_LENGTH)
        return MASTER_NO_LENGTH;
    return m == FJIT_OPEN || n == FJIT_OPEN || if_fixed > INT32_MAX ? FJIT_OPEN : if_fixed;
}

static int64_t recycled(int64_t m, int64_t n) {
    return of_both(m, n, m > n ? m : n);
}

static int64_t joined(int64_t m, int64_t n) {
    return of_both(m, n, m + n);
}

/* ---- The length of a tree. What is wrong in one is refused later, when it is translated. ---- */

static int64_t infer(inference *pass, instance *called);
static int64_t length_of(inference *pass, const instance *in, const tree *node);

static int64_t length_of_name(inference *pass, const instance *in, const tree *name) {
    size_t k = definition_parameter(pass->scope, in->definition, name->text);
    if (k < in->definition->parameters.count)
        return in->lengths[k];
    const variable *v = master_variable(pass->program, name->text, name->where);
    return v ? extent_value(pass->program->formula->b, v->value->count) : 1;
}

static int64_t length_of_call(inference *pass, const instance *in, const tree *call) {
    const scope *s = pass->scope;
    definition *d = definition_named(s, call->text);
    const builtin *b = dialect_builtin(s->job, s->dialect, call->text);
    if (b && b->whole && !scope_function(s, call->text))
        return 1;
    int64_t *lengths = JOB_NEW(s->job, int64_t, call->children.count), longest = 1;
    for (size_t k = 0; k < call->children.count; k++) {
        lengths[k] = length_of(pass, in, tree_child(call, k));
        longest = recycled(longest, lengths[k]);
    }
    if (!d || longest == MASTER_NO_LENGTH || call->children.count != d->parameters.count)
        return longest;
    return infer(pass, choose_instance(pass->program, d, lengths));
}

static int64_t length_of_list(inference *pass, const instance *in, const tree *list) {
    int64_t total = length_of(pass, in, tree_child(list, 0));
    for (size_t k = 1; k < list->children.count; k++)
        total = joined(total, length_of(pass, in, tree_child(list, k)));
    return total;
}

static int64_t length_of_operand(inference *pass, const instance *in, const tree *node) {
    switch (node->kind) {
    case TREE_NAME: return length_of_name(pass, in, node);
    case TREE_CALL: return length_of_call(pass, in, node);
    case TREE_LIST: return length_of_list(pass, in, node);
    case TREE_CONDITIONAL: {
        int64_t yes = length_of(pass, in, tree_child(node, 1));
        return either(yes, length_of(pass, in, tree_child(node, 2)));
    }
    default: return 1;
    }
}

static int64_t length_of(inference *pass, const instance *in, const tree *node) {
    job_check_stack(pass->scope->job, node->where);
    int64_t longest = 1;
    for (; node->kind == TREE_INFIX || node->kind == TREE_PREFIX || node->kind == TREE_POSTFIX;
         node = tree_child(node, 0))
        if (node->kind == TREE_INFIX)
            longest = recycled(longest, length_of(pass, in, tree_child(node, 1)));
    return recycled(longest, length_of_operand(pass, in, node));
}

/* What an earlier pass left unchanged is settled. */
static int64_t infer(inference *pass, instance *called) {
    if (called->inferred_in == pass || (called->inferred_in && !called->inferred_in->changed))
        return called->result_length;
    called->inferred_in = pass;
    const tree *body = definition_body(pass->scope, called->definition)->root;
    int64_t length = either(called->result_length, length_of(pass, called, body));
    pass->changed |= length != called->result_length;
    called->result_length = length;
    return length;
}

instance *master_instance(master_program *program, definition *d, const int64_t *lengths) {
    scope *s = program->formula->scope;
    const map *parameters = s->parameters;
    s->parameters = NULL; /* a callee does not see its caller's */
    instance *called = choose_instance(program, d, lengths);
    inference *pass;
    do {
        pass = job_copy(s->job, &(inference){program, s, false}, sizeof *pass);
        infer(pass, called);
    } while (pass->changed);
    s->parameters = parameters;
    return called;
}
