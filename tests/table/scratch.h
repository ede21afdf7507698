/* Files for a test, in a directory of its own. */
#ifndef FJIT_TESTS_TABLE_SCRATCH_H
#define FJIT_TESTS_TABLE_SCRATCH_H

#include "table/text.h"

/* For a suite's .init and .fini: the directory is the working one between them. */
void scratch_enter(void);
void scratch_leave(void);

void write_bytes(const char *path, slice bytes);
void write_file(const char *path, const char *text);

/* The contents last until the next call. */
slice read_bytes(const char *path);
const char *read_file(const char *path);

size_t count_files(void);

/* Writes version `major` of a .npy file, from its dictionary and data. */
void write_npy(const char *path, int major, const char *dictionary, const void *data, size_t size);

#define assert_contains(text, part)                                                                \
    cr_assert(strstr(text, part), "\"%s\" does not contain \"%s\"", text, part)

#endif
