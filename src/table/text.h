/* Pieces of UTF-8 text, and the messages that quote them. */
#ifndef FJIT_TABLE_TEXT_H
#define FJIT_TABLE_TEXT_H

#include "fjit.h"
#include "table/buffer.h"

typedef struct slice {
    const char *begin, *end;
} slice;

static inline size_t slice_size(slice text) {
    return (size_t)(text.end - text.begin);
}

static inline slice slice_of(const char *text) {
    return (slice){text, text + strlen(text)};
}

static inline slice buffer_slice(buffer *bytes) {
    const char *end = buffer_reserve(bytes, 0);
    return (slice){bytes->data, end};
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

/* Whether `c` is one of the characters of `set`. */
static inline bool is_one_of(char c, const char *set) {
    return c && strchr(set, c);
}

/* Without the white space, no-break spaces and zero bytes at its ends. */
slice slice_trim(slice text);

/* These ignore the case of ASCII letters. */
bool slice_is(slice text, const char *word);
bool slice_skip(slice *text, const char *prefix); /* removes the prefix, if it is there */
bool slice_chop(slice *text, const char *suffix); /* removes the suffix, if it is there */

/* Removes the first line, which ends in LF, CRLF or CR, and returns it without that ending. */
slice slice_take_line(slice *text);

size_t slice_count_line_ends(slice text);

/* Rewrites as UTF-8 each byte that is not part of a UTF-8 character, taking it for Windows-1252.
 * Returns the offset of the first, or SIZE_MAX. */
size_t text_repair(buffer *text);

/* The start of a text in quotes, with control characters made harmless to a terminal. */
typedef struct excerpt {
    char text[96];
} excerpt;

excerpt excerpt_of(slice text);

/* Sets the message of `error`, and is false. */
#define fail(error, ...) (error_describe(error, __VA_ARGS__), false)
void error_describe(fjit_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
