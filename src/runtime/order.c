#include "runtime/order.h"

#include <math.h>

#include "base/hash.h"

typedef struct ordering {
    const double *keys, *ties;
} ordering;

static int compare(double x, double y) {
    return isnan(x) || isnan(y) ? !isnan(y) - !isnan(x) : (x > y) - (x < y);
}

/* No two positions are equal in this order, so repeated keys cost nothing more. */
static bool precedes(const ordering *by, int64_t i, int64_t j) {
    int order = compare(by->keys[i], by->keys[j]);
    if (!order && by->ties)
        order = compare(by->ties[i], by->ties[j]);
    return order ? order < 0 : i < j;
}

static void swap(int64_t *positions, int64_t i, int64_t j) {
    int64_t held = positions[i];
    positions[i] = positions[j];
    positions[j] = held;
}

/* Splits [low, high] round a scattered pivot, and returns where that lands. */
static int64_t partition(const ordering *by, int64_t *positions, int64_t low, int64_t high) {
    uint64_t scattered = hash_word((uint64_t)low, (uint64_t)high) % (uint64_t)(high - low + 1);
    swap(positions, low + (int64_t)scattered, high);
    for (int64_t k = low; k < high; k++)
        if (precedes(by, positions[k], positions[high]))
            swap(positions, low++, k);
    swap(positions, low, high);
    return low;
}

void fjit_native_select_rank(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    int64_t count = arguments[1].i64, rank = arguments[4].i64;
    ordering by = {rt_address(arguments[0]),
                   arguments[3].i64 == count ? rt_address(arguments[2]) : NULL};
    bool exists = by.keys && rank >= 0 && rank < count;
    int64_t *positions = exists ? rt_allocate(context, count, sizeof *positions) : NULL;
    result->i64 = -1;
    if (!positions)
        return;
    for (int64_t k = 0; k < count; k++)
        positions[k] = k;
    for (int64_t low = 0, high = count - 1; low < high;) {
        int64_t pivot = partition(&by, positions, low, high);
        low = pivot <= rank ? pivot + 1 : low;
        high = pivot >= rank ? pivot - 1 : high;
    }
    result->i64 = positions[rank];
}
