/* The arithmetic of derivatives. A term counts only where its guard holds, so the infinity or NaN
 * of a branch that is not taken is dropped, where a factor of 0 would spread it. */
#ifndef FJIT_IR_TERM_H
#define FJIT_IR_TERM_H

#include "ir/build.h"

/* A guard of none always holds. A term without a value is absent. */
typedef struct ir_term {
    ir_ref value, guard;
} ir_term;

/* The term, or 0 where its guard fails. */
ir_ref ir_term_value(ir_function *f, ir_term t);

ir_term ir_term_if(ir_function *f, ir_term t, ir_ref condition);
ir_term ir_term_product(ir_function *f, ir_term a, ir_term b);

/* `total` may be absent. */
ir_term ir_term_sum(ir_function *f, ir_term total, ir_term t);

#endif
