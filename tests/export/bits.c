/* Exported code gives the bits that the engine does, on this processor and on AArch64. */
#include <math.h>
#include <stdio.h>

#include "export/bits.h"
#include "export/workshop.h"
#include "jit/jit.h"

TestSuite(bits, .init = workshop_open, .fini = workshop_close);

static const struct {
    const char *dialect, *text;
} formulas[] = {
    {"stella", "k * x + y / (x - 3)"},
    {"stella", "IF x > y THEN SQRT(ABS(x)) ELSE MIN(x, k) * INT(y)"},
    {"stella", "k * EXP(-x / y)"},
    {"stella", "LN(y) + LOG10(y + k)"},
    {"stella", "SIN(x) * COS(y) + TAN(x * k)"},
    {"stella", "y ^ x + ARCTAN(x)"},
    {"xic", "sinh(x) * tanh(y) + erf(x)"},
    {"master", "{x, y, k}[y]"},
    {"master", "fib(y) + x"},
    {"master", "sum(exp(x / 9) * ramp(y))"},
    {"stella", "curve(x) * y"},
};

static double x[BITS_ROWS], y[BITS_ROWS];

static void write_inputs(void) {
    static const double special[] = {0.0, -0.0, INFINITY, -INFINITY, NAN, 1, -1};
    uint64_t seed = 5;
    for (size_t i = 0; i < BITS_ROWS; i++) {
        x[i] = i % 50 ? test_between(&seed, -9, 9) : NAN;
        y[i] = test_between(&seed, 0.1, 6);
    }
    memcpy(x + 100, special, sizeof special);
    buffer both = {0};
    buffer_add(&both, x, sizeof x);
    buffer_add(&both, y, sizeof y);
    write_file("inputs", both.bytes, both.size);
}

static fjit_kernel *kernel_of(size_t k) {
    fjit_library *library = fjit_library_new(NULL);
    fjit_library_add_table(library, "curve", FJIT_TABLE_CONTINUOUS, 3, (double[]){-4, 0, 7},
                           (double[]){1, 0.1, 3}, NULL);
    if (strcmp(formulas[k].dialect, "master") == 0) {
        buffer ramp = {0};
        buffer_add_text(&ramp, "ramp(a) = a + {0");
        for (int n = 1; n < 150; n++)
            buffer_print(&ramp, ", %d", n);
        buffer_add_text(&ramp, "}");
        fjit_library_add_definition(library, ramp.bytes, NULL);
        fjit_library_add_definition(library, "fib(n) = n < 2 ? n : fib(n-1) + fib(n-2)", NULL);
    }
    fjit_options options = {.size = sizeof options, .library = library};
    return test_compile(formulas[k].dialect, formulas[k].text, "x, y, uniform k", &options);
}

/* Writes f0.o, f1.o and so on, and table.c, which lists them. */
static void export_all(const char *target) {
    buffer includes = {0}, rows = {0};
    for (size_t k = 0; k < COUNT_OF(formulas); k++) {
        char prefix[16];
        snprintf(prefix, sizeof prefix, "f%zu", k);
        export_as(prefix, kernel_of(k), target);
        buffer_print(&includes, "#include \"%s.h\"\n", prefix);
        buffer_print(&rows, "{%s_function, %s_rows}, ", prefix, prefix);
    }
    buffer_print(&includes,
                 "#include \"../bits.h\"\nconst exported_formula exported_formulas[] = {%s{0}};\n",
                 rows.bytes);
    write_file("table.c", includes.bytes, includes.size);
}

static void check_outputs(const char *target) {
    buffer outputs = read_file("outputs");
    cr_assert_eq(outputs.size, COUNT_OF(formulas) * 2 * sizeof x);
    const double *got = (const void *)outputs.bytes;
    for (size_t k = 0; k < COUNT_OF(formulas); k++) {
        double wanted[BITS_ROWS];
        fjit_status status =
            fjit_run(kernel_of(k), BITS_ROWS, (const void *[]){x, y, &(double){BITS_K}},
                     (void *[]){wanted}, NULL);
        cr_assert(status == FJIT_OK || status == FJIT_ERROR_ROW);
        for (size_t i = 0; i < 2 * (size_t)BITS_ROWS; i++, got++)
            if (!test_same_bits(*got, wanted[i % BITS_ROWS]))
                cr_assert_fail("%s for %s, at %zu: %a, not %a", formulas[k].text, target, i, *got,
                               wanted[i % BITS_ROWS]);
    }
}

#define SOURCES STRICT "-I" PROGRAMS " " PROGRAMS "/bits.c table.c f*.o "

Test(bits, every_target_that_runs_here) {
    write_inputs();
    for (size_t k = 0; test_target(k); k++) {
        export_all(test_target(k));
        SUCCEEDS(CC SOURCES RUNTIME "-lfjit_runtime -lsleef -lm && ./a.out <inputs >outputs");
        check_outputs(test_target(k));
    }
}

/* The runtime is built from its installed sources, as a user would. */
Test(bits, aarch64_under_qemu) {
    static const char *const targets[][2] = {
        {"neon", "cortex-a53"}, {"neoverse-n1", "neoverse-n1"}, {"a64fx", "a64fx"}};
    if (shell("command -v aarch64-linux-gnu-gcc && command -v qemu-aarch64") != 0)
        cr_skip_test("needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user");
    SUCCEEDS("'%s' --install '%s' --component runtime_sources --prefix .", CMAKE, FJIT_BINARY_DIR);
    SUCCEEDS("CPATH=%s/no_sleef CC=aarch64-linux-gnu-gcc; export CPATH CC; "
             "'%s' -S share/fjit/runtime -B arm && '%s' --build arm -j2",
             PROGRAMS, CMAKE, CMAKE);
    write_inputs();
    for (size_t k = 0; k < COUNT_OF(targets); k++) {
        export_all(targets[k][0]);
        SUCCEEDS("aarch64-linux-gnu-gcc -static" SOURCES "-Larm -lfjit_runtime -lm "
                 "&& "
                 "qemu-aarch64 -cpu %s ./a.out <inputs >outputs",
                 targets[k][1]);
        check_outputs(targets[k][0]);
    }
}
