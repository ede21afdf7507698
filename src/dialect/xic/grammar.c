/* Xic's operators and keywords. */
#include <string.h>

#include "base/ascii.h"
#include "dialect/xic/xic.h"

#define OPERATOR(spelling, form, level, meaning)                                                   \
    {spelling, FORM_##form, level, XIC_##meaning, false}
#define QUOTING(spelling, form, level, meaning) {spelling, FORM_##form, level, XIC_##meaning, true}

static const syntax_operator operators[] = {
    QUOTING("[", SUBSCRIPT, 1, SUBSCRIPT), QUOTING("++", PREFIX, 2, INCREMENT),
    QUOTING("++", POSTFIX, 2, INCREMENT),  QUOTING("--", PREFIX, 2, DECREMENT),
    QUOTING("--", POSTFIX, 2, DECREMENT),  OPERATOR("-", PREFIX, 3, NEGATE),
    OPERATOR("!", PREFIX, 3, NOT),         OPERATOR("~", PREFIX, 3, NOT),
    OPERATOR("not", PREFIX, 3, NOT),       OPERATOR("^", LEFT, 4, POWER),
    OPERATOR("*", LEFT, 5, MULTIPLY),      OPERATOR("/", LEFT, 5, DIVIDE),
    OPERATOR("%", LEFT, 5, REMAINDER),     QUOTING("+", LEFT, 6, ADD),
    QUOTING("-", LEFT, 6, SUBTRACT),       OPERATOR(">", LEFT, 7, GREATER),
    OPERATOR("gt", LEFT, 7, GREATER),      OPERATOR("> =", LEFT, 7, AT_LEAST),
    OPERATOR("ge", LEFT, 7, AT_LEAST),     OPERATOR("<", LEFT, 7, LESS),
    OPERATOR("lt", LEFT, 7, LESS),         OPERATOR("< =", LEFT, 7, AT_MOST),
    OPERATOR("le", LEFT, 7, AT_MOST),      OPERATOR("= =", LEFT, 7, EQUAL),
    OPERATOR("eq", LEFT, 7, EQUAL),        OPERATOR("! =", LEFT, 7, UNEQUAL),
    OPERATOR("ne", LEFT, 7, UNEQUAL),      OPERATOR("< >", LEFT, 7, UNEQUAL),
    OPERATOR("> <", LEFT, 7, UNEQUAL),     OPERATOR("&", LEFT, 8, AND),
    OPERATOR("and", LEFT, 8, AND),         OPERATOR("|", LEFT, 9, OR),
    OPERATOR("or", LEFT, 9, OR),           OPERATOR("?", CONDITIONAL, 10, CHOOSE),
    QUOTING("=", RIGHT, 11, ASSIGN),       {0},
};

static const syntax_mistake mistakes[] = {
    {"**", "for a power, write '^'"},
    {"&&", "write '&' or 'and'"},
    {"||", "write '|' or 'or'"},
    {"+=", "write 'a = a + b'"},
    {"-=", "write 'a = a - b'"},
    {"*=", "write 'a = a * b'"},
    {"/=", "write 'a = a / b'"},
    {"=>", "write '>='"},
    {"=<", "write '<='"},
    {"<<", "Xic has no shifts: write 'a * 2^n'"},
    {">>", "Xic has no shifts: write 'floor(a / 2^n)'"},
    {"/*", "a comment starts with '#' or '//', and ends with its line"},
    {"{", "to fill an array, write 'a[0] = [1, 2, 3]'"},
    {"+", "Xic has no unary '+'"},
    {",", "a comma only separates arguments, subscripts and list items"},
    {"\n", "to continue a statement, end its line with '\\'"},
    {"mod", "for a remainder, write '%'"},
    {0},
};

static bool at_statement_start(const lexer *l) {
    const char *c = l->at;
    while (c > l->text && c[-1] != '\n' && ascii_is_blank(c[-1]))
        c--;
    return c == l->text || c[-1] == '\n' || c[-1] == ';';
}

static void refuse_control_flow(const lexer *l) {
    static const char *const keywords[] = {
        "if",   "elif",  "else",   "end",      "while",   "dowhile", "repeat", "break", "continue",
        "goto", "label", "return", "function", "endfunc", "static",  "global", "exec",  "delete"};
    for (size_t k = 0; k < COUNT_OF(keywords); k++) {
        size_t length = strlen(keywords[k]);
        if (strncmp(l->at, keywords[k], length) == 0 && !ascii_is_word(l->at[length]))
            job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->at + length),
                     "'%s' starts a statement of Xic's scripts, but a formula has only "
                     "expressions; to choose, write 'c ? a : b'",
                     keywords[k]);
    }
}

static bool scan(lexer *l, token *t) {
    if (at_statement_start(l))
        refuse_control_flow(l);
    if (ascii_starts_with(l->at, "--") && ascii_is_digit(l->at[2]))
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->at + 2),
                 "'--' decrements a variable; two signs need a blank between them");
    return xic_scan_literal(l, t);
}

const grammar xic_grammar = {
    .operators = operators,
    .punctuation = (const char *const[]){"]", ":", NULL},
    .comments = (const syntax_comment[]){{"#", NULL}, {"//", NULL}, {0}},
    .mistakes = mistakes,
    .scan = scan,
    .continues_lines = true,
    .statements = true,
    .subscripts_names = true,
    .square_groups = true,
};
