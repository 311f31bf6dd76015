/* Compresses timestamps all at once, and then streams them through a file.
 *
 *   cargo build --release
 *   cc examples/round_trip.c -Iinclude target/release/libintpress.a -lpthread -ldl -lm -o round_trip
 */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <intpress.h>

enum { COUNT = 1000000, BATCH = 5000 };

static void check(intpress_status status) {
    if (status != INTPRESS_OK) {
        fprintf(stderr, "%s: %s\n", intpress_status_message(status), intpress_last_error());
        exit(EXIT_FAILURE);
    }
}

static void require(int holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise);
        exit(EXIT_FAILURE);
    }
}

static void all_at_once(const int64_t *values) {
    size_t size, capacity = intpress_compress_bound(INTPRESS_I64, COUNT, NULL);
    void *packed = malloc(capacity);
    require(packed != NULL, "out of memory");
    check(intpress_compress(INTPRESS_I64, values, COUNT, NULL, packed, capacity, &size));

    /* Whoever is handed the bytes learns from them what to allocate. */
    intpress_type type;
    uint64_t count;
    check(intpress_info(packed, size, &type, &count));
    require(type == INTPRESS_I64 && count <= COUNT, "not the data that was expected");

    size_t decoded;
    int64_t *back = malloc(count * sizeof *back);
    require(back != NULL, "out of memory");
    check(intpress_decompress(type, packed, size, back, count, &decoded));
    require(decoded == COUNT && memcmp(back, values, COUNT * sizeof *back) == 0, "values differ");
    printf("all at once: %" PRIu64 " values in %zu bytes\n", count, size);
    free(back);
    free(packed);
}

static int write_file(void *file, const void *bytes, size_t size) {
    return fwrite(bytes, 1, size, file) != size;
}

static int read_file(void *file, void *buffer, size_t capacity, size_t *size) {
    *size = fread(buffer, 1, capacity, file);
    return ferror(file);
}

static void piece_by_piece(const int64_t *values, FILE *file) {
    intpress_options *options;
    check(intpress_options_new(&options));
    check(intpress_options_set(options, "level", "fast"));

    intpress_encoder *encoder;
    check(intpress_encoder_new(INTPRESS_I64, options, write_file, file, &encoder));
    for (size_t start = 0; start < COUNT; start += BATCH) {
        check(intpress_encoder_write(encoder, values + start, BATCH));
    }
    check(intpress_encoder_finish(encoder));
    intpress_encoder_free(encoder);
    intpress_options_free(options);

    require(fflush(file) == 0, "the file cannot be written");
    rewind(file);

    intpress_decoder *decoder;
    int64_t batch[BATCH];
    size_t count, total = 0;
    check(intpress_decoder_new(INTPRESS_I64, read_file, file, &decoder));
    do {
        check(intpress_decoder_read(decoder, batch, BATCH, &count));
        require(memcmp(batch, values + total, count * sizeof *batch) == 0, "values differ");
        total += count;
    } while (count > 0);
    intpress_decoder_free(decoder);
    printf("piece by piece: %zu values in %ld bytes\n", total, ftell(file));
}

int main(void) {
    int64_t *values = malloc(COUNT * sizeof *values);
    FILE *file = tmpfile();
    require(values != NULL && file != NULL, "out of memory, or no temporary file");
    for (int64_t i = 0; i < COUNT; i++) {
        values[i] = 1700000000000 + 1000 * i + rand() % 16;
    }
    all_at_once(values);
    piece_by_piece(values, file);
    fclose(file);
    free(values);
    return EXIT_SUCCESS;
}
