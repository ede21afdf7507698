/* A stochastic SIR epidemic by Gillespie's direct method, with its rates as `master` formulas.
 * The mean size of the outbreak is checked against the exact one, worked out in plain C. */
#include <fjit.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PEOPLE = 60, FIRST_CASES = 2, RUNS = 20000 };
enum { S, I, R, BETA, GAMMA, INPUTS };
enum { INFECTION, RECOVERY, REACTIONS };

static const double contact_rate = 0.6, recovery_rate = 0.25;

/* What a user would type into an input file. People take care once a tenth of them are ill. */
static const fjit_equation equations[] = {
    {.name = "infection", .formula = "care * beta * S * I / N"},
    {.name = "recovery", .formula = "gamma * I"},
    {.name = "care", .formula = "I > N / 10 ? 0.5 : 1", .hidden = true},
    {.name = "N", .formula = "sum({S, I, R})", .hidden = true},
};

static const int changes[REACTIONS][R + 1] = {[INFECTION] = {-1, 1, 0}, [RECOVERY] = {0, -1, 1}};

typedef void rates_fn(const double *in, double *out);

/* Returns how many were ever ill, and adds how long that took to `days`. */
static double simulate(rates_fn *rates_of, unsigned short seed[3], double *days) {
    double state[INPUTS] = {PEOPLE - FIRST_CASES, FIRST_CASES, 0, contact_rate, recovery_rate};
    while (state[I] > 0) {
        double rates[REACTIONS];
        rates_of(state, rates);
        double total = rates[INFECTION] + rates[RECOVERY];
        *days -= log1p(-erand48(seed)) / total;
        int reaction = erand48(seed) * total < rates[INFECTION] ? INFECTION : RECOVERY;
        for (int k = S; k <= R; k++)
            state[k] += changes[reaction][k];
    }
    return state[R];
}

/* Follows the chance of passing through each state. No state is met twice. */
static double exact_mean_size(void) {
    static double chance[PEOPLE + 1][PEOPLE + 2] = {[PEOPLE - FIRST_CASES][FIRST_CASES] = 1};
    double mean = 0;
    for (int s = PEOPLE; s >= 0; s--) {
        for (int i = PEOPLE - s; i > 0; i--) {
            double infection = (10 * i > PEOPLE ? 0.5 : 1) * contact_rate * s / PEOPLE;
            double share = infection / (infection + recovery_rate);
            if (s > 0)
                chance[s - 1][i + 1] += chance[s][i] * share;
            chance[s][i - 1] += chance[s][i] * (1 - share);
        }
        mean += chance[s][0] * (PEOPLE - s);
    }
    return mean;
}

int main(void) {
    fjit_error error;
    fjit_options options = {.size = sizeof options, .entry = FJIT_ENTRY_FUNCTION};
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    fjit_kernel *model =
        engine ? fjit_compile_system(engine, "master", sizeof equations / sizeof *equations,
                                     equations, "S, I, R, beta, gamma", &options, &error)
               : NULL;
    rates_fn *rates_of = model ? (rates_fn *)fjit_function(model, &error) : NULL;
    if (!rates_of) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }

    unsigned short seed[3] = {1, 2, 3};
    double sum = 0, squares = 0, days = 0;
    for (int run = 0; run < RUNS; run++) {
        double size = simulate(rates_of, seed, &days);
        sum += size;
        squares += size * size;
    }
    double mean = sum / RUNS, standard_error = sqrt((squares / RUNS - mean * mean) / RUNS);
    double exact = exact_mean_size();
    printf("%.2f +- %.2f of %d fall ill, over %.1f days; the exact mean is %.2f\n", mean,
           standard_error, PEOPLE, days / RUNS, exact);

    fjit_kernel_release(model);
    fjit_engine_release(engine);
    return fabs(mean - exact) < 4 * standard_error ? EXIT_SUCCESS : EXIT_FAILURE;
}
