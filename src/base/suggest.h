/* Finds, among candidates, the one that a mistyped word most likely meant. */
#ifndef FJIT_BASE_SUGGEST_H
#define FJIT_BASE_SUGGEST_H

#include "base/job.h"

typedef struct suggestion {
    const char *word, *best;
    size_t distance;
} suggestion;

void suggestion_consider(suggestion *s, const char *candidate);

/* "; did you mean 'x'?", or `otherwise` if nothing was near. */
const char *suggestion_text(job *j, const suggestion *s, const char *otherwise);

#endif
