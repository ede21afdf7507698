/* Cuts a text into tokens, as a grammar says. */
#ifndef FJIT_SYNTAX_LEXER_H
#define FJIT_SYNTAX_LEXER_H

#include "base/job.h"
#include "syntax/grammar.h"

typedef enum token_kind {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_NAME,
    TOKEN_SYMBOL
} token_kind;

typedef struct token {
    token_kind kind;
    span where;
    const char *text; /* a name or string, decoded; a number as written; a symbol as in its table */
    double number;
    bool quoted; /* a name that was written in quotes */
    bool after_blank;
} token;

typedef struct lexer {
    job *job;
    const grammar *grammar;
    const source *source;
    const char *text, *at, *end; /* the source's text, with continued lines joined */
    const uint32_t *origins; /* if any were: for each byte of `text`, its offset in the source */
} lexer;

lexer lexer_start(job *j, const grammar *g, const source *text, size_t offset);
token lexer_next(lexer *l);

/* For a grammar's `scan`, which moves `at` past a token and fills in all but its place. */
span lexer_span(const lexer *l, const char *begin, const char *end);
const char *lexer_skip_digits(const char *text);

/* If the text holds a typographic sign for an operator, advice that starts with "; ". Else "". */
const char *lexer_lookalike_advice(job *j, const char *text);

/* Scans the double-quoted text at `at`, in which \" \\ and \n are the only escapes. */
const char *lexer_scan_quoted_name(lexer *l);

#endif
