#include "engine/port.h"

#include "ir/rewrite.h"
#include "runtime/host.h"

enum { WORD = sizeof(int64_t), ARRAY_WORDS = sizeof(fjit_array) / WORD };

place place_alone(builder *b, ir_ref address) {
    return (place){address, ir_i64(b->f, 1), ir_i64(b->f, 0)};
}

static ir_ref address_of(builder *b, const fjit_port *port, place p) {
    return ir_add(b->f, p.address, ir_mul(b->f, p.index, ir_i64(b->f, (int64_t)port->row_bytes)));
}

static ir_ref descriptor_word(builder *b, place p, size_t offset) {
    return ir_load(b->f, IR_I64, (ir_array){p.address, p.count, ARRAY_WORDS}, p.index,
                   (uint32_t)(offset / WORD));
}

static const value *read_open(builder *b, const fjit_port *port, place from) {
    shape s = shape_fixed(b, port->rank, port->extents);
    for (int d = 0; d < port->rank; d++)
        if (port->extents[d] == FJIT_OPEN)
            s.extents[d] =
                descriptor_word(b, from, offsetof(fjit_array, extents) + (size_t)d * WORD);
    return value_in_memory(b, port->type, &s, descriptor_word(b, from, offsetof(fjit_array, data)));
}

const value *port_read(builder *b, const fjit_port *port, place from) {
    if (port->open)
        return read_open(b, port, from);
    shape s = shape_fixed(b, port->rank, port->extents);
    int64_t count = port_elements(port);
    if (count > VALUE_MOST_DISSOLVED && port->type != FJIT_MIXED)
        return value_in_memory(b, port->type, &s, address_of(b, port, from));

    scalar *items = JOB_NEW(b->job, scalar, (size_t)count);
    for (uint32_t k = 0; k < count; k++) {
        items[k] =
            scalar_load(b, port->type, from.address, from.count, from.index, k, (uint32_t)count);
        if (port->type == FJIT_MIXED)
            items[k] = scalar_from_bits(b, port->element_types[k], items[k].x);
    }
    value *v = job_copy(b->job, value_from_items(b, &s, items), sizeof *v);
    if (port->rank && port->type == v->type)
        v->address = address_of(b, port, from);
    return v;
}

fjit_port port_describe(builder *b, const char *name, const value *v) {
    fjit_port port = {.name = name, .type = v->type, .rank = v->shape.rank};
    for (int d = 0; d < port.rank; d++)
        port.extents[d] = extent_value(b, v->shape.extents[d]);
    port_measure(&port);
    if (v->type == FJIT_MIXED) {
        fjit_type *types = JOB_NEW(b->job, fjit_type, (size_t)port_elements(&port));
        for (int64_t k = 0; k < port_elements(&port); k++)
            types[k] = v->items[k].type;
        port.element_types = types;
    }
    return port;
}

static scalar export_text(builder *b, scalar s, ir_ref wanted) {
    static const ir_callee copy = {"fjit_native_export_text", "i", "i",
                                   IR_CALLEE_EFFECT | IR_CALLEE_SCRATCH,
                                   .call = fjit_native_export_text};
    return (scalar){FJIT_HANDLE, ir_call(b->f, &copy, wanted, &s.x), 0};
}

scalar port_export(builder *b, scalar s) {
    if (s.type == FJIT_STRING)
        return export_text(b, s, builder_is_running(b));
    return scalar_select(b, b->failure.failed, scalar_missing(b, s.type), s);
}

static scalar export_element(builder *b, const scalar *operands, const void *context) {
    (void)context;
    return export_text(b, operands[0], builder_is_running(b));
}

static void write_items(builder *b, const value *v, place to) {
    size_t count = (size_t)extent_value(b, v->count);
    ir_ref *fields = JOB_NEW(b->job, ir_ref, 2 * count);
    uint32_t field_count = 0;
    for (size_t k = 0; k < count; k++) {
        scalar s = port_export(b, v->items[k]);
        if (v->type == FJIT_MIXED)
            fields[field_count++] = scalar_to_bits(b, s);
        else
            field_count += scalar_fields(b, s, fields + field_count);
    }
    if (field_count)
        ir_keep(b->f,
                ir_store(b->f, (ir_array){to.address, to.count, field_count}, to.index, fields));
}

/* Whether each element needs only the elements at its own position. */
static bool is_elementwise(const ir_function *f, ir_ref store) {
    ir_refs inside = ir_dependents(f, store, IR_ELEMENT);
    for (size_t k = 0; k < inside.count; k++) {
        const ir_node *node = ir_at(f, inside.items[k]);
        if (node->op != IR_LOAD)
            continue;
        const ir_node *index = ir_at(f, node->operands[IR_ACCESS_INDEX]);
        while (index->op == IR_WRAP)
            index = ir_at(f, index->operands[0]);
        if (index->op != IR_INDEX)
            return false;
    }
    return true;
}

static bool write_elements(builder *b, scalar element, ir_ref address, ir_ref count) {
    ir_function *f = b->f;
    ir_ref fields[2] = {0};
    ir_array array = {address, count, scalar_fields(b, element, fields)};
    ir_ref store = ir_store(f, array, value_index(b), fields);
    ir_keep(f, ir_loop(f, IR_ELEMENT, count, 1, &store));
    return is_elementwise(f, store);
}

static const value *with_exported_text(builder *b, const value *v) {
    return v->type == FJIT_STRING ? value_map(b, 1, &v, export_element, NULL) : v;
}

/* A row that has failed has extents of 0; one that only lacks room has those that it needs. */
static bool write_open(builder *b, const fjit_port *port, const value *v, place to) {
    ir_function *f = b->f;
    ir_ref zero = ir_i64(f, 0), extents[FJIT_MAX_RANK];
    for (int d = 0; d < port->rank; d++)
        extents[d] = ir_select(f, b->failure.failed, zero, v->shape.extents[d]);
    ir_ref first_extent =
        ir_add(f, address_of(b, port, to), ir_i64(f, offsetof(fjit_array, extents)));
    ir_keep(f, ir_store(f, (ir_array){first_extent, ir_i64(f, 1), (uint32_t)port->rank}, zero,
                        extents));

    builder_fail_if(b, ir_gt(f, v->count, descriptor_word(b, to, offsetof(fjit_array, capacity))),
                    FJIT_FAULT_CAPACITY, NOWHERE, "the result does not fit its fjit_array");
    return write_elements(b, value_at(b, with_exported_text(b, v), value_index(b)),
                          descriptor_word(b, to, offsetof(fjit_array, data)),
                          ir_select(f, b->failure.failed, zero, v->count));
}

bool port_write(builder *b, const fjit_port *port, const value *v, place to) {
    if (port->open)
        return write_open(b, port, v, to);
    if (v->items) {
        write_items(b, v, to);
        return true;
    }
    scalar element = value_at(b, with_exported_text(b, v), value_index(b));
    return write_elements(b, port_export(b, element), address_of(b, port, to), v->count);
}
