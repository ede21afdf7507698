/* Stages output beside its target, in a file with no name where the system allows, and renames it
 * into place at the end. */
#include "table/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 100, NEW_FILE_MODE = 0666 };

/* The name of the staged file, while it has one. */
static char staged_path[PATH_MAX + 64];
static volatile sig_atomic_t staged_is_named;

static void remove_staged(void) {
    if (staged_is_named)
        unlink(staged_path);
    staged_is_named = false;
}

static void remove_staged_and_stop(int number) {
    remove_staged();
    signal(number, SIG_DFL);
    raise(number);
}

static void remove_staged_on_exit(void) {
    static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    atexit(remove_staged);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (signal(signals[i], remove_staged_and_stop) == SIG_IGN)
            signal(signals[i], SIG_IGN);
}

static bool cannot_write(sink *out, fjit_error *error) {
    out->reader_left = errno == EPIPE;
    return fail(error, "cannot write %s: %s", out->name, strerror(errno));
}

static const char *directory_of(const char *path, char room[PATH_MAX]) {
    snprintf(room, PATH_MAX, "%s", path);
    return dirname(room);
}

/* A link keeps pointing to the file, even to one that is not there yet. */
static bool find_target(sink *out) {
    char link[PATH_MAX], room[PATH_MAX];
    int size = snprintf(out->target, PATH_MAX, "%s", out->name);
    for (int depth = 0; size < PATH_MAX && depth < MOST_LINKS; depth++) {
        const ssize_t length = readlink(out->target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        const char *base = *link == '/' ? "" : directory_of(out->target, room);
        size = snprintf(out->target, PATH_MAX, "%s/%s", base, link);
    }
    errno = size < PATH_MAX ? ELOOP : ENAMETOOLONG;
    return false;
}

/* Links the open file into the directory, or creates one if none is open. */
static bool name_staged(sink *out) {
    char room[PATH_MAX], open_file[64];
    snprintf(open_file, sizeof open_file, "/proc/self/fd/%d", out->descriptor);
    remove_staged_on_exit();
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        snprintf(staged_path, sizeof staged_path, "%s/.fjit-%ld-%d",
                 directory_of(out->target, room), (long)getpid(), attempt);
        if (out->descriptor >= 0) {
            staged_is_named =
                !linkat(AT_FDCWD, open_file, AT_FDCWD, staged_path, AT_SYMLINK_FOLLOW);
        } else {
            out->descriptor = open(staged_path, O_WRONLY | O_CREAT | O_EXCL, NEW_FILE_MODE);
            staged_is_named = out->descriptor >= 0;
        }
        if (staged_is_named || errno != EEXIST)
            break;
    }
    return staged_is_named;
}

static bool stage(sink *out, const struct stat *replaced) {
    char room[PATH_MAX];
    if (!find_target(out) || (replaced && access(out->target, W_OK) != 0))
        return false;
    out->staged = true;
    if (access("/proc/self/fd", X_OK) == 0)
        out->descriptor =
            open(directory_of(out->target, room), O_WRONLY | O_TMPFILE, NEW_FILE_MODE);
    if (out->descriptor < 0 && !name_staged(out))
        return false;
    if (replaced) {
        /* Rights meant for the old group must not pass to another. */
        const bool same_group = !fchown(out->descriptor, replaced->st_uid, replaced->st_gid) ||
                                !fchown(out->descriptor, (uid_t)-1, replaced->st_gid);
        fchmod(out->descriptor, replaced->st_mode & (same_group ? ACCESSPERMS : S_IRWXU | S_IRWXO));
    }
    return true;
}

static bool is_standard_output(const struct stat *file) {
    struct stat output;
    return !fstat(STDOUT_FILENO, &output) && output.st_dev == file->st_dev &&
           output.st_ino == file->st_ino;
}

bool sink_open(sink *out, const char *path, fjit_error *error) {
    const bool named = path && strcmp(path, "-") != 0;
    *out = (sink){.name = named ? path : "standard output", .descriptor = -1};
    struct stat status;
    const bool exists = named && stat(path, &status) == 0;
    if (!named || (exists && is_standard_output(&status)))
        out->descriptor = dup(STDOUT_FILENO);
    else if (exists && !S_ISREG(status.st_mode))
        out->descriptor = open(path, O_WRONLY);
    else if (!stage(out, exists ? &status : NULL))
        return cannot_write(out, error);
    return out->descriptor >= 0 || cannot_write(out, error);
}

bool sink_write(sink *out, slice bytes, fjit_error *error) {
    while (bytes.begin < bytes.end) {
        const ssize_t written = write(out->descriptor, bytes.begin, slice_size(bytes));
        if (written >= 0)
            bytes.begin += written;
        else if (errno != EINTR)
            return cannot_write(out, error);
    }
    return true;
}

bool sink_rewrite_start(sink *out, slice bytes, fjit_error *error) {
    return lseek(out->descriptor, 0, SEEK_SET) == 0 ? sink_write(out, bytes, error)
                                                    : cannot_write(out, error);
}

static bool close_descriptor(sink *out) {
    const int descriptor = out->descriptor;
    out->descriptor = -1;
    return descriptor < 0 || close(descriptor) == 0;
}

bool sink_commit(sink *out, fjit_error *error) {
    const bool done = (!out->staged || staged_is_named || name_staged(out)) &&
                      close_descriptor(out) && (!out->staged || !rename(staged_path, out->target));
    if (done)
        staged_is_named = false;
    else
        cannot_write(out, error);
    sink_discard(out);
    return done;
}

void sink_discard(sink *out) {
    close_descriptor(out);
    remove_staged();
}

bool gzip_compress(buffer *bytes, fjit_error *error) {
    enum { GZIP_WINDOW = MAX_WBITS + 16, MEMORY_LEVEL = 8 };
    z_stream stream = {.next_in = (const Bytef *)bytes->data, .avail_in = (uInt)bytes->size};
    if (bytes->size > INT_MAX || deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW,
                                              MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
        return fail(error, "there is not enough memory to compress the output");
    buffer packed = {0};
    stream.avail_out = (uInt)deflateBound(&stream, bytes->size);
    stream.next_out = (Bytef *)buffer_reserve(&packed, stream.avail_out);
    deflate(&stream, Z_FINISH); /* cannot fail, with deflateBound's room */
    packed.size = stream.total_out;
    deflateEnd(&stream);
    buffer_free(bytes);
    *bytes = packed;
    return true;
}
