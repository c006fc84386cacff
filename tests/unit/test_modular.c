/* Every kernel against FLINT's scalar arithmetic, and lifting against the numbers it started from. */
#include "unit/unit.h"

#include "base/array.h"
#include "modular/gcd.h"
#include "modular/images.h"
#include "modular/kernel.h"
#include "modular/quotient.h"
#include "modular/recurrence.h"
#include "modular/vanishing.h"

/* Longer than the most products that a kernel sums without reducing. */
enum { LENGTH = 2503 };

typedef struct {
    lane_field field;
    nmod_t moduli[LANE_COUNT];
    lanes *left;
    lanes *right;
    lanes *out;
    ulong *scalars;
    rq_context *context;
} operands;

static ulong sum_of_products(const operands *in, int lane, const lanes *left, slong left_step,
                             const lanes *right, slong right_step, slong count)
{
    ulong sum = 0;
    for (slong i = 0; i < count; i++) {
        ulong factor = left == NULL ? in->scalars[i] : left[i * left_step].at[lane];
        sum = nmod_add(sum, nmod_mul(factor, right[i * right_step].at[lane], in->moduli[lane]),
                       in->moduli[lane]);
    }
    return sum;
}

/* Fills the operands with random residues, with the largest ones, or with many zeros and ones. */
static void fill(operands *in, int pattern)
{
    for (slong i = 0; i < LENGTH; i++) {
        in->scalars[i] = pattern == 1 ? PRIME_FLOOR : residue_random(in->context);
        for (int lane = 0; lane < LANE_COUNT; lane++) {
            ulong prime = in->moduli[lane].n;
            ulong range = pattern == 2 ? 3 : prime;
            in->left[i].at[lane] = pattern == 1 ? prime - 1 : residue_random(in->context) % range;
            in->right[i].at[lane] = pattern == 1 ? prime - 1 : residue_random(in->context) % range;
        }
    }
}

static void with_each_kernel(void (*check)(const operands *in))
{
    operands in = {.left = lanes_new(LENGTH), .right = lanes_new(LENGTH), .out = lanes_new(4 * LENGTH)};
    in.scalars = array_new(ulong, LENGTH);
    in.context = rq_context_new();
    ulong primes[LANE_COUNT] = {prime_next(0), n_nextprime(PRIME_FLOOR, 1)};
    for (int lane = 2; lane < LANE_COUNT; lane++)
        primes[lane] = prime_random(in.context);
    for (int lane = 0; lane < LANE_COUNT; lane++)
        nmod_init(in.moduli + lane, primes[lane]);
    for (int choice = KERNEL_PORTABLE; choice <= KERNEL_AVX512; choice++) {
        in.context->kernel = (kernel_choice)choice;
        lane_field_init_primes(&in.field, primes, in.context);
        for (int pattern = 0; pattern < 3; pattern++) {
            fill(&in, pattern);
            check(&in);
        }
    }
    lanes_free(in.left);
    lanes_free(in.right);
    lanes_free(in.out);
    flint_free(in.scalars);
    rq_context_free(in.context);
}

static void check_elementwise(const operands *in)
{
    enum { COUNT = 300 };
    const lanes *factors = in->right + COUNT;
    lanes(*out)[COUNT] = (lanes(*)[COUNT])in->out;
    lanes_add(out[0], in->left, in->right, COUNT, &in->field);
    lanes_sub(out[1], in->left, in->right, COUNT, &in->field);
    lanes_mul(out[2], in->left, in->right, COUNT, &in->field);
    lanes_scale(out[3], in->left, factors, COUNT, &in->field);
    lanes_copy(out[4], in->right, COUNT);
    lanes_axpy(out[4], in->left, factors, COUNT, &in->field);
    lanes_combine3(out[5], in->left, in->left + 1, in->left + 2, factors, COUNT, &in->field);
    lanes_copy(out[6], in->left, COUNT);
    lanes_invert(out[6], out[6], COUNT, &in->field);
    for (slong i = 0; i < COUNT; i++)
        for (int lane = 0; lane < LANE_COUNT; lane++) {
            nmod_t modulus = in->moduli[lane];
            ulong a = in->left[i].at[lane];
            ulong b = in->right[i].at[lane];
            ulong scaled = nmod_mul(a, factors->at[lane], modulus);
            assert_int_equal(out[0][i].at[lane], nmod_add(a, b, modulus));
            assert_int_equal(out[1][i].at[lane], nmod_sub(a, b, modulus));
            assert_int_equal(out[2][i].at[lane], nmod_mul(a, b, modulus));
            assert_int_equal(out[3][i].at[lane], scaled);
            assert_int_equal(out[4][i].at[lane], nmod_add(scaled, b, modulus));
            assert_int_equal(out[5][i].at[lane], sum_of_products(in, lane, factors, 1, in->left + i, 1, 3));
            assert_int_equal(out[6][i].at[lane], a == 0 ? 0 : n_invmod(a, modulus.n));
        }
}

static void check_sums(const operands *in)
{
    enum { OUTPUTS = 7, ROWS = LENGTH - OUTPUTS };
    const kernel *loops = in->field.kernel;
    lanes *out = in->out;
    const lanes *rows[ROWS];
    for (slong j = 0; j < ROWS; j++)
        rows[j] = in->right + j;
    lanes_dot(out, in->left, in->right + LENGTH - 1, -1, LENGTH, &in->field);
    lanes_dot_scalars(out + 1, in->scalars, in->right, LENGTH, &in->field);
    lanes_combine(out + 10, in->left, in->right, 1, ROWS, OUTPUTS, &in->field);
    lanes_zero(out + 20, OUTPUTS);
    loops->add_rows(out + 20, in->scalars, rows, ROWS, OUTPUTS, &in->field);
    loops->tile_dot(out + 30, in->right, in->left, LENGTH / KERNEL_TILE, &in->field);
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        assert_int_equal(out[0].at[lane],
                         sum_of_products(in, lane, in->left, 1, in->right + LENGTH - 1, -1, LENGTH));
        assert_int_equal(out[1].at[lane], sum_of_products(in, lane, NULL, 1, in->right, 1, LENGTH));
        for (slong i = 0; i < OUTPUTS; i++) {
            assert_int_equal(out[10 + i].at[lane], sum_of_products(in, lane, in->left, 1, rows[i], 1, ROWS));
            assert_int_equal(out[20 + i].at[lane], sum_of_products(in, lane, NULL, 1, rows[i], 1, ROWS));
        }
        for (slong r = 0; r < KERNEL_TILE; r++)
            assert_int_equal(out[30 + r].at[lane], sum_of_products(in, lane, in->left, 1, rows[r],
                                                                   KERNEL_TILE, LENGTH / KERNEL_TILE));
    }
}

static void check_pairs(const operands *in)
{
    enum { COUNT = LENGTH / KERNEL_TILE / 2 * 2, CELLS = COUNT * KERNEL_TILE };
    const kernel *loops = in->field.kernel;
    nmod_t modulus = in->moduli[0]; /* the largest */
    lane_field uniform = in->field;
    lanes_set_ui(&uniform.prime, modulus.n);
    ulong totals[KERNEL_TILE];
    loops->prepare(in->out, in->right, CELLS);
    loops->prepare(in->out + CELLS, in->left, COUNT);
    loops->tile_pairs(totals, in->out, in->out + CELLS, COUNT, &uniform);
    for (int r = 0; r < KERNEL_TILE; r++) {
        ulong sum = 0;
        for (slong i = 0; i < COUNT; i += 2)
            for (int k = 0; k < LANE_COUNT; k++)
                sum = nmod_addmul(
                    sum, nmod_add(in->right[i * KERNEL_TILE + r].at[k], in->left[i + 1].at[k], modulus),
                    nmod_add(in->right[(i + 1) * KERNEL_TILE + r].at[k], in->left[i].at[k], modulus),
                    modulus);
        assert_int_equal(totals[r], sum);
    }
}

/* The last of LENGTH columns starts as zero and collects all the others. */
static void check_sweeps(const operands *in)
{
    enum { LAST = LENGTH - 1 };
    sweep_plan plan = {LENGTH, array_new(uint32_t, LENGTH + 1),
                       array_new(sweep_entry, LAST + SWEEP_LOOKAHEAD)};
    plan.starts[LENGTH] = LAST;
    for (uint32_t i = 0; i < LAST; i++)
        plan.entries[i] = (sweep_entry){i, i};
    for (int trial = 0; trial < 2 * KERNEL_TILE; trial++) {
        int width = trial / 2 + 1;
        const lanes *coefficients = trial % 2 == 0 ? in->left : NULL;
        for (slong i = 0; i < LAST * width; i++)
            in->out[i] = in->right[i % LENGTH];
        lanes_zero(in->out + LAST * width, width);
        if (coefficients != NULL)
            in->field.kernel->sweep(in->out, width, &plan, 0, coefficients, &in->field);
        else
            in->field.kernel->sweep_scalars(in->out, width, &plan, 0, in->scalars, &in->field);
        for (int r = 0; r < width; r++)
            for (int lane = 0; lane < LANE_COUNT; lane++)
                assert_int_equal(in->out[LAST * width + r].at[lane],
                                 sum_of_products(in, lane, coefficients, 1, in->out + r, width, LAST));
    }
    flint_free(plan.starts);
    flint_free(plan.entries);
}

TEST(kernels_equal_scalar_arithmetic)
{
    with_each_kernel(check_elementwise);
    with_each_kernel(check_sums);
    with_each_kernel(check_pairs);
    with_each_kernel(check_sweeps);
}

/* A product with a long negative factor is divided by a polynomial, and what is left by the prime. */
static void check_transforms(const operands *in)
{
    enum { DEGREE = 37, FACTOR_BITS = 70 };
    lanes monic[DEGREE + 1];
    lanes_copy(monic, in->right + DEGREE, DEGREE);
    lanes_set_ui(monic + DEGREE, 1);
    quotient_ring ring;
    assert_true(quotient_init(&ring, monic, DEGREE, FACTOR_BITS + 7, &in->field));
    const transform *plan = &ring.plan;
    lanes *spectra = lanes_new(3 * plan->size);
    lanes *sum = spectra + 2 * plan->size;
    fmpz_t factor;
    fmpz_init(factor);
    fmpz_one_2exp(factor, FACTOR_BITS);
    fmpz_sub_ui(factor, factor, 1);
    fmpz_neg(factor, factor);
    lanes_zero(sum, plan->size);
    transform_forward(spectra, in->left, DEGREE, plan);
    transform_forward(spectra + plan->size, in->right, DEGREE, plan);
    transform_add_product(sum, factor, spectra, spectra + plan->size, plan);
    lanes *results[] = {in->out, in->out + DEGREE, in->out + 2 * DEGREE};
    quotient_divide(results[0], results[1], sum, &ring);
    transform_forward(spectra, results[1], DEGREE, plan);
    transform_add_product(sum, &(fmpz){-1}, spectra, NULL, plan);
    transform_divide(spectra, sum, plan);
    transform_back(results[2], spectra, 0, DEGREE, plan);

    const lanes *parts[] = {in->left, in->right, results[0], monic, results[1]};
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        fmpz_poly_t polys[5];
        for (int i = 0; i < 5; i++) {
            fmpz_poly_init(polys[i]);
            for (slong k = 0; k < DEGREE + (parts[i] == monic); k++)
                fmpz_poly_set_coeff_ui(polys[i], k, parts[i][k].at[lane]);
        }
        fmpz_poly_mul(polys[0], polys[0], polys[1]);
        fmpz_poly_mul(polys[2], polys[2], polys[3]);
        fmpz_poly_add(polys[2], polys[2], polys[4]);
        fmpz_poly_scalar_submul_fmpz(polys[2], polys[0], factor);
        ulong prime = in->moduli[lane].n;
        for (slong k = 0; k < polys[2]->length; k++) {
            fmpz *rest = polys[2]->coeffs + k;
            assert_int_equal(fmpz_fdiv_ui(rest, prime), 0);
            fmpz_divexact_si(rest, rest, -(slong)prime);
            assert_true(k >= DEGREE || fmpz_fdiv_ui(rest, prime) == results[2][k].at[lane]);
        }
        for (int i = 0; i < 5; i++)
            fmpz_poly_clear(polys[i]);
    }
    fmpz_clear(factor);
    lanes_free(spectra);
    quotient_clear(&ring);
}

/* Long enough for Karatsuba's method, with odd lengths at each level. */
static void check_long_recurrence(const operands *in)
{
    enum { DEGREE = 403, TOTAL = 1000, COUNT = TOTAL - DEGREE };
    lanes *sequence = in->out + TOTAL;
    lanes_copy(sequence, in->right, DEGREE);
    recurrence_extend(sequence, DEGREE, TOTAL, in->left, DEGREE, &in->field);
    recurrence_apply(in->out, COUNT, in->left, DEGREE, sequence, &in->field);
    for (slong k = 0; k < COUNT; k++) {
        int lane = (int)(k % LANE_COUNT);
        ulong sum = sum_of_products(in, lane, in->left, 1, sequence + k, 1, DEGREE);
        assert_int_equal(in->out[k].at[lane], sum);
        assert_int_equal(sequence[k + DEGREE].at[lane], nmod_neg(sum, in->moduli[lane]));
    }
}

TEST(a_long_sequence_follows_its_recurrence)
{
    with_each_kernel(check_long_recurrence);
}

TEST(a_spectrum_holds_an_integer_polynomial)
{
    with_each_kernel(check_transforms);
}

TEST(the_sequence_has_every_prime_in_turn)
{
    ulong above = n_nextprime(UWORD(1) << PRIME_BITS, 1);
    for (ulong prime = prime_next(0), i = 0; i < 600; i++, prime = prime_next(prime)) {
        assert_true(n_is_prime(prime));
        assert_int_equal(n_nextprime(prime, 1), above);
        above = prime;
    }
    assert_int_equal(prime_next(n_nextprime(PRIME_FLOOR, 1)), prime_next(0));
}

TEST(a_recurrence_is_recovered_from_its_sequence)
{
    enum { DEGREE = 9, BOUND = 12 };
    rq_context *context = rq_context_new();
    lane_field field;
    lane_field_init(&field, prime_next(0), context);
    lanes monic[DEGREE + 1];
    lanes sequence[2 * BOUND];
    for (slong i = 0; i < DEGREE * LANE_COUNT; i++) {
        monic[i / LANE_COUNT].at[i % LANE_COUNT] = residue_random(context);
        sequence[i / LANE_COUNT].at[i % LANE_COUNT] = i % LANE_COUNT == 5 ? 0 : residue_random(context);
    }
    lanes_set_ui(monic + DEGREE, 1);
    for (slong k = DEGREE; k < 2 * BOUND; k++) {
        lanes_dot(sequence + k, monic, sequence + k - DEGREE, 1, DEGREE, &field);
        lanes_neg(sequence + k, sequence + k, 1, &field);
    }

    lanes minimal[BOUND + 1];
    lanes inverse[BOUND];
    lanes numerator[DEGREE];
    lanes product[2 * DEGREE];
    lane_mask unlucky = 0;
    assert_int_equal(recurrence_minimal(minimal, inverse, &unlucky, sequence, BOUND, &field), DEGREE);
    assert_int_equal(unlucky, 1 << 5);
    recurrence_numerator(numerator, sequence, minimal, DEGREE, &field);
    lanes_poly_mul(product, numerator, DEGREE, inverse, DEGREE, &field);
    lanes_poly_reduce(product, 2 * DEGREE - 1, minimal, DEGREE, &field);
    for (slong i = 0; i < DEGREE; i++) {
        assert_int_equal(minimal[i].at[2], monic[i].at[2]);
        assert_int_equal(product[i].at[2], i == 0);
    }
    rq_context_free(context);
}

enum { FRACTIONS = 20 };

static rq_status reduce_fractions(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                                  const void *data, rq_context *context)
{
    const fmpq *fractions = data;
    for (slong i = 0; i < FRACTIONS; i++) {
        lanes_set_fmpz(image + i, fmpq_numref(fractions + i), field);
        lanes_set_fmpz(scratch + i, fmpq_denref(fractions + i), field);
    }
    *unlucky = lanes_invert(scratch, scratch, FRACTIONS, field);
    lanes_mul(image, image, scratch, FRACTIONS, field);
    return context_poll(context);
}

/* One entry is 1 modulo the first forty primes, and another has no image modulo the first twenty. */
TEST(lifting_is_not_misled_by_the_fixed_primes)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, 2);
    fmpq *fractions = _fmpq_vec_init(FRACTIONS);
    for (slong i = 2; i < FRACTIONS; i++)
        fmpq_randtest(fractions + i, context->random, 40 * i);
    fmpq_one(fractions);
    for (ulong prime = prime_next(0), i = 0; i < 40; i++, prime = prime_next(prime)) {
        if (i == 20)
            fmpq_inv(fractions + 1, fractions);
        fmpq_mul_ui(fractions, fractions, prime);
    }
    fmpq_add_si(fractions, fractions, 1);

    fmpz *lifted = _fmpz_vec_init(FRACTIONS + 1);
    fmpq_t value;
    fmpq_init(value);
    /* With much scratch, the batches are shared among the threads from the first. */
    for (slong scratch = FRACTIONS; scratch <= 2000 * FRACTIONS; scratch *= 2000) {
        image_source source = {reduce_fractions, fractions, FRACTIONS, scratch};
        bool done = false;
        assert_int_equal(images_lift(lifted, lifted + FRACTIONS, &done, &source, context), RQ_OK);
        assert_true(done);
        for (slong i = 0; i < FRACTIONS; i++) {
            fmpq_set_fmpz_frac(value, lifted + i, lifted + FRACTIONS);
            assert_true(fmpq_equal(value, fractions + i));
        }
    }
    fmpq_clear(value);
    _fmpz_vec_clear(lifted, FRACTIONS + 1);
    _fmpq_vec_clear(fractions, FRACTIONS);
    rq_context_free(context);
}

TEST(a_lifted_gcd_is_that_of_flint)
{
    rq_context *context = rq_context_new();
    fmpz_poly_struct polys[5];
    for (int i = 0; i < 5; i++)
        fmpz_poly_init(polys + i);
    fmpz_t bad; /* the primes of the first batch and a half */
    fmpz_init_set_ui(bad, 1);
    for (ulong i = 0, prime = prime_next(0); i < 12; i++, prime = prime_next(prime))
        fmpz_mul_ui(bad, bad, prime);
    for (int round = 0; round < 300; round++) {
        for (int i = 0; i < 3; i++)
            fmpz_poly_randtest_not_zero(polys + i, context->random, 12, i == 2 ? 600 : 100);
        if (round % 5 == 1) {
            fmpz_poly_scalar_mul_fmpz(polys + 1, polys + 1, bad);
            fmpz_poly_add(polys + 1, polys + 1, polys);
        } else if (round % 5 > 1) {
            fmpz_mul(fmpz_poly_lead(polys + round % 5 - 2), fmpz_poly_lead(polys + round % 5 - 2), bad);
        }
        for (int i = 0; i < 2; i++)
            fmpz_poly_mul(polys + i, polys + i, polys + 2);
        poly_gcd_lifted(polys + 3, polys, polys + 1);
        fmpz_poly_gcd(polys + 4, polys, polys + 1);
        fmpz_poly_primitive_part(polys + 4, polys + 4);
        assert_true(fmpz_poly_equal(polys + 3, polys + 4));
    }
    fmpz_clear(bad);
    for (int i = 0; i < 5; i++)
        fmpz_poly_clear(polys + i);
    rq_context_free(context);
}

TEST(several_short_sequences_give_their_common_recurrence)
{
    enum { MOST = 40 };
    rq_context *context = rq_context_new();
    lane_field field;
    lane_field_init(&field, prime_next(0), context);
    lanes monic[MOST + 1];
    lanes minimal[MOST + 1];
    lanes sequence[2 * MOST + 2];
    for (slong round = 0; round < 200; round++) {
        slong count = 1 + round % 9;
        slong bound = 1 + round % MOST;
        slong degree = round % 2 == 0 ? bound : 1 + (slong)n_randint(context->random, bound);
        slong length = recurrence_common_length(bound, count);
        lanes *sequences = lanes_new(length * count);
        for (slong i = 0; i < degree * LANE_COUNT; i++)
            monic[i / LANE_COUNT].at[i % LANE_COUNT] = residue_random(context);
        lanes_set_ui(monic + degree, 1);
        for (slong r = 0; r < count; r++) {
            for (slong i = 0; i < degree * LANE_COUNT; i++)
                sequence[i / LANE_COUNT].at[i % LANE_COUNT] =
                    i % LANE_COUNT == 3 ? 0 : residue_random(context);
            recurrence_extend(sequence, degree, length, monic, degree, &field);
            for (slong k = 0; k < length; k++)
                sequences[k * count + r] = sequence[k];
        }
        lane_mask unlucky = 0;
        assert_int_equal(recurrence_common(minimal, &unlucky, sequences, count, bound, &field), degree);
        assert_int_equal(unlucky, 1 << 3);
        for (slong i = 0; i < (degree + 1) * LANE_COUNT; i++)
            if (i % LANE_COUNT != 3)
                assert_int_equal(minimal[i / LANE_COUNT].at[i % LANE_COUNT],
                                 monic[i / LANE_COUNT].at[i % LANE_COUNT]);
        lanes_free(sequences);
    }
    rq_context_free(context);
}

static void check_long_integers(const operands *in)
{
    enum { COUNT = 40 };
    fmpz *values = _fmpz_vec_init(COUNT);
    _fmpz_vec_randtest(values, in->context->random, COUNT, 700);
    fmpz_one_2exp(values, 60000);
    fmpz_sub_ui(values, values, 1);
    lanes_set_integers(in->out, values, COUNT, &in->field);
    for (slong i = 0; i < COUNT; i++)
        for (int lane = 0; lane < LANE_COUNT; lane++)
            assert_int_equal(in->out[i].at[lane], fmpz_fdiv_ui(values + i, in->moduli[lane].n));
    _fmpz_vec_clear(values, COUNT);
}

TEST(long_integers_are_reduced_as_flint_does)
{
    with_each_kernel(check_long_integers);
}

static void draw_primitive(fmpz_poly_t poly, slong degree, slong bits, rq_context *context)
{
    fmpz_poly_zero(poly);
    fmpz_poly_set_coeff_ui(poly, degree, 1);
    for (slong k = 0; k <= degree; k++)
        fmpz_randbits(poly->coeffs + k, context->random, bits);
    fmpz_poly_primitive_part(poly, poly);
}

/* At the roots of f = a b, put x = t and y = t^2. The last two polynomials vanish modulo the first primes. */
TEST(only_what_vanishes_at_every_root_is_proved_to)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, NULL);
    fmpz_poly_struct parts[6];
    fmpz_poly_struct *fractions = parts + 3;
    for (int i = 0; i < 6; i++)
        fmpz_poly_init(parts + i);
    fmpz_t multiple;
    fmpz_init(multiple);
    for (slong round = 0; round < 12; round++) {
        draw_primitive(parts, 1 + round % 4, 20 + 10 * round, context);
        draw_primitive(parts + 1, 2 + round, 30, context);
        fmpz_poly_mul(parts + 2, parts, parts + 1);
        draw_primitive(fractions + 2, round, 200, context);
        fmpz_poly_shift_left(fractions, fractions + 2, 1);
        fmpz_poly_shift_left(fractions + 1, fractions + 2, 2);
        double height = height_by_degrees(parts + 2);
        assert_true(height * (double)(parts->length - 1) >= (double)FLINT_ABS(fmpz_poly_max_bits(parts)));
        fmpz_one(multiple);
        for (ulong k = 0, prime = 0; k < 8 * (ulong)round + 8; k++)
            fmpz_mul_ui(multiple, multiple, prime = prime_next(prime));

        poly_set polys;
        poly_set_init(&polys, ring);
        /* The second has more monomials than are held at once. */
        const char *texts[] = {"(x1^2 - x2)*(3*x1*x2 + 5)", "(x1^2 - x2)*(x1 + 3*x2 + 5)^22"};
        fmpz_mpoly_set_str_pretty(poly_set_push(&polys), texts[round % 3 == 1], NULL, ring->z);
        fmpz_mpoly_set_fmpz_poly(poly_set_push(&polys), parts + 2, 0, ring->z);
        fmpz_mpoly_set_fmpz_poly(poly_set_push(&polys), parts + 1, 0, ring->z);
        for (slong i = 0; i < 2; i++) {
            fmpz_mpoly_struct *nearly = poly_set_push(&polys);
            fmpz_mpoly_add_fmpz(nearly, polys.items + i, multiple, ring->z);
        }
        bool vanishes[5];
        assert_int_equal(vanish_on_fractions(vanishes, &polys, parts + 2, fractions, height, context), RQ_OK);
        assert_memory_equal(vanishes, ((bool[]){true, true, false, false, false}), sizeof vanishes);
        assert_int_equal(vanish_on_fractions(vanishes, &polys, parts + 1, fractions,
                                             height_of_irreducible(parts + 1), context),
                         RQ_OK);
        assert_memory_equal(vanishes, ((bool[]){true, true, true, false, false}), sizeof vanishes);
        poly_set_clear(&polys);
    }
    /* Modulo the first prime this denominator is zero, and so proves nothing. */
    poly_set polys;
    poly_set_init(&polys, ring);
    fmpz_mpoly_gen(poly_set_push(&polys), 0, ring->z);
    fmpz_poly_scalar_mul_ui(fractions + 2, fractions + 2, prime_next(0));
    bool vanishes = true;
    assert_int_equal(vanish_on_fractions(&vanishes, &polys, parts, fractions, 1, context), RQ_UNSUPPORTED);
    assert_false(vanishes);
    poly_set_clear(&polys);
    fmpz_clear(multiple);
    for (int i = 0; i < 6; i++)
        fmpz_poly_clear(parts + i);
    ring_release(ring);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_equal_scalar_arithmetic),
        cmocka_unit_test(long_integers_are_reduced_as_flint_does),
        cmocka_unit_test(only_what_vanishes_at_every_root_is_proved_to),
        cmocka_unit_test(a_long_sequence_follows_its_recurrence),
        cmocka_unit_test(a_spectrum_holds_an_integer_polynomial),
        cmocka_unit_test(the_sequence_has_every_prime_in_turn),
        cmocka_unit_test(a_recurrence_is_recovered_from_its_sequence),
        cmocka_unit_test(several_short_sequences_give_their_common_recurrence),
        cmocka_unit_test(a_lifted_gcd_is_that_of_flint),
        cmocka_unit_test(lifting_is_not_misled_by_the_fixed_primes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
