/* Redraws one line of standard error, a few times a second. */
#include "cli/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const double first_delay = 0.5, interval = 0.2;
enum { WIDTH = 40 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

progress progress_start(bool wanted) {
    return (progress){.enabled = wanted && isatty(STDERR_FILENO), .due = now() + first_delay};
}

void progress_update(progress *line, uint64_t rows, double share) {
    if (!line->enabled || now() < line->due)
        return;
    line->due = now() + interval;
    line->showing = true;
    if (share < 0)
        fprintf(stderr, "\rfjit: %" PRIu64 " rows", rows);
    else
        fprintf(stderr, "\rfjit: %3.0f%%, %" PRIu64 " rows", 100 * share, rows);
}

void progress_end(progress *line) {
    if (line->showing)
        fprintf(stderr, "\r%*s\r", WIDTH, "");
    line->showing = false;
}
