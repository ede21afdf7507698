/* The math that generated code calls out for. All of it takes and gives doubles. */
#ifndef FJIT_RUNTIME_MATH_NATIVE_H
#define FJIT_RUNTIME_MATH_NATIVE_H

#include "fjit.h"

// clang-format off
#define NATIVE_UNARY(X)                                                                            \
    X(exp) X(expm1) X(log) X(log1p) X(log10) X(cbrt) X(sin) X(cos) X(tan) X(asin) X(acos) X(atan)  \
    X(sinh) X(cosh) X(tanh) X(asinh) X(acosh) X(atanh) X(erf) X(erfc) X(round) X(tgamma) X(lgamma) \
    X(factorial) X(normal_quantile)
#define NATIVE_BINARY(X)                                                                           \
    X(pow) X(hypot) X(atan2) X(fmod) X(jn) X(yn) X(combinations) X(permutations) X(root)
// clang-format on

#define NATIVE_DECLARE(name) fjit_host_call fjit_native_##name;
NATIVE_UNARY(NATIVE_DECLARE)
NATIVE_BINARY(NATIVE_DECLARE)

#endif
