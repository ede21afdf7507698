/* An array is an expression in the element index, with cells laid over it for the positions that
 * are constants. Cells are found at once, and join the expression only when a position is not
 * known. So the cost goes with the number of stores, not with the size. */
#include "dialect/xic/array.h"

#include <math.h>
#include <stdlib.h>

typedef struct cell {
    int64_t position;
    ir_ref x;
    bool fresh; /* the expression lacks it */
} cell;

typedef struct reservation {
    const tree *element;
    size_t count;
} reservation;

struct xic_array {
    const tree *declaration;
    LIST(reservation) reservations;
    shape shape;
    int64_t count;
    ir_ref expression;
    map cells;
    LIST(cell *) fresh;
};

/* ---- Size ---- */

xic_array *xic_array_new(job *j, const tree *element) {
    return job_copy(j, &(xic_array){.declaration = element}, sizeof(xic_array));
}

bool xic_array_is_declared_by(const xic_array *a, const tree *element) {
    return a->declaration == element;
}

void xic_array_reserve(job *j, xic_array *a, const tree *element, size_t count) {
    LIST_ADD(j, a->reservations, (reservation){element, count});
}

static double literal_subscript(const tree *element, int d) {
    return (size_t)d + 1 < element->children.count ? trunc(tree_child(element, d + 1)->number) : 0;
}

/* Sizes are doubles until they are checked, since a literal may be of any size. */
static void grow(job *j, double sizes[XIC_MOST_RANK], int d, double size, const tree *element) {
    sizes[d] = fmax(sizes[d], size);
    if (sizes[0] * sizes[1] * sizes[2] > XIC_MOST_ELEMENTS)
        job_fail(j, FJIT_ERROR_LIMIT, element->whole,
                 "this gives '%s' more than %d elements; pass a larger array as an input",
                 tree_child(element, 0)->text, XIC_MOST_ELEMENTS);
}

/* A list that runs past the end lengthens the last dimension, once the others are known. */
static void fit_list(job *j, double sizes[XIC_MOST_RANK], int last, reservation r) {
    double end = (double)r.count, stride = 1;
    for (int d = 0; d < last; d++) {
        end += stride * literal_subscript(r.element, d);
        stride *= sizes[d];
    }
    grow(j, sizes, last, literal_subscript(r.element, last) + ceil(end / stride), r.element);
}

const value *xic_array_open(builder *b, xic_array *a) {
    int rank = (int)a->declaration->children.count - 1;
    if (rank < 1 || rank > XIC_MOST_RANK)
        job_fail(b->job, FJIT_ERROR_TYPE, a->declaration->whole,
                 "an array has 1 to %d dimensions, but this has %d", XIC_MOST_RANK, rank);
    double sizes[XIC_MOST_RANK] = {1, 1, 1};
    for (size_t k = 0; k < a->reservations.count; k++) {
        const tree *element = a->reservations.items[k].element;
        for (int d = 0; d < rank; d++)
            grow(b->job, sizes, d, literal_subscript(element, d) + 1, element);
    }
    for (size_t k = 0; k < a->reservations.count; k++)
        fit_list(b->job, sizes, rank - 1, a->reservations.items[k]);

    int64_t extents[XIC_MOST_RANK];
    for (int d = 0; d < rank; d++)
        extents[rank - 1 - d] = (int64_t)sizes[d];
    a->shape = shape_fixed(b, rank, extents);
    a->count = extent_value(b, shape_count(b, &a->shape));
    a->expression = ir_f64(b->f, 0);
    return value_from_element(b, &a->shape, scalar_of(b, a->expression));
}

/* ---- Cells ---- */

static cell *cell_at(builder *b, xic_array *a, int64_t position) {
    cell *c = map_find_bytes(&a->cells, &position, sizeof position);
    if (!c) {
        c = job_copy(b->job, &(cell){.position = position}, sizeof *c);
        map_put_bytes(b->job, &a->cells, &c->position, sizeof c->position, c);
    }
    return c;
}

static ir_ref read_cell(builder *b, xic_array *a, int64_t position) {
    cell *c = cell_at(b, a, position);
    if (!c->x)
        c->x = ir_substitute(b->f, a->expression, IR_ELEMENT, ir_i64(b->f, position));
    return c->x;
}

static void write_cell(builder *b, xic_array *a, ir_ref condition, int64_t position, ir_ref x) {
    cell *c = cell_at(b, a, position);
    c->x =
        ir_is(b->f, condition, true) ? x : ir_select(b->f, condition, x, read_cell(b, a, position));
    if (!c->fresh)
        LIST_ADD(b->job, a->fresh, c);
    c->fresh = true;
}

static const value *all_cells(builder *b, xic_array *a) {
    scalar *items = JOB_NEW(b->job, scalar, (size_t)a->count);
    for (int64_t k = 0; k < a->count; k++)
        items[k] = scalar_of(b, read_cell(b, a, k));
    return value_from_items(b, &a->shape, items);
}

/* ---- The expression ---- */

static int by_position(const void *first, const void *second) {
    int64_t p = (*(cell *const *)first)->position, q = (*(cell *const *)second)->position;
    return (p > q) - (p < q);
}

/* How many of the cells, from the first on, are neighbours that hold constants. */
static size_t constant_run(const builder *b, cell *const *cells, size_t count) {
    size_t run = 0;
    while (run < count && ir_is_constant(b->f, cells[run]->x) &&
           cells[run]->position == cells[0]->position + (int64_t)run)
        run++;
    return run;
}

static void lay_table(builder *b, xic_array *a, cell *const *cells, size_t count) {
    ir_function *f = b->f;
    double *numbers = JOB_NEW(b->job, double, count);
    for (size_t k = 0; k < count; k++)
        numbers[k] = ir_constant_real(f, cells[k]->x);
    ir_array table = {ir_bytes(f, numbers, count * sizeof *numbers), ir_i64(f, (int64_t)count), 1};
    ir_ref offset = ir_sub(f, value_index(b), ir_i64(f, cells[0]->position));
    a->expression = ir_select(f, ir_below(f, offset, table.count),
                              ir_load(f, IR_F64, table, offset, 0), a->expression);
}

static void lay_element(builder *b, xic_array *a, ir_ref condition, ir_ref position, ir_ref x) {
    ir_ref here = ir_and(b->f, condition, ir_eq(b->f, value_index(b), position));
    a->expression = ir_select(b->f, here, x, a->expression);
}

/* Brings the expression up to date. */
static void settle(builder *b, xic_array *a) {
    enum { SHORTEST_TABLE = 5 };
    cell **cells = a->fresh.items;
    size_t count = a->fresh.count;
    if (count > 1)
        qsort(cells, count, sizeof(cell *), by_position);
    for (size_t k = 0, run; k < count; k += run) {
        run = constant_run(b, cells + k, count - k);
        if (run >= SHORTEST_TABLE) {
            lay_table(b, a, cells + k, run);
        } else {
            lay_element(b, a, ir_bool(b->f, true), ir_i64(b->f, cells[k]->position), cells[k]->x);
            run = 1;
        }
    }
    for (size_t k = 0; k < count; k++)
        cells[k]->fresh = false;
    a->fresh.items = NULL;
    a->fresh.count = 0;
}

/* ---- Access ---- */

/* A small array is all cells. */
static bool is_small(const xic_array *a) {
    return a->count <= VALUE_MOST_DISSOLVED;
}

ir_ref xic_array_read(builder *b, xic_array *a, ir_ref position) {
    if (ir_is_constant(b->f, position))
        return read_cell(b, a, ir_constant_integer(b->f, position));
    if (is_small(a))
        return value_at(b, all_cells(b, a), position).x;
    settle(b, a);
    return ir_substitute(b->f, a->expression, IR_ELEMENT, position);
}

void xic_array_write(builder *b, xic_array *a, ir_ref condition, ir_ref position, ir_ref x) {
    ir_function *f = b->f;
    if (ir_is(f, condition, false))
        return;
    if (ir_is_constant(f, position)) {
        write_cell(b, a, condition, ir_constant_integer(f, position), x);
    } else if (is_small(a)) {
        for (int64_t k = 0; k < a->count; k++)
            write_cell(b, a, ir_and(f, condition, ir_eq(f, position, ir_i64(f, k))), k, x);
    } else {
        settle(b, a);
        lay_element(b, a, condition, position, x);
        a->cells = (map){0};
    }
}

/* Each element of an expression tests every store, so many stores are better left as cells. */
static bool is_crowded(const builder *b, const xic_array *a) {
    enum { MOST_ELEMENTS_A_STORE = 4 };
    int64_t computed = 0;
    for (size_t k = 0; k < a->fresh.count; k++)
        computed += !ir_is_constant(b->f, a->fresh.items[k]->x);
    return ir_is_constant(b->f, a->expression) && computed * MOST_ELEMENTS_A_STORE >= a->count;
}

const value *xic_array_contents(builder *b, xic_array *a) {
    if (is_small(a) || is_crowded(b, a))
        return all_cells(b, a);
    settle(b, a);
    return value_from_element(b, &a->shape, scalar_of(b, a->expression));
}
