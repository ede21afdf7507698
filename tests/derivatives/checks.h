/* Derivative kernels that must compile, or must not, and their values at a point. */
#ifndef FJIT_TESTS_DERIVATIVES_CHECKS_H
#define FJIT_TESTS_DERIVATIVES_CHECKS_H

#include "support/support.h"

#define NUMBERS(...) ((const double[]){__VA_ARGS__})

/* Described, but with no code yet. The library may be NULL. */
fjit_kernel *described(const char *dialect, const char *formula, const char *signature,
                       const fjit_library *library);

/* `size` need not be set. */
fjit_kernel *derive(fjit_kernel *kernel, fjit_derivative_options options);
void expect_no_derivative(fjit_kernel *kernel, fjit_derivative_options options, fjit_status status,
                          const char *words);

/* One row of a kernel with one output, whose inputs are f64 and lie end to end in `point`. */
const double *value_at_point(fjit_kernel *kernel, const double *point);

/* To within a few roundings; NaN and infinities must match. */
void expect_close(const char *what, size_t count, const double *got, const double *wanted);

/* The dense Jacobian with respect to all inputs. */
void expect_jacobian(fjit_kernel *kernel, const char *what, const double *point,
                     const double *wanted);

#endif
