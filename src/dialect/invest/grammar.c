/* The tokens and operators of invest. */
#include <string.h>

#include "base/ascii.h"
#include "dialect/invest/invest.h"

/* X(spelling, form, level, what it takes, action, variant) */
#define OPERATORS(X)                                                                               \
    X("not", PREFIX, 1, "b", invest_logic, IR_NOT)                                                 \
    X("-", PREFIX, 1, "M", invest_sign, -1)                                                        \
    X("+", PREFIX, 1, "M", invest_sign, 1)                                                         \
    X(":", LEFT, 2, NULL, NULL, 0)                                                                 \
    X("^", LEFT, 3, "x", invest_power, 0)                                                          \
    X("*", LEFT, 4, "M", invest_multiply, 0)                                                       \
    X("/", LEFT, 4, "M", invest_divide, 0)                                                         \
    X("div", LEFT, 4, "i", invest_divide_integers, IR_DIV)                                         \
    X("mod", LEFT, 4, "i", invest_divide_integers, IR_REM)                                         \
    X("and", LEFT, 4, "b", invest_logic, IR_AND)                                                   \
    X("+", LEFT, 5, "M", invest_add, IR_ADD)                                                       \
    X("-", LEFT, 5, "M", invest_add, IR_SUB)                                                       \
    X("or", LEFT, 5, "u", invest_logic, IR_OR)                                                     \
    X("xor", LEFT, 5, "u", invest_logic, IR_XOR)                                                   \
    X("&", LEFT, 5, "s", invest_concatenate, 0)                                                    \
    X("=", LEFT, 6, "M", invest_equal, IR_EQ)                                                      \
    X("<>", LEFT, 6, "M", invest_equal, IR_NE)                                                     \
    X("<", LEFT, 6, "v", invest_order, IR_LT)                                                      \
    X(">", LEFT, 6, "v", invest_order, IR_LT + INVEST_REVERSED)                                    \
    X("<=", LEFT, 6, "v", invest_order, IR_LE)                                                     \
    X(">=", LEFT, 6, "v", invest_order, IR_LE + INVEST_REVERSED)                                   \
    X("%", POSTFIX, 7, "x", invest_percent, 0)

/* All quote their left operand, since `or`, `xor`, `:` and `&` must see what it is. */
#define SYNTAX(spelling, form, level, ...) {spelling, FORM_##form, level, 0, true},
static const syntax_operator operators[] = {OPERATORS(SYNTAX){0}};

const invest_rule *invest_operator_rule(const syntax_operator *op) {
#define RULE(spelling, form, level, ...) {__VA_ARGS__},
    static const invest_rule rules[] = {OPERATORS(RULE)};
    const invest_rule *rule = &rules[op - operators];
    return rule->action ? rule : NULL;
}

static const syntax_mistake mistakes[] = {
    {"==", "to compare, write '='"},
    {"!=", "for \"not equal\", write '<>'"},
    {"><", "for \"not equal\", write '<>'"},
    {"=<", "write '<='"},
    {"=>", "write '>='"},
    {";", "separate arguments and elements with ',', and write rows as {{1, 2}, {3, 4}}"},
    {"**", "for a power, write '^'"},
    {"&&", "write 'and'"},
    {"||", "write 'or'"},
    {"|", "write 'or'"},
    {"!", "write 'not'"},
    {"?", "write 'IF(c, a, b)'"},
    {"'", "a string stands in double quotes"},
    {"[", "write an array as {1, 2}, and read an element with INDEX(M, row, column)"},
    {"#", "errors have no literals, and there are no comments"},
    {0},
};

bool invest_parse_cell(const char *name, invest_cell *cell) {
    enum { MOST_LETTERS = 3, ALPHABET = 26 };
    const int64_t beyond_any_grid = INT64_C(1) << 53;
    int64_t row = 0, column = 0;
    const char *c = name + (*name == '$');
    for (int letters = 0; letters < MOST_LETTERS && ascii_is_letter(*c); letters++)
        column = ALPHABET * column + ascii_lower(*c++) - 'a' + 1;
    c += *c == '$';
    if (*c == '0')
        return false;
    for (; ascii_is_digit(*c); c++)
        row = row < beyond_any_grid ? 10 * row + *c - '0' : row;
    *cell = (invest_cell){row - 1, column - 1};
    return row && column && !*c;
}

/* string = '"' {character | '""'} '"' */
static bool scan_string(lexer *l, token *t) {
    const char *close = strchr(l->at + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    if (!close)
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->end),
                 "this string is never closed; end it with '\"'");
    char *text = JOB_NEW(l->job, char, (size_t)(close - l->at)), *out = text;
    for (const char *c = l->at + 1; c < close; c += *c == '"' ? 2 : 1)
        *out++ = *c;
    t->kind = TOKEN_STRING;
    t->text = text;
    l->at = close + 1;
    return true;
}

/* A cell with a $ in it. Other cells are plain names. */
static bool scan_anchored_cell(lexer *l, token *t) {
    const char *end = l->at;
    while (ascii_is_letter(*end))
        end++;
    if (*end != '$')
        return false;
    while (ascii_is_word(*end) || *end == '$')
        end++;
    t->kind = TOKEN_NAME;
    t->text = job_text(l->job, l->at, (size_t)(end - l->at));
    if (!invest_parse_cell(t->text, &(invest_cell){0}))
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, end),
                 "'$' belongs only in a cell, as in $B$3");
    l->at = end;
    return true;
}

static void refuse_percent_as_remainder(const lexer *l) {
    lexer ahead = *l;
    for (ahead.at++; ascii_is_blank(*ahead.at);)
        ahead.at++;
    if (*ahead.at == '(' || (ascii_is_word(*ahead.at) && lexer_next(&ahead).kind != TOKEN_SYMBOL))
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->at + 1),
                 "'%%' makes a percentage of what is before it; for a remainder, write 'mod'");
}

static bool scan(lexer *l, token *t) {
    if (*l->at == '%')
        refuse_percent_as_remainder(l);
    return *l->at == '"' ? scan_string(l, t) : scan_anchored_cell(l, t);
}

void invest_fold_name(char *name) {
    for (; *name; name++)
        *name = ascii_lower(*name);
}

const grammar invest_grammar = {
    .operators = operators,
    .punctuation = (const char *const[]){"{", "}", NULL},
    .mistakes = mistakes,
    .scan = scan,
    .leading_point = true,
    .tight_calls = true,
    .empty_arguments = true,
    .brace_lists = true,
    .opener = "=",
};
