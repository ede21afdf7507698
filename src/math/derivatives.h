/* The derivatives of the functions of math.h. */
#ifndef FJIT_MATH_DERIVATIVES_H
#define FJIT_MATH_DERIVATIVES_H

#include "ir/term.h"

/* The derivative of `call` with respect to one argument. It is absent if the callee is not of
 * math.h, or is defined only where that argument is an integer. */
ir_term math_slope(ir_function *f, ir_ref call, uint32_t argument);

#endif
