/* Makes, fills and removes the directory of a test. */
#include "table/scratch.h"

#include <criterion/criterion.h>
#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

static char directory[] = P_tmpdir "/fjit-test-XXXXXX";

void scratch_enter(void) {
    cr_assert(mkdtemp(directory) && chdir(directory) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void scratch_leave(void) {
    nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void write_bytes(const char *path, slice bytes) {
    FILE *file = fopen(path, "wb");
    cr_assert(file);
    const size_t written = fwrite(bytes.begin, 1, slice_size(bytes), file);
    cr_assert(fclose(file) == 0 && written == slice_size(bytes));
}

void write_file(const char *path, const char *text) {
    write_bytes(path, slice_of(text));
}

slice read_bytes(const char *path) {
    enum { BLOCK = 1 << 16 };
    static buffer contents;
    FILE *file = fopen(path, "rb");
    cr_assert(file, "%s is not there", path);
    contents.size = 0;
    while (!feof(file) && !ferror(file))
        contents.size += fread(buffer_reserve(&contents, BLOCK), 1, BLOCK, file);
    fclose(file);
    buffer_text(&contents);
    return buffer_slice(&contents);
}

const char *read_file(const char *path) {
    return read_bytes(path).begin;
}

size_t count_files(void) {
    DIR *listing = opendir(".");
    cr_assert(listing);
    size_t count = 0;
    while (readdir(listing))
        count++;
    closedir(listing);
    return count - 2;
}

void write_npy(const char *path, int major, const char *dictionary, const void *data, size_t size) {
    const size_t start = major == 1 ? 10 : 12;
    const size_t length = (start + strlen(dictionary) + 64) / 64 * 64 - start;
    buffer file = {0};
    buffer_print(&file, "\x93NUMPY%c%c", major, 0);
    for (size_t i = 8; i < start; i++)
        buffer_put(&file, (char)(length >> 8 * (i - 8)));
    buffer_print(&file, "%-*s\n", (int)length - 1, dictionary);
    buffer_append(&file, data, size);
    write_bytes(path, buffer_slice(&file));
    buffer_free(&file);
}
