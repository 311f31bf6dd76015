 *
 * Written by `intpress design --emit c`. C99, with no allocation and no library.
 * The bits are those of `intpress bits encode --bare`: words one after another, first bit highest.
 *
 *     uint8_t bytes[64];
 *     name_writer out = {bytes, sizeof bytes, 0};
 *     if (name_encode(&out, 5) != NAME_OK) { ... }
 *     send(bytes, (out.bits + 7) / 8);
 *
 *     name_reader in = {bytes, out.bits, 0};
 *     uint64_t value;
 *     while (name_decode(&in, &value) == NAME_OK) { ... }
 *
 * The zeros that fill the last byte can read as values, so a reader needs the number of bits or
 * of values. A call that fails changes nothing: make room, or wait for more bits, and call again.
 * A size_t must be able to count a buffer's bits.
 */

#ifndef NAME_H
#define NAME_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
    NAME_OK = 0,
    NAME_FULL,    /* The word does not fit the buffer. */
    NAME_NO_WORD, /* The value has no word, or one longer than NAME_LONGEST_WORD. */
    NAME_CUT,     /* The bits end before the word does. */
    NAME_INVALID  /* The bits are not the word of a 64-bit value. */
} name_status;

typedef struct {
    uint8_t *bytes;
    size_t size; /* The room, in bytes. */
    size_t bits; /* How many bits have been written. */
} name_writer;

typedef struct {
    const uint8_t *bytes;
    size_t bits;     /* How many bits there are. */
    size_t position; /* How many have been read. */
} name_reader;

/* A word is the prefix of a bucket of consecutive values, then the value's offset in the bucket in
 * truncated binary. In an endless code the last bucket repeats, and its prefix goes on in unary. */
/* TABLES */

static inline unsigned name_bit_at(const uint8_t *bytes, size_t position) {
    return (unsigned)(bytes[position / 8] >> (7 - position % 8)) & 1u;
}

static inline uint32_t name_prefix_length(size_t bucket) {
    return (uint32_t)name_ones[bucket] + (uint32_t)(name_starts[bucket + 1] - name_starts[bucket]);
}

static inline unsigned name_prefix_bit(size_t bucket, uint32_t depth) {
    uint32_t ones = name_ones[bucket];
    return depth < ones ? 1u : name_bit_at(name_rests, name_starts[bucket] + (size_t)(depth - ones));
}

static inline void name_put(name_writer *out, unsigned bit) {
    uint8_t *byte = &out->bytes[out->bits / 8];
    *byte = (uint8_t)((out->bits % 8 ? *byte : 0u) | bit << (7 - out->bits % 8));
    out->bits++;
}

/* Appends the word of a value. */
static inline name_status name_encode(name_writer *out, uint64_t value) {
    size_t bucket = 0, end = NAME_BUCKETS;
    uint64_t offset, last, last_short, repeats = 0, length;
    uint32_t depth;
    unsigned width, is_repeating, is_long;

    while (end - bucket > 1) {
        size_t middle = bucket + (end - bucket) / 2;
        if (name_first[middle] <= value) bucket = middle; else end = middle;
    }
    if (value < name_first[bucket]) return NAME_NO_WORD;
    offset = value - name_first[bucket];
    last = name_last[bucket];
    is_repeating = NAME_ENDLESS && bucket == NAME_BUCKETS - 1;
    if (offset > last) {
        if (!is_repeating) return NAME_NO_WORD;
        repeats = offset / (last + 1);
        offset %= last + 1;
    }
    width = name_width[bucket];
    last_short = name_last_short[bucket];
    is_long = offset > last_short;
    length = repeats + name_prefix_length(bucket) + is_repeating + width + is_long;
    if (repeats > NAME_LONGEST_WORD || length > NAME_LONGEST_WORD) return NAME_NO_WORD;
    if ((out->bits + length + 7) / 8 > out->size) return NAME_FULL;

    for (depth = 0; depth < name_prefix_length(bucket); depth++) {
        name_put(out, name_prefix_bit(bucket, depth));
    }
    for (; repeats > 0; repeats--) name_put(out, 1);
    if (is_repeating) name_put(out, 0);
    {
        /* Two long offsets share each field past the short ones, and a last bit tells them apart. */
        uint64_t beyond = is_long ? offset - last_short - 1 : 0;
        uint64_t field = is_long ? last_short + 1 + beyond / 2 : offset;
        while (width-- > 0) name_put(out, (unsigned)(field >> width) & 1u);
        if (is_long) name_put(out, (unsigned)beyond & 1u);
    }
    return NAME_OK;
}

/* Reads the next word. */
static inline name_status name_decode(name_reader *in, uint64_t *value) {
    size_t position = in->position, low = 0, high = NAME_BUCKETS, bucket;
    uint64_t sum, last, last_short, field = 0;
    uint32_t depth, repeats = 0;
    unsigned width;

    /* The prefixes from low to high begin with the bits read so far. */
    for (depth = 0; depth < name_prefix_length(name_order[low]); depth++) {
        size_t split = low, end = high;
        if (position >= in->bits) return NAME_CUT;
        while (split < end) {
            size_t middle = split + (end - split) / 2;
            if (name_prefix_bit(name_order[middle], depth)) end = middle; else split = middle + 1;
        }
        if (name_bit_at(in->bytes, position++)) low = split; else high = split;
        if (low == high) return NAME_INVALID;
    }
    bucket = name_order[low];
    while (NAME_ENDLESS && bucket == NAME_BUCKETS - 1) {
        if (position >= in->bits) return NAME_CUT;
        if (!name_bit_at(in->bytes, position++)) break;
        if (depth + ++repeats >= NAME_LONGEST_WORD) return NAME_INVALID;
    }
    for (width = name_width[bucket]; width > 0; width--) {
        if (position >= in->bits) return NAME_CUT;
        field = field << 1 | name_bit_at(in->bytes, position++);
    }
    last_short = name_last_short[bucket];
    if (field > last_short) {
        uint64_t beyond = field - last_short - 1;
        if (position >= in->bits) return NAME_CUT;
        beyond += name_bit_at(in->bytes, position++);
        if (beyond > UINT64_MAX - field) return NAME_INVALID;
        field += beyond;
    }

    sum = name_first[bucket];
    last = name_last[bucket];
    if (field > UINT64_MAX - sum) return NAME_INVALID;
    sum += field;
    if (repeats > 0 && last >= (UINT64_MAX - sum) / repeats) return NAME_INVALID;
    *value = sum + repeats * (last + 1);
    in->position = position;
    return NAME_OK;
}

/* The same for signed values, which are numbered in the order 0, -1, 1, -2, 2, ... */
static inline name_status name_encode_signed(name_writer *out, int64_t value) {
    return name_encode(out, value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1);
}

static inline name_status name_decode_signed(name_reader *in, int64_t *value) {
    uint64_t number = 0;
    name_status status = name_decode(in, &number);
    if (status == NAME_OK) *value = number & 1 ? -(int64_t)(number >> 1) - 1 : (int64_t)(number >> 1);
    return status;
}

#endif
