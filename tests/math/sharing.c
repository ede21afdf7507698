/* Related calls share their work. */
#include "ir/build.h"
#include "ir/passes.h"
#include "ir/rewrite.h"
#include "math/checks.h"

static size_t count_after_inlining(ir_function *f, ir_ref result, ir_op op) {
    LIST_ADD(f->job, f->results, result);
    ir_inline(f);
    const bool *live = ir_find_live(f);
    size_t count = 0;
    for (ir_ref x = 1; x < f->nodes.count; x++)
        count += live[x] && ir_at(f, x)->op == op;
    return count;
}

static void sine_and_cosine(job *j, void *unused) {
    (void)unused;
    size_t counts[2];
    for (size_t both = 0; both < 2; both++) {
        ir_function *f = ir_function_new(j, "f");
        ir_ref x = ir_parameter(f, IR_F64), sine = IR_APPLY(f, &math_sin, x);
        ir_ref result = both ? ir_add(f, sine, IR_APPLY(f, &math_cos, x)) : sine;
        counts[both] = count_after_inlining(f, result, IR_FMA);
    }
    cr_expect_gt(counts[0], 0);
    cr_expect_eq(counts[1], counts[0]);
}

/* The logarithm has the only division. */
static void powers_of_one_base(job *j, void *unused) {
    (void)unused;
    ir_function *f = ir_function_new(j, "f");
    ir_ref x = ir_parameter(f, IR_F64), y = ir_parameter(f, IR_F64);
    ir_ref sum = ir_add(f, IR_APPLY(f, &math_pow, x, y), IR_APPLY(f, &math_pow, x, ir_f64(f, 2.7)));
    cr_expect_eq(count_after_inlining(f, sum, IR_DIV), 1);
}

static void literal_powers(job *j, void *unused) {
    (void)unused;
    ir_function *f = ir_function_new(j, "f");
    ir_ref x = ir_parameter(f, IR_F64);
    ir_ref difference = ir_sub(f, IR_APPLY(f, &math_pow, x, ir_f64(f, 12)),
                               IR_APPLY(f, &math_pow, x, ir_f64(f, 6)));
    cr_expect_eq(count_after_inlining(f, difference, IR_MUL), 4);
}

static void run(void (*check)(job *, void *)) {
    job j = {0};
    fjit_error error;
    cr_expect_eq(job_run(&j, &error, check, NULL), FJIT_OK, "%s", error.message);
    job_free(&j);
}

Test(sharing, sine_and_cosine_of_one_angle) {
    run(sine_and_cosine);
}

Test(sharing, powers_of_one_base) {
    run(powers_of_one_base);
}

Test(sharing, twelfth_and_sixth_powers) {
    run(literal_powers);
}
