#include "base/map.h"

#include "base/hash.h"

typedef struct map_entry {
    const void *key;
    size_t size;
    void *value;
} map_entry;

static map_entry *slot(const map *m, const void *key, size_t size) {
    for (size_t i = hash_bytes(key, size);; i++) {
        map_entry *entry = &m->entries[i & (m->capacity - 1)];
        if (!entry->key || (entry->size == size && memcmp(entry->key, key, size) == 0))
            return entry;
    }
}

static void grow(job *j, map *m) {
    size_t capacity = m->capacity ? 2 * m->capacity : 16;
    map grown = {JOB_NEW(j, map_entry, capacity), m->count, capacity};
    for (size_t i = 0; i < m->capacity; i++)
        if (m->entries[i].key)
            *slot(&grown, m->entries[i].key, m->entries[i].size) = m->entries[i];
    *m = grown;
}

void *map_find_bytes(const map *m, const void *key, size_t size) {
    return m->count ? slot(m, key, size)->value : NULL;
}

void *map_find(const map *m, const char *key) {
    return map_find_bytes(m, key, strlen(key));
}

void map_put_bytes(job *j, map *m, const void *key, size_t size, void *value) {
    if (2 * m->count >= m->capacity)
        grow(j, m);
    map_entry *entry = slot(m, key, size);
    m->count += !entry->key;
    *entry = (map_entry){key, size, value};
}

void map_put(job *j, map *m, const char *key, void *value) {
    map_put_bytes(j, m, key, strlen(key), value);
}
