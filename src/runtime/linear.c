#include "runtime/linear.h"

#include <math.h>
#include <string.h>

#include "runtime/blas.h"

enum { LARGEST_PLAIN_ORDER = 16 };

static blas_matrix matrix_from(const fjit_scalar *words) {
    return (blas_matrix){rt_address(words[RT_MATRIX_ADDRESS]), words[RT_MATRIX_ROWS].i64,
                         words[RT_MATRIX_COLUMNS].i64, words[RT_MATRIX_TRANSPOSED].i64 != 0};
}

static void *allocate_matrix(rt_context *context, int64_t rows, int64_t columns, size_t size) {
    int64_t count;
    return rt_allocate(context, __builtin_mul_overflow(rows, columns, &count) ? -1 : count,
                       (int64_t)size);
}

/* ---- Products ---- */

static int64_t position_in(const blas_matrix *m, int64_t row, int64_t column) {
    return m->transposed ? column * m->rows + row : row * m->columns + column;
}

#define ADD_PRODUCT(type, a, c, out)                                                               \
    for (int64_t i = 0; i < (a).rows; i++)                                                         \
        for (int64_t k = 0; k < (a).columns; k++)                                                  \
            for (int64_t j = 0; j < (c).columns; j++)                                              \
    ((type *)(out))[i * (c).columns + j] +=                                                        \
        ((const type *)(a).elements)[position_in(&(a), i, k)] *                                    \
        ((const type *)(c).elements)[position_in(&(c), k, j)]

static const void *product(rt_context *context, fjit_type type, const fjit_scalar *arguments) {
    blas_matrix a = matrix_from(arguments), c = matrix_from(arguments + RT_MATRIX_WORDS);
    size_t size = type == FJIT_F32 ? sizeof(float) : sizeof(double);
    void *out = allocate_matrix(context, a.rows, c.columns, size);
    if (!out)
        return NULL;
    bool fits = a.elements && c.elements && a.columns == c.rows && a.columns > 0;
    if (fits && !rt_is_small_product(a.rows, a.columns, c.columns) &&
        blas_multiply(context->threads, type, &a, &c, out))
        return out;
    memset(out, 0, (size_t)(a.rows * c.columns) * size);
    if (fits && type == FJIT_F32)
        ADD_PRODUCT(float, a, c, out);
    else if (fits)
        ADD_PRODUCT(double, a, c, out);
    return out;
}

void fjit_native_product_f64(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    result->string = product(context, FJIT_F64, arguments);
}

void fjit_native_product_f32(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    result->string = product(context, FJIT_F32, arguments);
}

/* ---- Elimination ---- */

typedef struct elimination {
    int64_t order;
    double *cells;   /* the matrix, which becomes its factors */
    double *inverse; /* NULL if it is not wanted */
    bool negated, singular;
} elimination;

static void swap_rows(double *cells, int64_t order, int64_t i, int64_t k) {
    for (int64_t j = 0; cells && j < order; j++) {
        double held = cells[i * order + j];
        cells[i * order + j] = cells[k * order + j];
        cells[k * order + j] = held;
    }
}

static void subtract_row(double *cells, int64_t order, int64_t i, int64_t k, double factor) {
    for (int64_t j = 0; cells && j < order; j++)
        cells[i * order + j] -= factor * cells[k * order + j];
}

static void raise_pivot(elimination *e, int64_t k) {
    int64_t n = e->order;
    for (int64_t i = k + 1; i < n; i++) {
        if (fabs(e->cells[i * n + k]) > fabs(e->cells[k * n + k])) {
            swap_rows(e->cells, n, i, k);
            swap_rows(e->inverse, n, i, k);
            e->negated = !e->negated;
        }
    }
}

static void eliminate_plainly(elimination *e, const double *matrix) {
    int64_t n = e->order;
    memcpy(e->cells, matrix, (size_t)(n * n) * sizeof *matrix);
    for (int64_t k = 0; e->inverse && k < n * n; k++)
        e->inverse[k] = k % (n + 1) == 0;
    for (int64_t k = 0; k < n; k++) {
        raise_pivot(e, k);
        e->singular |= e->cells[k * n + k] == 0;
        for (int64_t i = k + 1; i < n; i++) {
            double factor = e->cells[i * n + k] / e->cells[k * n + k];
            subtract_row(e->cells, n, i, k, factor);
            subtract_row(e->inverse, n, i, k, factor);
        }
    }
    for (int64_t i = n - 1; e->inverse && i >= 0; i--) {
        for (int64_t k = i + 1; k < n; k++)
            subtract_row(e->inverse, n, i, k, e->cells[i * n + k]);
        for (int64_t j = 0; j < n; j++)
            e->inverse[i * n + j] /= e->cells[i * n + i];
    }
}

static void transpose(double *out, const double *matrix, int64_t order) {
    for (int64_t i = 0; i < order; i++)
        for (int64_t j = 0; j < order; j++)
            out[i * order + j] = matrix[j * order + i];
}

/* LAPACK is column-major. It is given the transpose, so that it too exchanges rows. */
static bool eliminate_with_lapack(rt_context *context, elimination *e, const double *matrix) {
    int64_t n = e->order;
    int *pivots = rt_allocate(context, n, sizeof *pivots);
    if (!pivots)
        return false;
    transpose(e->cells, matrix, n);
    if (!blas_factor(context->threads, (int)n, e->cells, pivots))
        return false;
    for (int64_t k = 0; k < n; k++) {
        e->negated ^= pivots[k] != k + 1;
        e->singular |= e->cells[k * n + k] == 0;
    }
    if (e->inverse) {
        blas_invert(context->threads, (int)n, e->cells, pivots, e->inverse);
        transpose(e->inverse, e->cells, n);
    }
    return true;
}

static elimination eliminate(rt_context *context, const fjit_scalar *arguments, double *inverse) {
    const double *matrix = rt_address(arguments[RT_MATRIX_ADDRESS]);
    int64_t n = arguments[RT_MATRIX_ROWS].i64;
    elimination e = {.order = n, .inverse = inverse};
    if (matrix && n == arguments[RT_MATRIX_COLUMNS].i64)
        e.cells = allocate_matrix(context, n, n, sizeof *matrix);
    if (!e.cells)
        e.singular = true;
    else if (n <= LARGEST_PLAIN_ORDER || !eliminate_with_lapack(context, &e, matrix))
        eliminate_plainly(&e, matrix);
    return e;
}

void fjit_native_determinant(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    elimination e = eliminate(context, arguments, NULL);
    double pivots = 1;
    for (int64_t k = 0; k < e.order && !e.singular; k++)
        pivots *= e.cells[k * e.order + k];
    result->f64 = e.singular ? 0 : e.negated ? -pivots : pivots;
}

void fjit_native_inverse(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    int64_t rows = arguments[RT_MATRIX_ROWS].i64, columns = arguments[RT_MATRIX_COLUMNS].i64;
    double *inverse = allocate_matrix(context, rows, columns, sizeof *inverse);
    bool singular = !inverse || eliminate(context, arguments, inverse).singular;
    if (inverse && singular)
        memset(inverse, 0, (size_t)(rows * columns) * sizeof *inverse);
    result[0].i64 = (intptr_t)inverse;
    result[1].i64 = singular;
}
