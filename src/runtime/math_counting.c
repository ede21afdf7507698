/* Factorials, permutations and combinations, multiplied out in quadruple precision. */
#include <float.h>
#include <math.h>
#include <stdbool.h>

#include "runtime/math_native.h"

#if LDBL_MANT_DIG >= 113
typedef long double quad;
#else
typedef __float128 quad;
#endif

/* With more factors than these, the result overflows whatever n is. */
enum { MOST_PERMUTED = 170, MOST_COMBINED = 515 };

static const double LARGEST_EXACT = 0x1p53;

static bool is_count(double n) {
    return n >= 0 && n == trunc(n);
}

/* n (n - 1) ... (n - count + 1). Doubles take as many factors at a time as they hold exactly. */
static quad falling_product(double n, int count) {
    quad product = 1;
    double group = 1;
    for (int k = 0; k < count; k++) {
        if (n > LARGEST_EXACT) {
            product *= (quad)n - k;
        } else if (group * (n - k) < LARGEST_EXACT) {
            group *= n - k;
        } else {
            product *= group;
            group = n - k;
        }
    }
    return product * group;
}

static double permutations(double n, double r) {
    if (!is_count(n) || !is_count(r))
        return NAN;
    if (r > n)
        return 0;
    return r > MOST_PERMUTED ? INFINITY : (double)falling_product(n, (int)r);
}

static double factorial(double n) {
    return permutations(n, n);
}

/* A quotient a hair away from its integer might be rounded the wrong way, if that is a tie. */
static quad nearest_integer(quad x) {
    const quad shifter = 0x1p112;
    return x < shifter ? x + shifter - shifter : x;
}

static double combinations(double n, double r) {
    if (!is_count(n) || !is_count(r) || (isinf(n) && isinf(r)))
        return NAN;
    if (r > n)
        return 0;
    r = fmin(r, n - r);
    if (r > MOST_COMBINED)
        return INFINITY;
    return (double)nearest_integer(falling_product(n, (int)r) / falling_product(r, (int)r));
}

MATH_NATIVE_UNARY(factorial, factorial)
MATH_NATIVE_BINARY(permutations, permutations)
MATH_NATIVE_BINARY(combinations, combinations)
