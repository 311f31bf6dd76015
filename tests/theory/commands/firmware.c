/* Drives a header from `design --emit c --name link`.
 *
 * With an argument: reads values, and prints the word of each, or - if it has none.
 * Without: reads lines of 0s and 1s, and prints each one's first value and its length, or - if
 * there is none. */

#include "link.h"
#include "link.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint8_t bytes[1024];

static void encode(uint64_t value) {
    int64_t with_sign = value & 1 ? -(int64_t)(value / 2) - 1 : (int64_t)(value / 2), back = 0;
    link_writer out = {bytes, sizeof bytes, 0};
    link_reader in = {bytes, 0, 0};
    size_t length, bit;
    memset(bytes, 0xff, sizeof bytes);
    if (link_encode(&out, value) != LINK_OK) {
        puts("-");
        return;
    }
    length = out.bits;

    /* A second word follows in mid-byte, once there is room for it. */
    out.size = (length + 7) / 8;
    while (link_encode_signed(&out, with_sign) == LINK_FULL) {
        assert(out.bits == length);
        out.size++;
    }
    assert(out.bits == 2 * length && out.size == (out.bits + 7) / 8);
    for (bit = length; bit < out.bits; bit++) putchar('0' + (bytes[bit / 8] >> (7 - bit % 8) & 1));
    putchar('\n');

    /* The first is read as its bits arrive. */
    while (link_decode_signed(&in, &back) == LINK_CUT) {
        assert(in.position == 0);
        in.bits++;
    }
    assert(back == with_sign && in.position == length && in.bits == length);
}

static void decode(const char *digits) {
    link_reader in = {bytes, 0, 0};
    uint64_t value;
    memset(bytes, 0, sizeof bytes);
    for (; digits[in.bits]; in.bits++) {
        bytes[in.bits / 8] |= (uint8_t)((digits[in.bits] & 1) << (7 - in.bits % 8));
    }
    if (link_decode(&in, &value) == LINK_OK) printf("%" PRIu64 " %zu\n", value, in.position);
    else puts("-");
}

int main(int count, char **arguments) {
    char digits[512];
    uint64_t value;
    (void)arguments;
    while (count > 1 && scanf("%" SCNu64, &value) == 1) encode(value);
    while (scanf("%511s", digits) == 1) decode(digits);
    return 0;
}
