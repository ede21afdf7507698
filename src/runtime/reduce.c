#include "runtime/reduce.h"

#include <math.h>

/* These agree with the IR's add, mul, min and max. */
#define ADD(a, b) ((a) + (b))
#define MULTIPLY(a, b) ((a) * (b))
#define WRAPPING_ADD(a, b) (int64_t)((uint64_t)(a) + (uint64_t)(b))
#define WRAPPING_MULTIPLY(a, b) (int64_t)((uint64_t)(a) * (uint64_t)(b))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define LESSER_OR_NAN(a, b) (isnan(a) ? (a) : LESSER(a, b))
#define GREATER_OR_NAN(a, b) (isnan(a) ? (a) : GREATER(a, b))

#define REDUCERS(X)                                                                                \
    X(RT_SUM, FJIT_F64, f64, 0, ADD)                                                               \
    X(RT_SUM, FJIT_F32, f32, 0, ADD)                                                               \
    X(RT_SUM, FJIT_I64, i64, 0, WRAPPING_ADD)                                                      \
    X(RT_PRODUCT, FJIT_F64, f64, 1, MULTIPLY)                                                      \
    X(RT_PRODUCT, FJIT_F32, f32, 1, MULTIPLY)                                                      \
    X(RT_PRODUCT, FJIT_I64, i64, 1, WRAPPING_MULTIPLY)                                             \
    X(RT_MINIMUM, FJIT_F64, f64, INFINITY, LESSER_OR_NAN)                                          \
    X(RT_MINIMUM, FJIT_F32, f32, INFINITY, LESSER_OR_NAN)                                          \
    X(RT_MINIMUM, FJIT_I64, i64, INT64_MAX, LESSER)                                                \
    X(RT_MAXIMUM, FJIT_F64, f64, -INFINITY, GREATER_OR_NAN)                                        \
    X(RT_MAXIMUM, FJIT_F32, f32, -INFINITY, GREATER_OR_NAN)                                        \
    X(RT_MAXIMUM, FJIT_I64, i64, INT64_MIN, GREATER)

#define DEFINE(kind, type, field, start, OPERATE)                                                  \
    static void clear_##kind##field(rt_lanes *lanes) {                                             \
        for (int i = 0; i < RT_REDUCE_LANES; i++)                                                  \
            lanes->field[i] = start;                                                               \
    }                                                                                              \
    static fjit_scalar finish_##kind##field(rt_lanes *lanes, bool first_to_last) {                 \
        if (first_to_last)                                                                         \
            for (int i = 1; i < RT_REDUCE_LANES; i++)                                              \
                lanes->field[0] = OPERATE(lanes->field[0], lanes->field[i]);                       \
        else                                                                                       \
            for (int half = RT_REDUCE_LANES / 2; half > 0; half /= 2)                              \
                for (int i = 0; i < half; i++)                                                     \
                    lanes->field[i] = OPERATE(lanes->field[i], lanes->field[i + half]);            \
        return (fjit_scalar){.field = lanes->field[0]};                                            \
    }                                                                                              \
    static fjit_scalar combine_##kind##field(fjit_scalar a, fjit_scalar b) {                       \
        return (fjit_scalar){.field = OPERATE(a.field, b.field)};                                  \
    }
REDUCERS(DEFINE)

const rt_reducer *rt_reducer_for(rt_reduction kind, fjit_type type) {
#define ROW(kind, type, field, start, OPERATE)                                                     \
    [kind][type] = {                                                                               \
        {.field = (start)}, clear_##kind##field, finish_##kind##field, combine_##kind##field},
    static const rt_reducer reducers[RT_REDUCTION_COUNT][FJIT_I64 + 1] = {REDUCERS(ROW)};
    return &reducers[kind][type];
}
