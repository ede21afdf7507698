/* Reorders a large function so that each value is made just before its first use, and each result
 * is stored as soon as it is made. Few values are then live at once. */
#include "ir/build.h"
#include "ir/passes.h"
#include "ir/rewrite.h"

typedef struct localiser {
    ir_copier copier;
    uint32_t *heights; /* the longest chain of operations below each node */
    ir_ref *pending;
} localiser;

/* The highest operand goes last onto the stack, and so is made first: else all the terms of a long
 * sum would be made before any was added. */
static size_t push_operands(localiser *l, const ir_node *node, size_t depth) {
    size_t first = depth;
    for (uint32_t k = node->count; k-- > 0;) {
        ir_ref x = node->operands[k];
        if (l->copier.copies[x])
            continue;
        l->pending[depth] = x;
        ir_ref previous = depth > first && node->count <= 3 ? l->pending[depth - 1] : 0;
        if (l->heights[previous] > l->heights[x]) {
            l->pending[depth - 1] = x;
            l->pending[depth] = previous;
        }
        depth++;
    }
    return depth;
}

static ir_ref make(localiser *l, ir_ref root) {
    ir_copier *c = &l->copier;
    l->pending[0] = root;
    for (size_t depth = 1; depth > 0;) {
        ir_ref x = l->pending[depth - 1];
        size_t deeper = c->copies[x] ? depth : push_operands(l, ir_at(c->from, x), depth);
        if (deeper == depth && !c->copies[x])
            ir_copy_node(c, x, NULL, NULL);
        depth = deeper > depth ? deeper : depth - 1;
    }
    return c->copies[root];
}

static void store_field_by_field(localiser *l, const ir_node *store) {
    ir_function *f = l->copier.to;
    const ir_ref *values = store->operands + IR_STORE_VALUES;
    int64_t fields = store->immediate.field.count;
    ir_ref width = ir_i64(f, fields),
           first = ir_mul(f, make(l, store->operands[IR_ACCESS_INDEX]), width);
    ir_array flat = {make(l, store->operands[IR_ACCESS_ADDRESS]),
                     ir_mul(f, make(l, store->operands[IR_ACCESS_COUNT]), width), 1};
    for (int64_t k = 0; k < fields; k++) {
        ir_ref value = make(l, values[k]);
        ir_keep(f, ir_store(f, flat, ir_add(f, first, ir_i64(f, k)), &value));
    }
}

void ir_localise(ir_function *f) {
    if (f->nodes.count <= IR_LARGE)
        return;
    uint32_t *heights = JOB_NEW(f->job, uint32_t, f->nodes.count);
    size_t operands = 1;
    for (ir_ref x = 1; x < f->nodes.count; x++) {
        const ir_node *node = ir_at(f, x);
        if (node->op == IR_CALL && node->immediate.callee->flags & IR_CALLEE_ORDERED)
            return;
        for (uint32_t k = 0; k < node->count; k++)
            if (heights[node->operands[k]] >= heights[x])
                heights[x] = heights[node->operands[k]] + 1;
        operands += node->count;
    }
    localiser l = {ir_copier_start(f), heights, JOB_NEW(f->job, ir_ref, operands)};
    for (size_t k = 0; k < f->effects.count; k++) {
        ir_ref action = f->effects.items[k];
        if (ir_at(f, action)->op == IR_STORE)
            store_field_by_field(&l, ir_at(f, action));
        else
            ir_keep(l.copier.to, make(&l, action));
    }
    for (size_t k = 0; k < f->results.count; k++)
        make(&l, f->results.items[k]);
    f->effects = (ir_refs){0};
    ir_copier_finish(&l.copier, f);
}
