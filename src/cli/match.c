/* Compares names with headers, ever more loosely. */
#include "cli/match.h"

#include "table/text.h"

#include <wchar.h>
#include <wctype.h>

static wint_t take_folded(slice *text) {
    const unsigned char first = (unsigned char)*text->begin;
    wchar_t wide = first;
    const size_t size =
        first < 0x80 ? 1 : mbrtowc(&wide, text->begin, slice_size(*text), &(mbstate_t){0});
    text->begin += size <= slice_size(*text) ? size : 1;
    return towlower((wint_t)wide);
}

/* Signs that carry meaning, as in x' or x^2, are not among these. */
static bool skip_breaks(slice *text) {
    const char *start = text->begin;
    while (text->begin < text->end && is_one_of(*text->begin, " _-./()[],:"))
        text->begin++;
    return text->begin > start;
}

static bool same_letters(slice a, slice b, bool any_breaks) {
    while (a.begin < a.end && b.begin < b.end) {
        if (take_folded(&a) != take_folded(&b))
            return false;
        if (any_breaks && skip_breaks(&a) != skip_breaks(&b) && a.begin < a.end)
            return false;
    }
    return a.begin == a.end && b.begin == b.end;
}

static slice without_unit(slice header) {
    const char *open = slice_chop(&header, ")") ? "(" : slice_chop(&header, "]") ? "[" : NULL;
    const char *unit = open ? memchr(header.begin, *open, slice_size(header)) : NULL;
    const bool one_bracket =
        unit && !memchr(unit, *open == '(' ? ',' : ']', (size_t)(header.end - unit));
    return slice_trim((slice){header.begin, one_bracket ? unit : header.begin});
}

/* Takes the next ASCII letter or digit, in lower case, or gives 0 at the end. */
static int take_alphanumeric(const char **text) {
    while (**text) {
        const char c = *(*text)++;
        if (is_digit(c) || ((c | ' ') >= 'a' && (c | ' ') <= 'z'))
            return c | ' ';
    }
    return 0;
}

/* Every kind of match needs this, and it dismisses most pairs of a wide table quickly. */
static bool starts_alike(const char *name, const char *header) {
    for (int c; (c = take_alphanumeric(&name));)
        if (c != take_alphanumeric(&header))
            return false;
    return true;
}

match match_name(const char *dialect, const char *name, const char *header) {
    if (!*header || !starts_alike(name, header))
        return MATCH_NONE;
    if (fjit_same_name(dialect, name, header))
        return MATCH_SAME;
    const slice a = slice_trim(slice_of(name)), b = slice_of(header);
    if (same_letters(a, b, false))
        return MATCH_BUT_CASE;
    if (same_letters(a, b, true))
        return MATCH_WORDS;
    return slice_size(a) && same_letters(a, without_unit(b), true) ? MATCH_WITHOUT_UNIT
                                                                   : MATCH_NONE;
}
