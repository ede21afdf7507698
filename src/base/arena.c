#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { SMALLEST_BLOCK = 4096, LARGEST_STEP = 1 << 20 };

typedef struct arena_block {
    struct arena_block *previous;
    size_t size, size_before;
    char bytes[];
} arena_block;

static size_t padding(const arena *a, size_t alignment) {
    return -(uintptr_t)(a->block->bytes + a->used) & (alignment - 1);
}

void *arena_allocate(arena *a, size_t size, size_t alignment) {
    if (size > SIZE_MAX / 4)
        return NULL;
    if (!a->block || a->used + padding(a, alignment) + size > a->block->size) {
        size_t step = a->block ? 2 * a->block->size : SMALLEST_BLOCK;
        if (step > LARGEST_STEP)
            step = LARGEST_STEP;
        if (step < size + alignment)
            step = size + alignment;
        arena_block *block = malloc(sizeof *block + step);
        if (!block)
            return NULL;
        block->previous = a->block;
        block->size = step;
        block->size_before = arena_size(a);
        *a = (arena){block, 0};
    }
    a->used += padding(a, alignment) + size;
    return a->block->bytes + a->used - size;
}

size_t arena_size(const arena *a) {
    return a->block ? a->block->size_before + a->used : 0;
}

void arena_rewind(arena *a, arena mark) {
    while (a->block != mark.block) {
        arena_block *previous = a->block->previous;
        free(a->block);
        a->block = previous;
    }
    a->used = mark.used;
}

void arena_free(arena *a) {
    arena_rewind(a, (arena){0});
}
