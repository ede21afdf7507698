/* Reads through zlib, which passes other files as they are, and decodes with iconv. */
#include "table/source.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BLOCK = 1 << 16, LARGEST_READ = 1 << 30, GLANCE = 64 };

struct source {
    const char *name;
    int descriptor;
    gzFile file;
    off_t file_size; /* 0 unless it is a regular file, read from its start */
    bool ended, is_text;
    buffer ahead; /* ready, from `taken` on */
    size_t taken;
    const char *encoding; /* NULL if the bytes pass as they are */
    iconv_t decoder;
    buffer undecoded;
    size_t decoded_bytes;
};

source *source_open(const char *path, fjit_error *error) {
    const bool standard = strcmp(path, "-") == 0;
    const int descriptor = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    const char *name = standard ? "standard input" : path;
    gzFile file = descriptor < 0 ? NULL : gzdopen(descriptor, "rb");
    if (!file) {
        error_describe(error, "cannot read %s: %s", name, strerror(errno));
        return NULL;
    }
    gzbuffer(file, BLOCK / 2);
    source *input = allocate(1, sizeof *input);
    *input = (source){.name = name, .descriptor = descriptor, .file = file};
    struct stat status;
    if (!fstat(descriptor, &status) && S_ISREG(status.st_mode) && !lseek(descriptor, 0, SEEK_CUR))
        input->file_size = status.st_size;
    return input;
}

void source_close(source *input) {
    if (!input)
        return;
    gzclose(input->file);
    if (input->encoding)
        iconv_close(input->decoder);
    buffer_free(&input->ahead);
    buffer_free(&input->undecoded);
    free(input);
}

const char *source_name(const source *input) {
    return input->name;
}

int source_plain_file(const source *input) {
    return input->file_size && gzdirect(input->file) ? input->descriptor : -1;
}

double source_progress(const source *input) {
    return input->file_size ? (double)gzoffset(input->file) / (double)input->file_size : -1;
}

static bool read_bytes(source *input, size_t size, buffer *out, fjit_error *error) {
    size = MIN(size, LARGEST_READ);
    const int count = gzread(input->file, buffer_reserve(out, size), (unsigned)size);
    int status = Z_OK;
    if (count < (int)size) {
        input->ended = true;
        gzerror(input->file, &status);
    }
    if (status == Z_ERRNO)
        return fail(error, "cannot read %s: %s", input->name, strerror(errno));
    if (status != Z_OK)
        return fail(error, "%s: the gzip data is %s", input->name,
                    status == Z_BUF_ERROR ? "cut short" : "damaged");
    out->size += (size_t)count;
    return true;
}

/* Moves whole characters from `undecoded` to `ahead`. */
static bool decode(source *input, fjit_error *error) {
    char *in = buffer_text(&input->undecoded);
    size_t in_size = input->undecoded.size;
    int problem;
    do {
        size_t room = 2 * in_size + GLANCE;
        char *out = buffer_reserve(&input->ahead, room);
        problem = iconv(input->decoder, &in, &in_size, &out, &room) == (size_t)-1 ? errno : 0;
        input->ahead.size = (size_t)(out - input->ahead.data);
    } while (problem == E2BIG);
    input->decoded_bytes += input->undecoded.size - in_size;
    buffer_drop_front(&input->undecoded, input->undecoded.size - in_size);
    if (problem == EILSEQ || (problem && input->ended))
        return fail(error, "%s: byte %zu is not valid %s; name the encoding with --encoding",
                    input->name, input->decoded_bytes + 1, input->encoding);
    return true;
}

bool source_peek(source *input, size_t size, slice *bytes, fjit_error *error) {
    buffer *ahead = &input->ahead;
    while (!input->ended && ahead->size - input->taken < size) {
        buffer_drop_front(ahead, input->taken);
        input->taken = 0;
        if (input->encoding
                ? !read_bytes(input, BLOCK, &input->undecoded, error) || !decode(input, error)
                : !read_bytes(input, size - ahead->size, ahead, error))
            return false;
    }
    bytes->begin = buffer_slice(ahead).begin + input->taken;
    bytes->end = bytes->begin + MIN(size, ahead->size - input->taken);
    return true;
}

void source_skip(source *input, size_t size) {
    input->taken += size;
}

bool source_read(source *input, size_t size, buffer *out, fjit_error *error) {
    slice ready;
    const size_t waiting = input->ahead.size - input->taken;
    if (!source_peek(input, input->encoding ? size : MIN(size, waiting), &ready, error))
        return false;
    buffer_append(out, ready.begin, slice_size(ready));
    source_skip(input, slice_size(ready));
    size -= slice_size(ready);
    return !size || input->ended || read_bytes(input, size, out, error);
}

typedef struct signature {
    const char *bytes;
    size_t size;
    const char *meaning;
} signature;

#define SIGNATURE(bytes, meaning) {bytes, sizeof(bytes) - 1, meaning}

static const signature byte_order_marks[] = {
    SIGNATURE("\xef\xbb\xbf", "UTF-8"),    SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xfe\xff", "UTF-32BE"), SIGNATURE("\xff\xfe", "UTF-16LE"),
    SIGNATURE("\xfe\xff", "UTF-16BE"),     {0},
};

static const signature other_formats[] = {
    SIGNATURE("PK\3\4", "a zip archive, such as an .xlsx or .npz file"),
    SIGNATURE("\xd0\xcf\x11\xe0", "an Excel workbook"),
    SIGNATURE("PAR1\x15", "a Parquet file"),
    SIGNATURE("\x89HDF", "an HDF5 file"),
    SIGNATURE("%PDF-", "a PDF document"),
    SIGNATURE("\x28\xb5\x2f\xfd", "compressed with zstd"),
    SIGNATURE("\xfd"
              "7zXZ",
              "compressed with xz"),
    SIGNATURE("BZh91AY", "compressed with bzip2"),
    {0},
};

static const char *recognise(slice start, const signature *known) {
    for (; known->bytes; known++)
        if (slice_size(start) >= known->size && !memcmp(start.begin, known->bytes, known->size))
            return known->meaning;
    return NULL;
}

/* In UTF-16, digits and delimiters put a zero in every other byte. */
static const char *unmarked_utf16(slice start) {
    size_t zeros[2] = {0};
    for (size_t i = 0; i < slice_size(start); i++)
        zeros[i % 2] += !start.begin[i];
    if (slice_size(start) >= 4 * zeros[1] && slice_size(start) >= 4 * zeros[0])
        return NULL;
    return zeros[1] > 4 * zeros[0] ? "UTF-16LE" : zeros[0] > 4 * zeros[1] ? "UTF-16BE" : NULL;
}

static bool start_decoder(source *input, const char *encoding, fjit_error *error) {
    input->decoder = iconv_open("UTF-8", encoding);
    if (input->decoder == (iconv_t)-1)
        return fail(error, "the encoding %s is unknown; `iconv -l` lists the known ones", encoding);
    input->encoding = encoding;
    buffer_append(&input->undecoded, input->ahead.data, input->ahead.size);
    input->ahead.size = 0;
    return decode(input, error);
}

bool source_decode(source *input, const char *encoding, fjit_error *error) {
    slice start;
    if (input->is_text)
        return true;
    input->is_text = true;
    if (!source_peek(input, GLANCE, &start, error))
        return false;
    const char *format = recognise(start, other_formats);
    if (format)
        return fail(error, "%s is %s; fjit reads CSV and .npy, plain or in gzip", input->name,
                    format);
    const char *marked = recognise(start, byte_order_marks);
    const char *found = marked ? marked : encoding ? encoding : unmarked_utf16(start);
    const bool passes = !found || (!encoding && strcmp(found, "UTF-8") == 0);
    if ((!passes && !start_decoder(input, found, error)) ||
        !source_peek(input, GLANCE, &start, error))
        return false;
    if (slice_skip(&start, "\ufeff"))
        source_skip(input, strlen("\ufeff"));
    return true;
}

bool source_read_text(source *input, buffer *out, fjit_error *error) {
    if (!source_decode(input, NULL, error))
        return false;
    for (size_t before = SIZE_MAX; before != out->size;) {
        before = out->size;
        if (!source_read(input, BLOCK, out, error))
            return false;
    }
    text_repair(out);
    return true;
}
