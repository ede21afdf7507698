/* MASTER's tokens and operators. */
#include "dialect/master/master.h"

#define OPERATOR(spelling, form, level, meaning)                                                   \
    {spelling, FORM_##form, level, MASTER_##meaning, false}

static const syntax_operator operators[] = {
    OPERATOR("[", SUBSCRIPT, 2, SUBSCRIPT),
    OPERATOR("-", PREFIX, 3, NEGATE),
    OPERATOR("!", POSTFIX, 4, FACTORIAL),
    OPERATOR("^", RIGHT, 5, POWER),
    OPERATOR("*", LEFT, 6, MULTIPLY),
    OPERATOR("/", LEFT, 6, DIVIDE),
    OPERATOR("%", LEFT, 6, REMAINDER),
    OPERATOR("+", LEFT, 7, ADD),
    OPERATOR("-", LEFT, 7, SUBTRACT),
    OPERATOR("==", LEFT, 8, EQUAL),
    OPERATOR("!=", LEFT, 8, UNEQUAL),
    OPERATOR("<", LEFT, 8, LESS),
    OPERATOR("<=", LEFT, 8, AT_MOST),
    OPERATOR(">", LEFT, 8, GREATER),
    OPERATOR(">=", LEFT, 8, AT_LEAST),
    OPERATOR("&&", LEFT, 9, AND),
    OPERATOR("||", LEFT, 9, OR),
    OPERATOR("?", CONDITIONAL, 10, CHOOSE),
    {0},
};

static const syntax_mistake mistakes[] = {
    {"**", "for a power, write '^'"},
    {"=", "to compare, write '=='"},
    {"<>", "for \"not equal\", write '!='"},
    {"&", "write '&&'"},
    {"|", "write '||'"},
    {"AND", "write '&&'"},
    {"OR", "write '||'"},
    {"MOD", "write '%'"},
    {"+", "MASTER has no prefix '+': leave it out"},
    {"!", "'!' is the factorial: for \"not x\", write 'x == 0'"},
    {"[", "write a vector in braces, as {1, 2}"},
    {"}", "a vector has one item or more, and no ',' after the last"},
    {":", "MASTER has no ranges: ':' only follows '?'"},
    {0},
};

const grammar master_grammar = {
    .operators = operators,
    .punctuation = (const char *const[]){"]", ":", "{", "}", NULL},
    .comments = (const syntax_comment[]){{"/*", "*/"}, {"//", NULL}, {0}},
    .mistakes = mistakes,
    .strict_numbers = true,
    .brace_lists = true,
};
