/* Conversions between invest's four types, and between scalars and matrices. */
#include <inttypes.h>

#include "dialect/invest/invest.h"
#include "value/text.h"

const value *invest_no_value(builder *b) {
    return value_of(b, scalar_zero(b, FJIT_UNKNOWN));
}

const value *invest_as_matrix(builder *b, const value *v) {
    return v->shape.rank == 2 ? v : value_reshape(b, v, &(shape){2, {ir_i64(b->f, 1), v->count}});
}

const value *invest_settle(builder *b, const value *v) {
    if (!v->shape.rank)
        return v;
    return v->items && ir_is(b->f, v->count, 1) ? value_of(b, v->items[0]) : invest_as_matrix(b, v);
}

static const char *describe_extent(builder *b, ir_ref extent) {
    int64_t count = extent_value(b, extent);
    return count == FJIT_OPEN ? "*" : job_format(b->job, "%" PRId64, count);
}

const char *invest_describe(builder *b, const value *v) {
    if (ir_is(b->f, v->count, 1))
        return "a scalar";
    return job_format(b->job, "a %sx%s array", describe_extent(b, v->shape.extents[0]),
                      describe_extent(b, v->shape.extents[1]));
}

ir_ref invest_shapes_differ(builder *b, const value *first, const value *second) {
    return ir_or(b->f, ir_ne(b->f, first->shape.extents[0], second->shape.extents[0]),
                 ir_ne(b->f, first->shape.extents[1], second->shape.extents[1]));
}

void invest_match_shapes(const invest_call *c, size_t count, const value **values) {
    builder *b = c->b;
    const value *model = invest_as_matrix(b, values[0]);
    for (size_t k = 0; k < count; k++) {
        values[k] = invest_as_matrix(b, values[k]);
        ir_ref differ = invest_shapes_differ(b, model, values[k]);
        if (ir_is(b->f, differ, true))
            REFUSE(c->t, c->tree->where, "'%s' needs values of one shape here, but has %s and %s",
                   c->name, invest_describe(b, model), invest_describe(b, values[k]));
        invest_fail_call_if(c, differ, 0, FJIT_FAULT_VALUE, "the arrays differ in shape");
        invest_note_same_count(invest_checks_of(c->t), model, values[k]);
        model = ir_is_constant(b->f, model->count) ? model : values[k];
    }
}

/* ---- Types ---- */

static scalar widen(builder *b, const scalar *operands, const void *context) {
    (void)context;
    scalar s = operands[0];
    if (s.type != FJIT_F32 && s.type != FJIT_I32)
        return s;
    return scalar_of(b, ir_convert(b->f, s.type == FJIT_F32 ? IR_F64 : IR_I64, s.x));
}

static bool holds(const builder *b, const value *v, fjit_type type) {
    for (int64_t k = 0; v->type == FJIT_MIXED && k < extent_value(b, v->count); k++)
        if (v->items[k].type == type)
            return true;
    return v->type == type;
}

const value *invest_admit(translator *t, const value *v, span where) {
    builder *b = t->b;
    if (holds(b, v, FJIT_UNKNOWN))
        return invest_no_value(b);
    if (holds(b, v, FJIT_COMPLEX) || (v->type == FJIT_MIXED && holds(b, v, FJIT_HANDLE)))
        REFUSE(t, where, "'%.*s' holds something other than truth values, real numbers and strings",
               SPAN_TEXT(where));
    if (v->shape.rank > 2)
        REFUSE(t, where, "'%.*s' is %s, but an array here has only rows and columns",
               SPAN_TEXT(where), shape_describe(b, &v->shape));
    bool narrow = holds(b, v, FJIT_F32) || holds(b, v, FJIT_I32);
    const value *settled = invest_settle(b, narrow ? value_map(b, 1, &v, widen, NULL) : v);
    if (settled->unknown == v->unknown)
        return settled;
    value *marked = job_copy(t->job, settled, sizeof *settled);
    marked->unknown = v->unknown;
    return marked;
}

static ir_ref float_to_int(builder *b, ir_ref x, ir_ref exempt, span where) {
    ir_function *f = b->f;
    ir_ref fits = ir_and(f, ir_ge(f, x, ir_f64(f, -0x1p63)), ir_lt(f, x, ir_f64(f, 0x1p63)));
    builder_fail_if(b, ir_not(f, ir_or(f, fits, exempt)), FJIT_FAULT_NUMBER, where,
                    "this is too large for an int");
    return ir_convert(f, IR_I64, x);
}

static ir_ref parse_number(builder *b, ir_ref text, fjit_type type, span where) {
    text_number number = text_parse(b, text);
    builder_fail_if(b, ir_is_nan(b->f, number.real), FJIT_FAULT_VALUE, where,
                    "this string is not a number");
    if (type != FJIT_I64)
        return ir_convert(b->f, scalar_types[type].held_as, number.real);
    return ir_select(b->f, number.is_integer, number.integer,
                     float_to_int(b, number.real, number.is_integer, where));
}

scalar invest_convert(translator *t, scalar s, fjit_type type, span where) {
    builder *b = t->b;
    if (s.type == FJIT_UNKNOWN)
        return scalar_zero(b, type);
    if (s.type == type || s.type == FJIT_HANDLE || type == FJIT_HANDLE)
        return s;
    if (type == FJIT_STRING)
        return (scalar){type, text_of_number(b, s.x), 0};
    if (s.type == FJIT_STRING)
        return scalar_of(b, parse_number(b, s.x, type, where));
    if (s.type == FJIT_F64 && type == FJIT_I64)
        return scalar_of(b, float_to_int(b, s.x, ir_bool(b->f, false), where));
    return scalar_of(b, ir_convert(b->f, scalar_types[type].held_as, s.x));
}

static scalar lenient_float(builder *b, const scalar *operands, const void *context) {
    (void)context;
    if (operands[0].type != FJIT_STRING)
        return scalar_of(b, ir_convert(b->f, IR_F64, operands[0].x));
    ir_ref x = text_parse(b, operands[0].x).real;
    return scalar_of(b, ir_select(b->f, ir_is_nan(b->f, x), ir_f64(b->f, 0), x));
}

const value *invest_looped_floats(builder *b, const value *v) {
    return v->type == FJIT_MIXED && v->element.x ? value_from_element(b, &v->shape, v->element) : v;
}

const value *invest_lenient_floats(builder *b, const value *v) {
    v = invest_looped_floats(b, v);
    return v->type == FJIT_F64 ? v : value_map(b, 1, &v, lenient_float, NULL);
}

fjit_type invest_common_type(size_t count, const scalar *scalars) {
    static const fjit_type highest_first[] = {FJIT_STRING, FJIT_F64, FJIT_I64};
    for (size_t rank = 0; rank < COUNT_OF(highest_first); rank++)
        for (size_t k = 0; k < count; k++)
            if (scalars[k].type == highest_first[rank])
                return highest_first[rank];
    return FJIT_BOOL;
}
