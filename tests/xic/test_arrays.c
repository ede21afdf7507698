/* Local arrays, against the same stores made in C. */
#include <math.h>
#include <stdlib.h>

#include "xic/formula.h"

static void expect_extents(const char *formula, int rank, const int64_t *extents) {
    fjit_kernel *kernel = xic_compile(formula, "i");
    cr_expect_eq(fjit_output(kernel, 0)->rank, rank, "%s", formula);
    cr_expect_arr_eq(fjit_output(kernel, 0)->extents, extents, rank * sizeof *extents, "%s",
                     formula);
    fjit_kernel_release(kernel);
}

Test(arrays, the_size_holds_every_literal_store) {
    expect_extents("a[1]; b = a; b[4] = 1; a", 1, (int64_t[]){5});
    expect_extents("a[1]; a[2.9]++; x = a[7]; a[i + 9] = 1; c = b = a", 1, (int64_t[]){3});
    expect_extents("a[1,1]; a[5,i] = 1; a", 2, (int64_t[]){2, 2});
    expect_extents("a[0,1] = [1,2,3,4]; a[2] = 1; a", 2, (int64_t[]){3, 3});
    expect_extents("a[1,2,0]; a[1] = [1,2,3,4,5,6]; a", 3, (int64_t[]){2, 3, 2});
    cr_expect_eq(xic_number("a[1]; x = a[3]; a[3] = 1; x", "", NULL), 0);
}

Test(arrays, a_large_sparse_array_is_the_result) {
    enum { SIZE = 65536 };
    double *a = calloc(2 * (size_t)SIZE, sizeof *a), sum = 0;
    xic_run("a[255,255] = 1; a[i,2] = 2; a[7,2]++; a[3,9] = [1,2,3,4,5,i]; a", "i", 2,
            INPUTS(DOUBLES(7, 256)), a);
    for (int k = 0; k < 2 * SIZE; k++)
        sum += a[k];
    cr_expect(a[SIZE - 1] == 1 && a[519] == 3 && a[9 * 256 + 8] == 7 && a[SIZE + 519] == 1);
    cr_expect_eq(sum, 26 + 273);
    free(a);
}

Test(arrays, a_long_list_is_a_table) {
    buffer text = {0};
    for (int k = 0; k < 65536; k++)
        buffer_print(&text, "%s%d", k ? "," : "a[0] = [", 3 * k);
    buffer_add_text(&text, "]; a[i] - a[i - 1] + a[i]");
    double result[3];
    xic_run(text.bytes, "i", 3, INPUTS(DOUBLES(1, 65535, 65536)), result);
    cr_expect(result[0] == 6 && result[1] == 3 * 65536 && isnan(result[2]));
    buffer_free(&text);
}

enum { ROWS = 13, LARGEST = 48 };

/* A formula, and what its array `a` should hold for each value of its input `i`. */
typedef struct trial {
    buffer text;
    int size;
    double i[ROWS], a[ROWS][LARGEST];
} trial;

typedef struct subscript {
    int offset;
    bool moves;
} subscript;

static subscript add_element(trial *t) {
    subscript s = {(int)xic_random(0, t->size), xic_random(0, 1) < 0.4};
    buffer_print(&t->text, "a[%s%d]", s.moves ? "i + " : "", s.offset);
    return s;
}

static double *element_at(trial *t, int row, subscript s) {
    double position = trunc(s.offset + (s.moves ? t->i[row] : 0));
    return position >= 0 && position < t->size ? &t->a[row][(int)position] : NULL;
}

static void add_copy(trial *t, double increase) {
    double threshold = floor(xic_random(-12, 4));
    bool guarded = xic_random(0, 1) < 0.4;
    buffer_print(&t->text, guarded ? "; i > %g & (" : "; (", threshold);
    subscript to = add_element(t);
    buffer_add_text(&t->text, " = ");
    subscript from = add_element(t);
    buffer_print(&t->text, " + %g)", increase);
    for (int row = 0; row < ROWS; row++) {
        double *target = element_at(t, row, to), *origin = element_at(t, row, from);
        if (target && (!guarded || t->i[row] > threshold))
            *target = origin ? *origin + increase : NAN;
    }
}

static void add_list(trial *t, int first) {
    enum { LENGTH = 6 };
    int start = (int)xic_random(0, t->size - LENGTH + 1);
    buffer_print(&t->text, "; a[%d] = ", start);
    for (int k = 0; k < LENGTH; k++) {
        buffer_print(&t->text, "%c%d", k ? ',' : '[', first + k);
        for (int row = 0; row < ROWS; row++)
            t->a[row][start + k] = first + k;
    }
    buffer_add_text(&t->text, "]");
}

Test(arrays, random_stores_and_reads) {
    for (int round = 0; round < 16; round++) {
        trial t = {.size = round % 2 ? LARGEST : 7,
                   .i = {0, 1, -1, 2, -2, 3.5, -0.5, -5, 6, -11, 17, NAN, -1e30}};
        buffer_print(&t.text, "a[%d]", t.size - 1);
        for (int step = 1; step <= 16; step++) {
            if (xic_random(0, 1) < 0.2)
                add_list(&t, 100 * step);
            else
                add_copy(&t, step);
        }
        buffer_add_text(&t.text, "; a");
        double result[ROWS * LARGEST];
        xic_run(t.text.bytes, "i", ROWS, INPUTS(t.i), result);
        for (int k = 0; k < ROWS * t.size; k++)
            if (!xic_same(result[k], t.a[k / t.size][k % t.size]))
                cr_assert_fail("%s: element %d at i = %g", t.text.bytes, k % t.size,
                               t.i[k / t.size]);
        buffer_free(&t.text);
    }
}
