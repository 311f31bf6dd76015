/* A C program written against release 1.2. */

#include <assert.h>
#include <string.h>

#include <intpress.h>

int main(void) {
    static unsigned char saved[1 << 16];
    const size_t counts[] = {128, 128};
    uint32_t samples[256], back[128];
    unsigned char packed[sizeof back + 1];
    intpress_model *model, *same;
    intpress_options *options;
    size_t size, used;

    for (uint32_t n = 0; n < 256; n++) samples[n] = 7 * n + n * n % 5;
    assert(intpress_model_train(INTPRESS_U32, samples, counts, 2, NULL, &model) == INTPRESS_OK);
    assert(intpress_model_save(model, saved, sizeof saved, &size) == INTPRESS_OK);
    assert(intpress_model_load(saved, size, &same) == INTPRESS_OK);
    assert(intpress_model_type(same) == INTPRESS_U32);

    assert(intpress_model_encode(model, INTPRESS_U32, samples, 128, packed, sizeof packed, &size) == INTPRESS_OK);
    assert(intpress_model_decode(same, INTPRESS_U32, packed, size, back, 128, &used) == INTPRESS_OK);
    assert(used == size && memcmp(back, samples, sizeof back) == 0);
    intpress_model_free(model);
    intpress_model_free(same);

    assert(intpress_options_new(&options) == INTPRESS_OK);
    assert(intpress_options_set(options, "verify", "true") == INTPRESS_OK);
    assert(intpress_options_set(options, "format_version", "2") == INTPRESS_OK);
    assert(intpress_compress(INTPRESS_U32, samples, 128, options, packed, sizeof packed, &size) == INTPRESS_OK);
    intpress_options_free(options);
    return 0;
}
