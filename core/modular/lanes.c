/* Arithmetic in lanes: the choice of a kernel, and what is built on its loops. */
#include "modular/lanes.h"

#include <malloc.h>
#include <sys/mman.h>

#include "base/array.h"
#include "modular/kernel.h"

/* A digit is a residue of every prime. A table of their weights pays from a few integers on. */
enum { DIGIT_BITS = PRIME_BITS - 1, SHARING_INTEGERS = 4 };

/* An override names the most that may be used, so it is safe on every processor. */
static const kernel *kernel_for(const rq_context *context)
{
    kernel_choice choice = context == NULL ? KERNEL_BEST : context->kernel;
#if defined(RQ_PORTABLE_KERNELS)
    choice = KERNEL_PORTABLE;
#elif defined(RQ_AVX2_KERNELS)
    choice = choice == KERNEL_PORTABLE ? choice : KERNEL_AVX2;
#endif
    const kernel *found = NULL;
    if (choice == KERNEL_BEST || choice == KERNEL_AVX512)
        found = kernel_avx512();
    if (found == NULL && choice != KERNEL_PORTABLE)
        found = kernel_avx2();
    return found != NULL ? found : kernel_portable();
}

void lane_field_init(lane_field *field, ulong prime, const rq_context *context)
{
    lanes_set_ui(&field->prime, prime);
    field->kernel = kernel_for(context);
}

void lane_field_init_primes(lane_field *field, const ulong primes[LANE_COUNT], const rq_context *context)
{
    memcpy(field->prime.at, primes, sizeof field->prime.at);
    field->kernel = kernel_for(context);
}

static bool has_one_prime(const lane_field *field)
{
    ulong difference = 0;
    for (int lane = 1; lane < LANE_COUNT; lane++)
        difference |= field->prime.at[lane] ^ field->prime.at[0];
    return difference == 0;
}

/* Replays jump about in their memory, and huge pages spare them most faults and misses of the page tables. */
static void ask_for_huge_pages(unsigned char *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t huge = 2 << 20;
    size_t skipped = -(uintptr_t)memory % huge;
    if (size >= skipped + huge)
        madvise(memory + skipped, (size - skipped) / huge * huge, MADV_HUGEPAGE);
#else
    (void)memory;
    (void)size;
#endif
}

/* A large array gets fresh pages, and those that are free in the heap would add to the peak. */
static void make_room(size_t size)
{
#ifdef __GLIBC__
    if (size >= 16 << 20)
        malloc_trim(0);
#else
    (void)size;
#endif
}

/* The byte before an array says how far it lies from the start of its allocation. */
lanes *lanes_new(slong count)
{
    make_room((size_t)count * sizeof(lanes));
    unsigned char *memory = flint_malloc((size_t)(count + 1) * sizeof(lanes));
    ask_for_huge_pages(memory, (size_t)count * sizeof(lanes));
    size_t shift = sizeof(lanes) - (uintptr_t)memory % sizeof(lanes);
    memory[shift - 1] = (unsigned char)shift;
    return (lanes *)(memory + shift);
}

void lanes_free(lanes *array)
{
    unsigned char *memory = (unsigned char *)array;
    if (memory != NULL)
        flint_free(memory - memory[-1]);
}

void lanes_zero(lanes *out, slong count)
{
    memset(out, 0, (size_t)count * sizeof *out);
}

void lanes_copy(lanes *out, const lanes *in, slong count)
{
    memmove(out, in, (size_t)count * sizeof *out);
}

void lanes_set_ui(lanes *out, ulong residue)
{
    for (int lane = 0; lane < LANE_COUNT; lane++)
        out->at[lane] = residue;
}

void lanes_set_fmpz(lanes *out, const fmpz_t value, const lane_field *field)
{
    if (!COEFF_IS_MPZ(*value) && (ulong)FLINT_ABS(*value) < PRIME_FLOOR) {
        for (int lane = 0; lane < LANE_COUNT; lane++)
            out->at[lane] = (ulong)*value + (*value < 0 ? field->prime.at[lane] : 0);
    } else if (has_one_prime(field)) {
        lanes_set_ui(out, fmpz_fdiv_ui(value, field->prime.at[0]));
    } else {
        for (int lane = 0; lane < LANE_COUNT; lane++)
            out->at[lane] = fmpz_fdiv_ui(value, field->prime.at[lane]);
    }
}

/* The magnitude in base 2^DIGIT_BITS. Returns the number of digits. */
static slong split_digits(ulong *digits, mpz_srcptr value)
{
    const mp_limb_t *limbs = mpz_limbs_read(value);
    slong size = (slong)mpz_size(value);
    const ulong mask = (UWORD(1) << DIGIT_BITS) - 1;
    slong count = 0;
    ulong held = 0; /* the lowest `filled` bits of the next digit */
    int filled = 0;
    for (slong i = 0; i < size; i++) {
        digits[count++] = (held | limbs[i] << filled) & mask;
        held = limbs[i] >> (DIGIT_BITS - filled);
        filled += FLINT_BITS - DIGIT_BITS;
        if (filled >= DIGIT_BITS) {
            digits[count++] = held & mask;
            held >>= DIGIT_BITS;
            filled -= DIGIT_BITS;
        }
    }
    if (held != 0)
        digits[count++] = held;
    return count;
}

void lanes_set_integers(lanes *out, const fmpz *values, slong count, const lane_field *field)
{
    slong limbs = count < SHARING_INTEGERS || has_one_prime(field) ? 0 : _fmpz_vec_max_limbs(values, count);
    if (limbs < 2) {
        for (slong i = 0; i < count; i++)
            lanes_set_fmpz(out + i, values + i, field);
        return;
    }
    slong length = limbs * FLINT_BITS / DIGIT_BITS + 1;
    ulong *digits = array_new(ulong, length);
    lanes *powers = lanes_new(length + 1);
    lanes_set_ui(powers, 1);
    lanes_set_ui(powers + 1, UWORD(1) << DIGIT_BITS);
    for (slong known = 1; known < length; known *= 2)
        lanes_scale(powers + known + 1, powers + 1, powers + known, FLINT_MIN(known, length - known), field);
    for (slong i = 0; i < count; i++) {
        if (!COEFF_IS_MPZ(values[i])) {
            lanes_set_fmpz(out + i, values + i, field);
            continue;
        }
        lanes_dot_scalars(out + i, digits, powers, split_digits(digits, COEFF_TO_PTR(values[i])), field);
        if (fmpz_sgn(values + i) < 0)
            lanes_neg(out + i, out + i, 1, field);
    }
    lanes_free(powers);
    flint_free(digits);
}

lane_mask lanes_zero_mask(const lanes *value)
{
    lane_mask mask = 0;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        mask |= (lane_mask)(value->at[lane] == 0) << lane;
    return mask;
}

/* A product of eight residues, summed, is the tick of every kernel. */
static void charge(slong products)
{
    work_ticks += 4 + products;
}

void lanes_add(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    charge(count);
    field->kernel->add(out, left, right, count, field);
}

void lanes_sub(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    charge(count);
    field->kernel->sub(out, left, right, count, field);
}

void lanes_neg(lanes *out, const lanes *in, slong count, const lane_field *field)
{
    static const lanes zeros[32];
    for (slong i = 0; i < count; i += 32)
        field->kernel->sub(out + i, zeros, in + i, FLINT_MIN(count - i, 32), field);
}

void lanes_mul(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    charge(2 * count);
    field->kernel->mul(out, left, right, count, field);
}

void lanes_scale(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field)
{
    charge(2 * count);
    field->kernel->scale(out, in, factor, count, field);
}

void lanes_axpy(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field)
{
    charge(2 * count);
    field->kernel->axpy(out, in, factor, count, field);
}

void lanes_combine3(lanes *out, const lanes *a, const lanes *b, const lanes *c, const lanes factors[3],
                    slong count, const lane_field *field)
{
    charge(3 * count);
    field->kernel->combine3(out, a, b, c, factors, count, field);
}

void lanes_combine(lanes *out, const lanes *factors, const lanes *rows, slong stride, slong row_count,
                   slong count, const lane_field *field)
{
    charge((row_count + 2) * count);
    field->kernel->combine(out, factors, rows, stride, row_count, count, field);
}

void lanes_prepare(lanes *out, const lanes *in, slong count, const lane_field *field)
{
    field->kernel->prepare(out, in, count);
}

void lanes_combine_prepared(lanes *out, const lanes *factors, const lanes *rows, slong stride,
                            slong row_count, slong count, const lane_field *field)
{
    charge((row_count + 2) * count);
    field->kernel->combine_prepared(out, factors, rows, stride, row_count, count, field);
}

void lanes_remainder_step(lanes *target, const lanes *divisor, const lanes *scale, const lanes factors[2],
                          slong count, const lane_field *field)
{
    charge(3 * count);
    field->kernel->remainder_step(target, divisor, scale, factors, count, field);
}

void lanes_settle(lanes *values, slong count, const lane_field *field)
{
    field->kernel->settle(values, count, field);
}

void lanes_dot(lanes *out, const lanes *left, const lanes *right, slong step, slong count,
               const lane_field *field)
{
    charge(count);
    field->kernel->dot(out, left, right, step, count, field);
}

void lanes_dot_scalars(lanes *out, const ulong *scalars, const lanes *right, slong count,
                       const lane_field *field)
{
    charge(count);
    field->kernel->dot_scalars(out, scalars, right, count, field);
}

/* Puts `residue` in the lanes of the mask. */
static void set_lanes(lanes *value, lane_mask mask, ulong residue)
{
    for (int lane = 0; mask >> lane != 0; lane++)
        if (mask >> lane & 1)
            value->at[lane] = residue;
}

lane_mask lanes_invert(lanes *out, const lanes *in, slong count, const lane_field *field)
{
    charge(400);
    if (count == 1) {
        lane_mask zeros = lanes_zero_mask(in);
        field->kernel->invert(out, in, field);
        return zeros;
    }
    /* Montgomery's trick, with 1 standing in for each zero. */
    lanes *products = lanes_new(count + 1);
    lanes_set_ui(products, 1);
    for (slong i = 0; i < count; i++) {
        lanes value = in[i];
        set_lanes(&value, lanes_zero_mask(&value), 1);
        lanes_mul(products + i + 1, products + i, &value, 1, field);
    }
    lane_mask had_zero = 0;
    lanes inverse;
    field->kernel->invert(&inverse, products + count, field);
    for (slong i = count - 1; i >= 0; i--) {
        lanes value = in[i];
        lane_mask zeros = lanes_zero_mask(&value);
        set_lanes(&value, zeros, 1);
        lanes_mul(out + i, products + i, &inverse, 1, field);
        lanes_mul(&inverse, &inverse, &value, 1, field);
        set_lanes(out + i, zeros, 0);
        had_zero |= zeros;
    }
    lanes_free(products);
    return had_zero;
}
