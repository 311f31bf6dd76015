/* The declarations of release 1.0, to stand for a program that was compiled with it. */

#ifndef INTPRESS_H
#define INTPRESS_H
#include <stddef.h>
#include <stdint.h>
typedef struct intpress_decoder intpress_decoder;
typedef struct intpress_encoder intpress_encoder;
typedef struct intpress_options intpress_options;
typedef int intpress_type;
typedef int intpress_status;
typedef int (*intpress_read_fn)(void *context, void *buffer, size_t capacity, size_t *size);
typedef int (*intpress_write_fn)(void *context, const void *bytes, size_t size);
#define INTPRESS_OK 0
#define INTPRESS_ERROR_ARGUMENT 1
#define INTPRESS_ERROR_OPTIONS 2
#define INTPRESS_ERROR_BUFFER_TOO_SMALL 3
#define INTPRESS_ERROR_WRONG_TYPE 4
#define INTPRESS_ERROR_FOREIGN 5
#define INTPRESS_ERROR_TRUNCATED 6
#define INTPRESS_ERROR_DAMAGED 7
#define INTPRESS_ERROR_UNSUPPORTED 8
#define INTPRESS_ERROR_IO 9
#define INTPRESS_ERROR_MEMORY 10
#define INTPRESS_ERROR_INTERNAL 11
#define INTPRESS_UNTYPED 0
#define INTPRESS_U8 1
#define INTPRESS_U16 2
#define INTPRESS_U32 3
#define INTPRESS_U64 4
#define INTPRESS_I8 5
#define INTPRESS_I16 6
#define INTPRESS_I32 7
#define INTPRESS_I64 8
#ifdef __cplusplus
extern "C" {
#endif
const char *intpress_version(void);
size_t intpress_compress_bound(intpress_type type, size_t count, const intpress_options *options);
intpress_status intpress_compress(intpress_type type,
                                  const void *values,
                                  size_t count,
                                  const intpress_options *options,
                                  void *packed,
                                  size_t capacity,
                                  size_t *size);
intpress_status intpress_info(const void *packed,
                              size_t size,
                              intpress_type *type,
                              uint64_t *count);
intpress_status intpress_decompress(intpress_type type,
                                    const void *packed,
                                    size_t size,
                                    void *values,
                                    size_t capacity,
                                    size_t *count);
intpress_status intpress_decoder_new(intpress_type type,
                                     intpress_read_fn read,
                                     void *context,
                                     intpress_decoder **decoder);
intpress_status intpress_decoder_read(intpress_decoder *decoder,
                                      void *values,
                                      size_t capacity,
                                      size_t *count);
void intpress_decoder_free(intpress_decoder *decoder);
intpress_status intpress_encoder_new(intpress_type type,
                                     const intpress_options *options,
                                     intpress_write_fn write,
                                     void *context,
                                     intpress_encoder **encoder);
intpress_status intpress_encoder_write(intpress_encoder *encoder, const void *values, size_t count);
intpress_status intpress_encoder_flush(intpress_encoder *encoder);
intpress_status intpress_encoder_finish(intpress_encoder *encoder);
void intpress_encoder_free(intpress_encoder *encoder);
intpress_status intpress_options_new(intpress_options **options);
intpress_status intpress_options_set(intpress_options *options,
                                     const char *name,
                                     const char *value);
void intpress_options_free(intpress_options *options);
const char *intpress_status_message(intpress_status status);
const char *intpress_last_error(void);
#ifdef __cplusplus
}
#endif
#endif
