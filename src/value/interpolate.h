/* A host's lookup table as IR: a search without branches, so that rows still vectorise. */
#ifndef FJIT_VALUE_INTERPOLATE_H
#define FJIT_VALUE_INTERPOLATE_H

#include "ir/ir.h"

typedef struct lookup_table {
    fjit_table_kind kind;
    size_t count;
    const double *x, *y;
} lookup_table;

/* `x` and the result are f64. NaN gives NaN. */
ir_ref interpolate(ir_function *f, const lookup_table *table, ir_ref x);

#endif
