#include "syntax/lexer.h"

#include <string.h>

#include "base/ascii.h"
#include "base/number.h"

enum { LONGEST_FORMULA = 1 << 26 };

static size_t continuation_length(const char *text) {
    return text[0] != '\\' ? 0 : text[1] == '\n' ? 2 : text[1] == '\r' && text[2] == '\n' ? 3 : 0;
}

static void join_lines(lexer *l) {
    size_t length = (size_t)(l->end - l->text), kept = 0;
    char *joined = JOB_NEW(l->job, char, length + 1);
    uint32_t *origins = JOB_NEW(l->job, uint32_t, length + 1);
    for (const char *c = l->at; c < l->end;) {
        size_t skipped = continuation_length(c);
        origins[kept] = (uint32_t)(c - l->text);
        if (skipped)
            c += skipped;
        else
            joined[kept++] = *c++;
    }
    origins[kept] = (uint32_t)length;
    l->text = l->at = joined;
    l->end = joined + kept;
    l->origins = origins;
}

lexer lexer_start(job *j, const grammar *g, const source *text, size_t offset) {
    size_t length = strlen(text->text);
    if (length > LONGEST_FORMULA)
        job_fail(j, FJIT_ERROR_LIMIT, NOWHERE, "the %s is longer than %d bytes", text->label,
                 LONGEST_FORMULA);
    lexer l = {j, g, text, text->text, text->text + offset, text->text + length, NULL};
    if (g->continues_lines && strchr(l.at, '\\'))
        join_lines(&l);
    return l;
}

span lexer_span(const lexer *l, const char *begin, const char *end) {
    span where = {l->source, (uint32_t)(begin - l->text), (uint32_t)(end - l->text)};
    if (!l->origins)
        return where;
    uint32_t first = l->origins[where.begin];
    return (span){l->source, first, end > begin ? l->origins[where.end - 1] + 1 : first};
}

static bool skip_comment(lexer *l) {
    for (const syntax_comment *c = l->grammar->comments; c && c->open; c++) {
        if (!ascii_starts_with(l->at, c->open))
            continue;
        const char *inside = l->at + strlen(c->open);
        const char *close = c->close ? strstr(inside, c->close) : inside + strcspn(inside, "\n");
        if (!close)
            job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, inside),
                     "this comment is never closed; end it with '%s'", c->close);
        l->at = close + (c->close ? strlen(c->close) : 0);
        return true;
    }
    return false;
}

static void skip_blanks(lexer *l) {
    do {
        while (ascii_is_blank(*l->at) && !(*l->at == '\n' && l->grammar->statements))
            l->at++;
    } while (skip_comment(l));
}

const char *lexer_skip_digits(const char *text) {
    while (ascii_is_digit(*text))
        text++;
    return text;
}

static bool scan_number(lexer *l, token *t) {
    const grammar *g = l->grammar;
    const char *start = l->at, *c = lexer_skip_digits(start);
    if (c == start && !(*c == '.' && ascii_is_digit(c[1])))
        return false;
    bool has_point = *c == '.', has_plus = false, has_exponent = false;
    if (has_point)
        c = lexer_skip_digits(c + 1);
    if (ascii_lower(*c) == 'e') {
        const char *digits = c + 1 + (c[1] == '-' || c[1] == '+');
        has_exponent = ascii_is_digit(*digits);
        has_plus = has_exponent && c[1] == '+';
        c = has_exponent ? lexer_skip_digits(digits) : c;
    }
    const char *problem = NULL;
    if (*start == '.' && !g->leading_point)
        problem = "needs a digit before its point, as in 0.5";
    else if (g->strict_numbers && *start == '0' && ascii_is_digit(start[1]))
        problem = "cannot have leading zeros";
    else if (g->strict_numbers && has_exponent && (!has_point || has_plus))
        problem = "with an exponent needs a point and takes no '+', as in 1.0e3";
    if (problem)
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, start, c), "a number %s", problem);
    t->kind = TOKEN_NUMBER;
    t->text = job_text(l->job, start, (size_t)(c - start));
    number_parse(start, c, &t->number);
    l->at = c;
    return true;
}

static bool scan_name(lexer *l, token *t) {
    const char *start = l->at;
    while (ascii_is_word(*l->at))
        l->at++;
    if (l->at == start)
        return false;
    t->kind = TOKEN_NAME;
    t->text = job_text(l->job, start, (size_t)(l->at - start));
    return true;
}

const char *lexer_scan_quoted_name(lexer *l) {
    const char *close = l->at + 1;
    for (; *close != '"'; close += *close == '\\' ? 2 : 1) {
        if (!*close || (*close == '\\' && !close[1]))
            job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->end),
                     "this quoted name is never closed; end it with '\"'");
        if (*close == '\\' && !strchr("\"\\n", close[1]))
            job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, close, close + 2),
                     "the only escapes in a quoted name are \\\", \\\\ and \\n");
    }
    char *name = JOB_NEW(l->job, char, (size_t)(close - l->at)), *out = name;
    for (const char *c = l->at + 1; c < close; c++) {
        bool escaped = *c == '\\';
        c += escaped;
        *out++ = (char)(escaped && *c == 'n' ? '\n' : *c);
    }
    l->at = close + 1;
    return name;
}

typedef struct match {
    const char *text, *word; /* the text at the token; its name, if it is one */
    const char *spelling, *advice;
    size_t length;
} match;

static size_t matched_length(const match *m, const char *spelling) {
    if (m->word || ascii_is_letter(*spelling))
        return m->word && ascii_same(m->word, spelling) ? strlen(spelling) : 0;
    const char *c = m->text;
    for (; *spelling; spelling++) {
        if (*spelling == ' ')
            c += strspn(c, " \t");
        else if (*c++ != *spelling)
            return 0;
    }
    return (size_t)(c - m->text);
}

static void consider(match *m, const char *spelling, const char *advice) {
    size_t length = matched_length(m, spelling);
    if (length > m->length)
        *m = (match){m->text, m->word, spelling, advice, length};
}

static match longest_symbol(const grammar *g, const char *text, const char *word) {
    static const char *const always[] = {"(", ")", ","};
    match m = {.text = text, .word = word};
    for (size_t k = 0; k < COUNT_OF(always); k++)
        consider(&m, always[k], NULL);
    for (const syntax_operator *op = g->operators; op->spelling; op++)
        consider(&m, op->spelling, NULL);
    for (const char *const *spelling = g->punctuation; spelling && *spelling; spelling++)
        consider(&m, *spelling, NULL);
    if (g->statements) {
        consider(&m, ";", NULL);
        consider(&m, "\n", NULL);
    }
    for (const syntax_mistake *mistake = g->mistakes; !word && mistake && mistake->spelling;
         mistake++)
        consider(&m, mistake->spelling, mistake->advice);
    return m;
}

const char *lexer_lookalike_advice(job *j, const char *text) {
    static const struct {
        const char *sign, *ascii;
    } lookalikes[] = {
        {"\u2212", "-"},  {"\u2013", "-"},  {"\u2014", "-"},  {"\u00D7", "*"}, {"\u00B7", "*"},
        {"\u22C5", "*"},  {"\u2217", "*"},  {"\u00F7", "/"},  {"\u2215", "/"}, {"\u2264", "<="},
        {"\u2265", ">="}, {"\u00B2", "^2"}, {"\u00B3", "^3"},
    };
    for (size_t k = 0; k < COUNT_OF(lookalikes); k++)
        if (strstr(text, lookalikes[k].sign))
            return job_format(j, "; for '%s', write the ASCII '%s'", lookalikes[k].sign,
                              lookalikes[k].ascii);
    return "";
}

static void scan_symbol(lexer *l, token *t) {
    match m = longest_symbol(l->grammar, l->at, NULL);
    if (m.advice)
        job_fail(l->job, FJIT_ERROR_SYNTAX, lexer_span(l, l->at, l->at + m.length),
                 "unexpected '%s'; %s", m.spelling, m.advice);
    if (!m.spelling) {
        const char *end = l->at + 1;
        while (end < l->at + 4 && ((unsigned char)*end & 0xC0) == 0x80)
            end++;
        span where = lexer_span(l, l->at, end);
        if ((unsigned char)*l->at < ' ' || (end == l->at + 1 && (unsigned char)*l->at > '~'))
            job_fail(l->job, FJIT_ERROR_SYNTAX, where, "unexpected byte 0x%02X",
                     (unsigned char)*l->at);
        job_fail(l->job, FJIT_ERROR_SYNTAX, where, "unexpected character '%.*s'%s",
                 SPAN_TEXT(where),
                 lexer_lookalike_advice(l->job, job_text(l->job, l->at, (size_t)(end - l->at))));
    }
    t->kind = TOKEN_SYMBOL;
    t->text = m.spelling;
    l->at += m.length;
}

token lexer_next(lexer *l) {
    const char *before = l->at;
    skip_blanks(l);
    const char *start = l->at;
    token t = {.kind = TOKEN_END, .text = "", .after_blank = start > before};
    if (start < l->end && !(l->grammar->scan && l->grammar->scan(l, &t)) && !scan_number(l, &t) &&
        !scan_name(l, &t))
        scan_symbol(l, &t);
    const char *keyword = t.kind == TOKEN_NAME && !t.quoted
                              ? longest_symbol(l->grammar, start, t.text).spelling
                              : NULL;
    if (keyword) {
        t.kind = TOKEN_SYMBOL;
        t.text = keyword;
    }
    t.where = lexer_span(l, start, l->at);
    return t;
}
