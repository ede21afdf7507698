/* A seeded network of mass-action reactions, two for each species, as equations and as C. */
#ifndef FJIT_PERF_NETWORK_H
#define FJIT_PERF_NETWORK_H

#include <stdio.h>
#include <stdlib.h>

#include "fjit.h"

/* A + B -> C + D, or A -> C. */
typedef struct reaction {
    double constant;
    size_t order, from[2], to[2];
} reaction;

typedef struct network {
    size_t species, reaction_count;
    reaction *reactions;
    fjit_equation *equations; /* in `master`, whose arithmetic is also C; the input is y */
    const char **sums;        /* each equation again, in terms of the rates r */
    char signature[32];
} network;

/* Ends the program if `condition` is false. */
static inline void require(bool condition, const char *cause) {
    if (condition)
        return;
    fprintf(stderr, "bench_systems: %s\n", cause);
    exit(1);
}

network network_new(size_t species);
void network_free(network *n);

/* void rates(y, out), as the very equations in one function; or cut into short functions that pass
 * the rates in an array, which gcc compiles many times sooner. */
typedef void network_writer(const network *n, FILE *out);
network_writer network_write_rates_whole, network_write_rates_in_parts;

/* void jacobian(y, out), which is dense and column-major. */
void network_write_jacobian(const network *n, FILE *out);

#endif
