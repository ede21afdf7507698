#include "ir/schedule.h"

enum {
    DEEPEST_REGION = 24,
    WORTH_A_BRANCH = 20,       /* about a misprediction */
    WORTH_A_UNIFORM_BRANCH = 2 /* which goes the same way for the whole loop */
};

typedef struct scheduler {
    const ir_function *f;
    const ir_scope *scope;
    ir_placement *placements;
    LIST(ir_region *) regions; /* parents before children */
} scheduler;

static bool is_member(const scheduler *s, ir_ref x) {
    ir_op op = (ir_op)ir_at(s->f, x)->op;
    return op != IR_CONSTANT && op != IR_DATA && ir_level_of(s->f, x) == s->scope->level;
}

/* A node belongs to the innermost region that holds all its uses. */
static void note_use(scheduler *s, ir_ref x, ir_region *user) {
    if (!is_member(s, x))
        return;
    ir_region *home = s->placements[x].region ? s->placements[x].region : user;
    while (home != user) {
        if (home->depth > user->depth)
            home = home->parent;
        else
            user = user->parent;
    }
    s->placements[x].region = home;
}

static ir_region *new_arm(scheduler *s, ir_region *parent, uint64_t worth) {
    if (parent->depth == DEEPEST_REGION)
        return NULL;
    ir_region *arm = JOB_NEW(s->f->job, ir_region, 1);
    *arm = (ir_region){.parent = parent, .depth = parent->depth + 1, .worth = worth};
    LIST_ADD(s->f->job, s->regions, arm);
    return arm;
}

static void place_needs(scheduler *s, ir_ref x) {
    const ir_node *node = ir_at(s->f, x);
    ir_placement *p = &s->placements[x];
    if (!p->region)
        job_fail(s->f->job, FJIT_ERROR_INTERNAL, NOWHERE, "internal error: node %u has no use", x);
    p->region->cost += ir_cost(node);
    p->region->reads_memory |= node->op == IR_LOAD || node->op == IR_LOOP || node->op == IR_CALL;
    if (node->op == IR_SELECT) {
        uint64_t worth = is_member(s, node->operands[0]) ? WORTH_A_BRANCH : WORTH_A_UNIFORM_BRANCH;
        p->arms[0] = new_arm(s, p->region, worth);
        p->arms[1] = new_arm(s, p->region, worth);
    } else if (node->op == IR_RARE ||
               (node->op == IR_CALL && !ir_is_constant(s->f, node->operands[0]))) {
        p->arms[0] = new_arm(s, p->region, 1);
    }
    ir_needs needs = ir_needs_of(s->f, s->scope, x);
    for (size_t k = 0; k < needs.count; k++) {
        ir_region *arm = k == 0 ? NULL : p->arms[k == 2 && node->op != IR_CALL];
        note_use(s, needs.items[k], arm ? arm : p->region);
    }
}

static bool branches(const ir_region *region) {
    return region->cost >= region->worth;
}

static void add_to_region(const scheduler *s, ir_ref x) {
    ir_placement *p = &s->placements[x];
    while (!branches(p->region))
        p->region = p->region->parent;
    for (size_t k = 0; k < COUNT_OF(p->arms); k++)
        if (p->arms[k] && !branches(p->arms[k]))
            p->arms[k] = NULL;
    LIST_ADD(s->f->job, p->region->members, x);
}

typedef enum phase { COMPUTING, STORING, REPORTING } phase;

/* In a loop, stores follow all reading, since an output may be an input. A cold call that gives
 * nothing comes later still if it can, so that no value has to be spilled to outlive it. */
static phase phase_of(const scheduler *s, ir_ref x) {
    const ir_node *node = ir_at(s->f, x);
    const ir_region *arguments = s->placements[x].arms[0];
    if (node->op == IR_CALL && node->immediate.callee->flags & IR_CALLEE_COLD &&
        !*node->immediate.callee->results && !(arguments && arguments->reads_memory))
        return REPORTING;
    return node->op == IR_STORE && s->scope->level != IR_UNIFORM ? STORING : COMPUTING;
}

const ir_region *ir_schedule(const ir_function *f, const ir_scope *scope,
                             ir_placement *placements) {
    scheduler s = {f, scope, placements, {0}};
    ir_region *top = JOB_NEW(f->job, ir_region, 1);
    ir_refs members = scope->members;
    for (size_t k = 0; k < members.count; k++)
        placements[members.items[k]] = (ir_placement){0};
    for (size_t k = 0; k < scope->roots.count; k++)
        note_use(&s, scope->roots.items[k], top);
    for (size_t k = members.count; k-- > 0;)
        place_needs(&s, members.items[k]);
    for (size_t k = s.regions.count; k-- > 0;) {
        const ir_region *arm = s.regions.items[k];
        arm->parent->cost += arm->cost;
        arm->parent->reads_memory |= arm->reads_memory;
    }
    for (phase now = COMPUTING; now <= REPORTING; now++)
        for (size_t k = 0; k < members.count; k++)
            if (phase_of(&s, members.items[k]) == now)
                add_to_region(&s, members.items[k]);
    return top;
}
