/* What the tests of the math share. */
#ifndef FJIT_TESTS_MATH_CHECKS_H
#define FJIT_TESTS_MATH_CHECKS_H

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>

#include "math/math.h"
#include "math/routine.h"
#include "math/subjects.h"

#define FOR_EACH_FLOAT(type) for (ir_type type = IR_F32; (type) <= IR_F64; (type)++)
#define FOR_EACH_SUBJECT(s)                                                                        \
    for (const subject *(s) = subjects; (s) != subjects + subject_count; (s)++)

enum { MOST_ARGUMENTS = 8192 };

typedef struct arguments {
    size_t count;
    double x[MOST_ARGUMENTS], y[MOST_ARGUMENTS];
} arguments;

static inline double rounded_to(ir_type type, double x) {
    return type == IR_F32 ? (float)x : x;
}

static inline void add_argument(arguments *list, ir_type type, double x, double y) {
    cr_assert_lt(list->count, MOST_ARGUMENTS);
    list->x[list->count] = rounded_to(type, x);
    list->y[list->count++] = rounded_to(type, y);
}

/* Adds the values at which functions have special cases: each alone, or each with each. */
void add_special_arguments(arguments *list, ir_type type, bool pairs);
void add_sampled_arguments(arguments *list, ir_type type, const subject *s, size_t count);

/* The results stay valid until the next call. */
const double *results_of(const ir_callee *callee, ir_type type, routine_way way,
                         const arguments *list);

#endif
