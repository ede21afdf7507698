/* A line on the terminal that shows how far a long run has come. */
#ifndef FJIT_CLI_PROGRESS_H
#define FJIT_CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct progress {
    bool enabled, showing;
    double due; /* in seconds */
} progress;

/* It shows only if standard error is a terminal. */
progress progress_start(bool wanted);

/* `share` is negative if the end is unknown. */
void progress_update(progress *line, uint64_t rows, double share);
void progress_end(progress *line);

#endif
