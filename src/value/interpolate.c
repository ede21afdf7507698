#include "value/interpolate.h"

#include "ir/differentiate.h"

static ir_ref point(ir_function *f, ir_array points, ir_ref k) {
    return ir_load(f, IR_F64, points, k, 0);
}

/* The last of the first `candidates` points that is at or below x, or else point 0. */
static ir_ref search(ir_function *f, ir_array xs, size_t candidates, ir_ref x) {
    ir_ref found = ir_i64(f, 0);
    for (; candidates > 1; candidates -= candidates / 2) {
        ir_ref probe = ir_add(f, found, ir_i64(f, (int64_t)(candidates / 2)));
        found = ir_select(f, ir_le(f, point(f, xs, probe), x), probe, found);
    }
    return found;
}

ir_ref interpolate(ir_function *f, const lookup_table *table, ir_ref x) {
    size_t count = table->count, last = count - 1;
    ir_array xs = {ir_bytes(f, table->x, count * sizeof(double)), ir_i64(f, (int64_t)count), 1};
    ir_array ys = {ir_bytes(f, table->y, count * sizeof(double)), xs.count, 1};
    if (table->kind == FJIT_TABLE_DISCRETE || count == 1)
        return ir_select(f, ir_is_nan(f, x), x, point(f, ys, search(f, xs, count, x)));

    ir_ref left = search(f, xs, last, x), right = ir_add(f, left, ir_i64(f, 1));
    ir_ref x0 = point(f, xs, left), y0 = point(f, ys, left),
           rise = ir_sub(f, point(f, ys, right), y0);
    ir_ref along = ir_div(f, ir_sub(f, x, x0), ir_sub(f, point(f, xs, right), x0));
    /* A level segment stays level out to infinity, and the last point is met exactly. */
    ir_ref y =
        ir_select(f, ir_eq(f, rise, ir_f64(f, 0)), y0, ir_add(f, y0, ir_mul(f, along, rise)));
    bool clamps = table->kind == FJIT_TABLE_CONTINUOUS;
    ir_ref met = ir_select(f, ir_binary(f, clamps ? IR_LE : IR_EQ, ir_f64(f, table->x[last]), x),
                           ir_f64(f, table->y[last]), y);
    y = clamps ? ir_select(f, ir_lt(f, x, ir_f64(f, table->x[0])), ir_f64(f, table->y[0]), met)
               : ir_special_case(f, met, y);
    return ir_select(f, ir_is_nan(f, x), x, y);
}
