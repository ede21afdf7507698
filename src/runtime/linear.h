/* Products, determinants and inverses of matrices in memory. Small ones take plain loops, in the
 * order in which value/linear.c inlines them; large ones go to BLAS and LAPACK. */
#ifndef FJIT_RUNTIME_LINEAR_H
#define FJIT_RUNTIME_LINEAR_H

#include "runtime/context.h"
#include "runtime/reduce.h"

/* A matrix is passed as these words. It is row-major, unless it is `transposed`. */
enum {
    RT_MATRIX_ADDRESS,
    RT_MATRIX_ROWS,
    RT_MATRIX_COLUMNS,
    RT_MATRIX_TRANSPOSED,
    RT_MATRIX_WORDS
};

/* Each element of a small product is summed first to last, as a short reduction is. */
static inline bool rt_is_small_product(int64_t rows, int64_t inner, int64_t columns) {
    enum { MOST_TERMS = 512 };
    return inner <= RT_REDUCE_LANES && (double)rows * (double)inner * (double)columns <= MOST_TERMS;
}

/* (matrix, matrix) -> the address of their product, which is zeros if the inner sizes differ. */
fjit_host_call fjit_native_product_f64, fjit_native_product_f32;

/* (address, rows, columns) -> the determinant, which is 0 unless the matrix is square. */
fjit_host_call fjit_native_determinant;

/* (address, rows, columns) -> the address of the inverse, and whether there is none. */
fjit_host_call fjit_native_inverse;

#endif
