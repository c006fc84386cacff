/* The terms of all polynomials are walked as one tree, so each monomial costs one product modulo f.
 *
 * A residue a modulo f is held as the first deg f coefficients of a / f in powers of 1 / t. Once the
 * recurrence of f has doubled them, a product is one sum for each and needs no reduction; most monomials are
 * leaves. */
#include "modular/vanishing.h"

#include <math.h>
#include <stdatomic.h>

#include "base/array.h"
#include "base/parallel.h"
#include "modular/kernel.h"
#include "modular/recurrence.h"

enum { MOST_DEGREE = 64, MOST_PRIMES = 100000, PATTERN_PRIMES = 12, FIRST_PATTERN_PRIME = 1 << 12 };

/* The values of so many monomials are held at once. */
enum { HELD_MONOMIALS = 256 };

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
    slong column; /* of its monomial, among those held */
} spelled_term;

typedef struct {
    const poly_set *polys;
    const fmpz_poly_struct *poly;
    const fmpz_poly_struct *fractions;
    slong most_degree;
    slong most_length;   /* of a fraction, or of `poly` */
    spelled_term *terms; /* in the order of a dictionary */
    slong term_count;
    slong held_count;   /* of monomials */
    fmpz *coefficients; /* borrowed */
    ulong *primes;
    atomic_bool *refuted;
    atomic_bool has_pole; /* modulo some prime */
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
    slong total = 0;
    for (slong i = 0; i < proof->polys->count; i++)
        total += proof->polys->items[i].length;
    proof->terms = array_new(spelled_term, total);
    proof->coefficients = array_new(fmpz, total);
    for (slong i = 0; i < proof->polys->count; i++)
        for (slong k = 0; k < proof->polys->items[i].length; k++) {
            spelled_term term = {i, proof->term_count, 0, array_new(slong, proof->most_degree), 0};
            fmpz_mpoly_get_term_exp_si(exponents, proof->polys->items + i, k, ring->z);
            for (slong v = 0; v < ring->count; v++)
                for (slong e = 0; e < exponents[v]; e++)
                    term.word[term.degree++] = v;
            proof->coefficients[proof->term_count] = proof->polys->items[i].coeffs[k];
            proof->terms[proof->term_count++] = term;
        }
    qsort(proof->terms, (size_t)total, sizeof *proof->terms, compare_terms);
    for (spelled_term *term = proof->terms + 1; term < proof->terms + total; term++) {
        term->column = (term[-1].column + (compare_terms(term - 1, term) != 0)) % HELD_MONOMIALS;
        proof->held_count = FLINT_MAX(proof->held_count, term->column + 1);
    }
    flint_free(exponents);
}

/* The variables modulo f and eight primes, each with `degree` coefficients. */
typedef struct {
    lane_field field;
    slong degree;
    lanes *monic;
    lanes *variables; /* and then the inverse of the denominator */
    slong *lengths;   /* of the variables; that of t itself is 2 */
} residue_algebra;

/* False if the denominator has no inverse. `monic` and `lengths` are to be freed in any case. */
static bool algebra_init(residue_algebra *algebra, const vanishing_proof *proof, const lane_field *field,
                         rq_context *context)
{
    const fmpz_poly_struct *poly = proof->poly;
    algebra->field = *field;
    slong n = algebra->degree = fmpz_poly_degree(poly);
    slong count = proof->polys->ring->count;
    algebra->monic = lanes_new((count + 2) * n + 1 + proof->most_length);
    algebra->lengths = array_new(slong, count);
    algebra->variables = algebra->monic + n + 1;
    lanes *inverse = algebra->variables + count * n;
    lanes *unreduced = inverse + n;
    lanes_set_integers(algebra->monic, poly->coeffs, n + 1, field);
    lanes_invert(unreduced, algebra->monic + n, 1, field);
    lanes_scale(algebra->monic, algebra->monic, unreduced, n + 1, field);
    for (slong v = 0; v <= count; v++) {
        lanes_zero(unreduced, proof->most_length);
        lanes_set_integers(unreduced, proof->fractions[v].coeffs, proof->fractions[v].length, field);
        lanes_poly_reduce(unreduced, proof->most_length, algebra->monic, n, field);
        lanes_copy(algebra->variables + v * n, unreduced, n);
    }
    if (!lanes_poly_invert_mod(inverse, algebra->monic, n, field, context))
        return false;
    for (slong v = 0; v < count; v++) {
        lanes *value = algebra->variables + v * n;
        lanes_poly_mul_mod(value, inverse, algebra->monic, n, field);
        algebra->lengths[v] = n;
        while (algebra->lengths[v] > 1 && lanes_zero_mask(value + algebra->lengths[v] - 1) == ALL_LANES)
            algebra->lengths[v]--;
    }
    return true;
}

/* The columns are the monomials that are held, and then the polynomials. A sweep takes KERNEL_TILE
 * coefficients of each, so those are stored together. */
typedef struct {
    slong held_count;
    slong column_count;
    slong tile_count;
    lanes *block;
    lanes *coefficients;
} linear_sums;

static lanes *sums_at(const linear_sums *sums, slong tile, slong column)
{
    return sums->block + (tile * sums->column_count + column) * KERNEL_TILE;
}

static void add_terms(const linear_sums *sums, const spelled_term *terms, slong count,
                      const lane_field *field)
{
    sweep_plan plan = {sums->column_count, array_new(uint32_t, sums->column_count + 2),
                       array_new(sweep_entry, count + SWEEP_LOOKAHEAD)};
    for (slong i = 0; i < count; i++)
        plan.starts[sums->held_count + terms[i].owner + 2]++;
    for (slong c = 0; c < plan.column_count; c++)
        plan.starts[c + 2] += plan.starts[c + 1];
    for (slong i = 0; i < count; i++)
        plan.entries[plan.starts[sums->held_count + terms[i].owner + 1]++] =
            (sweep_entry){(uint32_t)terms[i].column, (uint32_t)terms[i].coefficient};
    for (slong tile = 0; tile < sums->tile_count; tile++) {
        sweep_charge(&plan, KERNEL_TILE);
        field->kernel->sweep(sums_at(sums, tile, 0), KERNEL_TILE, &plan, 0, sums->coefficients, field);
    }
    flint_free(plan.starts);
    flint_free(plan.entries);
}

static rq_status sum_terms(const linear_sums *sums, const vanishing_proof *proof,
                           const residue_algebra *algebra, rq_context *context)
{
    const lane_field *field = &algebra->field;
    slong n = algebra->degree;
    lanes *prefixes = lanes_new((proof->most_degree + 1) * 2 * n);
    lanes_zero(prefixes, n);
    lanes_set_ui(prefixes + n - 1, 1);
    slong known[MOST_DEGREE + 1] = {n}; /* how many coefficients each prefix has */
    const spelled_term *pending = proof->terms;
    const spelled_term *end = proof->terms + proof->term_count;
    rq_status status = RQ_OK;
    for (const spelled_term *term = pending; term < end && status == RQ_OK; term++) {
        if (term > pending && term->column == term[-1].column)
            continue;
        if (term > pending && term->column == 0) {
            add_terms(sums, pending, term - pending, field);
            pending = term;
        }
        for (slong k = term == proof->terms ? 0 : common_prefix(term - 1, term); k < term->degree; k++) {
            lanes *prefix = prefixes + k * 2 * n;
            slong length = algebra->lengths[term->word[k]];
            recurrence_extend(prefix, known[k], n + length - 1, algebra->monic, n, field);
            known[k] = FLINT_MAX(known[k], n + length - 1);
            known[k + 1] = n;
            recurrence_apply(prefix + 2 * n, n, algebra->variables + term->word[k] * n, length, prefix,
                             field);
        }
        for (slong k = 0; k < n; k++)
            sums_at(sums, k / KERNEL_TILE, term->column)[k % KERNEL_TILE] =
                prefixes[term->degree * 2 * n + k];
        status = context_poll(context);
    }
    if (status == RQ_OK)
        add_terms(sums, pending, end - pending, field);
    lanes_free(prefixes);
    return status;
}

static rq_status test_polys(vanishing_proof *proof, const residue_algebra *algebra, rq_context *context)
{
    linear_sums sums = {.held_count = proof->held_count,
                        .column_count = proof->held_count + proof->polys->count,
                        .tile_count = (algebra->degree + KERNEL_TILE - 1) / KERNEL_TILE};
    slong length = sums.tile_count * sums.column_count * KERNEL_TILE;
    sums.block = lanes_new(length + proof->term_count);
    sums.coefficients = sums.block + length;
    lanes_set_integers(sums.coefficients, proof->coefficients, proof->term_count, &algebra->field);
    lanes_zero(sums.block, length);
    rq_status status = sum_terms(&sums, proof, algebra, context);
    for (slong i = 0; i < proof->polys->count; i++) {
        lanes bits = {0};
        for (slong tile = 0; tile < sums.tile_count; tile++)
            algebra->field.kernel->merge_bits(&bits, sums_at(&sums, tile, sums.held_count + i), KERNEL_TILE);
        if (lanes_zero_mask(&bits) != ALL_LANES)
            atomic_store(proof->refuted + i, true);
    }
    lanes_free(sums.block);
    return status;
}

static rq_status test_batch(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    vanishing_proof *proof = data;
    lane_field field;
    lane_field_init_primes(&field, proof->primes + index * LANE_COUNT, context);
    residue_algebra algebra;
    rq_status status = RQ_OK;
    if (algebra_init(&algebra, proof, &field, context))
        status = test_polys(proof, &algebra, context);
    else
        atomic_store(&proof->has_pole, true);
    lanes_free(algebra.monic);
    flint_free(algebra.lengths);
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
        .polys = polys, .poly = poly, .fractions = fractions, .most_length = poly->length, .held_count = 1};
    slong batches = count_batches(&proof, height);
    proof.primes = array_new(ulong, batches * LANE_COUNT);
    proof.refuted = array_new(atomic_bool, polys->count);
    rq_status status =
        batches > 0 && choose_primes(proof.primes, batches * LANE_COUNT, poly) ? RQ_OK : RQ_UNSUPPORTED;
    if (status == RQ_OK) {
        spell_terms(&proof);
        status = parallel_for_quietly(batches, test_batch, &proof, context);
    }
    if (status == RQ_OK && atomic_load(&proof.has_pole))
        status = RQ_UNSUPPORTED;
    for (slong i = 0; i < polys->count; i++)
        vanishes[i] = status == RQ_OK && !atomic_load(proof.refuted + i);
    for (slong i = 0; i < proof.term_count; i++)
        flint_free(proof.terms[i].word);
    flint_free(proof.terms);
    flint_free(proof.coefficients);
    flint_free(proof.refuted);
    flint_free(proof.primes);
    return status;
}
