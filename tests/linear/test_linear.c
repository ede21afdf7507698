/* Products, determinants and inverses: inlined, in plain loops, and through BLAS and LAPACK. */
#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "runtime/linear.h"
#include "support/arrays.h"

#define FORMULA(dialect, text, ...) (&(test_formula){dialect, text, .inputs = {__VA_ARGS__}})

static test_array matrix(const char *name, int64_t rows, int64_t columns) {
    return (test_array){name, test_numbers(rows * columns, (uint64_t)*name), 2, {rows, columns}};
}

static test_array transposed(const test_array *m) {
    int64_t rows = m->extents[0], columns = m->extents[1];
    double *elements = test_memory((size_t)(rows * columns), sizeof(double));
    for (int64_t k = 0; k < rows * columns; k++)
        elements[k % columns * rows + k / columns] = m->elements[k];
    return (test_array){m->name, elements, 2, {columns, rows}};
}

static double *multiply(const double *a, const double *c, int64_t rows, int64_t inner,
                        int64_t columns) {
    double *out = test_memory((size_t)(rows * columns), sizeof(double));
    for (int64_t i = 0; i < rows * columns; i++)
        for (int64_t k = 0; k < inner; k++)
            out[i] += a[i / columns * inner + k] * c[k * columns + i % columns];
    return out;
}

static void expect_near(const test_formula *formula, unsigned way, int64_t count,
                        const double *wanted) {
    test_outcome got = test_evaluate(formula, way);
    cr_assert_eq(got.count, count, "%s: %s", formula->text, got.error.message);
    int wrong = 0;
    for (int64_t k = 0; k < count; k++)
        wrong += !(fabs(got.elements[k] - wanted[k]) < (formula->single ? 1e-4 : 1e-12));
    cr_expect_eq(wrong, 0, "%s, of %d elements, way %u", formula->text, (int)count, way);
}

Test(linear, small_products_have_the_same_bits_fixed_and_open) {
    static const int64_t sizes[][3] = {{1, 1, 1}, {1, 64, 1}, {2, 3, 4}, {3, 40, 1}, {7, 2, 6}};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        int64_t m = sizes[k][0], n = sizes[k][1], p = sizes[k][2];
        test_array a = matrix("a", m, n), c = matrix("c", n, p);
        const double *wanted = multiply(a.elements, c.elements, m, n, p);
        test_formula *product = FORMULA("stella", "a' *.* c", transposed(&a), c);
        test_elements(product, m * p, wanted);
        product->single = true;
        test_every_way(product);
    }
}

Test(linear, large_products_in_every_layout) {
    static const int64_t sizes[][3] = {
        {20, 30, 40}, {70, 90, 1}, {1, 90, 70}, {40, 1, 50}, {1, 999, 1}};
    static const char *const texts[] = {"a *.* c", "a' *.* c", "a *.* c'", "(a' + 0) *.* c'"};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        int64_t m = sizes[k][0], n = sizes[k][1], p = sizes[k][2];
        test_array a = matrix("a", m, n), c = matrix("c", n, p);
        const double *wanted = multiply(a.elements, c.elements, m, n, p);
        for (unsigned layout = 0; layout < 4; layout++) {
            test_formula *product =
                FORMULA("stella", texts[layout], layout & 1 ? transposed(&a) : a,
                        layout & 2 ? transposed(&c) : c);
            expect_near(product, TEST_OPEN, m * p, wanted);
            expect_near(product, TEST_COLUMNS | TEST_INTERPRETED, m * p, wanted);
            product->single = true;
            expect_near(product, TEST_OPEN, m * p, wanted);
        }
    }
}

Test(linear, an_input_or_its_transpose_is_not_copied) {
    static const char *const signatures[] = {
        "a: f64[*,*], c: f64[*,*]", "uniform a: f64[*,*], uniform c: f64[*,*]",
        "a: f64[90,80], c: f64[90,80]", "uniform a: f64[90,80], uniform c: f64[90,80]"};
    for (size_t k = 0; k < sizeof signatures / sizeof *signatures; k++) {
        char *listing = fjit_emit(test_compile("stella", "a' *.* c", signatures[k], NULL),
                                  FJIT_ENTRY_ROWS, FJIT_LISTING_IR, NULL);
        cr_expect(strstr(listing, "fjit_native_product") && !strstr(listing, "collect"), "%s",
                  listing);
        fjit_text_free(listing);
    }
}

Test(linear, long_factors_that_do_not_fit_fail_the_row) {
    test_formula *misfit =
        FORMULA("stella", "SUM(a *.* c)", matrix("a", 400000, 1), matrix("c", 2, 400000));
    cr_expect_eq(test_evaluate(misfit, TEST_OPEN).error.fault, FJIT_FAULT_VALUE);
}

static const int64_t orders[] = {1, 2, 3, 5, 6, 16, 17, 60};

Test(linear, a_matrix_times_its_inverse_is_the_identity) {
    for (size_t k = 0; k < sizeof orders / sizeof *orders; k++) {
        int64_t n = orders[k];
        test_array m = matrix("m", n, n);
        const double *inverse = test_every_way(FORMULA("invest", "MINVERSE(m)", m)).elements;
        const double *identity = multiply(m.elements, inverse, n, n, n);
        for (int64_t i = 0; i < n * n; i++)
            cr_assert_float_eq(identity[i], i % (n + 1) == 0, 1e-10, "order %d", (int)n);
    }
}

/* The rows of a triangular matrix with 2s on its diagonal, in reverse order. */
Test(linear, a_determinant_counts_the_exchanges_of_rows) {
    for (size_t k = 0; k < sizeof orders / sizeof *orders; k++) {
        int64_t n = orders[k];
        double *cells = test_numbers(n * n, 1);
        for (int64_t i = 0; i < n; i++)
            for (int64_t j = 0; j <= i; j++)
                cells[(n - 1 - i) * n + j] = j == i ? 2 : 0;
        TEST_GIVES(FORMULA("invest", "MDETERM(m)", {"m", cells, 2, {n, n}}),
                   ldexp(n / 2 % 2 ? -1 : 1, (int)n));
    }
}

Test(linear, a_zero_pivot_is_singular) {
    for (size_t k = 0; k < sizeof orders / sizeof *orders; k++) {
        int64_t n = orders[k];
        double *cells = test_numbers(n * n, 1);
        memset(cells + n / 2 * n, 0, (size_t)n * sizeof *cells);
        test_array m = {"m", cells, 2, {n, n}};
        TEST_GIVES(FORMULA("invest", "MDETERM(m)", m), 0);
        for (unsigned way = 0; way <= TEST_OPEN; way++)
            cr_expect_eq(test_evaluate(FORMULA("invest", "MINVERSE(m)", m), way).error.code,
                         FJIT_ERROR_ROW);
    }
}

Test(linear, natives_are_safe_when_speculated) {
    rt_context context = {0};
    fjit_scalar absent[2 * RT_MATRIX_WORDS] = {{.i64 = 0}, {.i64 = 30}, {.i64 = 30}, {.i64 = 0},
                                               {.i64 = 0}, {.i64 = 30}, {.i64 = 30}};
    fjit_scalar results[2];
    fjit_native_product_f64(&context, absent, results);
    cr_expect_eq(((const double *)rt_address(results[0]))[899], 0);
    fjit_native_inverse(&context, absent, results);
    cr_expect(results[1].i64 && ((const double *)rt_address(results[0]))[899] == 0);
    absent[RT_MATRIX_ROWS].i64 = absent[RT_MATRIX_COLUMNS].i64 = INT64_MAX;
    fjit_native_inverse(&context, absent, results);
    cr_expect(context.out_of_memory);
    rt_context_free(&context);
}

typedef struct watch {
    int (*get_threads)(void);
    atomic_bool saw_one, done;
} watch;

static void *watch_threads(void *context) {
    watch *w = context;
    while (!w->done && !w->saw_one)
        w->saw_one = w->get_threads() == 1;
    return NULL;
}

Test(linear, openblas_is_loaded_late_and_keeps_the_thread_count_of_its_host) {
    test_evaluate(FORMULA("stella", "a *.* a", matrix("a", 8, 8)), TEST_OPEN);
    cr_assert_null(dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD));
    void *blas = dlopen("libopenblas.so.0", RTLD_LAZY);
    if (!blas)
        cr_skip_test("OpenBLAS is not installed");
    watch w = {.get_threads = dlsym(blas, "openblas_get_num_threads")};
    ((void (*)(int))dlsym(blas, "openblas_set_num_threads"))(2);
    int hosts = w.get_threads();
    pthread_t watcher;
    pthread_create(&watcher, NULL, watch_threads, &w);
    test_formula *product = FORMULA("stella", "SUM(a *.* a)", matrix("a", 300, 300));
    for (int k = 0; k < 1000 && !w.saw_one; k++)
        test_evaluate(product, TEST_OPEN);
    w.done = true;
    pthread_join(watcher, NULL);
    cr_expect(w.saw_one);
    cr_expect_eq(w.get_threads(), hosts);
}

static void *invert_with_threads(void *kernel) {
    enum { ORDER = 300 };
    fjit_array m = {test_numbers((int64_t)ORDER * ORDER, 1), .extents = {ORDER, ORDER}};
    double determinant = 0;
    fjit_batch batch = {sizeof batch, 1, (const void *[]){&m}, (void *[]){&determinant},
                        .threads = 2};
    cr_expect_eq(fjit_run_batch(kernel, &batch, NULL), FJIT_OK);
    cr_expect_float_eq(determinant, 1, 1e-8);
    return NULL;
}

Test(linear, a_run_with_threads_fits_a_small_stack) {
    test_on_small_stack(invert_with_threads, test_compile("invest", "MDETERM(MINVERSE(m) * m)",
                                                          "uniform m: f64[*,*]", NULL));
}
