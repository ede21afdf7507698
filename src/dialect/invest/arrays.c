/* The functions that summarise or rearrange arrays. */
#include <math.h>

#include "dialect/invest/invest.h"
#include "runtime/crossings.h"
#include "value/text.h"

/* The numbers among the operands so far, combined, and how many they are. */
typedef struct tally {
    rt_reduction kind;
    ir_ref total, count;
} tally;

static ir_ref is_skipped(builder *b, scalar s) {
    return s.type == FJIT_STRING ? ir_is_nan(b->f, text_parse(b, s.x).real) : ir_bool(b->f, false);
}

/* An element as a float; one that is skipped becomes a number that changes nothing. */
static scalar term_of(builder *b, const scalar *operands, const void *context) {
    const tally *so_far = context;
    scalar s = operands[0];
    ir_ref x = s.type == FJIT_STRING ? text_parse(b, s.x).real : ir_convert(b->f, IR_F64, s.x);
    ir_ref neutral = ir_constant(b->f, IR_F64, rt_reducer_for(so_far->kind, FJIT_F64)->identity);
    return scalar_of(b, ir_select(b->f, is_skipped(b, s), neutral, x));
}

static scalar count_of(builder *b, const scalar *operands, const void *context) {
    (void)context;
    return scalar_of(b, ir_convert(b->f, IR_I64, ir_not(b->f, is_skipped(b, operands[0]))));
}

static void add_to_tally(builder *b, tally *so_far, ir_ref term, ir_ref count) {
    so_far->total = ir_binary(b->f, ir_reduction_ops[so_far->kind], so_far->total, term);
    so_far->count = ir_add(b->f, so_far->count, count);
}

static tally take_tally(const invest_call *c, rt_reduction kind) {
    builder *b = c->b;
    tally so_far = {kind, ir_constant(b->f, IR_F64, rt_reducer_for(kind, FJIT_F64)->identity),
                    ir_i64(b->f, 0)};
    for (size_t k = 0; k < c->count; k++) {
        const value *v = invest_looped_floats(b, c->operands[k].value);
        for (int64_t i = 0; v->items && i < extent_value(b, v->count); i++)
            add_to_tally(b, &so_far, term_of(b, &v->items[i], &so_far).x,
                         count_of(b, &v->items[i], NULL).x);
        if (v->items)
            continue;
        ir_ref count = v->type == FJIT_STRING
                           ? value_reduce(b, value_map(b, 1, &v, count_of, NULL), RT_SUM)
                           : v->count;
        add_to_tally(b, &so_far, value_reduce(b, value_map(b, 1, &v, term_of, &so_far), kind),
                     count);
    }
    return so_far;
}

const value *invest_aggregate(const invest_call *c) {
    ir_function *f = c->b->f;
    tally all = take_tally(c, (rt_reduction)c->rule->variant);
    if (all.kind == RT_SUM)
        return invest_checked(c, value_of_node(c->b, all.total));
    return value_of_node(c->b,
                         ir_select(f, ir_eq(f, all.count, ir_i64(f, 0)), ir_f64(f, 0), all.total));
}

const value *invest_average(const invest_call *c) {
    ir_function *f = c->b->f;
    tally all = take_tally(c, RT_SUM);
    ir_ref mean = ir_div(f, all.total, ir_convert(f, IR_F64, all.count));
    invest_fail_call_if(c, ir_eq(f, all.count, ir_i64(f, 0)), mean, FJIT_FAULT_DIVISION,
                        "there are no numbers to average");
    return invest_checked(c, value_of_node(c->b, mean));
}

const value *invest_extent(const invest_call *c) {
    const value *m = invest_as_matrix(c->b, c->operands[0].value);
    return value_of_node(c->b, m->shape.extents[c->rule->variant]);
}

const value *invest_transpose(const invest_call *c) {
    return value_transpose(c->b, invest_as_matrix(c->b, c->operands[0].value));
}

/* ---- CROSSES ---- */

static const ir_callee find_crossings = {.name = "fjit_native_crossings",
                                         .parameters = "iiiiiiii",
                                         .results = "ii",
                                         .flags = IR_CALLEE_SCRATCH,
                                         .call = fjit_native_crossings};

static void pass_series(builder *b, const value *m, ir_ref column, ir_ref *arguments) {
    arguments[RT_SERIES_ADDRESS] = value_address(b, m);
    arguments[RT_SERIES_ROWS] = m->shape.extents[0];
    arguments[RT_SERIES_COLUMNS] = m->shape.extents[1];
    arguments[RT_SERIES_COLUMN] = column;
}

/* Operand `k` and the one after it, which names its column. */
static void pass_operands(const invest_call *c, size_t k, ir_ref *arguments) {
    const value *m = invest_as_matrix(c->b, invest_lenient_floats(c->b, c->operands[k].value));
    ir_ref column = invest_position(c, k + 1, m->shape.extents[1], FJIT_FAULT_REFERENCE,
                                    "there is no such column");
    pass_series(c->b, m, column, arguments);
}

/* A series that has had one value since before any time. */
static const value *level_series(builder *b, scalar level) {
    scalar items[] = {scalar_of(b, ir_f64(b->f, -INFINITY)), level};
    shape s = shape_fixed(b, 2, (int64_t[]){1, 2});
    return value_from_items(b, &s, job_copy(b->job, items, sizeof items));
}

const value *invest_crosses(const invest_call *c) {
    builder *b = c->b;
    ir_ref arguments[2 * RT_SERIES_ARGUMENTS], *thresholds = arguments + RT_SERIES_ARGUMENTS;
    bool level = c->count == 3;
    if (level)
        pass_series(b, level_series(b, invest_scalar_operand(c, 2, FJIT_F64)), ir_i64(b->f, 1),
                    thresholds);
    pass_operands(c, 0, arguments);
    if (!level)
        pass_operands(c, 2, thresholds);
    ir_ref call = ir_call(b->f, &find_crossings, 0, arguments), count = ir_result(b->f, call, 1);
    invest_fail_call_if(c, ir_eq(b->f, count, ir_i64(b->f, 0)), 0, FJIT_FAULT_UNKNOWN,
                        "the threshold is never crossed");
    return value_in_memory(b, FJIT_F64, &(shape){2, {count, ir_i64(b->f, 2)}},
                           ir_result(b->f, call, 0));
}
