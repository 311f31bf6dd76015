/* intpress: a high-throughput streaming integer codec. MIT OR Apache-2.0.
 *
 * - A function that can fail returns an intpress_status, and intpress_last_error() then says where
 *   and why. Results come through its last parameters, and are 0 or null after a failure unless it
 *   says otherwise.
 * - Sizes are in bytes, and counts in values.
 * - A buffer must be valid for its stated length while the call lasts, and aligned for its type. It
 *   may be null if that length is 0. Any other null or misaligned pointer is an error.
 * - Any thread may call any function. A handle serves one call at a time, except that options may be
 *   shared while nobody sets them, and a model always.
 * - A callback runs on the calling thread, and only during calls on its handle. It must return
 *   normally, with no longjmp and no exception, and must not use that handle.
 */

#ifndef INTPRESS_H
#define INTPRESS_H

/* Made from bindings/c by scripts/c-header. Do not edit. */

#include <stddef.h>
#include <stdint.h>

/**
 * Decompresses one frame, or several laid end to end, in bounded memory.
 *
 * After a failure other than `INTPRESS_ERROR_ARGUMENT`, it can only be freed.
 */
typedef struct intpress_decoder intpress_decoder;

/**
 * Compresses values into one frame, in bounded memory.
 *
 * After a failure other than `INTPRESS_ERROR_ARGUMENT`, it can only be freed.
 */
typedef struct intpress_encoder intpress_encoder;

/**
 * Transforms and codebooks that were fitted to samples. It codes blocks of any length with no header,
 * no planning and no allocation. It never changes, so any number of threads may use it at once.
 *
 * A block holds neither its count, nor a checksum, nor the name of its model. Damaged bytes, or the
 * wrong model, may give wrong values and no error.
 */
typedef struct intpress_model intpress_model;

/**
 * How to compress. Where a function takes a `const` pointer to these, null means the defaults.
 */
typedef struct intpress_options intpress_options;

/**
 * The type of the values, which are in the machine's byte order: `INTPRESS_U8` to `INTPRESS_F16`.
 */
typedef int intpress_type;

/**
 * How a call ended: `INTPRESS_OK`, or else an error. Later releases may add errors.
 */
typedef int intpress_status;

/**
 * Puts up to `capacity` bytes in `buffer`, sets `*size` to their number and returns 0, or returns
 * anything else to fail. A size of 0 means the end of the data.
 */
typedef int (*intpress_read_fn)(void *context, void *buffer, size_t capacity, size_t *size);

/**
 * Takes all `size` bytes and returns 0, or returns anything else to fail.
 */
typedef int (*intpress_write_fn)(void *context, const void *bytes, size_t size);

/**
 * Success.
 */
#define INTPRESS_OK 0

/**
 * A pointer is null or misaligned, a type or a size is impossible, or a handle is spent.
 */
#define INTPRESS_ERROR_ARGUMENT 1

/**
 * The options, or the environment variable `INTPRESS_KERNEL`, cannot be obeyed.
 */
#define INTPRESS_ERROR_OPTIONS 2

/**
 * The output does not fit its buffer.
 */
#define INTPRESS_ERROR_BUFFER_TOO_SMALL 3

/**
 * The values are of another type. Or they came from text, and one is missing or does not fit.
 */
#define INTPRESS_ERROR_WRONG_TYPE 4

/**
 * There is no frame where one should begin.
 */
#define INTPRESS_ERROR_FOREIGN 5

/**
 * The data ends before its frame or its block does.
 */
#define INTPRESS_ERROR_TRUNCATED 6

/**
 * The data fails a checksum, or breaks the format.
 */
#define INTPRESS_ERROR_DAMAGED 7

/**
 * The data needs a newer release.
 */
#define INTPRESS_ERROR_UNSUPPORTED 8

/**
 * A callback failed, or the stream had failed in an earlier call.
 */
#define INTPRESS_ERROR_IO 9

/**
 * There is not enough memory.
 */
#define INTPRESS_ERROR_MEMORY 10

/**
 * A fault in the library itself.
 */
#define INTPRESS_ERROR_INTERNAL 11

/**
 * No single type. Only `intpress_info` gives it, and no function takes it.
 */
#define INTPRESS_UNTYPED 0

/**
 * `uint8_t`
 */
#define INTPRESS_U8 1

/**
 * `uint16_t`
 */
#define INTPRESS_U16 2

/**
 * `uint32_t`
 */
#define INTPRESS_U32 3

/**
 * `uint64_t`
 */
#define INTPRESS_U64 4

/**
 * `int8_t`
 */
#define INTPRESS_I8 5

/**
 * `int16_t`
 */
#define INTPRESS_I16 6

/**
 * `int32_t`
 */
#define INTPRESS_I32 7

/**
 * `int64_t`
 */
#define INTPRESS_I64 8

/**
 * `float`
 */
#define INTPRESS_F32 9

/**
 * `double`
 */
#define INTPRESS_F64 10

/**
 * IEEE 754's binary16, as in `_Float16`, or its bits in a `uint16_t`
 */
#define INTPRESS_F16 11

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "1.2.0". The string is static.
 */
const char *intpress_version(void);

/**
 * The most bytes that `intpress_compress` writes for `count` values under these options.
 *
 * It is 0 if an argument is invalid, if the options conflict with each other or with the type, or
 * if no buffer could be that large.
 */
size_t intpress_compress_bound(intpress_type type, size_t count, const intpress_options *options);

/**
 * Compresses `count` values into one frame at `packed`, which has room for `capacity` bytes.
 *
 * `*size` is set to the frame's size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`.
 * Nothing is written to `packed` unless the call succeeds.
 */
intpress_status intpress_compress(intpress_type type,
                                  const void *values,
                                  size_t count,
                                  const intpress_options *options,
                                  void *packed,
                                  size_t capacity,
                                  size_t *size);

/**
 * Finds the type and the count of the values in `size` bytes, without decoding them.
 *
 * The type is `INTPRESS_UNTYPED` if the values came from text, and so decode into any type that
 * holds them, or if they lie in concatenated frames of different types. NumPy's `bool` gives
 * `INTPRESS_U8`, and its times `INTPRESS_I64`.
 *
 * A few bytes can stand for very many values: bound the count before allocating for data from
 * strangers.
 */
intpress_status intpress_info(const void *packed,
                              size_t size,
                              intpress_type *type,
                              uint64_t *count);

/**
 * Decompresses `size` bytes, which are one frame or several laid end to end, into `values`, which
 * has room for `capacity` values of this type and needs no slack.
 *
 * `*count` is set to the number of values, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`. After any
 * other error, `values` may hold some of them. The two buffers must not overlap.
 */
intpress_status intpress_decompress(intpress_type type,
                                    const void *packed,
                                    size_t size,
                                    void *values,
                                    size_t capacity,
                                    size_t *count);

/**
 * Begins to decode the bytes that `read` gives when it is called with `context`.
 *
 * The decoder is to be freed with `intpress_decoder_free`.
 */
intpress_status intpress_decoder_new(intpress_type type,
                                     intpress_read_fn read,
                                     void *context,
                                     intpress_decoder **decoder);

/**
 * Puts up to `capacity` values of the decoder's type in `values`, and sets `*count` to their
 * number. A count of 0 means that the data has ended and was whole; `capacity` must not be 0.
 *
 * No value is given out before its chunk has passed its checksum. A call gives values of one chunk,
 * so it never waits on a live stream while it has values to give.
 */
intpress_status intpress_decoder_read(intpress_decoder *decoder,
                                      void *values,
                                      size_t capacity,
                                      size_t *count);

/**
 * Frees a decoder. Null is allowed.
 */
void intpress_decoder_free(intpress_decoder *decoder);

/**
 * Begins a frame, whose bytes go to `write` along with `context`.
 *
 * The encoder is to be freed with `intpress_encoder_free`, whether or not it was finished.
 */
intpress_status intpress_encoder_new(intpress_type type,
                                     const intpress_options *options,
                                     intpress_write_fn write,
                                     void *context,
                                     intpress_encoder **encoder);

/**
 * Adds `count` values of the encoder's type. They reach the callback when enough have gathered.
 *
 * However the values are split among calls, the bytes are those of `intpress_compress`, unless
 * there is a flush.
 */
intpress_status intpress_encoder_write(intpress_encoder *encoder, const void *values, size_t count);

/**
 * Passes all values so far to the callback, so that a decoder at the other end can give them out.
 *
 * This ends a chunk, and short chunks compress less well.
 */
intpress_status intpress_encoder_flush(intpress_encoder *encoder);

/**
 * Ends the frame, and passes the rest of it to the callback. The encoder can then only be freed.
 */
intpress_status intpress_encoder_finish(intpress_encoder *encoder);

/**
 * Frees an encoder, without calling its callback. Null is allowed.
 *
 * If it was not finished, its frame is cut short, which every decoder reports.
 */
void intpress_encoder_free(intpress_encoder *encoder);

/**
 * Trains a model, to be freed with `intpress_model_free`. The samples are `blocks` blocks that lie end
 * to end at `values`, and `counts` has the number of values in each.
 *
 * It obeys the options "level", "penalty", "row_length" and some of "transform", and refuses others.
 */
intpress_status intpress_model_train(intpress_type type,
                                     const void *values,
                                     const size_t *counts,
                                     size_t blocks,
                                     const intpress_options *options,
                                     intpress_model **model);

/**
 * Writes a block of `count` values at `packed`, which has room for `capacity` bytes and lies apart
 * from them. One byte more than the values take is always enough.
 *
 * `*size` is set to the block's size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`. Bytes of
 * `packed` past that size may be overwritten too.
 */
intpress_status intpress_model_encode(const intpress_model *model,
                                      intpress_type type,
                                      const void *values,
                                      size_t count,
                                      void *packed,
                                      size_t capacity,
                                      size_t *size);

/**
 * Reads a block of exactly `count` values from the start of the `size` bytes at `packed`, which lie
 * apart from `values`. `*used` is set to the block's size in bytes. Other bytes may follow it.
 *
 * After an error, `values` may hold anything.
 */
intpress_status intpress_model_decode(const intpress_model *model,
                                      intpress_type type,
                                      const void *packed,
                                      size_t size,
                                      void *values,
                                      size_t count,
                                      size_t *used);

/**
 * Writes the model, with a version and a checksum, at `saved`, which has room for `capacity` bytes.
 *
 * `*size` is set to its size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`.
 */
intpress_status intpress_model_save(const intpress_model *model,
                                    void *saved,
                                    size_t capacity,
                                    size_t *size);

/**
 * Reads exactly the `size` bytes of a saved model. It is to be freed with `intpress_model_free`.
 */
intpress_status intpress_model_load(const void *saved, size_t size, intpress_model **model);

/**
 * The type of the model's values, or `INTPRESS_UNTYPED` if it is null.
 */
intpress_type intpress_model_type(const intpress_model *model);

/**
 * Frees a model, unless it is null.
 */
void intpress_model_free(intpress_model *model);

/**
 * Makes default options, to be freed with `intpress_options_free`.
 */
intpress_status intpress_options_new(intpress_options **options);

/**
 * Sets one option. On an error, the options stay as they were.
 *
 * A value that is never valid is refused here. Options may be set in any order, so two that
 * conflict are refused only where they are used.
 *
 *   name              value, for example
 *   "level"           "fastest", "fast", "default" or "best"
 *   "code"            "auto", "golomb:14", "named"
 *   "penalty"         "linear", "exp:1.1"
 *   "transform"       "auto", "none", "delta"
 *   "row_length"      "640", the width of an image or a table
 *   "shape"           "64,217,181", slowest axis first
 *   "chunk_len"       "4096", the most values in a chunk
 *   "format_version"  "1", to write only what release 1.0 reads
 *   "verify"          "true" or "false": decode and compare each chunk, as "best" does by default
 */
intpress_status intpress_options_set(intpress_options *options,
                                     const char *name,
                                     const char *value);

/**
 * Frees options. Encoders that were made with them are not affected. Null is allowed.
 */
void intpress_options_free(intpress_options *options);

/**
 * What a status means, in a few words. The string is static, and never null.
 */
const char *intpress_status_message(intpress_status status);

/**
 * Where and why the last failing call on this thread failed, or "" if none has.
 *
 * The string is UTF-8 and never null. It lasts until the thread's next failing call, or its end.
 */
const char *intpress_last_error(void);

/**
 * Sets the most threads that this thread's later calls use, itself included, and returns the
 * number that was set before.
 *
 * With 1, no pool is started or touched. With 0, the default, all of the pool may help.
 */
size_t intpress_set_max_threads(size_t threads);

/**
 * Frees the scratch memory that threads keep between chunks: up to 12 MiB each.
 *
 * The calling thread's is freed at once, and that of the pool's threads as soon as they are idle.
 */
void intpress_release_scratch(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* INTPRESS_H */
