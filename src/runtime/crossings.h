/* Finds where one time series crosses another. */
#ifndef FJIT_RUNTIME_CROSSINGS_H
#define FJIT_RUNTIME_CROSSINGS_H

#include "runtime/context.h"

/* A series is one column, counted from 0, of a matrix of f64 whose first column holds the times. */
enum {
    RT_SERIES_ADDRESS,
    RT_SERIES_ROWS,
    RT_SERIES_COLUMNS,
    RT_SERIES_COLUMN,
    RT_SERIES_ARGUMENTS
};

/* (series, thresholds) -> the address and the number of pairs (time, +1 or -1), in scratch memory.
 *
 * A row's threshold is the last whose time is not after its own; a row with none is skipped. A row
 * exactly on its threshold stays on the side that it came from. */
fjit_host_call fjit_native_crossings;

#endif
