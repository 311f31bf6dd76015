/* A C program written against release 1.1. */

#include <assert.h>
#include <string.h>

#include <intpress.h>

static void round_trip(intpress_type type, const void *values, size_t bytes, const intpress_options *options) {
    unsigned char packed[1024];
    double back[4];
    size_t size, count;

    assert(intpress_compress(type, values, 4, options, packed, sizeof packed, &size) == INTPRESS_OK);
    assert(intpress_decompress(type, packed, size, back, 4, &count) == INTPRESS_OK);
    assert(count == 4 && memcmp(back, values, bytes) == 0);
}

int main(void) {
    const uint16_t halves[] = {0x3c00, 0x8000, 0x7c00, 0x7e01};
    const float singles[] = {0.5f, -0.0f, 1e30f, 2.25f};
    const double doubles[] = {0.1, -0.0, 1e300, 2.25};
    intpress_options *options;
    size_t threads = intpress_set_max_threads(1);

    assert(intpress_options_new(&options) == INTPRESS_OK);
    assert(intpress_options_set(options, "level", "fastest") == INTPRESS_OK);
    assert(intpress_options_set(options, "shape", "2,2") == INTPRESS_OK);
    assert(intpress_options_set(options, "chunk_len", "1024") == INTPRESS_OK);
    round_trip(INTPRESS_F16, halves, sizeof halves, options);
    round_trip(INTPRESS_F32, singles, sizeof singles, options);
    round_trip(INTPRESS_F64, doubles, sizeof doubles, options);
    assert(intpress_options_set(options, "format_version", "1") == INTPRESS_OK);
    round_trip(INTPRESS_U16, halves, sizeof halves, options);
    intpress_options_free(options);

    assert(intpress_set_max_threads(threads) == 1);
    intpress_release_scratch();
    return 0;
}
