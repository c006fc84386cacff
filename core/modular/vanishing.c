/* The terms of all polynomials are walked as one tree, so each monomial costs one product modulo f. */
#include "modular/vanishing.h"

#include <math.h>
#include <stdatomic.h>

#include "base/array.h"
#include "base/parallel.h"
#include "modular/recurrence.h"

enum { MOST_DEGREE = 64, MOST_PRIMES = 100000, PATTERN_PRIMES = 12, FIRST_PATTERN_PRIME = 1 << 12 };

/* More primes than this many times those that H itself needs cost more than H over the integers. */
enum { MOST_EXCESS = 24 };

static double norm_bits(const fmpz *coefficients, slong length)
{
    return (double)(FLINT_ABS(_fmpz_vec_max_bits(coefficients, length)) + (slong)FLINT_BIT_COUNT(length));
}

double height_of_irreducible(const fmpz_poly_t poly)
{
    return norm_bits(poly->coeffs, poly->length) / (double)fmpz_poly_degree(poly);
}

/* Clears the degrees that no product of the factors of `image` has. */
static void strike_degrees(bool *possible, const nmod_poly_t image)
{
    slong degree = nmod_poly_degree(image);
    slong *degrees = array_new(slong, degree + 2);
    bool *reached = array_new(bool, degree + 1);
    nmod_poly_factor_t parts;
    nmod_poly_factor_init(parts);
    work_charge(3000 * pow((double)degree, 1.5));
    nmod_poly_factor_distinct_deg(parts, image, &degrees);
    reached[0] = true;
    for (slong i = 0; i < parts->num; i++)
        for (slong left = nmod_poly_degree(parts->p + i); left > 0; left -= degrees[i])
            for (slong k = degree; k >= degrees[i]; k--)
                reached[k] |= reached[k - degrees[i]];
    for (slong k = 0; k <= degree; k++)
        possible[k] &= reached[k];
    nmod_poly_factor_clear(parts);
    flint_free(reached);
    flint_free(degrees);
}

/* The bound on the resultant holds with Mahler's measure of f1, which is at most that of f. */
double height_by_degrees(const fmpz_poly_t poly)
{
    slong degree = fmpz_poly_degree(poly);
    bool *possible = array_new(bool, degree + 1);
    memset(possible, true, (size_t)degree + 1);
    slong least = 1;
    ulong prime = FIRST_PATTERN_PRIME;
    for (int round = 0; round < PATTERN_PRIMES && 2 * least < degree; round++) {
        prime = n_nextprime(prime, 1);
        nmod_poly_t image;
        nmod_poly_init(image, prime);
        fmpz_poly_get_nmod_poly(image, poly);
        if (image->length == poly->length && nmod_poly_is_squarefree(image)) {
            nmod_poly_make_monic(image, image);
            strike_degrees(possible, image);
        }
        nmod_poly_clear(image);
        while (!possible[least])
            least++;
    }
    flint_free(possible);
    return norm_bits(poly->coeffs, poly->length) / (double)least;
}

/* A term, with its monomial spelled as a word of variables in rising order. */
typedef struct {
    slong owner;
    slong coefficient; /* its place among those of all polynomials */
    slong degree;
    slong *word;
} spelled_term;

typedef struct {
    const poly_set *polys;
    const fmpz_poly_struct *poly;
    const fmpz_poly_struct *fractions;
    slong most_degree;
    slong most_length;   /* of a fraction, or of `poly` */
    spelled_term *terms; /* in the order of a dictionary */
    slong term_count;
    ulong *primes;
    atomic_bool *refuted;
} vanishing_proof;

static slong common_prefix(const spelled_term *a, const spelled_term *b)
{
    slong length = 0;
    while (length < a->degree && length < b->degree && a->word[length] == b->word[length])
        length++;
    return length;
}

static int compare_terms(const void *left, const void *right)
{
    const spelled_term *a = left;
    const spelled_term *b = right;
    slong same = common_prefix(a, b);
    slong first = same < a->degree ? a->word[same] : -1;
    slong second = same < b->degree ? b->word[same] : -1;
    return (first > second) - (first < second);
}

static void spell_terms(vanishing_proof *proof)
{
    const poly_ring *ring = proof->polys->ring;
    slong *exponents = array_new(slong, ring->count);
    slong capacity = 0;
    for (slong i = 0; i < proof->polys->count; i++)
        for (slong k = 0; k < proof->polys->items[i].length; k++) {
            spelled_term term = {i, proof->term_count, 0, array_new(slong, proof->most_degree)};
            fmpz_mpoly_get_term_exp_si(exponents, proof->polys->items + i, k, ring->z);
            for (slong v = 0; v < ring->count; v++)
                for (slong e = 0; e < exponents[v]; e++)
                    term.word[term.degree++] = v;
            array_reserve(proof->terms, capacity, proof->term_count + 1);
            proof->terms[proof->term_count++] = term;
        }
    if (proof->terms != NULL)
        qsort(proof->terms, (size_t)proof->term_count, sizeof *proof->terms, compare_terms);
    flint_free(exponents);
}

/* The polynomials modulo f and eight primes. An element has `degree` coefficients. */
typedef struct {
    lane_field field;
    slong degree;
    lanes *monic;
    lanes *product; /* room for one before it is reduced */
} residue_algebra;

static void algebra_init(residue_algebra *algebra, const fmpz_poly_t poly, const ulong *primes,
                         const rq_context *context)
{
    lane_field_init_primes(&algebra->field, primes, context);
    algebra->degree = fmpz_poly_degree(poly);
    algebra->monic = lanes_new(3 * poly->length);
    algebra->product = algebra->monic + poly->length;
    lanes_set_integers(algebra->monic, poly->coeffs, poly->length, &algebra->field);
    lanes inverse;
    lanes_invert(&inverse, algebra->monic + algebra->degree, 1, &algebra->field);
    lanes_scale(algebra->monic, algebra->monic, &inverse, poly->length, &algebra->field);
}

static void algebra_multiply(lanes *out, const lanes *left, const lanes *right,
                             const residue_algebra *algebra)
{
    slong n = algebra->degree;
    lanes_poly_mul(algebra->product, left, n, right, n, &algebra->field);
    lanes_poly_reduce(algebra->product, 2 * n - 1, algebra->monic, n, &algebra->field);
    lanes_copy(out, algebra->product, n);
}

/* Adds each term at the numerators to its polynomial's part of that degree. */
static rq_status sum_parts(lanes *parts, const lanes *numerators, const vanishing_proof *proof,
                           const residue_algebra *algebra, rq_context *context)
{
    slong n = algebra->degree;
    lanes *coefficients = lanes_new(proof->term_count);
    for (slong i = 0, place = 0; i < proof->polys->count; place += proof->polys->items[i++].length)
        lanes_set_integers(coefficients + place, proof->polys->items[i].coeffs, proof->polys->items[i].length,
                           &algebra->field);
    lanes *prefixes = lanes_new((proof->most_degree + 1) * n);
    lanes_zero(prefixes, n);
    lanes_set_ui(prefixes, 1);
    rq_status status = RQ_OK;
    for (slong i = 0; i < proof->term_count && status == RQ_OK; i++) {
        const spelled_term *term = proof->terms + i;
        for (slong k = i == 0 ? 0 : common_prefix(term - 1, term); k < term->degree; k++) {
            if (k == 0)
                lanes_copy(prefixes + n, numerators + term->word[0] * n, n);
            else
                algebra_multiply(prefixes + (k + 1) * n, prefixes + k * n, numerators + term->word[k] * n,
                                 algebra);
        }
        lanes_axpy(parts + (term->owner * (proof->most_degree + 1) + term->degree) * n,
                   prefixes + term->degree * n, coefficients + term->coefficient, n, &algebra->field);
        status = context_poll(context);
    }
    lanes_free(prefixes);
    lanes_free(coefficients);
    return status;
}

/* Horner's rule in the denominator, which overwrites the first part. */
static bool parts_cancel(lanes *parts, slong degree, const lanes *denominator, const residue_algebra *algebra)
{
    slong n = algebra->degree;
    for (slong k = 1; k <= degree; k++) {
        algebra_multiply(parts, parts, denominator, algebra);
        lanes_add(parts, parts, parts + k * n, n, &algebra->field);
    }
    lane_mask zero = ALL_LANES;
    for (slong k = 0; k < n; k++)
        zero &= lanes_zero_mask(parts + k);
    return zero == ALL_LANES;
}

static rq_status test_batch(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    vanishing_proof *proof = data;
    const poly_ring *ring = proof->polys->ring;
    residue_algebra algebra;
    algebra_init(&algebra, proof->poly, proof->primes + index * LANE_COUNT, context);
    slong n = algebra.degree;
    slong stride = (proof->most_degree + 1) * n;
    slong length = (ring->count + 1) * n + proof->polys->count * stride;
    lanes *fractions = lanes_new(length);
    lanes *parts = fractions + (ring->count + 1) * n;
    lanes_zero(fractions, length);
    lanes *unreduced = lanes_new(proof->most_length);
    for (slong v = 0; v <= ring->count; v++) {
        lanes_zero(unreduced, proof->most_length);
        lanes_set_integers(unreduced, proof->fractions[v].coeffs, proof->fractions[v].length, &algebra.field);
        lanes_poly_reduce(unreduced, proof->most_length, algebra.monic, n, &algebra.field);
        lanes_copy(fractions + v * n, unreduced, n);
    }
    lanes_free(unreduced);
    rq_status status = sum_parts(parts, fractions, proof, &algebra, context);
    for (slong i = 0; i < proof->polys->count && status == RQ_OK; i++)
        if (!parts_cancel(parts + i * stride, fmpz_mpoly_total_degree_si(proof->polys->items + i, ring->z),
                          fractions + ring->count * n, &algebra))
            atomic_store(proof->refuted + i, true);
    lanes_free(fractions);
    lanes_free(algebra.monic);
    return status;
}

/* How many batches of primes make the proof, or 0 if it is not worth making. Sets the most degree. */
static slong count_batches(vanishing_proof *proof, double height)
{
    const poly_ring *ring = proof->polys->ring;
    double fraction_bits = 0;
    for (slong v = 0; v <= ring->count; v++) {
        proof->most_length = FLINT_MAX(proof->most_length, proof->fractions[v].length);
        fraction_bits =
            fmax(fraction_bits, norm_bits(proof->fractions[v].coeffs, proof->fractions[v].length));
    }
    double size = 0;
    for (slong i = 0; i < proof->polys->count; i++) {
        const fmpz_mpoly_struct *g = proof->polys->items + i;
        if (!fmpz_mpoly_total_degree_fits_si(g, ring->z))
            return 0;
        slong degree = fmpz_mpoly_total_degree_si(g, ring->z);
        proof->most_degree = FLINT_MAX(proof->most_degree, degree);
        size = fmax(size, norm_bits(g->coeffs, g->length) + (double)degree * fraction_bits);
    }
    double bits = size + (double)proof->most_degree * (double)proof->most_length * height;
    double primes = bits / (PRIME_BITS - 1);
    bool worthwhile =
        proof->most_degree <= MOST_DEGREE && bits <= MOST_EXCESS * size && primes <= MOST_PRIMES;
    return worthwhile ? (slong)primes / LANE_COUNT + 1 : 0;
}

/* False if the sequence has too few primes that keep the degree. */
static bool choose_primes(ulong *primes, slong count, const fmpz_poly_t poly)
{
    slong found = 0;
    ulong prime = 0;
    for (slong tried = 0; found < count && tried < 2 * (slong)MOST_PRIMES; tried++) {
        prime = prime_next(prime);
        if (!prime_divides_any(prime, fmpz_poly_lead(poly), 1))
            primes[found++] = prime;
    }
    return found == count;
}

rq_status vanish_on_fractions(bool *vanishes, const poly_set *polys, const fmpz_poly_t poly,
                              const fmpz_poly_struct *fractions, double height, rq_context *context)
{
    vanishing_proof proof = {
        .polys = polys, .poly = poly, .fractions = fractions, .most_length = poly->length};
    slong batches = count_batches(&proof, height);
    proof.primes = array_new(ulong, batches * LANE_COUNT);
    proof.refuted = array_new(atomic_bool, polys->count);
    rq_status status =
        batches > 0 && choose_primes(proof.primes, batches * LANE_COUNT, poly) ? RQ_OK : RQ_UNSUPPORTED;
    if (status == RQ_OK) {
        spell_terms(&proof);
        status = parallel_for_quietly(batches, test_batch, &proof, context);
    }
    for (slong i = 0; i < polys->count; i++)
        vanishes[i] = status == RQ_OK && !atomic_load(proof.refuted + i);
    for (slong i = 0; i < proof.term_count; i++)
        flint_free(proof.terms[i].word);
    flint_free(proof.terms);
    flint_free(proof.refuted);
    flint_free(proof.primes);
    return status;
}
