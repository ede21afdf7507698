/* One formula, used both ways: as a plain C function, and as a loop over rows. */
#include <fjit.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROWS = 5 };

typedef double decay_fn(double t, double k, double tau);

static int fail(const fjit_error *error) {
    fprintf(stderr, "%s\n", error->message);
    return EXIT_FAILURE;
}

int main(void) {
    fjit_error error;
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    if (!engine)
        return fail(&error);
    fjit_kernel *decay = fjit_compile(engine, "stella", "k * EXP(-t / tau)",
                                      "t, uniform k, uniform tau", NULL, &error);
    if (!decay)
        return fail(&error);

    decay_fn *f = (decay_fn *)fjit_function(decay, &error);
    if (!f)
        return fail(&error);

    double t[ROWS] = {0, 1, 2, 4, 8}, k = 100, tau = 3, out[ROWS];
    if (fjit_run(decay, ROWS, (const void *[]){t, &k, &tau}, (void *[]){out}, &error) != FJIT_OK)
        return fail(&error);

    bool right = true;
    for (int i = 0; i < ROWS; i++) {
        printf("t = %g: %.17g\n", t[i], out[i]);
        right &= out[i] == f(t[i], k, tau) && fabs(out[i] / (k * exp(-t[i] / tau)) - 1) < 1e-15;
    }

    fjit_kernel_release(decay);
    fjit_engine_release(engine);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
