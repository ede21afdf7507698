#include "base/suggest.h"

#include <string.h>

#include "base/ascii.h"

enum { LONGEST_WORD = 64 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours; case is free. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t rows[3][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t k = 0; k <= b_length; k++) {
            if (i == 0 || k == 0) {
                row[k] = i + k;
                continue;
            }
            char x = ascii_lower(a[i - 1]), y = ascii_lower(b[k - 1]);
            row[k] = least(least(above[k], row[k - 1]) + 1, above[k - 1] + (x != y));
            if (i > 1 && k > 1 && x == ascii_lower(b[k - 2]) && y == ascii_lower(a[i - 2]))
                row[k] = least(row[k], two_above[k - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void suggestion_consider(suggestion *s, const char *candidate) {
    size_t length = strlen(s->word), candidate_length = strlen(candidate);
    if (length > LONGEST_WORD || candidate_length > LONGEST_WORD || !candidate_length)
        return;
    size_t distance = edit_distance(s->word, length, candidate, candidate_length);
    size_t longer = length > candidate_length ? length : candidate_length;
    if (2 * distance <= longer && distance <= 3 && (!s->best || distance < s->distance))
        *s = (suggestion){s->word, candidate, distance};
}

const char *suggestion_text(job *j, const suggestion *s, const char *otherwise) {
    return s->best ? job_format(j, "; did you mean '%s'?", s->best) : otherwise;
}
