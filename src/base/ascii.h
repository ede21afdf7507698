/* Character classes that, unlike <ctype.h>'s, do not follow the host's locale. */
#ifndef FJIT_BASE_ASCII_H
#define FJIT_BASE_ASCII_H

#include <stdbool.h>
#include <stddef.h>

static inline bool ascii_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline char ascii_lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline char ascii_upper(char c) {
    return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

static inline bool ascii_is_letter(char c) {
    return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z';
}

static inline bool ascii_is_word(char c) {
    return ascii_is_letter(c) || ascii_is_digit(c) || c == '_';
}

static inline bool ascii_is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

/* Whether `text` starts with `prefix`, in any case. */
static inline bool ascii_starts_with(const char *text, const char *prefix) {
    while (*prefix && ascii_lower(*text) == ascii_lower(*prefix))
        text++, prefix++;
    return !*prefix;
}

static inline bool ascii_same(const char *a, const char *b) {
    return ascii_starts_with(a, b) && ascii_starts_with(b, a);
}

#endif
