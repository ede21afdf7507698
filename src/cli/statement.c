/* Reads lines of the form `name = formula`, as in a file of equations and at the prompt. */
#include "cli/program.h"

#include <stdlib.h>

static bool is_name_character(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_digit(c) || is_one_of(c, "_.$") ||
           (unsigned char)c >= 0x80;
}

/* name = bare name | '"' {character | escape} '"' */
static bool take_name(slice *line, buffer *name) {
    if (!slice_skip(line, "\"")) {
        while (line->begin < line->end && is_name_character(*line->begin))
            buffer_put(name, *line->begin++);
        return name->size && !is_digit(*name->data) && !is_one_of(*name->data, ".$");
    }
    for (; line->begin < line->end && *line->begin != '"'; line->begin++) {
        const bool escaped = *line->begin == '\\' && slice_size(*line) > 1;
        line->begin += escaped;
        buffer_put(name, (char)(escaped && *line->begin == 'n' ? '\n' : *line->begin));
    }
    return slice_skip(line, "\"") && name->size;
}

/* parameters = "(" [name {"," name}] ")" */
static bool skip_parameters(slice *line) {
    slice rest = *line;
    if (!slice_skip(&rest, "("))
        return false;
    for (bool starts_name = true; rest.begin < rest.end && *rest.begin != ')'; rest.begin++) {
        const char c = *rest.begin;
        if (is_name_character(c) ? starts_name && is_digit(c) : !is_one_of(c, ", \t"))
            return false;
        starts_name = !is_name_character(c);
    }
    if (!slice_skip(&rest, ")"))
        return false;
    *line = slice_trim(rest);
    return true;
}

/* statement = name [parameters] "=" formula */
bool statement_parse(statement *parsed, slice line) {
    buffer name = {0};
    line = slice_trim(line);
    bool found = take_name(&line, &name);
    line = slice_trim(line);
    parsed->is_definition = skip_parameters(&line);
    found = found && !slice_skip(&line, "==") && slice_skip(&line, "=");
    parsed->formula = slice_trim(line);
    parsed->name = found ? text_copy(name.data, name.size) : NULL;
    buffer_free(&name);
    return found;
}

static size_t indentation(slice line) {
    size_t count = 0;
    while (count < slice_size(line) && is_blank(line.begin[count]))
        count++;
    return count;
}

static bool says_nothing(slice line) {
    line = slice_trim(line);
    return line.begin == line.end || *line.begin == '#';
}

/* Moves to `whole` the lines that are indented further than `first`, which they continue. */
static void take_continuations(slice *text, slice first, buffer *whole) {
    for (slice rest = *text; rest.begin < rest.end;) {
        const slice line = slice_take_line(&rest);
        if (says_nothing(line))
            continue;
        if (indentation(line) <= indentation(first))
            return;
        buffer_put(whole, '\n');
        buffer_append(whole, line.begin, slice_size(line));
        *text = rest;
    }
}

static bool add_statement(program *p, slice text) {
    statement parsed;
    if (memchr(text.begin, '\0', slice_size(text)) || !statement_parse(&parsed, text))
        return false;
    if (parsed.is_definition) {
        text_list_add(&p->definitions, text.begin, slice_size(text));
    } else {
        text_list_add(&p->names, parsed.name, strlen(parsed.name));
        text_list_add(&p->formulas, parsed.formula.begin, slice_size(parsed.formula));
    }
    free(parsed.name);
    return true;
}

bool program_add_statements(program *p, slice text, const char *origin, fjit_error *error) {
    const char *start = text.begin;
    while (text.begin < text.end) {
        const slice line = slice_take_line(&text);
        if (says_nothing(line))
            continue;
        buffer whole = {0};
        buffer_append(&whole, line.begin, slice_size(line));
        take_continuations(&text, line, &whole);
        const bool added = add_statement(p, buffer_slice(&whole));
        buffer_free(&whole);
        if (!added)
            return fail(error, "%s, line %zu: %s is not of the form name = formula", origin,
                        slice_count_line_ends((slice){start, line.begin}) + 1,
                        excerpt_of(line).text);
    }
    return true;
}
