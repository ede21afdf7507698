#include "engine/cache.h"

#include <stdlib.h>

#include "base/hash.h"
#include "engine/engine.h"

bool cache_start(kernel_cache *cache, size_t capacity) {
    enum { MOST_BUCKETS = 1 << 16 };
    *cache = (kernel_cache){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .ring = {.newer = &cache->ring, .older = &cache->ring},
                            .bucket_count = capacity < MOST_BUCKETS ? capacity : MOST_BUCKETS,
                            .capacity = capacity};
    cache->buckets = calloc(cache->bucket_count, sizeof(cache_link *));
    return cache->buckets;
}

void cache_free(kernel_cache *cache) {
    free(cache->buckets);
}

static cache_link **find(const kernel_cache *cache, const buffer *key, uint64_t hash) {
    cache_link **link = &cache->buckets[hash % cache->bucket_count];
    while (*link && ((*link)->hash != hash || (*link)->key.size != key->size ||
                     memcmp((*link)->key.bytes, key->bytes, key->size) != 0))
        link = &(*link)->next_in_bucket;
    return link;
}

static void leave_ring(cache_link *link) {
    link->newer->older = link->older;
    link->older->newer = link->newer;
}

static void become_newest(kernel_cache *cache, cache_link *link) {
    link->newer = &cache->ring;
    link->older = cache->ring.older;
    link->older->newer = cache->ring.older = link;
}

fjit_kernel *cache_obtain(kernel_cache *cache, fjit_engine *engine, buffer key, bool *missed,
                          fjit_error *error) {
    uint64_t hash = hash_bytes(key.bytes, key.size);
    pthread_mutex_lock(&cache->lock);
    cache_link **slot = find(cache, &key, hash);
    *missed = !*slot;
    fjit_kernel *kernel = *missed ? kernel_new(engine, key, error) : (fjit_kernel *)*slot;
    if (!*missed) {
        cache->hits++;
        leave_ring(*slot);
        buffer_free(&key);
    } else if (kernel) {
        cache->misses++;
        cache->count++;
        *slot = &kernel->link;
        kernel->link.hash = hash;
    }
    if (kernel)
        become_newest(cache, &fjit_kernel_retain(kernel)->link);
    pthread_mutex_unlock(&cache->lock);
    return kernel;
}

static bool unlink_kernel(kernel_cache *cache, cache_link *link) {
    cache_link **slot = find(cache, &link->key, link->hash);
    if (*slot != link)
        return false;
    *slot = link->next_in_bucket;
    leave_ring(link);
    cache->count--;
    return true;
}

void cache_forget(kernel_cache *cache, fjit_kernel *kernel) {
    pthread_mutex_lock(&cache->lock);
    bool was_cached = unlink_kernel(cache, &kernel->link);
    pthread_mutex_unlock(&cache->lock);
    if (was_cached)
        fjit_kernel_release(kernel);
}

/* Unloading code is slow, so it happens outside the lock. */
void cache_shrink_to(kernel_cache *cache, size_t count) {
    for (;;) {
        pthread_mutex_lock(&cache->lock);
        cache_link *oldest = cache->ring.newer;
        bool evicted = cache->count > count && unlink_kernel(cache, oldest);
        cache->evictions += evicted;
        pthread_mutex_unlock(&cache->lock);
        if (!evicted)
            return;
        fjit_kernel_release((fjit_kernel *)oldest);
    }
}
