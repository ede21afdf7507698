/* Arrays made of the elements of others: views, choices, repeats and joins. None copies memory. */
#include "value/value.h"

typedef ir_ref position_mapper(builder *b, ir_ref position, const void *context);

/* An array whose element k is that of `v` at `mapper`(k). */
static const value *gather(builder *b, const value *v, const shape *s, position_mapper *mapper,
                           const void *context) {
    int64_t count = extent_value(b, shape_count(b, s));
    if (count < 1 ||
        (count > VALUE_MOST_DISSOLVED &&
         (!v->items || (v->address && v->type != FJIT_MIXED) || count > extent_value(b, v->count))))
        return value_from_element(b, s, value_at(b, v, mapper(b, value_index(b), context)));
    scalar *items = JOB_NEW(b->job, scalar, (size_t)count);
    for (int64_t k = 0; k < count; k++)
        items[k] = value_at(b, v, mapper(b, ir_i64(b->f, k), context));
    return value_from_items(b, s, items);
}

/* Vectors divide floats but not integers; for positions, which are below 2^53, the two agree. */
static ir_ref quotient(ir_function *f, ir_ref position, ir_ref extent) {
    if (ir_is(f, extent, 1))
        return position;
    ir_ref ratio = ir_div(f, ir_convert(f, IR_F64, position), ir_convert(f, IR_F64, extent));
    return ir_convert(f, IR_I64, ratio);
}

typedef struct view {
    shape shape;
    ir_ref offset, strides[FJIT_MAX_RANK];
} view;

static ir_ref position_in_view(builder *b, ir_ref position, const void *context) {
    const view *w = context;
    ir_function *f = b->f;
    ir_ref found = w->offset;
    for (int d = w->shape.rank - 1; d >= 0; d--) {
        ir_ref outer = d ? quotient(f, position, w->shape.extents[d]) : ir_i64(f, 0);
        ir_ref subscript = ir_sub(f, position, ir_mul(f, outer, w->shape.extents[d]));
        found = ir_add(f, found, ir_mul(f, subscript, w->strides[d]));
        position = outer;
    }
    return found;
}

/* Drops dimensions of 1 and merges those that are contiguous, as each costs a division. */
static view simplest_view(builder *b, const shape *s, ir_ref offset, const ir_ref *strides) {
    view w = {.offset = offset};
    for (int d = 0; d < s->rank; d++) {
        if (ir_is(b->f, s->extents[d], 1))
            continue;
        int last = w.shape.rank - 1;
        if (last >= 0 && w.strides[last] == ir_mul(b->f, strides[d], s->extents[d]))
            w.shape.extents[last] = ir_mul(b->f, w.shape.extents[last], s->extents[d]);
        else
            w.shape.extents[last = w.shape.rank++] = s->extents[d];
        w.strides[last] = strides[d];
    }
    return w;
}

const value *value_view(builder *b, const value *v, const shape *s, ir_ref offset,
                        const ir_ref *strides) {
    view w = simplest_view(b, s, offset, strides);
    bool whole = ir_is(b->f, offset, 0) && w.shape.rank == 1 && ir_is(b->f, w.strides[0], 1) &&
                 shape_count(b, s) == v->count;
    return whole ? value_reshape(b, v, s) : gather(b, v, s, position_in_view, &w);
}

const value *value_transpose(builder *b, const value *v) {
    ir_ref strides[FJIT_MAX_RANK], reversed_strides[FJIT_MAX_RANK];
    shape reversed = {.rank = v->shape.rank};
    shape_strides(b, &v->shape, strides);
    for (int d = 0; d < reversed.rank; d++) {
        reversed.extents[d] = v->shape.extents[reversed.rank - 1 - d];
        reversed_strides[d] = strides[reversed.rank - 1 - d];
    }
    return value_view(b, v, &reversed, ir_i64(b->f, 0), reversed_strides);
}

static ir_ref position_in_cycle(builder *b, ir_ref position, const void *period) {
    return ir_binary(b->f, IR_WRAP, position, *(const ir_ref *)period);
}

const value *value_recycle(builder *b, const value *v, ir_ref count) {
    shape s = {1, {count}};
    return count == v->count ? value_reshape(b, v, &s)
                             : gather(b, v, &s, position_in_cycle, &v->count);
}

const value *value_select(builder *b, ir_ref condition, const value *yes, const value *no) {
    if (ir_is_constant(b->f, condition))
        return ir_is(b->f, condition, true) ? yes : no;
    shape s = {.rank = yes->shape.rank};
    for (int d = 0; d < s.rank; d++)
        s.extents[d] = ir_select(b->f, condition, yes->shape.extents[d], no->shape.extents[d]);
    int64_t count = extent_value(b, shape_count(b, &s));
    if (count < 1 || (!yes->items && !no->items)) {
        scalar if_yes = value_at(b, yes, value_index(b)), if_no = value_at(b, no, value_index(b));
        return value_from_element(b, &s, scalar_select(b, condition, if_yes, if_no));
    }
    scalar *items = JOB_NEW(b->job, scalar, (size_t)count);
    for (int64_t k = 0; k < count; k++) {
        scalar if_yes = value_at(b, yes, ir_i64(b->f, k)), if_no = value_at(b, no, ir_i64(b->f, k));
        items[k] = scalar_select(b, condition, if_yes, if_no);
    }
    return value_from_items(b, &s, items);
}

static const value *concatenate_items(builder *b, size_t count, const value *const *parts) {
    LIST(scalar) items = {0};
    for (size_t k = 0; k < count; k++)
        for (int64_t i = 0; i < extent_value(b, parts[k]->count); i++)
            LIST_ADD(b->job, items, parts[k]->items[i]);
    return value_from_items(b, &(shape){1, {ir_i64(b->f, (int64_t)items.count)}}, items.items);
}

const value *value_concatenate(builder *b, size_t count, const value *const *parts) {
    enum { MOST_ITEMS = 1 << 17 };
    ir_function *f = b->f;
    ir_ref total = ir_i64(f, 0);
    bool all_dissolved = true;
    for (size_t k = 0; k < count; k++) {
        total = ir_add(f, total, parts[k]->count);
        all_dissolved &= parts[k]->items != NULL;
    }
    if (all_dissolved && extent_value(b, total) <= MOST_ITEMS)
        return concatenate_items(b, count, parts);
    scalar element = value_at(b, parts[0], value_index(b));
    ir_ref start = parts[0]->count;
    for (size_t k = 1; k < count; k++) {
        scalar later = value_at(b, parts[k], ir_add(f, value_index(b), ir_neg(f, start)));
        element = scalar_select(b, ir_lt(f, value_index(b), start), element, later);
        start = ir_add(f, start, parts[k]->count);
    }
    return value_from_element(b, &(shape){1, {total}}, element);
}
