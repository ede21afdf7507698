/* Decides which selects and guards become branches, and sinks into each branch the nodes that only
 * it needs. Since every operation is total, this changes the speed alone, never a result. */
#ifndef FJIT_IR_SCHEDULE_H
#define FJIT_IR_SCHEDULE_H

#include "ir/scope.h"

typedef struct ir_region {
    ir_refs members; /* in order */
    struct ir_region *parent;
    unsigned depth;
    uint64_t cost, worth; /* it is a branch if it costs at least its worth */
    bool reads_memory;
} ir_region;

/* For a select, the regions of its two values; for a guarded call, that of its arguments first.
 * NULL where nothing is worth skipping. */
typedef struct ir_placement {
    ir_region *region, *arms[2];
} ir_placement;

/* Returns the outermost region. `placements` has an entry for each node of the function. */
const ir_region *ir_schedule(const ir_function *f, const ir_scope *scope, ir_placement *placements);

#endif
