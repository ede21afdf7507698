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
    parsed->spelling = line;
    bool found = take_name(&line, &name);
    parsed->spelling.end = line.begin;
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

/* False, with the error, if the dialect cannot parse the text. */
static bool parses(const program *p, const char *formula, fjit_error *error) {
    fjit_names *names = fjit_formula_names(p->given->dialect, formula, NULL, error);
    const bool parsed = names;
    fjit_names_free(names);
    return parsed;
}

/* Only a comment lets the parser get past a control character. */
static bool ends_in_comment(const program *p, slice start_of_statement) {
    statement parsed;
    if (!statement_parse(&parsed, start_of_statement))
        return false;
    buffer probe = {0};
    fjit_error error;
    buffer_append(&probe, parsed.formula.begin, slice_size(parsed.formula));
    buffer_put(&probe, '\1');
    const bool passed = parses(p, buffer_text(&probe), &error) || error.span.begin >= probe.size;
    buffer_free(&probe);
    free(parsed.name);
    return passed;
}

/* Ends the last line, which starts at `start`, with a backslash. A comment would run on past that,
 * so it is cut off. */
static void escape_line_end(const program *p, buffer *whole, size_t start) {
    for (size_t at = start; at < whole->size; at++) {
        slice rest = {whole->data + at, whole->data + whole->size};
        if ((slice_skip(&rest, "#") || slice_skip(&rest, "//")) &&
            ends_in_comment(p, (slice){whole->data, rest.begin}))
            whole->size = at;
    }
    slice line = slice_trim((slice){whole->data + start, whole->data + whole->size});
    if (slice_chop(&line, "\\"))
        whole->size = (size_t)(line.end - whole->data);
    buffer_put(whole, '\\');
}

/* Moves to `whole` the lines that are indented further than `first`, which they continue. Those
 * that say nothing stay as empty lines, so that every line keeps its number. */
static void take_continuations(const program *p, slice *text, slice first, buffer *whole) {
    size_t line_ends = 0, start = 0;
    for (slice rest = *text; rest.begin < rest.end;) {
        const slice line = slice_take_line(&rest);
        line_ends++;
        if (says_nothing(line))
            continue;
        if (indentation(line) <= indentation(first))
            return;
        const bool newline_separates = parses(p, "1\n1", NULL);
        for (; line_ends; line_ends--) {
            if (newline_separates)
                escape_line_end(p, whole, start);
            buffer_put(whole, '\n');
            start = whole->size;
        }
        buffer_append(whole, line.begin, slice_size(line));
        *text = rest;
    }
}

/* The place that follows `before`, which starts a line. */
static fjit_span place_after(slice before, uint32_t line) {
    fjit_span place = {.line = line, .column = 1};
    for (const char *c = before.begin; c < before.end; c++) {
        place.line += *c == '\n';
        place.column = *c == '\n' ? 1 : place.column + (((unsigned char)*c & 0xC0) != 0x80);
    }
    return place;
}

/* `line` is that of the file, or 0. */
static bool add_statement(program *p, slice text, uint32_t line) {
    statement parsed;
    if (memchr(text.begin, '\0', slice_size(text)) || !statement_parse(&parsed, text))
        return false;
    const slice compiled = parsed.is_definition ? text : parsed.formula;
    text_list_add(parsed.is_definition ? &p->definitions : &p->formulas, compiled.begin,
                  slice_size(compiled));
    if (!parsed.is_definition)
        text_list_add(&p->names, parsed.name, strlen(parsed.name));
    if (line) {
        const fjit_span place = place_after((slice){text.begin, compiled.begin}, line);
        buffer label = {0};
        buffer_print(&label, "%s%s", parsed.is_definition ? "definition of " : "", parsed.name);
        text_list_add(&p->labels, label.data, label.size);
        buffer_free(&label);
        buffer_append(&p->places, &place, sizeof place);
    }
    free(parsed.name);
    return true;
}

bool program_add_statements(program *p, slice text, const char *file, fjit_error *error) {
    const char *counted = text.begin;
    for (uint32_t number = 1; text.begin < text.end;) {
        const slice line = slice_take_line(&text);
        if (says_nothing(line))
            continue;
        number += (uint32_t)slice_count_line_ends((slice){counted, line.begin});
        counted = line.begin;
        buffer whole = {0};
        buffer_append(&whole, line.begin, slice_size(line));
        take_continuations(p, &text, line, &whole);
        const bool added = add_statement(p, buffer_slice(&whole), file ? number : 0);
        buffer_free(&whole);
        if (!added)
            return fail(error, "%s, line %u: %s is not of the form name = formula",
                        file ? file : "--equation", number, excerpt_of(line).text);
    }
    return true;
}

void program_locate(const program *p, fjit_error *error) {
    if (!error || !error->span.line)
        return;
    const fjit_error original = *error;
    const fjit_span within = original.span;
    buffer text = {0};
    for (size_t i = 0; i < p->labels.count; i++) {
        slice cause = slice_of(original.message);
        text.size = 0;
        buffer_print(&text, "%s:%u:%u: ", p->labels.items[i], within.line, within.column);
        if (!slice_skip(&cause, buffer_text(&text)))
            continue;
        const fjit_span start = ((const fjit_span *)p->places.data)[i];
        error_describe(error, "%s:%u:%u: in %s: %s", p->given->file, start.line + within.line - 1,
                       within.column + (within.line == 1 ? start.column - 1 : 0),
                       p->labels.items[i], cause.begin);
        error->code = original.code;
        break;
    }
    buffer_free(&text);
}
