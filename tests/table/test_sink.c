/* A file appears whole or not at all. */
#include "table/scratch.h"
#include "table/sink.h"

#include <criterion/criterion.h>
#include <sys/stat.h>
#include <unistd.h>

static sink out;
static fjit_error error;

TestSuite(sink, .init = scratch_enter, .fini = scratch_leave);

static void start(const char *path) {
    cr_assert(sink_open(&out, path, &error) && sink_write(&out, slice_of("new"), &error), "%s",
              error.message);
}

Test(sink, the_old_file_stands_until_the_commit) {
    write_file("out", "old");
    start("out");
    cr_expect_str_eq(read_file("out"), "old");
    cr_assert(sink_commit(&out, &error));
    cr_expect_str_eq(read_file("out"), "new");
    cr_expect_eq(count_files(), 1);
}

Test(sink, a_discarded_file_leaves_nothing) {
    start("out");
    sink_discard(&out);
    cr_expect_eq(count_files(), 0);
}

Test(sink, links_and_permissions_survive) {
    struct stat status;
    write_file("real", "old");
    cr_assert(chmod("real", 0600) == 0 && symlink("real", "link") == 0);
    start("link");
    cr_assert(sink_commit(&out, &error));
    cr_expect_str_eq(read_file("real"), "new");
    cr_expect(lstat("link", &status) == 0 && S_ISLNK(status.st_mode));
    cr_expect(stat("real", &status) == 0 && (status.st_mode & ACCESSPERMS) == 0600);
}

Test(sink, a_missing_directory_is_named) {
    cr_assert_not(sink_open(&out, "nowhere/out", &error));
    assert_contains(error.message, "cannot write nowhere/out: No such file");
}
