#include "value/scalar.h"

#include <math.h>

const type_facts scalar_types[FJIT_MIXED + 1] = {
    [FJIT_F64] = {"f64", "a number", IR_F64, IR_F64, 1, true},
    [FJIT_F32] = {"f32", "a number", IR_F32, IR_F32, 1, true},
    [FJIT_I64] = {"i64", "an integer", IR_I64, IR_I64, 1, true},
    [FJIT_I32] = {"i32", "an integer", IR_I32, IR_I32, 1, true},
    [FJIT_BOOL] = {"bool", "a truth value", IR_BOOL, IR_I8, 1, true},
    [FJIT_COMPLEX] = {"complex", "a complex number", IR_F64, IR_F64, 2, false},
    [FJIT_STRING] = {"string", "a string", IR_I64, IR_I64, 1, false},
    [FJIT_HANDLE] = {"handle", "a handle", IR_I64, IR_I64, 1, false},
    [FJIT_UNKNOWN] = {"unknown", "an unknown", IR_VOID, IR_VOID, 0, false},
    [FJIT_MIXED] = {"mixed", "a mixed array", IR_I64, IR_I64, 1, false},
};

scalar scalar_of(const builder *b, ir_ref x) {
    return (scalar){ir_types[ir_type_of(b->f, x)].public_type, x, 0};
}

static scalar filled(builder *b, fjit_type type, double number) {
    ir_ref x = type == FJIT_UNKNOWN ? 0 : ir_number(b->f, scalar_types[type].held_as, number);
    return (scalar){type, x, type == FJIT_COMPLEX ? x : 0};
}

scalar scalar_zero(builder *b, fjit_type type) {
    return type == FJIT_STRING ? (scalar){type, ir_text(b->f, ""), 0} : filled(b, type, 0);
}

scalar scalar_missing(builder *b, fjit_type type) {
    return ir_is_float(scalar_types[type].held_as) ? filled(b, type, NAN) : scalar_zero(b, type);
}

scalar scalar_select(builder *b, ir_ref condition, scalar yes, scalar no) {
    return (scalar){yes.type, yes.x ? ir_select(b->f, condition, yes.x, no.x) : 0,
                    yes.imaginary ? ir_select(b->f, condition, yes.imaginary, no.imaginary) : 0};
}

static scalar from_stored(builder *b, fjit_type type, ir_ref x) {
    ir_function *f = b->f;
    if (type == FJIT_STRING)
        x = ir_select(f, ir_eq(f, x, ir_i64(f, 0)), ir_text(f, ""), x);
    return (scalar){type, ir_convert(f, scalar_types[type].held_as, x), 0};
}

scalar scalar_load(builder *b, fjit_type type, ir_ref address, ir_ref count, ir_ref index,
                   uint32_t element, uint32_t elements) {
    const type_facts *facts = &scalar_types[type];
    if (!facts->fields)
        return scalar_zero(b, type);
    ir_array array = {address, count, elements * facts->fields};
    uint32_t first = element * facts->fields;
    scalar s = from_stored(b, type, ir_load(b->f, facts->stored_as, array, index, first));
    if (type == FJIT_COMPLEX)
        s.imaginary = ir_load(b->f, facts->stored_as, array, index, first + 1);
    return s;
}

scalar scalar_from_bits(builder *b, fjit_type type, ir_ref bits) {
    ir_type held_as = scalar_types[type].held_as;
    if (held_as == IR_VOID)
        return scalar_zero(b, type);
    if (ir_is_float(held_as))
        bits =
            ir_bitcast(b->f, held_as, ir_convert(b->f, held_as == IR_F32 ? IR_I32 : IR_I64, bits));
    return from_stored(b, type, bits);
}

ir_ref scalar_to_bits(builder *b, scalar s) {
    ir_type held_as = scalar_types[s.type].held_as;
    if (held_as == IR_VOID)
        return ir_i64(b->f, 0);
    if (ir_is_float(held_as))
        s.x = ir_bitcast(b->f, held_as == IR_F32 ? IR_I32 : IR_I64, s.x);
    return ir_convert(b->f, IR_I64, s.x);
}

uint32_t scalar_fields(builder *b, scalar s, ir_ref *fields) {
    if (s.x)
        fields[0] = ir_convert(b->f, scalar_types[s.type].stored_as, s.x);
    if (s.imaginary)
        fields[1] = s.imaginary;
    return scalar_types[s.type].fields;
}
