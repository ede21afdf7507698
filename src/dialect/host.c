/* Calls of a host's functions and tables, which work alike in every dialect. */
#include "runtime/host.h"
#include "dialect/translate.h"

typedef struct host_call {
    translator *translator;
    const tree *call;
    const library_record *record;
    const ir_callee *callee;
} host_call;

static scalar convert_argument(const host_call *h, size_t k, scalar s, fjit_type type) {
    translator *t = h->translator;
    span where = tree_child(h->call, k)->whole;
    if (t->dialect->convert)
        s = t->dialect->convert(t, s, type, where);
    if (scalar_types[s.type].is_real && scalar_types[type].is_real)
        return scalar_of(t->b, ir_convert(t->b->f, scalar_types[type].held_as, s.x));
    if (s.type != type)
        REFUSE(t, where, "argument %zu of %s must be %s, but is %s", k + 1, h->call->text,
               scalar_types[type].noun, scalar_types[s.type].noun);
    return s;
}

static scalar read_table(builder *b, const scalar *operands, const void *context) {
    const host_call *h = context;
    lookup_table table = library_table(h->record);
    return scalar_of(b, interpolate(b->f, &table, convert_argument(h, 0, operands[0], FJIT_F64).x));
}

/* A bool crosses as an i64, since the host may write any nonzero value for true. */
static char letter_of(uint64_t type) {
    return type == FJIT_F64 ? 'd' : 'i';
}

static bool gives_string(const library_record *record) {
    return record->result_type == FJIT_STRING;
}

/* One callee for each function and job, so that equal pure calls are shared. */
static const ir_callee *callee_of(scope *s, const library_record *record) {
    ir_callee *callee = map_find_bytes(&s->host_callees, record, record->size);
    if (callee)
        return callee;
    size_t hidden = gives_string(record) ? RT_HOST_TEXT_HIDDEN : 0;
    char *letters = JOB_NEW(s->job, char, hidden + record->parameter_count + 1);
    for (size_t k = 0; k < hidden + record->parameter_count; k++)
        letters[k] = letter_of(k < hidden ? FJIT_I64 : record->parameter_types[k - hidden]);
    callee = JOB_NEW(s->job, ir_callee, 1);
    *callee = (ir_callee){.name = library_text(record),
                          .parameters = letters,
                          .results = job_format(s->job, "%c", letter_of(record->result_type)),
                          .flags = IR_CALLEE_HOST |
                                   (record->pure ? 0 : IR_CALLEE_EFFECT | IR_CALLEE_ORDERED),
                          .call = record->call,
                          .batch = record->batch,
                          .context = record->context};
    if (gives_string(record)) {
        callee->flags |= IR_CALLEE_SCRATCH | IR_CALLEE_TEXT;
        callee->call = fjit_native_host_text;
        callee->batch = NULL;
    }
    map_put_bytes(s->job, &s->host_callees, record, record->size, callee);
    return callee;
}

static scalar call_function(builder *b, const scalar *operands, const void *context) {
    const host_call *h = context;
    const library_record *record = h->record;
    ir_ref arguments[RT_HOST_TEXT_HIDDEN + HOST_MOST_ARGUMENTS], *next = arguments;
    if (gives_string(record)) {
        *next++ = ir_i64(b->f, (intptr_t)record->call);
        *next++ = ir_i64(b->f, (intptr_t)record->context);
    }
    for (size_t k = 0; k < record->parameter_count; k++) {
        scalar s = convert_argument(h, k, operands[k], (fjit_type)record->parameter_types[k]);
        *next++ = s.type == FJIT_F64 ? s.x : scalar_to_bits(b, s);
    }
    ir_ref result = ir_call(b->f, h->callee, record->pure ? 0 : builder_is_running(b), arguments);
    return record->result_type == FJIT_F64
               ? scalar_of(b, result)
               : scalar_from_bits(b, (fjit_type)record->result_type, result);
}

const value *translate_host_call(translator *t, const tree *call) {
    const library_record *record = scope_function(t->scope, call->text);
    if (!record)
        return NULL;
    bool is_table = record->kind == LIBRARY_TABLE;
    size_t count = is_table ? 1 : record->parameter_count;
    translate_check_arity(t, call, count, count);
    host_call h = {t, call, record, is_table ? NULL : callee_of(t->scope, record)};
    const value *result = value_broadcast(t->b, call->where, count, translate_children(t, call, 0),
                                          is_table ? read_table : call_function, &h);
    return t->dialect->admit(t, result, call->where);
}
