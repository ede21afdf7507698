/* Where output goes. A file appears whole or not at all. */
#ifndef FJIT_TABLE_SINK_H
#define FJIT_TABLE_SINK_H

#include "table/text.h"

#include <limits.h>

/* A process has one sink open at a time. */
typedef struct sink {
    const char *name;
    int descriptor;
    bool staged;      /* the bytes go to a file that sink_commit moves to `target` */
    bool reader_left; /* a write failed because a pipe was closed */
    char target[PATH_MAX];
} sink;

/* NULL and "-" are standard output. Pipes and devices are written as they are. */
bool sink_open(sink *out, const char *path, fjit_error *error);

bool sink_write(sink *out, slice bytes, fjit_error *error);

/* Replaces the first bytes of a staged file. */
bool sink_rewrite_start(sink *out, slice bytes, fjit_error *error);

/* Each of these closes the sink. Only the first touches the file at its path. */
bool sink_commit(sink *out, fjit_error *error);
void sink_discard(sink *out);

/* Replaces `bytes` by one gzip member. Members may be written one after another. */
bool gzip_compress(buffer *bytes, fjit_error *error);

#endif
