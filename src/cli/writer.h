/* The ways in which `fjit run` writes its rows: as text, as .npy, or as a summary. */
#ifndef FJIT_CLI_WRITER_H
#define FJIT_CLI_WRITER_H

#include "cli/lot.h"

typedef struct writer writer;

struct writer {
    const plan *plan;
    char delimiter;
    /* Checks that the outputs can be written, and gives what goes before the rows. */
    bool (*begin)(writer *w, buffer *out, fjit_error *error);
    /* Fills `bytes`, on any thread. */
    void (*convert)(const writer *w, lot *part);
    /* Optional: takes the bytes of each lot in order, which are then not written. */
    void (*absorb)(writer *w, const lot *part);
    /* Optional: gives what goes after the rows, or if `rewrites_start`, over the beginning. */
    void (*end)(writer *w, uint64_t rows, buffer *out);
    bool rewrites_start;
    buffer state;
};

writer text_writer(const plan *p, char delimiter);
writer summary_writer(const plan *p, char delimiter);
writer npy_writer(const plan *p);

#endif
