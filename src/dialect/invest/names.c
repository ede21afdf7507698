/* Constants, symbols, cells and ranges, and whether they are unknown. */
#include <string.h>

#include "base/ascii.h"
#include "dialect/invest/invest.h"

static bool is_reserved(const char *name) {
    return ascii_same(name, "TRUE") || ascii_same(name, "FALSE") || ascii_same(name, "PI");
}

static const value *reserved_value(const translator *t, const tree *name) {
    builder *b = t->b;
    const symbol *rival = scope_variable(t->scope, name->text);
    if (rival && !rival->constant)
        job_fail(t->job, FJIT_ERROR_NAME, name->where,
                 "'%s' is both a reserved constant and an %s; rename the latter", name->text,
                 rival->equation ? "equation" : "input");
    return ascii_same(name->text, "PI")
               ? invest_pi(&(invest_call){.b = b})
               : value_of_node(b, ir_bool(b->f, ascii_same(name->text, "TRUE")));
}

static bool is_anchored(const char *name) {
    return strchr(name, '$');
}

static symbol *bound_symbol(const translator *t, const tree *name) {
    return is_anchored(name->text) ? NULL : scope_variable(t->scope, name->text);
}

static const value *whole_grid(translator *t, const tree *name) {
    symbol *grid = t->scope->grid;
    if (!grid)
        job_fail(t->job, FJIT_ERROR_NAME, name->where, "'%.80s' is %s, but there is no grid",
                 name->text, is_anchored(name->text) ? "a cell" : "no input; it may be a cell");
    if (grid->value->shape.rank > 2)
        REFUSE(t, name->where, "the grid must have rows and columns only, but is %s",
               shape_describe(t->b, &grid->value->shape));
    grid->used = true;
    return invest_as_matrix(t->b, grid->value);
}

static ir_ref is_outside(ir_function *f, const value *grid, invest_cell cell) {
    return ir_or(f, ir_le(f, grid->shape.extents[0], ir_i64(f, cell.row)),
                 ir_le(f, grid->shape.extents[1], ir_i64(f, cell.column)));
}

static invest_cell locate(translator *t, const value *grid, const tree *name) {
    ir_function *f = t->b->f;
    invest_cell cell = {0};
    invest_parse_cell(name->text, &cell);
    ir_ref outside = is_outside(f, grid, cell);
    if (ir_is(f, outside, true))
        job_fail(t->job, FJIT_ERROR_NAME, name->where, "%.80s is outside the grid, which is %s",
                 name->text, invest_describe(t->b, grid));
    invest_fail_if(invest_checks_of(t), outside, 0,
                   (fault_site){FJIT_FAULT_REFERENCE, name->where, "the cell is outside the grid"});
    return cell;
}

/* Gives cells that are all ints and floats the `element` that invest_looped_floats reads. `bits` is
 * that of the cell at the element index. */
static const value *with_looped_floats(builder *b, const value *cells, ir_ref bits) {
    ir_function *f = b->f;
    size_t count = (size_t)extent_value(b, cells->count);
    uint8_t *is_int = JOB_NEW(b->job, uint8_t, count);
    for (size_t k = 0; k < count; k++) {
        is_int[k] = cells->items[k].type == FJIT_I64;
        if (!is_int[k] && cells->items[k].type != FJIT_F64)
            return cells;
    }
    scalar kind =
        scalar_load(b, FJIT_BOOL, ir_bytes(f, is_int, count), cells->count, value_index(b), 0, 1);
    value *both = job_copy(b->job, cells, sizeof *cells);
    both->element = scalar_of(
        b, ir_select(f, kind.x, ir_convert(f, IR_F64, bits), ir_bitcast(f, IR_F64, bits)));
    return both;
}

/* The cells from `first` to `last`, as a view. */
static const value *view_cells(builder *b, const value *grid, invest_cell first, invest_cell last) {
    enum { MOST_CELLS_READ_IN_VAIN = 1 << 24 };
    ir_function *f = b->f;
    ir_ref strides[] = {grid->shape.extents[1], ir_i64(f, 1)};
    ir_ref offset = ir_add(f, ir_mul(f, ir_i64(f, first.row), strides[0]), ir_i64(f, first.column));
    int64_t extents[] = {last.row - first.row + 1, last.column - first.column + 1};
    shape s = shape_fixed(b, 2, extents);
    /* A row that fails still runs its loops, so a vast range outside an open grid is made empty. */
    if (extents[0] > MOST_CELLS_READ_IN_VAIN / extents[1])
        s.extents[0] = ir_select(f, is_outside(f, grid, last), ir_i64(f, 0), s.extents[0]);
    const value *view = value_view(b, grid, &s, offset, strides);
    if (grid->type != FJIT_MIXED || !grid->address ||
        extent_value(b, view->count) <= VALUE_MOST_DISSOLVED)
        return view;
    /* A long range, such as a column under a heading, is looped over where it lies. */
    bool is_word = view->type == FJIT_F64 || view->type == FJIT_I64 || view->type == FJIT_STRING;
    const value *stored = value_view(
        b, value_in_memory(b, is_word ? view->type : FJIT_I64, &grid->shape, grid->address), &s,
        offset, strides);
    return is_word ? stored : with_looped_floats(b, view, stored->element.x);
}

static void order(int64_t *low, int64_t *high) {
    int64_t least = *low < *high ? *low : *high;
    *high += *low - least;
    *low = least;
}

static const value *read_cells(translator *t, const tree *corner, const tree *opposite) {
    const value *grid = whole_grid(t, corner);
    invest_cell first = locate(t, grid, corner), last = locate(t, grid, opposite);
    order(&first.row, &last.row);
    order(&first.column, &last.column);
    return invest_admit(t, view_cells(t->b, grid, first, last),
                        span_join(corner->where, opposite->where));
}

/* Whether the host or an equation has marked the value unknown, whatever its floats are. */
static ir_ref is_marked_unknown(builder *b, const value *v) {
    return v->unknown && v->type != FJIT_UNKNOWN ? v->unknown
                                                 : ir_bool(b->f, v->type == FJIT_UNKNOWN);
}

static const value *require_known(translator *t, const value *v, span where) {
    const char *cause = v->shape.rank ? "an element of this is unknown" : "this is unknown";
    fault_site site = {FJIT_FAULT_UNKNOWN, where, cause};
    invest_fail_if(invest_checks_of(t), is_marked_unknown(t->b, v), 0, site);
    invest_require_finite(invest_checks_of(t), invest_looped_floats(t->b, v), site);
    return v;
}

const value *invest_read_name(translator *t, const tree *name, ir_ref *unknown) {
    builder *b = t->b;
    if (is_reserved(name->text))
        return reserved_value(t, name);
    symbol *bound = bound_symbol(t, name);
    if (!bound && !invest_parse_cell(name->text, &(invest_cell){0}))
        scope_fail_unknown_name(t->scope, name->text, name->where);
    ((invest_state *)t->state)->reads++;
    const value *v = bound ? translate_symbol(t, bound, name->where) : read_cells(t, name, name);
    if (!unknown)
        return require_known(t, v, name->where);
    *unknown = ir_or(b->f, is_marked_unknown(b, v), invest_is_not_finite(b, v));
    return v;
}

const value *invest_read_range(translator *t, const tree *range) {
    for (size_t k = 0; k < 2; k++) {
        const tree *corner = tree_child(range, k);
        if (corner->kind != TREE_NAME || !invest_parse_cell(corner->text, &(invest_cell){0}))
            REFUSE(t, corner->whole, "':' stands between two cells, as in A1:B2%s",
                   corner->kind == TREE_PREFIX ? "; a prefix binds tighter, so write -(A1:B2)"
                                               : "");
        if (bound_symbol(t, corner))
            REFUSE(t, corner->whole, "'%s' is an input here; for the cell, write $%s", corner->text,
                   corner->text);
    }
    ((invest_state *)t->state)->reads++;
    return require_known(t, read_cells(t, tree_child(range, 0), tree_child(range, 1)),
                         range->whole);
}

void invest_list_names(name_list *names, const parsed *formula) {
    for (size_t k = 0; k < formula->mentions.count; k++) {
        const tree *name = formula->mentions.items[k];
        if (name->kind == TREE_NAME && !is_anchored(name->text))
            name_list_add(names, name->text, name->where,
                          !is_reserved(name->text) &&
                              !invest_parse_cell(name->text, &(invest_cell){0}));
    }
}
