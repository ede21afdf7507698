#include "math/checks.h"

static double next_float(ir_type type, double x, double toward) {
    return type == IR_F32 ? nextafterf((float)x, (float)toward) : nextafter(x, toward);
}

void add_special_arguments(arguments *list, ir_type type, bool pairs) {
    double least = next_float(type, 0, 1), largest = next_float(type, INFINITY, 0);
    double normal = type == IR_F32 ? FLT_MIN : DBL_MIN;
    double all_whole = 1 / (next_float(type, 1, 2) - 1);
    const double sizes[] = {0,
                            least,
                            3 * least,
                            normal - least,
                            normal,
                            sqrt(normal),
                            1e-10,
                            next_float(type, 0.5, 0),
                            0.5,
                            next_float(type, 1, 0),
                            1,
                            next_float(type, 1, 2),
                            1.5,
                            M_PI_2,
                            2,
                            2.5,
                            3,
                            M_PI,
                            129,
                            2001,
                            all_whole - 0.5,
                            all_whole + 1,
                            2 * all_whole,
                            sqrt(largest),
                            log(largest),
                            log(largest) + M_LN2,
                            log(least),
                            largest / 2,
                            largest,
                            INFINITY,
                            NAN};
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++)
        for (size_t k = 0; k < (pairs ? 2 * COUNT_OF(sizes) : 1); k++)
            add_argument(list, type, i % 2 ? -sizes[i / 2] : sizes[i / 2],
                         k % 2 ? -sizes[k / 2] : sizes[k / 2]);
}

void add_sampled_arguments(arguments *list, ir_type type, const subject *s, size_t count) {
    uint64_t seed = 1;
    cr_assert_leq(list->count + count, MOST_ARGUMENTS);
    subject_sample(s, type, &seed, count, list->x + list->count, list->y + list->count);
    list->count += count;
}

const double *results_of(const ir_callee *callee, ir_type type, routine_way way,
                         const arguments *list) {
    static double results[MOST_ARGUMENTS];
    routine *r = routine_new(callee, type, way);
    routine_run(r, list->count, list->x, list->y, results);
    routine_free(r);
    return results;
}
