#include "value/linear.h"

#include "ir/differentiate.h"
#include "runtime/linear.h"

enum { LARGEST_INLINED_ORDER = 5, NATIVE_COST = 4000 };

#define NATIVE(function, takes, gives)                                                             \
    {.name = #function,                                                                            \
     .parameters = (takes),                                                                        \
     .results = (gives),                                                                           \
     .flags = IR_CALLEE_SCRATCH,                                                                   \
     .cost = NATIVE_COST,                                                                          \
     .call = (function)}

static const ir_callee product_f64 = NATIVE(fjit_native_product_f64, "iiiiiiii", "i");
static const ir_callee product_f32 = NATIVE(fjit_native_product_f32, "iiiiiiii", "i");
static const ir_callee determinant = NATIVE(fjit_native_determinant, "iii", "d");
static const ir_callee inverse = NATIVE(fjit_native_inverse, "iii", "ii");

static int64_t rows_of(const builder *b, const value *m) {
    return extent_value(b, m->shape.extents[0]);
}

static int64_t columns_of(const builder *b, const value *m) {
    return extent_value(b, m->shape.extents[1]);
}

/* Each element of a matrix of fixed shape. */
static ir_ref *elements_of(builder *b, const value *m) {
    int64_t count = extent_value(b, m->count);
    ir_ref *elements = JOB_NEW(b->job, ir_ref, (size_t)count);
    for (int64_t k = 0; k < count; k++)
        elements[k] = value_at(b, m, ir_i64(b->f, k)).x;
    return elements;
}

/* ---- Products ---- */

static scalar multiply(builder *b, const scalar *operands, const void *context) {
    (void)context;
    return scalar_of(b, ir_mul(b->f, operands[0].x, operands[1].x));
}

static const value *dot_product(builder *b, const value *a, const value *c, const shape *s) {
    const value *terms = value_map(b, 2, (const value *[]){a, c}, multiply, NULL);
    return value_reshape(b, value_of_node(b, value_reduce(b, terms, RT_SUM)), s);
}

static const value *inlined_product(builder *b, const value *a, const value *c, const shape *s) {
    int64_t rows = rows_of(b, a), inner = columns_of(b, a), columns = columns_of(b, c);
    const ir_ref *left = elements_of(b, a), *right = elements_of(b, c);
    scalar *items = JOB_NEW(b->job, scalar, (size_t)(rows * columns));
    for (int64_t i = 0; i < rows; i++) {
        for (int64_t j = 0; j < columns; j++) {
            ir_ref sum = ir_like(b->f, left[0], 0);
            for (int64_t k = 0; k < inner; k++)
                sum = ir_add(b->f, sum, ir_mul(b->f, left[i * inner + k], right[k * columns + j]));
            items[i * columns + j] = scalar_of(b, sum);
        }
    }
    return value_from_items(b, s, items);
}

/* The address of the matrix in memory of which `m` is the transpose, if there is one. Nodes are
 * shared, so it is enough to transpose the only candidate and compare. */
static ir_ref transposed_address(builder *b, const value *m) {
    if (m->items || m->address || ir_at(b->f, m->element.x)->op != IR_LOAD)
        return 0;
    ir_ref address = ir_at(b->f, m->element.x)->operands[IR_ACCESS_ADDRESS];
    shape reversed = {2, {m->shape.extents[1], m->shape.extents[0]}};
    const value *candidate = value_transpose(b, value_in_memory(b, m->type, &reversed, address));
    return candidate->element.x == m->element.x ? address : 0;
}

static void pass_factor(builder *b, const value *m, ir_ref *arguments) {
    ir_ref transposed = transposed_address(b, m);
    arguments[RT_MATRIX_ADDRESS] = transposed ? transposed : value_address(b, m);
    arguments[RT_MATRIX_ROWS] = m->shape.extents[0];
    arguments[RT_MATRIX_COLUMNS] = m->shape.extents[1];
    arguments[RT_MATRIX_TRANSPOSED] = ir_i64(b->f, transposed != 0);
}

static const value *native_product(builder *b, const value *a, const value *c, const shape *s) {
    ir_ref arguments[2 * RT_MATRIX_WORDS];
    pass_factor(b, a, arguments);
    pass_factor(b, c, arguments + RT_MATRIX_WORDS);
    arguments[RT_MATRIX_ROWS] = s->extents[0];
    const ir_callee *product = a->type == FJIT_F32 ? &product_f32 : &product_f64;
    return value_in_memory(b, a->type, s, ir_call(b->f, product, 0, arguments));
}

const value *linear_product(builder *b, const value *a, const value *c, span where) {
    ir_ref differ = ir_ne(b->f, a->shape.extents[1], c->shape.extents[0]);
    if (ir_is(b->f, differ, true))
        job_fail(b->job, FJIT_ERROR_TYPE, where,
                 "the inner sizes of a product must agree, but these are %s and %s",
                 shape_describe(b, &a->shape), shape_describe(b, &c->shape));
    builder_fail_if(b, differ, FJIT_FAULT_VALUE, where, "the inner sizes of the product differ");

    shape s = {2, {a->shape.extents[0], c->shape.extents[1]}};
    int64_t rows = rows_of(b, a), inner = columns_of(b, a), columns = columns_of(b, c);
    if (rows == 1 && columns == 1)
        return dot_product(b, a, c, &s);
    if (rows > 0 && inner > 0 && columns > 0 && inner == rows_of(b, c) &&
        rt_is_small_product(rows, inner, columns))
        return inlined_product(b, a, c, &s);
    /* Two long factors that do not fit must fail the row, not exhaust the memory. */
    if (rows == FJIT_OPEN && columns != 1)
        s.extents[0] = ir_select(b->f, differ, ir_i64(b->f, 0), s.extents[0]);
    return native_product(b, a, c, &s);
}

/* ---- Elimination, step for step as in runtime/linear.c ---- */

typedef struct elimination {
    int64_t order;
    ir_ref cells[LARGEST_INLINED_ORDER][2 * LARGEST_INLINED_ORDER]; /* the matrix, then identity */
    ir_ref negated, singular;
} elimination;

static bool is_inlined(const builder *b, const value *m) {
    int64_t order = rows_of(b, m);
    return order > 0 && order <= LARGEST_INLINED_ORDER && order == columns_of(b, m);
}

static void raise_pivot(ir_function *f, elimination *e, int64_t k) {
    ir_ref *top = e->cells[k];
    for (int64_t i = k + 1; i < e->order; i++) {
        ir_ref *row = e->cells[i], larger = ir_gt(f, ir_abs(f, row[k]), ir_abs(f, top[k]));
        e->negated = ir_xor(f, e->negated, larger);
        for (int64_t j = k; j < 2 * e->order; j++) {
            ir_ref raised = ir_select(f, larger, row[j], top[j]);
            row[j] = ir_select(f, larger, top[j], row[j]);
            top[j] = raised;
        }
    }
}

static elimination triangulate(builder *b, const value *m) {
    ir_function *f = b->f;
    elimination e = {rows_of(b, m), {{0}}, ir_bool(f, false), ir_bool(f, false)};
    const ir_ref *elements = elements_of(b, m);
    for (int64_t i = 0; i < e.order; i++) {
        for (int64_t j = 0; j < e.order; j++) {
            e.cells[i][j] = elements[i * e.order + j];
            e.cells[i][e.order + j] = ir_f64(f, i == j);
        }
    }
    for (int64_t k = 0; k < e.order; k++) {
        raise_pivot(f, &e, k);
        e.singular = ir_or(f, e.singular, ir_eq(f, e.cells[k][k], ir_f64(f, 0)));
        for (int64_t i = k + 1; i < e.order; i++) {
            ir_ref factor = ir_div(f, e.cells[i][k], e.cells[k][k]);
            for (int64_t j = k + 1; j < 2 * e.order; j++)
                e.cells[i][j] = ir_sub(f, e.cells[i][j], ir_mul(f, factor, e.cells[k][j]));
        }
    }
    return e;
}

static ir_ref call_on_matrix(builder *b, const ir_callee *callee, const value *m) {
    return IR_APPLY(b->f, callee, value_address(b, m), m->shape.extents[0], m->shape.extents[1]);
}

ir_ref linear_determinant(builder *b, const value *m) {
    ir_function *f = b->f;
    if (!is_inlined(b, m))
        return call_on_matrix(b, &determinant, m);
    elimination e = triangulate(b, m);
    ir_ref product = ir_f64(f, 1);
    for (int64_t k = 0; k < e.order; k++)
        product = ir_mul(f, product, e.cells[k][k]);
    product = ir_select(f, e.negated, ir_neg(f, product), product);
    return ir_special_case(f, ir_select(f, e.singular, ir_f64(f, 0), product), product);
}

const value *linear_inverse(builder *b, const value *m, ir_ref *singular) {
    ir_function *f = b->f;
    if (!is_inlined(b, m)) {
        ir_ref call = call_on_matrix(b, &inverse, m);
        *singular = ir_convert(f, IR_BOOL, ir_result(f, call, 1));
        return value_in_memory(b, FJIT_F64, &m->shape, ir_result(f, call, 0));
    }
    elimination e = triangulate(b, m);
    int64_t n = e.order;
    scalar *items = JOB_NEW(b->job, scalar, (size_t)(n * n));
    for (int64_t i = n - 1; i >= 0; i--) {
        for (int64_t j = 0; j < n; j++) {
            ir_ref rest = e.cells[i][n + j];
            for (int64_t k = i + 1; k < n; k++)
                rest = ir_sub(f, rest, ir_mul(f, e.cells[i][k], items[k * n + j].x));
            items[i * n + j] = scalar_of(b, ir_div(f, rest, e.cells[i][i]));
        }
    }
    *singular = e.singular;
    return value_from_items(b, &m->shape, items);
}
