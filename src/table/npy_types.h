/* What the header of a .npy file needs to know about its elements. */
#ifndef FJIT_TABLE_NPY_TYPES_H
#define FJIT_TABLE_NPY_TYPES_H

#include "table/npy.h"

/* FJIT_UNKNOWN for elements that are not numbers. */
fjit_type npy_type_read_as(char kind, size_t size);

/* Makes a view of 64-bit unsigned integers read as f64, if one of them is too large for i64. */
void npy_widen_unsigned(npy_view *view);

#endif
