/* The meaning of each arithmetic operation, shared by the folder and the interpreter. */
#ifndef FJIT_IR_EVALUATE_H
#define FJIT_IR_EVALUATE_H

#include "ir/ir.h"

/* Whether an operation's value follows from its operands' values alone. */
static inline bool ir_is_arithmetic(ir_op op) {
    return op >= IR_ADD && op <= IR_BITCAST;
}

fjit_scalar ir_evaluate(const ir_function *f, const ir_node *node, const fjit_scalar *operands);

/* Clears or extends the bits that `type` does not use, so that equal values have equal bits. */
fjit_scalar ir_normalise(ir_type type, fjit_scalar value);

/* Element `index` of an array of `type`. */
fjit_scalar ir_read(ir_type type, const void *array, int64_t index);
void ir_write(ir_type type, void *array, int64_t index, fjit_scalar value);

#endif
