/* For each math function: its true values, its promised accuracy, and where to look for trouble. */
#ifndef FJIT_TESTS_MATH_SUBJECTS_H
#define FJIT_TESTS_MATH_SUBJECTS_H

#include <mpfr.h>

#include "ir/ir.h"

typedef enum {
    NO_DRAW,
    ANY_BITS,     /* any float at all */
    BETWEEN,      /* evenly between a and b */
    WHOLE,        /* an integer between a and b */
    SIZES,        /* either sign, with log2 of the size evenly between a and b */
    AROUND,       /* a, give or take b times some power of two down to the last place */
    EXPONENTS,    /* evenly between a and b times the logarithm of the largest float */
    SUBNORMALS,   /* either sign, and the least normal floats too */
    RIGHT_ANGLES, /* within a few floats of a multiple of pi/2, the multiple as for SIZES */
    REACHING,     /* as EXPONENTS, but divided by the logarithm of the first argument */
    IN_RATIO      /* the first argument, times a number between a and b */
} draw_kind;

typedef struct draw {
    draw_kind kind;
    double a, b;
} draw;

enum { MOST_REGIONS = 10 };

typedef struct subject {
    const ir_callee *callee;
    double bound; /* the error in ULP stays below this */
    int (*unary)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
    int (*binary)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);
    draw regions[MOST_REGIONS][2]; /* a draw for each argument; samples take turns among these */
    bool oscillates;   /* errors are in ULP of the swing, which relative errors at zeros have not */
    unsigned slowness; /* how many samples of another function cost as much as one of this */
} subject;

extern const subject subjects[];
extern const size_t subject_count;

/* NULL if there is none. */
const subject *subject_named(const char *name);

/* `samples`, or fewer if MPFR is slow to find the truth. */
size_t subject_affords(const subject *s, size_t samples);

/* The next `count` arguments in a sequence that `seed` decides. All are values of `type`. */
void subject_sample(const subject *s, ir_type type, uint64_t *seed, size_t count, double *x,
                    double *y);

/* How far `result` is from the truth, in ULP. It is infinite for a wrong NaN or sign, or if the
 * truth is exactly 0 or infinite and the result is not. */
double subject_error(const subject *s, ir_type type, double x, double y, double result);

#endif
