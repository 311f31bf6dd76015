/* Checks what the header promises of models, and then prints one and a block for Rust to compare. */

#include <intpress.h>

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__))
#define OK(call) CHECK((call) == INTPRESS_OK)
#define FAILS(call, error, words) \
    CHECK((call) == INTPRESS_ERROR_##error && strstr(intpress_last_error(), words))

static void fail(int line) {
    fprintf(stderr, "models.c:%d fails, after: %s\n", line, intpress_last_error());
    exit(EXIT_FAILURE);
}

enum { BLOCK = 100, TOTAL = 350 };
static const size_t counts[] = {BLOCK, 0, 250};
static double prices[TOTAL], back[TOTAL];
static unsigned char block[sizeof prices + 1], saved[10000];
static size_t size, saved_size, other;

static void blocks_come_back_in_any_rounding_mode(const intpress_model *model) {
    CHECK(fesetround(FE_UPWARD) == 0);
    OK(intpress_model_encode(model, INTPRESS_F64, prices, BLOCK, block, sizeof block, &size));
    CHECK(fesetround(FE_TONEAREST) == 0);
    CHECK(size < BLOCK);
    OK(intpress_model_decode(model, INTPRESS_F64, block, sizeof block, back, BLOCK, &other));
    CHECK(other == size && memcmp(back, prices, BLOCK * sizeof *back) == 0);
    OK(intpress_model_encode(model, INTPRESS_F64, NULL, 0, NULL, 0, &other));
    CHECK(other == 0);
}

static void bad_calls_are_named(const intpress_model *model) {
    unsigned char small[3];
    FAILS(intpress_model_encode(model, INTPRESS_F64, prices, BLOCK, small, 3, &other),
          BUFFER_TOO_SMALL, "holds 3");
    CHECK(other == size);
    FAILS(intpress_model_encode(model, INTPRESS_I64, prices, 1, small, 3, &other), WRONG_TYPE, "f64");
    FAILS(intpress_model_encode(NULL, INTPRESS_F64, prices, 1, small, 3, &other), ARGUMENT, "null");
    FAILS(intpress_model_encode(model, INTPRESS_F64, back, 9, back + 1, 9, &other), ARGUMENT, "overlap");
    FAILS(intpress_model_decode(model, INTPRESS_F64, block, size - 1, back, BLOCK, &other), TRUNCATED,
          "100 values");
    FAILS(intpress_model_decode(model, INTPRESS_F64, block, size, back, SIZE_MAX, &other), ARGUMENT,
          "cannot hold");
    CHECK(other == 0);
}

static void bad_models_and_options_are_named(void) {
    intpress_model *model;
    intpress_options *options;
    const size_t huge[] = {SIZE_MAX, 2};
    FAILS(intpress_model_load(saved, saved_size - 1, &model), DAMAGED, "checksum");
    FAILS(intpress_model_train(INTPRESS_F64, prices, huge, 2, NULL, &model), ARGUMENT, "cannot hold");
    OK(intpress_options_new(&options));
    OK(intpress_options_set(options, "code", "gamma"));
    FAILS(intpress_model_train(INTPRESS_F64, prices, counts, 3, options, &model), OPTIONS, "gamma");
    CHECK(model == NULL && intpress_model_type(model) == INTPRESS_UNTYPED);
    intpress_model_free(model);
    intpress_options_free(options);
}

int main(void) {
    intpress_model *trained, *model;
    for (int i = 0; i < TOTAL; i++) prices[i] = (1500 + i + i * i % 7) / 100.0;
    OK(intpress_model_train(INTPRESS_F64, prices, counts, 3, NULL, &trained));
    FAILS(intpress_model_save(trained, NULL, 0, &saved_size), BUFFER_TOO_SMALL, "the model takes");
    OK(intpress_model_save(trained, saved, saved_size, &saved_size));
    intpress_model_free(trained);
    OK(intpress_model_load(saved, saved_size, &model));
    CHECK(intpress_model_type(model) == INTPRESS_F64);

    blocks_come_back_in_any_rounding_mode(model);
    bad_calls_are_named(model);
    bad_models_and_options_are_named();
    intpress_model_free(model);
    CHECK(fwrite(saved, 1, saved_size, stdout) == saved_size && fwrite(block, 1, size, stdout) == size);
    return EXIT_SUCCESS;
}
