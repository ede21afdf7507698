/* Seeded random formulas give the same bits interpreted, as a scalar function, and in the row loop
 * at every width, for every length of tail. */
#include <math.h>

#include "base/buffer.h"
#include "support/support.h"

enum { MOST_ROWS = 67, FORMULAS = 40, DEPTH = 4 };

static const char *const leaves[] = {"x", "y",   "x", "y",    "k",  "0",   "1",
                                     "2", "0.5", "3", "1e-3", "PI", "INF", "(-0)"};

static const char *const forms[] = {
    "(@ + @)",
    "(@ - @)",
    "(@ * @)",
    "(@ / @)",
    "(@ + @)",
    "(@ * @)",
    "(@ // @)",
    "(@ MOD @)",
    "(@ ^ @)",
    "(@ ^ 3)",
    "(@ ^ -2)",
    "(@ ^ 0.5)",
    "(-@)",
    "(NOT @)",
    "(@ < @)",
    "(@ >= @)",
    "(@ = @)",
    "(@ <> @)",
    "(@ AND @)",
    "(@ OR @)",
    "(IF @ > @ THEN @ ELSE @)",
    "(IF @ THEN @ ELSE @)",
    "ABS(@)",
    "SQRT(@)",
    "EXP(@)",
    "LN(@)",
    "LOG10(@)",
    "SIN(@)",
    "COS(@)",
    "TAN(@)",
    "ARCSIN(@)",
    "ARCCOS(@)",
    "ARCTAN(@)",
    "SINH(@)",
    "COSH(@)",
    "TANH(@)",
    "INT(@)",
    "ROUND(@)",
    "MAX(@, @)",
    "MIN(@, @, @)",
    "MEAN(@, @)",
    "ROOTN(@, 3)",
    "GAMMALN(@)",
    "FACTORIAL(@)",
    "NORMALCDF(@, @)",
    "INVNORM(@)",
    "SAFEDIV(@, @, @)",
};

#define PICK(seed, list) ((list)[test_random(seed) % (sizeof(list) / sizeof *(list))])

static void write_formula(buffer *out, uint64_t *seed, int depth) {
    bool leaf = depth == 0 || (depth < DEPTH && test_random(seed) % 4 == 0);
    for (const char *c = leaf ? PICK(seed, leaves) : PICK(seed, forms); *c; c++) {
        if (*c == '@')
            write_formula(out, seed, depth - 1);
        else
            buffer_add(out, c, 1);
    }
}

static double random_input(uint64_t *seed) {
    static const double awkward[] = {0.0,       -0.0, 1,      -1,    2,     0.5,   INFINITY,
                                     -INFINITY, NAN,  1e-310, 1e-40, 1e300, -1e18, 710};
    return test_random(seed) % 5 == 0 ? PICK(seed, awkward) : test_between(seed, -4, 4);
}

typedef struct trial {
    const char *formula, *signature;
    bool single, fast;
    double x[MOST_ROWS], y[MOST_ROWS], k, wanted[MOST_ROWS];
    char *columns[3]; /* each ends at a guard page */
} trial;

static size_t size_of(const trial *t) {
    return t->single ? sizeof(float) : sizeof(double);
}

static void *place(const trial *t, char *end, const double *values, size_t rows) {
    void *start = end - rows * size_of(t);
    for (size_t row = 0; row < rows; row++) {
        if (t->single)
            ((float *)start)[row] = (float)values[row];
        else
            ((double *)start)[row] = values[row];
    }
    return start;
}

static void run_rows(const trial *t, fjit_kernel *kernel, size_t rows, double *results) {
    double uniform;
    void *out = t->columns[2] - rows * size_of(t);
    const void *inputs[] = {place(t, t->columns[0], t->x, rows),
                            place(t, t->columns[1], t->y, rows),
                            place(t, (char *)(&uniform + 1), &t->k, 1)};
    test_run(kernel, rows, inputs, out);
    for (size_t row = 0; row < rows; row++)
        results[row] = t->single ? ((float *)out)[row] : ((double *)out)[row];
}

static bool check(const trial *t, const char *way, size_t rows, const double *got) {
    for (size_t row = 0; row < rows; row++) {
        if (!test_same_bits(got[row], t->wanted[row])) {
            cr_expect_fail("%s\n%s, row %zu of %zu, x=%a y=%a k=%a: %a, but interpreted %a",
                           t->formula, way, row, rows, t->x[row], t->y[row], t->k, got[row],
                           t->wanted[row]);
            return false;
        }
    }
    return true;
}

static void check_compiled(const trial *t, const char *target, bool quick) {
    fjit_options options = {
        .size = sizeof options, .target = target, .quick = quick, .fast = t->fast};
    fjit_kernel *kernel = test_compile("stella", t->formula, t->signature, &options);
    double got[MOST_ROWS];
    for (size_t rows = 0; rows <= MOST_ROWS; rows++) {
        run_rows(t, kernel, rows, got);
        if (!check(t, target, rows, got))
            return;
    }
    fjit_function_pointer f = fjit_function(kernel, NULL);
    cr_assert(f);
    for (size_t row = 0; row < MOST_ROWS; row++)
        got[row] = t->single ? ((float (*)(float, float, float))f)((float)t->x[row],
                                                                   (float)t->y[row], (float)t->k)
                             : ((double (*)(double, double, double))f)(t->x[row], t->y[row], t->k);
    check(t, "scalar function", MOST_ROWS, got);
}

static void try_formulas(uint64_t seed, bool single, bool fast) {
    trial t = {.single = single,
               .fast = fast,
               .signature = single ? "x: f32, y: f32, uniform k: f32 -> f32" : "x, y, uniform k"};
    for (size_t k = 0; k < 3; k++)
        t.columns[k] = (char *)test_memory(MOST_ROWS, sizeof(double)) + MOST_ROWS * sizeof(double);
    for (int round = 0; round < FORMULAS; round++) {
        buffer formula = {0};
        write_formula(&formula, &seed, DEPTH);
        t.formula = formula.bytes;
        t.k = random_input(&seed);
        for (size_t row = 0; row < MOST_ROWS; row++) {
            t.x[row] = random_input(&seed);
            t.y[row] = random_input(&seed);
        }
        fjit_options options = {.size = sizeof options, .fast = fast};
        fjit_kernel *oracle =
            fjit_compile(test_interpreter(), "stella", t.formula, t.signature, &options, NULL);
        cr_assert(oracle, "%s", t.formula);
        run_rows(&t, oracle, MOST_ROWS, t.wanted);
        for (size_t k = 0; test_target(k); k++)
            check_compiled(&t, test_target(k), false);
        check_compiled(&t, "host", true);
        buffer_free(&formula);
    }
}

Test(random_formulas, f64) {
    try_formulas(1, false, false);
}

Test(random_formulas, f32) {
    try_formulas(2, true, false);
}

Test(random_formulas, with_the_fast_option) {
    try_formulas(3, false, true);
}
