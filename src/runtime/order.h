/* Finds the element of a given rank in an array in memory, in linear time on average. */
#ifndef FJIT_RUNTIME_ORDER_H
#define FJIT_RUNTIME_ORDER_H

#include "runtime/context.h"

/* (keys, count, ties, count, rank) -> a position, as value/order.h says. The arrays are of f64. */
fjit_host_call fjit_native_select_rank;

#endif
