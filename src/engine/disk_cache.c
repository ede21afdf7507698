/* An entry is a file named by its key's hash, holding a checksum, the whole key and the object.
 *
 * The name's first digit puts it in one of 16 subdirectories, each with a 16th of the capacity, so
 * that a write can enforce the bound by looking over its own subdirectory alone. */
#include "engine/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"

#define PREFIX "fjit-"
enum { SHELVES = 16, NAME_SIZE = 64 };

typedef struct header {
    uint64_t checksum, key_size, object_size;
} header;

/* The entries are code that will run, so nobody else may have been able to write them. */
static int open_private(int directory, const char *name, int flags, struct stat *facts) {
    int file = openat(directory, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK | flags);
    if (file < 0 || (fstat(file, facts) == 0 && facts->st_uid == geteuid() &&
                     !(facts->st_mode & (S_IWGRP | S_IWOTH))))
        return file;
    close(file);
    return -1;
}

static void make_directories(char *path) {
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
    mkdir(path, S_IRWXU);
}

static int open_shelf(const disk_cache *cache, uint64_t hash, bool create) {
    buffer path = {0};
    struct stat facts;
    int shelf = -1;
    buffer_print(&path, "%s/%x", cache->path, (unsigned)(hash >> 60));
    if (!path.failed && create && access(path.bytes, F_OK) != 0)
        make_directories(path.bytes);
    if (!path.failed)
        shelf = open_private(AT_FDCWD, path.bytes, O_DIRECTORY | O_NOFOLLOW, &facts);
    buffer_free(&path);
    return shelf;
}

static void name_entry(char name[NAME_SIZE], uint64_t hash) {
    snprintf(name, NAME_SIZE, PREFIX "%016llx", (unsigned long long)hash);
}

static bool is_intact(const char *bytes, size_t size, const buffer *key) {
    const header *h = (const void *)bytes;
    return h->key_size == key->size && h->object_size == size - sizeof *h - key->size &&
           memcmp(h + 1, key->bytes, key->size) == 0 &&
           h->checksum == hash_bytes(bytes + sizeof *h + key->size, h->object_size);
}

static bool read_entry(int file, size_t size, const buffer *key, buffer *object) {
    size_t skipped = sizeof(header) + key->size;
    char *bytes = size > skipped ? malloc(size) : NULL;
    bool intact = bytes && read(file, bytes, size) == (ssize_t)size && is_intact(bytes, size, key);
    if (intact)
        buffer_add(object, bytes + skipped, size - skipped);
    free(bytes);
    return intact && !object->failed;
}

bool disk_cache_read(const disk_cache *cache, const buffer *key, buffer *object) {
    uint64_t hash = hash_bytes(key->bytes, key->size);
    int shelf = open_shelf(cache, hash, false);
    if (shelf < 0)
        return false;
    char name[NAME_SIZE];
    struct stat facts;
    name_entry(name, hash);
    int file = open_private(shelf, name, O_NOFOLLOW, &facts);
    close(shelf);
    if (file < 0)
        return false;
    bool found = (uint64_t)facts.st_size <= cache->capacity &&
                 read_entry(file, (size_t)facts.st_size, key, object);
    if (found)
        futimens(file, NULL); /* the oldest time is the first to be evicted */
    close(file);
    return found;
}

typedef struct listed_file {
    char name[NAME_SIZE];
    double used_at;
    uint64_t size;
} listed_file;

static int newest_first(const void *a, const void *b) {
    double x = ((const listed_file *)a)->used_at, y = ((const listed_file *)b)->used_at;
    return (x < y) - (x > y);
}

/* Temporary files that a crash left behind have the prefix too, and so age out. */
static void trim(DIR *listing, int shelf, uint64_t capacity) {
    buffer list = {0};
    for (const struct dirent *found; (found = readdir(listing));) {
        struct stat facts;
        listed_file file = {0};
        if (strncmp(found->d_name, PREFIX, strlen(PREFIX)) != 0 ||
            strlen(found->d_name) >= NAME_SIZE ||
            fstatat(shelf, found->d_name, &facts, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        memcpy(file.name, found->d_name, strlen(found->d_name));
        file.used_at = (double)facts.st_mtim.tv_sec + 1e-9 * (double)facts.st_mtim.tv_nsec;
        file.size = (uint64_t)facts.st_size;
        buffer_add(&list, &file, sizeof file);
    }
    listed_file *files = (void *)list.bytes;
    size_t count = list.size / sizeof *files;
    if (count)
        qsort(files, count, sizeof *files, newest_first);
    uint64_t total = 0;
    for (size_t k = 0; k < count; k++) {
        total += files[k].size;
        if (total > capacity)
            unlinkat(shelf, files[k].name, 0);
    }
    buffer_free(&list);
}

static bool write_all(int file, const void *bytes, size_t size) {
    return write(file, bytes, size) == (ssize_t)size;
}

/* Readers see the old entry or the new one. A crash that tears it is caught by the checksum. */
static void write_entry(int shelf, uint64_t hash, const buffer *key, const buffer *object) {
    char name[NAME_SIZE], temporary[NAME_SIZE];
    uint64_t unique;
    if (getrandom(&unique, sizeof unique, GRND_NONBLOCK) != sizeof unique)
        return;
    name_entry(name, hash);
    snprintf(temporary, sizeof temporary, PREFIX "%016llx.part", (unsigned long long)unique);
    int file = openat(shelf, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0)
        return;
    header h = {hash_bytes(object->bytes, object->size), key->size, object->size};
    bool written = write_all(file, &h, sizeof h) && write_all(file, key->bytes, key->size) &&
                   write_all(file, object->bytes, object->size);
    if (close(file) != 0 || !written || renameat(shelf, temporary, shelf, name) != 0)
        unlinkat(shelf, temporary, 0);
}

void disk_cache_write(const disk_cache *cache, const buffer *key, const buffer *object) {
    uint64_t hash = hash_bytes(key->bytes, key->size), share = cache->capacity / SHELVES;
    int shelf =
        sizeof(header) + key->size + object->size <= share ? open_shelf(cache, hash, true) : -1;
    if (shelf < 0)
        return;
    write_entry(shelf, hash, key, object);
    DIR *listing = fdopendir(shelf);
    if (!listing) {
        close(shelf);
        return;
    }
    trim(listing, shelf, share);
    closedir(listing);
}
