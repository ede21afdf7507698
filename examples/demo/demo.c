/* Compiles the great-circle distance from New York, and evaluates it for ten million places. */
#include <fjit.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROWS = 10000000, ROUNDS = 3 };

static const char formula[] =
    "12742 * ARCSIN(SQRT(SIN((lat - lat0)/2)^2 + COS(lat)*COS(lat0)*SIN((lon - lon0)/2)^2))";
static const char signature[] = "lat, lon, uniform lat0, uniform lon0";
static const double lat0 = 0.7106, lon0 = -1.2917;

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double plain_c(double lat, double lon) {
    double north = sin((lat - lat0) / 2), east = sin((lon - lon0) / 2);
    return 12742 * asin(sqrt(north * north + cos(lat) * cos(lat0) * (east * east)));
}

static void report(const char *what, double elapsed) {
    printf("%-22s %7.1f ms  %7.0f million rows a second\n", what, 1e3 * elapsed,
           1e-6 * ROWS / elapsed);
}

/* The best of a few rounds, since the first also pays for the output's pages. */
static bool time_run(fjit_kernel *kernel, const fjit_batch *batch, const char *what,
                     fjit_error *error) {
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        double start = seconds();
        if (fjit_run_batch(kernel, batch, error) != FJIT_OK)
            return false;
        best = fmin(best, seconds() - start);
    }
    report(what, best);
    return true;
}

static bool agrees_with_c(const double *lat, const double *lon, const double *km) {
    double start = seconds(), worst = 0;
    for (size_t row = 0; row < ROWS; row++) {
        double gap = fabs(km[row] - plain_c(lat[row], lon[row]));
        worst = gap > worst || isnan(gap) ? gap : worst;
    }
    report("plain C with libm", seconds() - start);
    printf("largest difference     %7.1e km\n", worst);
    return worst < 1e-6;
}

static bool show(fjit_engine *engine, double *lat, double *lon, double *km, fjit_error *error) {
    for (size_t row = 0; row < ROWS; row++) {
        lat[row] = asin(2 * ((double)row + 0.5) / ROWS - 1);
        lon[row] = remainder(2.399963229728653 * (double)row, 2 * M_PI); /* the golden angle */
    }
    printf("%s\n\n", formula);
    double start = seconds();
    fjit_kernel *kernel = fjit_compile(engine, "stella", formula, signature, NULL, error);
    if (!kernel)
        return false;
    printf("compiled in            %7.1f ms\n", 1e3 * (seconds() - start));

    fjit_batch batch = {.size = sizeof batch,
                        .rows = ROWS,
                        .inputs = (const void *[]){lat, lon, &lat0, &lon0},
                        .outputs = (void *[]){km}};
    bool ran = time_run(kernel, &batch, "fjit, one thread", error);
    batch.threads = FJIT_ALL_THREADS;
    ran = ran && time_run(kernel, &batch, "fjit, all threads", error);
    fjit_kernel_release(kernel);
    return ran && agrees_with_c(lat, lon, km);
}

int main(void) {
    fjit_error error = {.message = "out of memory"};
    double *columns = malloc(sizeof(double[3][ROWS]));
    fjit_engine *engine = columns ? fjit_engine_new(NULL, &error) : NULL;
    bool right =
        engine && show(engine, columns, columns + ROWS, columns + 2 * (size_t)ROWS, &error);
    if (!right)
        fprintf(stderr, "%s\n", *error.message ? error.message : "fjit and plain C disagree");
    fjit_engine_release(engine);
    free(columns);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
