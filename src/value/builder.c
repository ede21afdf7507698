#include "value/builder.h"

static failure no_failure(ir_function *f) {
    return (failure){ir_bool(f, false), ir_i64(f, 0)};
}

void builder_open_function(builder *b, const char *name) {
    b->f = ir_function_new(b->job, name);
    b->guard = ir_bool(b->f, true);
    b->failure = no_failure(b->f);
    LIST_ADD(b->job, *b->module, b->f);
}

ir_ref builder_assume(builder *b, ir_ref condition) {
    ir_ref before = b->guard;
    b->guard = ir_and(b->f, before, condition);
    return before;
}

ir_ref builder_is_running(const builder *b) {
    return ir_and(b->f, b->guard, ir_not(b->f, b->failure.failed));
}

/* Whether `fails` adds nothing, being false or one of the latest terms of the failure so far. A
 * long formula repeats a few checks, such as that two lengths agree, at every operator. */
static bool is_noted(const builder *b, ir_ref fails) {
    enum { LATEST_TERMS = 32 };
    ir_ref terms = b->failure.failed;
    for (int k = 0; k < LATEST_TERMS && terms != fails && ir_at(b->f, terms)->op == IR_OR; k++) {
        const ir_ref *sides = ir_at(b->f, terms)->operands;
        if (sides[0] == fails || sides[1] == fails)
            return true;
        terms = sides[ir_at(b->f, sides[0])->op != IR_OR];
    }
    return terms == fails || ir_is(b->f, fails, false);
}

void builder_inherit(builder *b, failure other) {
    ir_ref fails = ir_and(b->f, b->guard, other.failed);
    if (is_noted(b, fails))
        return;
    b->failure.code = ir_select(b->f, b->failure.failed, b->failure.code, other.code);
    b->failure.failed = ir_or(b->f, b->failure.failed, fails);
}

void builder_fail_if(builder *b, ir_ref condition, fjit_fault fault, span where,
                     const char *cause) {
    enum { LAST_SITE = (1 << (FAULT_CODE_BITS - FAULT_KIND_BITS)) - 1 };
    if (is_noted(b, ir_and(b->f, b->guard, condition)))
        return;
    /* Sites beyond the last share a position that names none: they keep only their fault. */
    int64_t position = (int64_t)b->sites->count;
    if (position < LAST_SITE)
        LIST_ADD(b->job, *b->sites, (fault_site){fault, where, cause});
    builder_inherit(b, (failure){condition, ir_i64(b->f, position << FAULT_KIND_BITS | fault)});
}

failure builder_take_failure(builder *b) {
    failure taken = b->failure;
    b->failure = no_failure(b->f);
    return taken;
}

builder builder_set_aside(builder *b) {
    builder aside = *b;
    b->guard = ir_bool(b->f, true);
    b->failure = no_failure(b->f);
    return aside;
}

failure builder_resume(builder *b, const builder *aside) {
    failure between = b->failure;
    *b = *aside;
    return between;
}
