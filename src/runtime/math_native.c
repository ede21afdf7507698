/* Computes in extended precision, and rounds once. */
#include "runtime/math_native.h"

#include <math.h>
#include <stdbool.h>

static bool is_count(long double n) {
    return n >= 0 && n == floorl(n) && isfinite(n);
}

static long double permutationsl(long double n, long double r) {
    if (!is_count(n) || !is_count(r))
        return NAN;
    long double product = r <= n;
    for (int k = 0; k < r && k < 200 && r <= n; k++)
        product *= n - k;
    return product;
}

static long double factoriall(long double n) {
    return permutationsl(n, n);
}

static long double combinationsl(long double n, long double r) {
    if (!is_count(n) || !is_count(r))
        return NAN;
    long double product = r <= n;
    for (int k = 1; k <= fminl(r, n - r) && k < 1100; k++)
        product = product * (n - k + 1) / k;
    return roundl(product);
}

static long double rootl(long double x, long double n) {
    if (!is_count(n) || n == 0 || (x < 0 && fmodl(n, 2) == 0))
        return NAN;
    return copysignl(powl(fabsl(x), 1 / n), x);
}

static long double normal_quantilel(long double p) {
    if (!(p > 0 && p < 1))
        return p == 0 ? -INFINITY : p == 1 ? INFINITY : NAN;
    if (p >= 0.5)
        return p == 0.5 ? 0 : -normal_quantilel(1 - p);
    long double x = -sqrtl(-2 * logl(2 * p));
    for (int step = 0; step < 10; step++) {
        long double tail = erfcl(-x * M_SQRT1_2l) / 2;
        x -= logl(tail / p) * tail * sqrtl(2 * M_PIl) * expl(x * x / 2);
    }
    return x;
}

#define jnl(n, x) (fabs(n) <= 1e6 && (n) == floor(n) ? jnl((int)(n), x) : NAN)
#define ynl(n, x) (fabs(n) <= 1e6 && (n) == floor(n) ? ynl((int)(n), x) : NAN)
#define lgammal(x) lgammal_r(x, &(int){0})

#define DEFINE(name, ...)                                                                          \
    void fjit_native_##name(void *context, const fjit_scalar *x, fjit_scalar *result) {            \
        (void)context;                                                                             \
        result->f64 = (double)name##l(__VA_ARGS__);                                                \
    }
#define DEFINE_UNARY(name) DEFINE(name, x[0].f64)
#define DEFINE_BINARY(name) DEFINE(name, x[0].f64, x[1].f64)
NATIVE_UNARY(DEFINE_UNARY)
NATIVE_BINARY(DEFINE_BINARY)
