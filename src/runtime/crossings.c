#include "runtime/crossings.h"

#include <math.h>

typedef struct series {
    const double *cells;
    int64_t rows, columns, column;
} series;

/* One whose column does not exist has no rows. */
static series series_from(const fjit_scalar *arguments) {
    series s = {rt_address(arguments[RT_SERIES_ADDRESS]), arguments[RT_SERIES_ROWS].i64,
                arguments[RT_SERIES_COLUMNS].i64, arguments[RT_SERIES_COLUMN].i64};
    if (!s.cells || s.column < 0 || s.column >= s.columns)
        s.rows = 0;
    return s;
}

static double time_at(series s, int64_t row) {
    return s.cells[row * s.columns];
}

static double value_at(series s, int64_t row) {
    return s.cells[row * s.columns + s.column];
}

/* For each row, the least time from there on. These ascend even if the times do not. */
static const double *least_times(rt_context *context, series s) {
    double *least = rt_allocate(context, s.rows, sizeof *least), so_far = INFINITY;
    for (int64_t row = s.rows - 1; least && row >= 0; row--)
        least[row] = so_far = time_at(s, row) < so_far ? time_at(s, row) : so_far;
    return least;
}

/* How many of the ascending `times` are not after `time`. `guess` is tried first. */
static int64_t count_until(const double *times, int64_t count, double time, int64_t guess) {
    int64_t low = guess > 0 && times[guess - 1] <= time ? guess : 0, high = count;
    for (int64_t near = low; near < low + 2 && near < count; near++)
        if (!(times[near] <= time))
            return near;
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (times[middle] <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void fjit_native_crossings(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    series data = series_from(arguments), limits = series_from(arguments + RT_SERIES_ARGUMENTS);
    result[0].i64 = result[1].i64 = 0;
    if (data.rows < 2 || limits.rows < 1)
        return;
    double *found = rt_allocate(context, data.rows - 1, 2 * sizeof *found);
    const double *starts = least_times(context, limits);
    int64_t count = 0, started = 0;
    int side = 0;
    for (int64_t row = 0; found && starts && row < data.rows; row++) {
        started = count_until(starts, limits.rows, time_at(data, row), started);
        if (!started)
            continue;
        double x = value_at(data, row), limit = value_at(limits, started - 1);
        int now = x > limit ? 1 : x < limit ? -1 : side;
        if (side && now != side) {
            found[2 * count] = time_at(data, row);
            found[2 * count++ + 1] = now;
        }
        side = now;
    }
    result[0].i64 = (intptr_t)found;
    result[1].i64 = count;
}
