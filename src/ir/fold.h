/* Rewrites that apply as a node is built. */
#ifndef FJIT_IR_FOLD_H
#define FJIT_IR_FOLD_H

#include "ir/ir.h"

/* A simpler node with the same value as `node`, or none. */
ir_ref ir_fold(ir_function *f, const ir_node *node);

#endif
