/* Prints the worst error of each compiled math function against MPFR, as a Markdown table.
 *
 *     accuracy [SAMPLES [FUNCTION]...]
 *
 * The exit status is 1 if any function breaks its bound. */
#include <stdio.h>
#include <stdlib.h>

#include "math/routine.h"
#include "math/subjects.h"

enum { BATCH = 10000, DEFAULT_SAMPLES = 1000000 };

typedef struct finding {
    double error, x, y;
} finding;

static finding worst_of(const subject *s, ir_type type, long samples) {
    static double x[BATCH], y[BATCH], results[BATCH];
    routine *r = routine_new(s->callee, type, (routine_way){.kind = VECTOR_CODE});
    uint64_t seed = 2;
    finding worst = {0};
    for (long left = (long)subject_affords(s, (size_t)samples); left > 0; left -= BATCH) {
        size_t count = (size_t)(left < BATCH ? left : BATCH);
        subject_sample(s, type, &seed, count, x, y);
        routine_run(r, count, x, y, results);
        for (size_t i = 0; i < count; i++) {
            double error = subject_error(s, type, x[i], y[i], results[i]);
            if (error > worst.error)
                worst = (finding){error, x[i], y[i]};
        }
    }
    routine_free(r);
    return worst;
}

static bool report(const subject *s, long samples) {
    bool kept = true;
    printf("| %s ", s->callee->name);
    for (ir_type type = IR_F64; type >= IR_F32; type--) {
        finding worst = worst_of(s, type, samples);
        printf("| %.2f | %a", worst.error, worst.x);
        printf(s->binary ? ", %a " : " ", worst.y);
        kept &= worst.error < s->bound;
    }
    printf("| %s |\n", kept ? "yes" : "NO");
    (void)fflush(stdout);
    return kept;
}

static int usage(const char *problem, const char *argument) {
    (void)fprintf(stderr, "accuracy: '%s' %s\nusage: accuracy [SAMPLES [FUNCTION]...]\n", argument,
                  problem);
    return 2;
}

int main(int argc, char **argv) {
    char *end = NULL;
    long samples = argc > 1 ? strtol(argv[1], &end, 10) : DEFAULT_SAMPLES;
    if (samples <= 0 || (end && *end))
        return usage("is not a positive whole number", argv[1]);
    for (int k = 2; k < argc; k++)
        if (!subject_named(argv[k]))
            return usage("is not a math function", argv[k]);

    puts("| Function | f64 ULP | at | f32 ULP | at | Within bound |\n|---|---|---|---|---|---|");
    bool kept = true;
    for (size_t k = 0; k < (argc > 2 ? (size_t)argc - 2 : subject_count); k++)
        kept &= report(argc > 2 ? subject_named(argv[2 + k]) : &subjects[k], samples);
    return !kept;
}
