/* Compiles, runs and integrates a reaction network with fjit and with gcc -O2, checks that they
 * agree, and prints each ratio beside its target. Times are of the processor, and the least of
 * several. */
#include <dlfcn.h>
#include <math.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "integrate.h"
#include "network.h"

enum { SMALL = 1000, LARGE = 10000, INTEGRATED = 50, COMPILATIONS = 3, ROUNDS = 40 };

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void report(const char *what, double first, double second, const char *unit, double target) {
    double ratio = first / second;
    printf("%-46s %9.3f /%9.3f %-2s = %6.3f", what, first, second, unit, ratio);
    if (target > 0)
        printf("   target <= %5.2f  %s", target, ratio <= target ? "met" : "MISSED");
    putchar('\n');
}

/* ---- Compiling ---- */

typedef struct compiled {
    system_function *rates, *jacobian;
    double seconds, sparse_seconds;
    fjit_kernel *kernels[2];
    void *library;
} compiled;

static void release(compiled *c) {
    fjit_kernel_release(c->kernels[0]);
    fjit_kernel_release(c->kernels[1]);
    if (c->library)
        dlclose(c->library);
}

/* An engine of its own, so that nothing is cached. */
static compiled compile_with_fjit(const network *n, fjit_layout layout) {
    fjit_options options = {.size = sizeof options, .entry = FJIT_ENTRY_FUNCTION};
    fjit_derivative_options derivative = {
        .size = sizeof derivative, .layout = layout, .entry = FJIT_ENTRY_FUNCTION};
    fjit_error error;
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    require(engine, error.message);
    double start = now();
    fjit_kernel *rates = fjit_compile_system(engine, "master", n->species, n->equations,
                                             n->signature, &options, &error);
    require(rates, error.message);
    double middle = now();
    fjit_kernel *jacobian = fjit_differentiate(rates, &derivative, &error);
    require(jacobian, error.message);
    compiled c = {(system_function *)fjit_function(rates, NULL),
                  (system_function *)fjit_function(jacobian, NULL),
                  middle - start,
                  now() - middle,
                  {rates, jacobian},
                  NULL};
    fjit_engine_release(engine);
    return c;
}

static compiled quickest_with_fjit(const network *n) {
    compiled best = compile_with_fjit(n, FJIT_SPARSE_ROWS);
    for (int k = 1; k < COMPILATIONS; k++) {
        compiled again = compile_with_fjit(n, FJIT_SPARSE_ROWS);
        best.seconds = fmin(best.seconds, again.seconds);
        best.sparse_seconds = fmin(best.sparse_seconds, again.sparse_seconds);
        release(&again);
    }
    return best;
}

static double run_gcc(char *source, char *library) {
    char *command[] = {"gcc",  "-O2", "-ffp-contract=off", "-fPIC", "-shared", "-o", library,
                       source, NULL};
    pid_t child;
    int status;
    struct rusage used;
    require(posix_spawnp(&child, "gcc", NULL, NULL, command, environ) == 0, "cannot run gcc");
    require(wait4(child, &status, 0, &used) == child && status == 0, "gcc failed");
    return (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
           1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

static compiled compile_with_gcc(const network *n, network_writer *write_rates,
                                 bool with_jacobian) {
    char directory[] = "/tmp/fjit-systems-XXXXXX", source[64], library[64];
    require(mkdtemp(directory), "cannot make a temporary directory");
    snprintf(source, sizeof source, "%s/network.c", directory);
    snprintf(library, sizeof library, "%s/network.so", directory);
    FILE *out = fopen(source, "w");
    require(out, "cannot write the C");
    write_rates(n, out);
    if (with_jacobian)
        network_write_jacobian(n, out);
    require(fclose(out) == 0, "cannot write the C");
    compiled c = {.seconds = run_gcc(source, library)};
    c.library = dlopen(library, RTLD_NOW);
    unlink(source);
    unlink(library);
    rmdir(directory);
    require(c.library, "cannot load what gcc made");
    c.rates = (system_function *)dlsym(c.library, "rates");
    c.jacobian = (system_function *)dlsym(c.library, "jacobian");
    return c;
}

/* ---- Running ---- */

static void fill_state(double *y, size_t count) {
    for (size_t k = 0; k < count; k++)
        y[k] = 1 + 0.9 * sin((double)k);
}

static void compare_rates(const char *what, const network *n, const compiled pair[2]) {
    static double y[LARGE], out[2][LARGE];
    size_t calls = (size_t)50 * LARGE / n->species;
    double best[2] = {INFINITY, INFINITY};
    fill_state(y, n->species);
    for (int round = 0; round < 2 * ROUNDS; round++) {
        double start = now();
        for (size_t k = 0; k < calls; k++)
            pair[round % 2].rates(y, out[round % 2]);
        best[round % 2] = fmin(best[round % 2], 1e6 * (now() - start) / (double)calls);
    }
    for (size_t k = 0; k < n->species; k++)
        require(out[0][k] == out[1][k], "the right-hand sides differ");
    report(what, best[0], best[1], "us", 1.15);
}

static int by_ratio(const void *a, const void *b) {
    const double *x = a, *y = b;
    return (x[0] / x[1] > y[0] / y[1]) - (x[0] / x[1] < y[0] / y[1]);
}

/* A solve is too long to fit a quiet moment reliably, so this takes the median pair of neighbouring
 * solves, where the best of each would compare two different moments. */
static void compare_solves(void) {
    network n = network_new(INTEGRATED);
    compiled pair[] = {compile_with_fjit(&n, FJIT_DENSE_COLUMNS),
                       compile_with_gcc(&n, network_write_rates_whole, true)};
    double y[2][INTEGRATED], times[ROUNDS][2];
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const compiled *c = &pair[round % 2];
        fill_state(y[round % 2], INTEGRATED);
        double start = now();
        require(
            integrate((problem){INTEGRATED, c->rates, c->jacobian, 100, 1e-8, 1e-12}, y[round % 2]),
            "CVODE failed");
        times[round / 2][round % 2] = 1e3 * (now() - start);
    }
    for (size_t k = 0; k < INTEGRATED; k++)
        require(fabs(y[0][k] - y[1][k]) <= 1e-6 * fabs(y[1][k]) + 1e-10, "the solutions differ");
    qsort(times, ROUNDS, sizeof *times, by_ratio);
    report("CVODE on 50 species: fjit / callbacks in C", times[ROUNDS / 2][0], times[ROUNDS / 2][1],
           "ms", 1.1);
    release(&pair[0]);
    release(&pair[1]);
    network_free(&n);
}

int main(int count, char **arguments) {
    if (count == 2 && strcmp(arguments[1], "--solve") == 0) {
        compare_solves();
        return 0;
    }
    require(count == 1 || (count == 2 && strcmp(arguments[1], "--whole") == 0),
            "give --solve for CVODE alone, or --whole for one long C function and many minutes");
    network_writer *form = count == 2 ? network_write_rates_whole : network_write_rates_in_parts;
    network small = network_new(SMALL), large = network_new(LARGE);
    compiled few[] = {quickest_with_fjit(&small), compile_with_gcc(&small, form, false)};
    compiled many[] = {quickest_with_fjit(&large), compile_with_gcc(&large, form, false)};
    report("compile: 10,000 equations / 1,000", many[0].seconds, few[0].seconds, "s", 12);
    report("compile a sparse Jacobian: 10,000 / 1,000", many[0].sparse_seconds,
           few[0].sparse_seconds, "s", 0);
    report("compile 1,000: fjit / gcc -O2", few[0].seconds, few[1].seconds, "s", 0);
    report("compile 10,000: fjit / gcc -O2", many[0].seconds, many[1].seconds, "s", 0.2);
    compare_rates("right-hand side of 1,000: fjit / gcc -O2", &small, few);
    compare_rates("right-hand side of 10,000: fjit / gcc -O2", &large, many);
    compare_solves();
    for (size_t k = 0; k < 2; k++) {
        release(&few[k]);
        release(&many[k]);
    }
    network_free(&small);
    network_free(&large);
    return 0;
}
