/* Starts bash, and compares what it printed. */
#include "cli/shell.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

void shell_enter(void) {
    scratch_enter();
    char *here = realpath(".", NULL);
    buffer cache = {0}, path = {0};
    buffer_print(&cache, "%s/cache", here);
    buffer_print(&path, "%s:%s", FJIT_BINARY_DIR, getenv("PATH"));
    setenv("XDG_CACHE_HOME", buffer_text(&cache), true);
    setenv("PATH", buffer_text(&path), true);
    setenv("SOURCE", FJIT_SOURCE_DIR, true);
    buffer_free(&cache);
    buffer_free(&path);
    free(here);
}

static int run_bash(const char *line) {
    const int replace = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "stdout", replace, 0600);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "stderr", replace, 0600);
    char *arguments[] = {"bash", "--norc", "-o", "pipefail", "-c", (char *)line, NULL};
    pid_t child;
    int status = 0;
    cr_assert(!posix_spawnp(&child, "bash", &files, NULL, arguments, environ) &&
              waitpid(child, &status, 0) == child);
    posix_spawn_file_actions_destroy(&files);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void expect_run(const char *line, int status, const char *out, const char *said) {
    const int found = run_bash(line);
    const slice bytes = read_bytes("stdout");
    char *printed = text_copy(bytes.begin, slice_size(bytes));
    const char *errors = read_file("stderr");
    cr_expect(found == status && !strcmp(printed, out) &&
                  (*said ? strstr(errors, said) != NULL : !*errors),
              "%s\nended with %d, printed:\n%.500s\nand said:\n%s", line, found, printed, errors);
    free(printed);
}
