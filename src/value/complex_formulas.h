/* Complex functions as formulas that hold for ordinary arguments only. complex.c adds the rest. */
#ifndef FJIT_VALUE_COMPLEX_FORMULAS_H
#define FJIT_VALUE_COMPLEX_FORMULAS_H

#include "value/complex.h"

typedef struct complex_formula {
    scalar value;
    ir_ref holds; /* bool: whether `value` is right for this argument */
} complex_formula;

#define COMPLEX_FORMULA_DECLARE(id, name)                                                          \
    complex_formula complex_formula_##name(ir_function *f, scalar z);
COMPLEX_FUNCTIONS(COMPLEX_FORMULA_DECLARE)

complex_formula complex_formula_divide(ir_function *f, scalar z, scalar w);

#endif
