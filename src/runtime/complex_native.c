/* C99's complex functions, and extended precision where C has none that is fit. */
#include "runtime/complex_native.h"

#include <complex.h>
#include <math.h>

/* C lays a complex number out as its two parts. Building one as x + y*I would lose -0 and inf. */
typedef union parts {
    double complex whole;
    double part[2];
} parts;

static double complex read_complex(const fjit_scalar *x) {
    return (parts){.part = {x[0].f64, x[1].f64}}.whole;
}

static void write_complex(fjit_scalar *result, double complex z) {
    result[0].f64 = creal(z);
    result[1].f64 = cimag(z);
}

static double complex ccbrt(double complex z) {
    return (double complex)cexpl(clogl(z) / 3);
}

#define DEFINE(id, name)                                                                           \
    void fjit_native_c##name(void *context, const fjit_scalar *x, fjit_scalar *result) {           \
        (void)context;                                                                             \
        write_complex(result, c##name(read_complex(x)));                                           \
    }
COMPLEX_FUNCTIONS(DEFINE)

/* No product of two doubles overflows or underflows a long double. */
void fjit_native_cdiv(void *context, const fjit_scalar *x, fjit_scalar *result) {
    (void)context;
    long double a = x[0].f64, b = x[1].f64, c = x[2].f64, d = x[3].f64, norm = c * c + d * d;
    if (isfinite(a + b + norm) && norm > 0) {
        result[0].f64 = (double)((a * c + b * d) / norm);
        result[1].f64 = (double)((b * c - a * d) / norm);
    } else {
        write_complex(result,
                      (double complex)((long double complex)read_complex(x) / read_complex(x + 2)));
    }
}

void fjit_native_cpow(void *context, const fjit_scalar *x, fjit_scalar *result) {
    (void)context;
    write_complex(result, (double complex)cpowl(read_complex(x), read_complex(x + 2)));
}
