/* Complex functions on the infinite, NaN and extreme arguments that generated code calls out for.
 * A complex argument or result is two doubles. */
#ifndef FJIT_RUNTIME_COMPLEX_NATIVE_H
#define FJIT_RUNTIME_COMPLEX_NATIVE_H

#include "fjit.h"

// clang-format off
#define COMPLEX_FUNCTIONS(X)                                                                       \
    X(SQRT, sqrt) X(CBRT, cbrt) X(EXP, exp) X(LOG, log) X(LOG10, log10)                            \
    X(SIN, sin) X(COS, cos) X(TAN, tan) X(ASIN, asin) X(ACOS, acos) X(ATAN, atan)                  \
    X(SINH, sinh) X(COSH, cosh) X(TANH, tanh) X(ASINH, asinh) X(ACOSH, acosh) X(ATANH, atanh)
// clang-format on

#define COMPLEX_NATIVE_DECLARE(id, name) fjit_host_call fjit_native_c##name;
COMPLEX_FUNCTIONS(COMPLEX_NATIVE_DECLARE)

fjit_host_call fjit_native_cdiv, fjit_native_cpow;

#endif
