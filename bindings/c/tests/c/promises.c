/* Checks what the header promises, and then prints one frame for Rust to compare with its own. */

#define _POSIX_C_SOURCE 200809L

#include <intpress.h>

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition) check(condition, __LINE__, #condition)
#define OK(call) CHECK((call) == INTPRESS_OK)
#define FAILS(call, error, words) \
    CHECK((call) == INTPRESS_ERROR_##error && strstr(intpress_last_error(), words))

static void check(int holds, int line, const char *condition) {
    if (!holds) {
        fprintf(stderr, "line %d: %s\nlast error: %s\n", line, condition, intpress_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Enough for several chunks. */
enum { COUNT = 600000, ROOM = 5 * COUNT };
static uint32_t values[COUNT], back[COUNT];
static unsigned char packed[ROOM];
static size_t packed_size;

/* Bytes in memory, which the read callback gives out a few at a time. */
static struct pipe {
    unsigned char bytes[ROOM];
    size_t written, read;
} stream;

static int put(void *context, const void *bytes, size_t size) {
    struct pipe *pipe = context;
    memcpy(pipe->bytes + pipe->written, bytes, size);
    pipe->written += size;
    return 0;
}

static int take(void *context, void *buffer, size_t capacity, size_t *size) {
    struct pipe *pipe = context;
    for (*size = 0; *size < 7 && *size < capacity && pipe->read < pipe->written; ++*size) {
        ((unsigned char *)buffer)[*size] = pipe->bytes[pipe->read++];
    }
    return 0;
}

static int refuse_to_put(void *context, const void *bytes, size_t size) {
    (void)context, (void)bytes, (void)size;
    return 28;
}

/* Claims too many bytes, and returns the int that the context points to. */
static int take_badly(void *context, void *buffer, size_t capacity, size_t *size) {
    (void)buffer;
    *size = capacity + 1;
    return *(int *)context;
}

static void round_trip(void) {
    size_t count;
    OK(intpress_compress(INTPRESS_U32, values, COUNT, NULL, packed, ROOM, &packed_size));
    memset(back, 0, sizeof back);
    OK(intpress_decompress(INTPRESS_U32, packed, packed_size, back, COUNT, &count));
    CHECK(count == COUNT && memcmp(back, values, sizeof values) == 0);
}

static void every_type_comes_back_within_its_bound(void) {
    const struct { intpress_type type; size_t size; const char *name; } types[] = {
        {INTPRESS_U8, 1, "are u8,"},   {INTPRESS_I8, 1, "are i8,"},
        {INTPRESS_U16, 2, "are u16,"}, {INTPRESS_I16, 2, "are i16,"},
        {INTPRESS_U32, 4, "are u32,"}, {INTPRESS_I32, 4, "are i32,"},
        {INTPRESS_U64, 8, "are u64,"}, {INTPRESS_I64, 8, "are i64,"},
    };
    uint64_t noise[100], out[100], stated;
    unsigned char frame[1000];
    for (size_t i = 0; i < sizeof noise; i++) ((unsigned char *)noise)[i] = (unsigned char)rand();

    for (size_t i = 0; i < 8; i++) {
        intpress_type type = types[i].type, found;
        size_t size, count, bound = intpress_compress_bound(type, 100, NULL);
        CHECK(bound <= sizeof frame);
        OK(intpress_compress(type, noise, 100, NULL, frame, bound, &size));
        OK(intpress_info(frame, size, &found, &stated));
        CHECK(found == type && stated == 100);
        memset(out, 0, sizeof out);
        OK(intpress_decompress(type, frame, size, out, 100, &count));
        CHECK(count == 100 && memcmp(out, noise, 100 * types[i].size) == 0);
        FAILS(intpress_decompress(types[i ^ 1].type, frame, size, out, 100, &count), WRONG_TYPE,
              types[i].name);
    }
}

static void no_values_need_no_buffer(void) {
    unsigned char frames[100];
    size_t first, second, count = 1;
    OK(intpress_compress(INTPRESS_U8, NULL, 0, NULL, frames, 50, &first));
    OK(intpress_decompress(INTPRESS_U8, frames, first, NULL, 0, &count));
    CHECK(count == 0);

    intpress_type type;
    uint64_t stated;
    OK(intpress_compress(INTPRESS_U32, values, 2, NULL, frames + first, 50, &second));
    OK(intpress_info(frames, first + second, &type, &stated));
    CHECK(type == INTPRESS_UNTYPED && stated == 2);
}

static void a_short_buffer_is_told_its_size(void) {
    size_t size;
    FAILS(intpress_compress(INTPRESS_U32, values, COUNT, NULL, back, packed_size - 1, &size),
          BUFFER_TOO_SMALL, "the frame takes");
    CHECK(size == packed_size && memcmp(back, values, sizeof values) == 0);
    FAILS(intpress_decompress(INTPRESS_U32, packed, packed_size, back, COUNT - 1, &size),
          BUFFER_TOO_SMALL, "holds 599999");
    CHECK(size == COUNT);
}

static void bad_data_is_named(void) {
    size_t count = 1;
    FAILS(intpress_decompress(INTPRESS_U32, "some text", 9, back, COUNT, &count), FOREIGN, "byte 0");
    CHECK(count == 0);
    FAILS(intpress_decompress(INTPRESS_U32, packed, 100, back, COUNT, &count), TRUNCATED, "byte 100");
    packed[100] ^= 1;
    FAILS(intpress_decompress(INTPRESS_U32, packed, packed_size, back, COUNT, &count), DAMAGED,
          "chunk 0");
    packed[100] ^= 1;
}

static void bad_arguments_are_named(void) {
    const intpress_type u32 = INTPRESS_U32;
    size_t size;
    intpress_type type;
    FAILS(intpress_compress(99, values, 1, NULL, back, 99, &size), ARGUMENT, "99 is not a type");
    FAILS(intpress_compress(u32, NULL, 1, NULL, back, 99, &size), ARGUMENT, "values is null");
    FAILS(intpress_compress(u32, values, 1, NULL, NULL, 99, &size), ARGUMENT, "packed is null");
    FAILS(intpress_compress(u32, values, 1, NULL, back, 99, NULL), ARGUMENT, "size is null");
    FAILS(intpress_compress(u32, (char *)values + 1, 1, NULL, back, 99, &size), ARGUMENT, "aligned");
    FAILS(intpress_compress(u32, values, SIZE_MAX / 2, NULL, back, 99, &size), ARGUMENT, "large");
    FAILS(intpress_decompress(u32, packed, 99, (char *)back + 2, 1, &size), ARGUMENT, "aligned");
    FAILS(intpress_decompress(u32, back + 9, 99, back, 10, &size), ARGUMENT, "overlap");
    FAILS(intpress_info(packed, packed_size, &type, NULL), ARGUMENT, "count is null");
    FAILS(intpress_encoder_write(NULL, values, 1), ARGUMENT, "encoder is null");
    FAILS(intpress_decoder_read(NULL, back, 1, &size), ARGUMENT, "decoder is null");
    CHECK(intpress_compress_bound(INTPRESS_UNTYPED, 1, NULL) == 0);
    CHECK(intpress_compress_bound(u32, SIZE_MAX, NULL) == 0);

    intpress_encoder *encoder = (intpress_encoder *)&size;
    intpress_decoder *decoder = (intpress_decoder *)&size;
    FAILS(intpress_encoder_new(u32, NULL, NULL, NULL, &encoder), ARGUMENT, "write is null");
    FAILS(intpress_decoder_new(u32, NULL, NULL, &decoder), ARGUMENT, "read is null");
    CHECK(encoder == NULL && decoder == NULL);
    intpress_encoder_free(NULL);
    intpress_decoder_free(NULL);
    intpress_options_free(NULL);
}

static void bad_options_are_named(void) {
    intpress_options *options;
    intpress_encoder *encoder;
    OK(intpress_options_new(&options));
    FAILS(intpress_options_set(options, "speed", "fast"), OPTIONS, "not an option");
    FAILS(intpress_options_set(options, "level", "9"), OPTIONS, "not a level");
    FAILS(intpress_options_set(options, "code", "\xff"), ARGUMENT, "UTF-8");
    FAILS(intpress_options_set(options, "code", NULL), ARGUMENT, "value is null");
    FAILS(intpress_options_set(options, "shape", "3x4"), OPTIONS, "not a shape");
    FAILS(intpress_options_set(options, "chunk_len", "-1"), OPTIONS, "chunk_len");
    OK(intpress_options_set(options, "chunk_len", "4096"));
    OK(intpress_options_set(options, "format_version", "1"));
    OK(intpress_options_set(options, "code", "gamma"));
    OK(intpress_options_set(options, "transform", "stored"));
    FAILS(intpress_encoder_new(INTPRESS_U8, options, put, NULL, &encoder), OPTIONS, "nothing");
    intpress_options_free(options);
}

static void a_value_that_is_never_valid_is_refused_at_once(void) {
    const char *bad[][3] = {
        {"chunk_len", "0", "not 0"},
        {"chunk_len", "1023", "not 1023"},
        {"chunk_len", "4194305", "not 4194305"},
        {"row_length", "0", "length of 0"},
        {"format_version", "0", "version 0"},
        {"format_version", "99", "version 99"},
        {"shape", "", "not a shape"},
        {"shape", "4294967296,4294967296", "2^64 or more"},
        {"verify", "perhaps", "true or false"},
    };
    intpress_options *options;
    size_t size;
    OK(intpress_options_new(&options));
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        FAILS(intpress_options_set(options, bad[i][0], bad[i][1]), OPTIONS, bad[i][2]);
    }
    OK(intpress_compress(INTPRESS_U32, values, COUNT, options, stream.bytes, ROOM, &size));
    CHECK(size == packed_size && memcmp(stream.bytes, packed, size) == 0);
    intpress_options_free(options);
}

static void options_that_conflict_have_no_bound(void) {
    intpress_options *options;
    OK(intpress_options_new(&options));
    OK(intpress_options_set(options, "format_version", "1"));
    CHECK(intpress_compress_bound(INTPRESS_U32, 1, options) > 0);
    CHECK(intpress_compress_bound(INTPRESS_F32, 1, options) == 0);
    OK(intpress_options_set(options, "chunk_len", "1000000"));
    CHECK(intpress_compress_bound(INTPRESS_U32, 1, options) == 0);
    CHECK(strstr(intpress_last_error(), "version 1") != NULL);
    OK(intpress_options_set(options, "format_version", "2"));
    CHECK(intpress_compress_bound(INTPRESS_F32, 1, options) > 0);
    intpress_options_free(options);
}

/* Takes the words that follow "use" in the last error, and counts those that `is_known`. */
static int count_advice(int (*is_known)(const char *)) {
    char advice[500];
    int count = 0;
    snprintf(advice, sizeof advice, "%s", strstr(intpress_last_error(), ": use ") + 6);
    for (char *word = strtok(advice, ", "); word; word = strtok(NULL, ", ")) {
        if (strcmp(word, "or") == 0 || strcmp(word, "to") == 0) continue;
        CHECK(is_known(word));
        count++;
    }
    return count;
}

static intpress_status set_alone(const char *name, const char *value) {
    intpress_options *options;
    OK(intpress_options_new(&options));
    intpress_status status = intpress_options_set(options, name, value);
    intpress_options_free(options);
    return status;
}

static int is_option(const char *word) {
    return set_alone(word, "?") != INTPRESS_OK && !strstr(intpress_last_error(), "not an option");
}

static int is_level(const char *word) { return set_alone("level", word) == INTPRESS_OK; }
static int is_version(const char *word) { return set_alone("format_version", word) == INTPRESS_OK; }

static void the_advice_on_options_works(void) {
    FAILS(set_alone("speed", "fast"), OPTIONS, "use");
    CHECK(count_advice(is_option) >= 9);
    FAILS(set_alone("level", "9"), OPTIONS, "use");
    CHECK(count_advice(is_level) == 4);
    FAILS(set_alone("format_version", "99"), OPTIONS, "use");
    CHECK(count_advice(is_version) >= 2);
}

static void verifying_changes_no_byte(void) {
    const char *switches[] = {"true", "false"};
    intpress_options *options;
    size_t size;
    OK(intpress_options_new(&options));
    for (int i = 0; i < 2; i++) {
        OK(intpress_options_set(options, "verify", switches[i]));
        OK(intpress_compress(INTPRESS_U32, values, COUNT, options, stream.bytes, ROOM, &size));
        CHECK(size == packed_size && memcmp(stream.bytes, packed, size) == 0);
    }
    intpress_options_free(options);
}

/* The call fails, and sets the result to 0. */
#define BLANKS(call, result) (result = 7, CHECK((call) != INTPRESS_OK && result == 0))

static void every_result_is_0_after_a_failure(void) {
    const intpress_type u32 = INTPRESS_U32;
    intpress_type type;
    uint64_t total;
    size_t size;
    BLANKS(intpress_info(packed, packed_size, NULL, &total), total);
    BLANKS(intpress_info(packed, packed_size, &type, NULL), type);
    BLANKS(intpress_info(NULL, 9, &type, &total), total);
    BLANKS(intpress_info(packed, 9, &type, &total), total);
    BLANKS(intpress_info(packed, 9, &type, &total), type);
    BLANKS(intpress_compress(99, values, 1, NULL, back, 99, &size), size);
    BLANKS(intpress_compress(u32, NULL, 1, NULL, back, 99, &size), size);
    BLANKS(intpress_compress(u32, values, 1, NULL, NULL, 99, &size), size);
    BLANKS(intpress_decompress(99, packed, packed_size, back, COUNT, &size), size);
    BLANKS(intpress_decompress(u32, NULL, 9, back, COUNT, &size), size);
    BLANKS(intpress_decompress(u32, packed, packed_size, NULL, COUNT, &size), size);
    BLANKS(intpress_decoder_read(NULL, back, 1, &size), size);
}

static void a_stream_has_the_same_bytes(void) {
    intpress_encoder *encoder;
    stream.written = stream.read = 0;
    OK(intpress_encoder_new(INTPRESS_U32, NULL, put, &stream, &encoder));
    OK(intpress_encoder_write(encoder, values, 17));
    FAILS(intpress_encoder_write(encoder, NULL, 1), ARGUMENT, "values is null");
    OK(intpress_encoder_write(encoder, values + 17, COUNT - 17));
    OK(intpress_encoder_finish(encoder));
    FAILS(intpress_encoder_write(encoder, values, 1), ARGUMENT, "finished");
    FAILS(intpress_encoder_finish(encoder), ARGUMENT, "finished");
    intpress_encoder_free(encoder);
    CHECK(stream.written == packed_size && memcmp(stream.bytes, packed, packed_size) == 0);
}

static void flushed_values_arrive_and_an_unfinished_frame_is_cut(void) {
    intpress_encoder *encoder;
    intpress_decoder *decoder;
    size_t count;
    stream.written = stream.read = 0;
    OK(intpress_encoder_new(INTPRESS_U32, NULL, put, &stream, &encoder));
    OK(intpress_encoder_write(encoder, values + 5, 50));
    OK(intpress_encoder_flush(encoder));
    intpress_encoder_free(encoder);

    OK(intpress_decoder_new(INTPRESS_U32, take, &stream, &decoder));
    FAILS(intpress_decoder_read(decoder, back, 0, &count), ARGUMENT, "capacity is 0");
    OK(intpress_decoder_read(decoder, back, COUNT, &count));
    CHECK(count == 50 && memcmp(back, values + 5, 50 * sizeof *back) == 0);
    FAILS(intpress_decoder_read(decoder, back, COUNT, &count), TRUNCATED, "50 whole values");
    FAILS(intpress_decoder_read(decoder, back, COUNT, &count), IO, "earlier call");
    intpress_decoder_free(decoder);
}

static void a_failing_callback_fails_the_stream(void) {
    intpress_encoder *encoder;
    OK(intpress_encoder_new(INTPRESS_U32, NULL, refuse_to_put, NULL, &encoder));
    OK(intpress_encoder_write(encoder, values, 1));
    FAILS(intpress_encoder_flush(encoder), IO, "returned 28");
    FAILS(intpress_encoder_finish(encoder), IO, "earlier call");
    intpress_encoder_free(encoder);

    for (int code = 0; code < 2; code++) {
        intpress_decoder *decoder;
        size_t count;
        OK(intpress_decoder_new(INTPRESS_U32, take_badly, &code, &decoder));
        FAILS(intpress_decoder_read(decoder, back, 1, &count), IO, code ? "returned 1" : "claims");
        intpress_decoder_free(decoder);
    }
}

static void a_forked_child_works(void) {
    int status;
    if (fork() == 0) {
        alarm(60);
        round_trip();
        a_stream_has_the_same_bytes();
        _exit(EXIT_SUCCESS);
    }
    CHECK(wait(&status) > 0 && status == 0);
}

static void every_status_has_a_message(void) {
    const char *unknown = intpress_status_message(-1);
    for (intpress_status status = INTPRESS_OK; status <= INTPRESS_ERROR_INTERNAL; status++) {
        CHECK(strcmp(intpress_status_message(status), unknown) != 0);
    }
}

static void floats_come_back_bit_for_bit(void) {
    enum { FEW = 1000 };
    static double doubles[FEW], doubles_back[FEW];
    static float singles[FEW], singles_back[FEW];
    const uint16_t halves[] = {0x3c00, 0x7c01, 0x8000};
    const uint64_t payload = 0x7ff00000deadbeef;
    intpress_type type;
    uint64_t total;
    size_t size, count;
    for (int i = 0; i < FEW; i++) singles[i] = (float)(doubles[i] = (i * i % 97) / 100.0);
    memcpy(&doubles[5], &payload, sizeof payload);

    OK(intpress_compress(INTPRESS_F64, doubles, FEW, NULL, packed, ROOM, &size));
    OK(intpress_info(packed, size, &type, &total));
    CHECK(type == INTPRESS_F64 && total == FEW && size < 2 * FEW);
    OK(intpress_decompress(INTPRESS_F64, packed, size, doubles_back, FEW, &count));
    CHECK(memcmp(doubles, doubles_back, sizeof doubles) == 0);
    FAILS(intpress_decompress(INTPRESS_I64, packed, size, doubles_back, FEW, &count), WRONG_TYPE, "f64");

    OK(intpress_compress(INTPRESS_F32, singles, FEW, NULL, packed, ROOM, &size));
    OK(intpress_decompress(INTPRESS_F32, packed, size, singles_back, FEW, &count));
    CHECK(memcmp(singles, singles_back, sizeof singles) == 0);
    OK(intpress_compress(INTPRESS_F16, halves, 3, NULL, packed, ROOM, &size));
    OK(intpress_decompress(INTPRESS_F16, packed, size, back, 3, &count));
    CHECK(memcmp(halves, back, sizeof halves) == 0);
}

static void floats_ignore_the_rounding_mode(void) {
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    const double tenths[] = {0.1, 0.2, 0.3};
    double tenths_back[3];
    size_t size, count;
    OK(intpress_compress(INTPRESS_F64, tenths, 3, NULL, packed, ROOM, &size));
    for (int i = 0; i < 3; i++) {
        CHECK(fesetround(modes[i]) == 0);
        OK(intpress_decompress(INTPRESS_F64, packed, size, tenths_back, 3, &count));
        CHECK(memcmp(tenths, tenths_back, sizeof tenths) == 0);
        OK(intpress_compress(INTPRESS_F64, tenths, 3, NULL, back, 99, &count));
        CHECK(count == size && memcmp(back, packed, size) == 0);
        CHECK(fegetround() == modes[i]);
    }
    CHECK(fesetround(FE_TONEAREST) == 0);
}

/* It runs before any other call, since a pool that has started stays. */
static void one_thread_starts_no_pool(void) {
    char line[100];
    size_t size, count;
    CHECK(intpress_set_max_threads(1) == 0);
    OK(intpress_compress(INTPRESS_U32, values, COUNT, NULL, packed, ROOM, &size));
    OK(intpress_decompress(INTPRESS_U32, packed, size, back, COUNT, &count));
    intpress_release_scratch();
    CHECK(intpress_set_max_threads(0) == 1);

    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status)) {
        if (strncmp(line, "Threads:", 8) == 0) CHECK(atoi(line + 8) == 1);
    }
    if (status) fclose(status);
}

static void print_a_frame(void) {
    const int16_t few[] = {3, -1, 4, -1, 5};
    intpress_options *options;
    OK(intpress_options_new(&options));
    OK(intpress_options_set(options, "code", "golomb:14"));
    OK(intpress_compress(INTPRESS_I16, few, 5, options, packed, ROOM, &packed_size));
    intpress_options_free(options);
    fwrite(packed, 1, packed_size, stdout);
}

int main(int count, char **arguments) {
    CHECK(count == 2 && strcmp(intpress_version(), arguments[1]) == 0);
    CHECK(strcmp(intpress_last_error(), "") == 0);
    for (uint32_t i = 0; i < COUNT; i++) values[i] = 100 * i + (uint32_t)rand() % 50;

    one_thread_starts_no_pool();
    floats_come_back_bit_for_bit();
    floats_ignore_the_rounding_mode();
    round_trip();
    every_type_comes_back_within_its_bound();
    no_values_need_no_buffer();
    a_short_buffer_is_told_its_size();
    bad_data_is_named();
    bad_arguments_are_named();
    bad_options_are_named();
    a_value_that_is_never_valid_is_refused_at_once();
    options_that_conflict_have_no_bound();
    the_advice_on_options_works();
    verifying_changes_no_byte();
    every_result_is_0_after_a_failure();
    a_stream_has_the_same_bytes();
    flushed_values_arrive_and_an_unfinished_frame_is_cut();
    a_failing_callback_fails_the_stream();
    a_forked_child_works();
    every_status_has_a_message();
    print_a_frame();
    return EXIT_SUCCESS;
}
