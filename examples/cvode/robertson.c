/* SUNDIALS CVODE integrates Robertson's stiff kinetics, with fjit's right-hand side and Jacobian.
 */
#include <fjit.h>
#include <math.h>
#include <stdio.h>

#include "integrate.h"

enum { SPECIES = 3 };

static const fjit_equation equations[] = {
    {.name = "dA", .formula = "exchange - decay"},
    {.name = "dB", .formula = "decay - exchange - pairing"},
    {.name = "dC", .formula = "pairing"},
    {.name = "decay", .formula = "0.04 * A", .hidden = true},
    {.name = "exchange", .formula = "1e4 * B * C", .hidden = true},
    {.name = "pairing", .formula = "3e7 * B^2", .hidden = true},
};

/* At t = 1e11: problem ROBER of the Test Set for IVP Solvers, University of Bari. */
static const double published[SPECIES] = {0.2083340149701255e-7, 0.8333360770334713e-13,
                                          0.9999999791665050};

static bool solve(fjit_kernel *rates, fjit_kernel *jacobian) {
    problem p = {SPECIES,
                 (system_function *)fjit_function(rates, NULL),
                 (system_function *)fjit_function(jacobian, NULL),
                 .end = 1e11,
                 .relative_tolerance = 1e-10,
                 .absolute_tolerance = 1e-22};
    double y[SPECIES] = {1, 0, 0};
    bool agrees = integrate(p, y);
    for (size_t k = 0; k < SPECIES; k++) {
        printf("%s = %.9e, published %.9e\n", fjit_input(rates, k)->name, y[k], published[k]);
        agrees = agrees && fabs(y[k] / published[k] - 1) < 1e-7;
    }
    return agrees;
}

int main(void) {
    fjit_options options = {.size = sizeof options, .entry = FJIT_ENTRY_FUNCTION};
    fjit_derivative_options layout = {
        .size = sizeof layout, .layout = FJIT_DENSE_COLUMNS, .entry = FJIT_ENTRY_FUNCTION};
    fjit_error error;
    fjit_kernel *rates = NULL, *jacobian = NULL;
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    if (engine)
        rates = fjit_compile_system(engine, "stella", sizeof equations / sizeof *equations,
                                    equations, "A, B, C", &options, &error);
    if (rates)
        jacobian = fjit_differentiate(rates, &layout, &error);
    if (!jacobian)
        fprintf(stderr, "%s\n", error.message);
    bool agrees = jacobian && solve(rates, jacobian);
    fjit_kernel_release(jacobian);
    fjit_kernel_release(rates);
    fjit_engine_release(engine);
    return agrees ? 0 : 1;
}
