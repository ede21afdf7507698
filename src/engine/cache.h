/* The kernels in memory, by whole key; the least recently used go first. It is thread-safe. */
#ifndef FJIT_ENGINE_CACHE_H
#define FJIT_ENGINE_CACHE_H

#include <pthread.h>

#include "base/buffer.h"

typedef struct cache_link {
    buffer key;
    uint64_t hash;
    struct cache_link *next_in_bucket, *newer, *older;
} cache_link;

typedef struct kernel_cache {
    pthread_mutex_t lock;
    cache_link **buckets;
    cache_link ring; /* its `older` is the newest kernel, and its `newer` the oldest */
    size_t bucket_count, count, capacity;
    uint64_t hits, misses, evictions;
} kernel_cache;

bool cache_start(kernel_cache *cache, size_t capacity);
void cache_free(kernel_cache *cache);

/* A reference to the kernel of that key, which is new and not yet compiled on a miss. Others who
 * ask meanwhile get the same one, and so wait for the one compilation. Takes over `key`. */
fjit_kernel *cache_obtain(kernel_cache *cache, fjit_engine *engine, buffer key, bool *missed,
                          fjit_error *error);

/* For a kernel that failed to compile. */
void cache_forget(kernel_cache *cache, fjit_kernel *kernel);

void cache_shrink_to(kernel_cache *cache, size_t count);

#endif
