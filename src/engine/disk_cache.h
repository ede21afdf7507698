/* Object code kept in a directory, for later processes. It is only ever a help: whatever goes wrong
 * with it is a miss, never an error. */
#ifndef FJIT_ENGINE_DISK_CACHE_H
#define FJIT_ENGINE_DISK_CACHE_H

#include "base/buffer.h"

typedef struct disk_cache {
    char *path; /* NULL if there is no cache */
    uint64_t capacity;
} disk_cache;

bool disk_cache_read(const disk_cache *cache, const buffer *key, buffer *object);
void disk_cache_write(const disk_cache *cache, const buffer *key, const buffer *object);

#endif
