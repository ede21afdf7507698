/* A quick hash for tables and checksums. It is not proof against a chosen collision. */
#ifndef FJIT_BASE_HASH_H
#define FJIT_BASE_HASH_H

#include <stdint.h>
#include <string.h>

static inline uint64_t hash_word(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U; /* 2^64 over the golden ratio */
    return hash ^ (hash >> 32);
}

static inline uint64_t hash_bytes(const void *bytes, size_t size) {
    uint64_t hash = hash_word(1, size), word;
    const char *next = bytes;
    for (; size >= sizeof word; size -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = hash_word(hash, word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | (unsigned char)*next++;
    return hash_word(hash_word(hash, word), 0);
}

#endif
