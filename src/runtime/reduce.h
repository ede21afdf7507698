/* The one order in which reductions are taken, whatever the vector width or thread count.
 *
 * Element i goes into lane i mod 64 of a block of 2,048 elements. A block's lanes are combined
 * pairwise, and so are the blocks. Up to 64 elements are instead combined first to last, as an
 * array that was dissolved into scalars is. */
#ifndef FJIT_RUNTIME_REDUCE_H
#define FJIT_RUNTIME_REDUCE_H

#include "fjit.h"

enum { RT_REDUCE_LANES = 64, RT_REDUCE_BLOCK = 2048 };

typedef enum { RT_SUM, RT_PRODUCT, RT_MINIMUM, RT_MAXIMUM, RT_REDUCTION_COUNT } rt_reduction;

typedef union rt_lanes {
    _Alignas(64) double f64[RT_REDUCE_LANES];
    float f32[RT_REDUCE_LANES];
    int64_t i64[RT_REDUCE_LANES];
} rt_lanes;

typedef struct rt_reducer {
    fjit_scalar identity;
    void (*clear)(rt_lanes *lanes);
    fjit_scalar (*finish)(rt_lanes *lanes, bool first_to_last);
    fjit_scalar (*combine)(fjit_scalar earlier, fjit_scalar later);
} rt_reducer;

/* The type is FJIT_F64, FJIT_F32 or FJIT_I64. */
const rt_reducer *rt_reducer_for(rt_reduction kind, fjit_type type);

#endif
