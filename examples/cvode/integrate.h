/* Integrates y' = f(y) with CVODE's stiff method and a dense linear solver. */
#ifndef INTEGRATE_H
#define INTEGRATE_H

#include <stdbool.h>
#include <stddef.h>

/* The type of fjit_function for a system. */
typedef void system_function(const double *in, double *out);

typedef struct problem {
    size_t count;
    system_function *rates;
    system_function *jacobian; /* column-major */
    double end, relative_tolerance, absolute_tolerance;
} problem;

/* Takes `y` from time 0 to the end. On failure, CVODE prints the cause. */
bool integrate(problem p, double *y);

#endif
