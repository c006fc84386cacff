/* The Taylor shift by one, on rows of digits in two's complement. Level k adds to each of the coefficients
 * degree - k to degree - 1 the one above it, so a level at most doubles a digit, and many levels pass in
 * registers between two carries. */
#include "base/array.h"
#include "base/vectorized.h"
#include "base/work.h"
#include "real/roots/roots_search.h"

/* After a carry a digit is below 2^51. FLINT is as fast on fewer coefficients, and faster on very many. */
enum { DIGIT_BITS = 50, LEVELS = 12, GROUP = 4, LEAST_LENGTH = 20, MOST_LENGTH = 16000 };

#define DIGIT_MASK ((UWORD(1) << DIGIT_BITS) - 1)

typedef ulong group __attribute__((vector_size(GROUP * sizeof(ulong)), aligned(sizeof(ulong)), may_alias));

static void split(ulong *row, slong width, const fmpz_t value, ulong *limbs, slong limb_count)
{
    fmpz_get_signed_ui_array(limbs, limb_count, value);
    for (slong i = 0; i < width; i++) {
        const ulong *at = limbs + i * DIGIT_BITS / FLINT_BITS;
        slong shift = i * DIGIT_BITS % FLINT_BITS;
        row[i] = (at[0] >> shift | at[1] << 1 << (FLINT_BITS - 1 - shift)) & DIGIT_MASK;
    }
}

/* The value fits in the limbs that the digits fill whole. */
static void join(fmpz_t value, const ulong *row, slong width, ulong *limbs, slong limb_count)
{
    memset(limbs, 0, (size_t)limb_count * sizeof *limbs);
    ulong sum = 0;
    for (slong i = 0; i < width; i++) {
        ulong *at = limbs + i * DIGIT_BITS / FLINT_BITS;
        slong shift = i * DIGIT_BITS % FLINT_BITS;
        sum = (sum >> DIGIT_BITS) + row[i];
        at[0] |= (sum & DIGIT_MASK) << shift;
        at[1] |= (sum & DIGIT_MASK) >> 1 >> (FLINT_BITS - 1 - shift);
    }
    fmpz_set_signed_ui_array(value, limbs, width * DIGIT_BITS / FLINT_BITS);
}

/* Carries into one group of digits, from those before it, and takes it through the `count` levels that follow
 * the first `done`. `top` is that group of the leading coefficient. */
VECTORIZED static void pass_levels(ulong *top, slong stride, slong done, slong count)
{
    group above[LEVELS] = {{0}};
    slong j = 0;
    for (; count == LEVELS && j <= done + 1; j++, top -= stride) {
        group sum = (*(group *)top & DIGIT_MASK) + (*(group *)(top - 1) >> DIGIT_BITS);
        _Pragma("GCC unroll 12") for (int level = 0; level < LEVELS; level++)
        {
            group before = sum;
            sum += above[level];
            above[level] = before;
        }
        *(group *)top = sum;
    }
    group late[LEVELS];
    _Pragma("GCC unroll 12") for (int level = 0; level < LEVELS; level++) late[level] = above[level];
    for (; j <= done + count; j++, top -= stride) {
        group sum = (*(group *)top & DIGIT_MASK) + (*(group *)(top - 1) >> DIGIT_BITS);
        for (slong level = 0; level < count; level++) {
            group before = sum;
            if (j <= done + 1 + level)
                sum += late[level];
            late[level] = before;
        }
        *(group *)top = sum;
    }
}

void roots_shift_by_one(fmpz_poly_t poly)
{
    slong length = poly->length;
    if (length < LEAST_LENGTH || length > MOST_LENGTH) {
        fmpz_poly_taylor_shift(poly, poly, (fmpz[]){1});
        return;
    }
    slong size = (FLINT_ABS(fmpz_poly_max_bits(poly)) + length) / FLINT_BITS + 1;
    slong width = (size * FLINT_BITS / (GROUP * DIGIT_BITS) + 1) * GROUP;
    slong stride = width + 1; /* a zero stands before each row */
    slong limb_count = width * DIGIT_BITS / FLINT_BITS + 2;
    ulong *limbs = array_new(ulong, limb_count + length * stride);
    ulong *rows = limbs + limb_count + 1;
    for (slong j = 0; j < length; j++)
        split(rows + j * stride, width, poly->coeffs + j, limbs, limb_count);
    for (slong done = 0; done < length - 1; done += LEVELS) {
        for (slong first = width - GROUP; first >= 0; first -= GROUP)
            pass_levels(rows + (length - 1) * stride + first, stride, done,
                        FLINT_MIN(LEVELS, length - 1 - done));
    }
    for (slong j = 0; j < length; j++)
        join(poly->coeffs + j, rows + j * stride, width, limbs, limb_count);
    flint_free(limbs);
    work_charge((double)length * (40 + (double)width * (6 + 0.025 * (double)length)));
}
