/* Draws arguments for a subject, and measures the errors of its results. */
#include <float.h>
#include <math.h>

#include "math/subjects.h"

typedef struct format {
    int digits, least_exponent, overflow_exponent;
} format;

static format format_of(ir_type type) {
    return type == IR_F32 ? (format){FLT_MANT_DIG, FLT_MIN_EXP, FLT_MAX_EXP}
                          : (format){DBL_MANT_DIG, DBL_MIN_EXP, DBL_MAX_EXP};
}

/* SplitMix64. */
static uint64_t next_bits(uint64_t *seed) {
    uint64_t z = *seed += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

/* In extended precision, so that a result near 0 still has all its digits. */
static long double between(uint64_t *seed, double a, double b) {
    return a + (b - a) * (next_bits(seed) * 0x1p-64L);
}

static long double sized(uint64_t *seed, double a, double b) {
    long double size = exp2l(between(seed, a, b));
    return next_bits(seed) & 1 ? size : -size;
}

static long double drawn(draw d, ir_type type, uint64_t *seed, double first) {
    format is = format_of(type);
    switch (d.kind) {
    case ANY_BITS: {
        fjit_scalar any = {.i64 = (int64_t)next_bits(seed)};
        return type == IR_F32 ? any.f32 : any.f64;
    }
    case BETWEEN: return between(seed, d.a, d.b);
    case WHOLE: return floorl(between(seed, d.a, d.b + 1));
    case SIZES: return sized(seed, d.a, d.b);
    case AROUND: return d.a + d.b * sized(seed, -is.digits, 0);
    case EXPONENTS: return between(seed, d.a, d.b) * is.overflow_exponent * M_LN2;
    case SUBNORMALS: return sized(seed, is.least_exponent - is.digits, is.least_exponent + 3);
    case RIGHT_ANGLES: {
        long double angle = roundl(sized(seed, d.a, d.b)) * M_PI_2l;
        return angle * (1 + ldexpl(between(seed, -2, 2), -is.digits));
    }
    case REACHING: return between(seed, d.a, d.b) * is.overflow_exponent * M_LN2 / log(fabs(first));
    case IN_RATIO: return first * between(seed, d.a, d.b);
    default: return 0;
    }
}

static double rounded(ir_type type, long double x) {
    return type == IR_F32 ? (float)x : (double)x;
}

void subject_sample(const subject *s, ir_type type, uint64_t *seed, size_t count, double *x,
                    double *y) {
    for (size_t i = 0, k = 0; i < count; i++) {
        x[i] = rounded(type, drawn(s->regions[k][0], type, seed, 0));
        y[i] = rounded(type, drawn(s->regions[k][1], type, seed, x[i]));
        k = k + 1 < MOST_REGIONS && s->regions[k + 1][0].kind != NO_DRAW ? k + 1 : 0;
    }
}

static void find_truth(const subject *s, mpfr_ptr truth, double x, double y) {
    MPFR_DECL_INIT(first, DBL_MANT_DIG);
    MPFR_DECL_INIT(second, DBL_MANT_DIG);
    mpfr_set_d(first, x, MPFR_RNDN);
    mpfr_set_d(second, y, MPFR_RNDN);
    if (s->unary)
        s->unary(truth, first, MPFR_RNDN);
    else
        s->binary(truth, first, second, MPFR_RNDN);
}

/* Counts all that is beyond the largest float as the power of two that would come next. */
static void saturate(mpfr_ptr x, format is) {
    if (mpfr_inf_p(x) || (!mpfr_zero_p(x) && mpfr_get_exp(x) > is.overflow_exponent))
        mpfr_set_si_2exp(x, mpfr_sgn(x), is.overflow_exponent, MPFR_RNDN);
}

double subject_error(const subject *s, ir_type type, double x, double y, double result) {
    format is = format_of(type);
    MPFR_DECL_INIT(truth, 128);
    MPFR_DECL_INIT(error, 128);
    find_truth(s, truth, x, y);
    if (mpfr_nan_p(truth) || isnan(result))
        return mpfr_nan_p(truth) && isnan(result) ? 0 : INFINITY;
    if (!mpfr_signbit(truth) != !signbit(result))
        return INFINITY;
    if (!mpfr_regular_p(truth))
        return mpfr_cmp_d(truth, result) == 0 ? 0 : INFINITY;

    mpfr_set_d(error, result, MPFR_RNDN);
    saturate(error, is);
    saturate(truth, is);
    long exponent = mpfr_get_exp(truth);
    if (s->oscillates && fabs(y) > fabs(x) && exponent < ilogb(1 / sqrt(fabs(y))))
        exponent = ilogb(1 / sqrt(fabs(y)));
    exponent = exponent < is.least_exponent ? is.least_exponent : exponent;
    exponent = exponent > is.overflow_exponent ? is.overflow_exponent : exponent;
    mpfr_sub(error, error, truth, MPFR_RNDN);
    mpfr_mul_2si(error, error, is.digits - exponent, MPFR_RNDN);
    return fabs(mpfr_get_d(error, MPFR_RNDN));
}
