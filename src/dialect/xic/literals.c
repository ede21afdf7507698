/* Xic's numbers, characters and strings. */
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/ascii.h"
#include "base/number.h"
#include "dialect/xic/xic.h"

#define MALFORMED(l, begin, end, ...)                                                              \
    job_fail((l)->job, FJIT_ERROR_SYNTAX, lexer_span(l, begin, end), __VA_ARGS__)

/* ---- Numbers ---- */

typedef struct suffix {
    const char *text;
    int exponent;
    double factor;
} suffix;

static const suffix suffixes[] = {
    {"", 0, 1},   {"a", -18, 1}, {"f", -15, 1}, {"p", -12, 1}, {"n", -9, 1}, {"u", -6, 1},
    {"m", -3, 1}, {"k", 3, 1},   {"meg", 6, 1}, {"g", 9, 1},   {"t", 12, 1}, {"mil", 0, 25.4e-6},
};

/* All that touches a number belongs to it, or is an error. */
static const char *skip_attached(const char *text) {
    while (ascii_is_word(*text) || *text == '.')
        text++;
    return text;
}

static double scan_hexadecimal(lexer *l) {
    const char *start = l->at, *digits = start + 2, *end = skip_attached(digits);
    if (end == digits || digits + strspn(digits, "0123456789abcdefABCDEF") != end)
        MALFORMED(l, start, end,
                  "a hexadecimal number is '0x' and digits from 0 to f, with no point or suffix");
    l->at = end;
    return strtod(job_text(l->job, start, (size_t)(end - start)), NULL);
}

static int64_t scan_exponent(lexer *l) {
    enum { BEYOND_ANY_DOUBLE = 1000000000 };
    if (ascii_lower(*l->at) != 'e' && ascii_lower(*l->at) != 'd')
        return 0;
    bool negative = l->at[1] == '-';
    const char *digits = l->at + 1 + (negative || l->at[1] == '+');
    int64_t exponent = 0;
    for (; ascii_is_digit(*digits); l->at = ++digits)
        if (exponent < BEYOND_ANY_DOUBLE)
            exponent = 10 * exponent + (*digits - '0');
    return negative ? -exponent : exponent;
}

static const suffix *scan_suffix(lexer *l) {
    const char *start = l->at;
    l->at = skip_attached(start);
    const char *text = job_text(l->job, start, (size_t)(l->at - start));
    for (size_t k = 0; k < COUNT_OF(suffixes); k++)
        if (ascii_same(text, suffixes[k].text))
            return &suffixes[k];
    MALFORMED(l, start, l->at, "a number cannot end in '%.40s'; %s", text,
              *text == '.' ? "it has one point at most, before any exponent"
                           : "its suffixes are a f p n u m mil k meg g t; to multiply, write '*'");
}

/* The suffix goes into the exponent, so that 4.7n is rounded once and equals 4.7e-9. */
static double scan_decimal(lexer *l) {
    const char *start = l->at;
    l->at = lexer_skip_digits(start);
    if (*l->at == '.')
        l->at = lexer_skip_digits(l->at + 1);
    int length = (int)(l->at - start);
    int64_t exponent = scan_exponent(l);
    const suffix *scale = scan_suffix(l);
    const char *text =
        job_format(l->job, "%.*se%" PRId64, length, start, exponent + scale->exponent);
    double number = 0;
    number_parse(text, text + strlen(text), &number);
    return number * scale->factor;
}

/* ---- Characters and strings ---- */

static bool is_octal(char c) {
    return c >= '0' && c <= '7';
}

/* One byte, or the one that an escape stands for. A backslash that starts none is itself. */
static unsigned char scan_byte(lexer *l) {
    static const char letters[] = "abfnrtv'\"\\", meanings[] = "\a\b\f\n\r\t\v'\"\\";
    const char *start = l->at++;
    if (*start != '\\' || !*l->at)
        return (unsigned char)*start;
    const char *letter = strchr(letters, *l->at);
    if (letter) {
        l->at++;
        return (unsigned char)meanings[letter - letters];
    }
    int code = is_octal(*l->at) ? 0 : '\\';
    while (l->at <= start + 3 && is_octal(*l->at))
        code = 8 * code + (*l->at++ - '0');
    if (code > UCHAR_MAX)
        MALFORMED(l, start, l->at, "an octal escape is one byte, so at most \\377");
    return (unsigned char)code;
}

/* The code point of a character of several bytes in UTF-8, or else as scan_byte. */
static int scan_code(lexer *l) {
    const unsigned char *bytes = (const unsigned char *)l->at;
    int length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1;
    int code = bytes[0] & (0x7F >> length), read = 1;
    for (; read < length && (bytes[read] & 0xC0) == 0x80; read++)
        code = code << 6 | (bytes[read] & 0x3F);
    if (length == 1 || read < length)
        return scan_byte(l);
    l->at += length;
    return code;
}

static bool ends_line(char c) {
    return c == '\n' || c == '\0';
}

static double scan_character(lexer *l) {
    const char *start = l->at++;
    int code = ends_line(*l->at) || *l->at == '\'' ? -1 : scan_code(l);
    if (code < 0 || *l->at != '\'')
        MALFORMED(l, start, l->at,
                  "single quotes hold exactly one character or escape; a string goes in double "
                  "quotes");
    l->at++;
    return code;
}

static const char *scan_string(lexer *l) {
    const char *start = l->at++;
    LIST(char) text = {0};
    while (*l->at != '"') {
        const char *before = l->at;
        if (ends_line(*before))
            MALFORMED(l, start, before, "this string is not closed on its line; end it with '\"'");
        char byte = (char)scan_byte(l);
        if (!byte)
            MALFORMED(l, before, l->at, "a string cannot hold a zero byte");
        LIST_ADD(l->job, text, byte);
    }
    l->at++;
    LIST_ADD(l->job, text, '\0');
    return text.items;
}

bool xic_scan_literal(lexer *l, token *t) {
    const char *start = l->at;
    if (*start == '"') {
        t->kind = TOKEN_STRING;
        t->text = scan_string(l);
        return true;
    }
    if (*start == '\'')
        t->number = scan_character(l);
    else if (ascii_starts_with(start, "0x"))
        t->number = scan_hexadecimal(l);
    else if (ascii_is_digit(start[*start == '.']))
        t->number = scan_decimal(l);
    else
        return false;
    t->kind = TOKEN_NUMBER;
    t->text = job_text(l->job, start, (size_t)(l->at - start));
    return true;
}
