/* A C program written against release 1.0. */

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include <intpress.h>

enum { COUNT = 100 };

struct tape {
    unsigned char bytes[4096];
    size_t written, read;
};

static int put(void *context, const void *bytes, size_t size) {
    struct tape *tape = context;
    if (size > sizeof tape->bytes - tape->written) return 1;
    memcpy(tape->bytes + tape->written, bytes, size);
    tape->written += size;
    return 0;
}

static int get(void *context, void *buffer, size_t capacity, size_t *size) {
    struct tape *tape = context;
    size_t left = tape->written - tape->read;
    *size = left < capacity ? left : capacity;
    memcpy(buffer, tape->bytes + tape->read, *size);
    tape->read += *size;
    return 0;
}

static void at_once(intpress_type type, size_t width, const void *values, const intpress_options *options) {
    size_t size, count, capacity = intpress_compress_bound(type, COUNT, options);
    void *packed = malloc(capacity);
    uint64_t back[COUNT], stored_count;
    intpress_type stored_type;

    assert(intpress_compress(type, values, COUNT, options, packed, capacity, &size) == INTPRESS_OK);
    assert(intpress_info(packed, size, &stored_type, &stored_count) == INTPRESS_OK);
    assert(stored_type == type && stored_count == COUNT);
    assert(intpress_decompress(type, packed, size, back, COUNT, &count) == INTPRESS_OK);
    assert(count == COUNT && memcmp(back, values, COUNT * width) == 0);
    free(packed);
}

static void piece_by_piece(const uint64_t *values) {
    struct tape tape = {{0}, 0, 0};
    intpress_write_fn write = put;
    intpress_read_fn read = get;
    intpress_encoder *encoder;
    intpress_decoder *decoder;
    uint64_t back[COUNT + 7];
    size_t total = 0, count;

    assert(intpress_encoder_new(INTPRESS_U64, NULL, write, &tape, &encoder) == INTPRESS_OK);
    assert(intpress_encoder_write(encoder, values, 40) == INTPRESS_OK);
    assert(intpress_encoder_flush(encoder) == INTPRESS_OK && tape.written > 0);
    assert(intpress_encoder_write(encoder, values + 40, COUNT - 40) == INTPRESS_OK);
    assert(intpress_encoder_finish(encoder) == INTPRESS_OK);
    intpress_encoder_free(encoder);

    assert(intpress_decoder_new(INTPRESS_U64, read, &tape, &decoder) == INTPRESS_OK);
    do {
        assert(intpress_decoder_read(decoder, back + total, 7, &count) == INTPRESS_OK);
        total += count;
    } while (count > 0);
    intpress_decoder_free(decoder);
    assert(total == COUNT && memcmp(back, values, COUNT * sizeof *values) == 0);

    tape.written = sizeof tape.bytes;
    assert(intpress_encoder_new(INTPRESS_U64, NULL, write, &tape, &encoder) == INTPRESS_OK);
    assert(intpress_encoder_finish(encoder) == INTPRESS_ERROR_IO);
    intpress_encoder_free(encoder);
}

static intpress_status decode(intpress_type type, const void *packed, size_t size, size_t capacity) {
    uint64_t back[COUNT];
    size_t count;
    return intpress_decompress(type, packed, size, back, capacity, &count);
}

static void errors(const uint64_t *values) {
    unsigned char packed[4096];
    size_t size;

    assert(intpress_compress(INTPRESS_U64, values, COUNT, NULL, packed, 1, &size) == INTPRESS_ERROR_BUFFER_TOO_SMALL);
    assert(intpress_compress(INTPRESS_U64, values, COUNT, NULL, packed, size, &size) == INTPRESS_OK);
    assert(decode(INTPRESS_U64, packed, size, 1) == INTPRESS_ERROR_BUFFER_TOO_SMALL);
    assert(decode(INTPRESS_UNTYPED, packed, size, COUNT) == INTPRESS_ERROR_ARGUMENT);
    assert(decode(INTPRESS_I8, packed, size, COUNT) == INTPRESS_ERROR_WRONG_TYPE);
    assert(decode(INTPRESS_U64, "foreign", 7, COUNT) == INTPRESS_ERROR_FOREIGN);
    assert(decode(INTPRESS_U64, packed, size - 1, COUNT) == INTPRESS_ERROR_TRUNCATED);
    packed[size - 1] ^= 1;
    assert(decode(INTPRESS_U64, packed, size, COUNT) == INTPRESS_ERROR_DAMAGED);
    packed[3] = 127;
    assert(decode(INTPRESS_U64, packed, size, COUNT) == INTPRESS_ERROR_UNSUPPORTED);
    assert(*intpress_last_error() && *intpress_status_message(INTPRESS_ERROR_MEMORY));
    assert(INTPRESS_ERROR_MEMORY == 10 && INTPRESS_ERROR_INTERNAL == 11);
}

int main(void) {
    static const intpress_type types[] = {INTPRESS_U8, INTPRESS_U16, INTPRESS_U32, INTPRESS_U64,
                                          INTPRESS_I8, INTPRESS_I16, INTPRESS_I32, INTPRESS_I64};
    static const char *const settings[][2] = {{"level", "best"},      {"code", "golomb:14"}, {"penalty", "exp:1.1"},
                                              {"transform", "delta"}, {"row_length", "10"}};
    uint64_t values[COUNT];
    intpress_options *options;
    size_t i;

    for (i = 0; i < COUNT; i++) values[i] = i * i % 53;
    for (i = 0; i < 8; i++) at_once(types[i], (size_t)1 << i % 4, values, NULL);

    assert(intpress_options_new(&options) == INTPRESS_OK);
    for (i = 0; i < 5; i++) assert(intpress_options_set(options, settings[i][0], settings[i][1]) == INTPRESS_OK);
    assert(intpress_options_set(options, "level", "no such level") == INTPRESS_ERROR_OPTIONS);
    at_once(INTPRESS_U64, 8, values, options);
    intpress_options_free(options);

    piece_by_piece(values);
    errors(values);
    assert(strchr(intpress_version(), '.'));
    return 0;
}
