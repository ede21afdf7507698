/* A table from byte strings to pointers, in a job's arena. A zeroed map is empty. */
#ifndef FJIT_BASE_MAP_H
#define FJIT_BASE_MAP_H

#include "base/job.h"

typedef struct map {
    struct map_entry *entries;
    size_t count, capacity;
} map;

/* NULL if the key is absent. */
void *map_find_bytes(const map *m, const void *key, size_t size);
void *map_find(const map *m, const char *key);

/* Adds or replaces. The key is not copied. */
void map_put_bytes(job *j, map *m, const void *key, size_t size, void *value);
void map_put(job *j, map *m, const char *key, void *value);

#endif
