/* GSL integrates a compiled formula: Planck's law, whose integral gives the Stefan-Boltzmann law.
 */
#include <fjit.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { INTERVALS = 200 };

/* GSL calls double f(double x, void *parameters). An array input is passed by pointer, so this
 * signature has that very shape, and GSL can call the generated code with no wrapper. */
static const char formula[] = "p[0] * x^3 / (exp(x / p[1]) - 1)", signature[] = "x, p: f64[2]";

int main(void) {
    fjit_error error;
    fjit_options options = {.size = sizeof options, .entry = FJIT_ENTRY_FUNCTION};
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    fjit_kernel *planck =
        engine ? fjit_compile(engine, "master", formula, signature, &options, &error) : NULL;
    fjit_function_pointer f = planck ? fjit_function(planck, &error) : NULL;
    if (!f) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }

    gsl_integration_workspace *workspace = gsl_integration_workspace_alloc(INTERVALS);
    bool right = true;
    for (int temperature = 1; temperature <= 4; temperature++) {
        double parameters[] = {15 / pow(M_PI, 4), temperature}, power, bound;
        gsl_function integrand = {(double (*)(double, void *))f, parameters};
        gsl_integration_qagiu(&integrand, 0, 0, 1e-11, INTERVALS, workspace, &power, &bound);
        printf("T = %d: %.12g\n", temperature, power);
        right &= fabs(power / pow(temperature, 4) - 1) < 1e-10;
    }

    gsl_integration_workspace_free(workspace);
    fjit_kernel_release(planck);
    fjit_engine_release(engine);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
