/* A hypersurface from lines: find its pieces on one line, interpolate each modulo primes, lift, confirm. */
#include "modular/interpolate.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/interpolate_pencil.h"
#include "modular/lift.h"
#include "modular/primes.h"

enum { TARGET, HELPER, ATTEMPTS = 4 };

/* The product of the irreducible factors that have one pair of multiplicities. */
typedef struct {
    slong multiplicity[2];
    slong degree;
    fmpz_mpoly_t exact; /* first the terms of its first image; once `lifted`, the piece over Z */
    rational_lift *lift;
    bool lifted;
    /* Modulo the current prime: */
    nmod_mpoly_t image;
    bool known;
    nmod_poly_struct *restrictions;
} piece;

typedef struct {
    const poly_ring *ring;
    line_source *source;
    void *data;
    piece *pieces; /* by increasing degree */
    slong count;
    slong capacity;
    slong hint;
    pencil lines;
    slong first_line; /* of the current stage */
    atomic_bool unlucky;
} interpolation;

/* The part with this multiplicity; for 0, the product of all parts. */
static void with_multiplicity(nmod_poly_t out, const nmod_poly_factor_t parts, slong multiplicity)
{
    nmod_poly_one(out);
    for (slong i = 0; i < parts->num; i++) {
        if (multiplicity == 0 || parts->exp[i] == multiplicity)
            nmod_poly_mul(out, out, parts->p + i);
    }
}

static void find_piece(nmod_poly_t out, const nmod_poly_factor_struct parts[2], const slong multiplicity[2])
{
    nmod_poly_t other;
    nmod_poly_init_mod(other, out->mod);
    int present = multiplicity[TARGET] > 0 ? TARGET : HELPER;
    with_multiplicity(out, parts + present, multiplicity[present]);
    with_multiplicity(other, parts + 1 - present, multiplicity[1 - present]);
    nmod_poly_gcd(other, out, other);
    if (multiplicity[1 - present] > 0)
        nmod_poly_swap(out, other);
    else
        nmod_poly_div(out, out, other);
    nmod_poly_clear(other);
}

/* Asks the source about one line. `parts` gets the squarefree decompositions of what was not known. */
static rq_status ask(nmod_poly_factor_struct parts[2], bool *lucky, interpolation *in, slong line,
                     bool discover, rq_context *context)
{
    nmod_poly_struct work[5];
    for (int i = 0; i < 5; i++) {
        nmod_poly_init_mod(work + i, in->lines.ring->mod);
        nmod_poly_one(work + i);
    }
    nmod_poly_struct *known = work;
    nmod_poly_struct *found = work + 2;
    slong degrees[2] = {0, 0};
    for (piece *p = in->pieces; p < in->pieces + in->count; p++) {
        if (p->known)
            pencil_restrict(work + 4, p->image, &in->lines, line);
        for (int side = TARGET; side <= HELPER; side++) {
            for (slong k = 0; p->known && k < p->multiplicity[side]; k++)
                nmod_poly_mul(known + side, known + side, work + 4);
            degrees[side] += p->known ? 0 : p->multiplicity[side] * p->degree;
        }
    }
    ulong *base = array_new(ulong, in->ring->count);
    pencil_base(base, &in->lines, line);
    line_request request = {in->lines.ring->mod,
                            base,
                            in->lines.direction,
                            known + TARGET,
                            known + HELPER,
                            discover ? -1 : degrees[TARGET],
                            discover ? -1 : degrees[HELPER],
                            in->hint};
    rq_status status = in->source(found + TARGET, found + HELPER, lucky, &request, in->data, context);
    if (discover)
        in->hint = request.hint;
    for (int side = TARGET; side <= HELPER; side++) {
        *lucky = *lucky && status == RQ_OK && (discover || nmod_poly_degree(found + side) == degrees[side]);
        nmod_poly_factor_init(parts + side);
        if (*lucky && found[side].length > 1)
            nmod_poly_factor_squarefree(parts + side, found + side);
    }
    flint_free(base);
    for (int i = 0; i < 5; i++)
        nmod_poly_clear(work + i);
    return status;
}

static void add_piece(interpolation *in, const slong multiplicity[2], slong degree)
{
    array_reserve(in->pieces, in->capacity, in->count + 1);
    slong at = in->count++;
    for (; at > 0 && in->pieces[at - 1].degree > degree; at--)
        in->pieces[at] = in->pieces[at - 1];
    in->pieces[at] = (piece){.multiplicity = {multiplicity[TARGET], multiplicity[HELPER]}, .degree = degree};
    fmpz_mpoly_init(in->pieces[at].exact, in->ring->z);
}

static rq_status discover_pieces(interpolation *in, rq_context *context)
{
    nmod_poly_factor_struct parts[2];
    nmod_poly_t common;
    bool lucky = false;
    pencil_init(&in->lines, in->ring->count, 0, prime_random(context), context);
    nmod_poly_init_mod(common, in->lines.ring->mod);
    rq_status status = ask(parts, &lucky, in, 0, true, context);
    in->unlucky = !lucky;
    for (slong i = -1; i < parts[TARGET].num; i++) {
        for (slong j = i < 0 ? 0 : -1; j < parts[HELPER].num; j++) {
            slong multiplicity[2] = {i < 0 ? 0 : parts[TARGET].exp[i], j < 0 ? 0 : parts[HELPER].exp[j]};
            find_piece(common, parts, multiplicity);
            if (common->length > 1)
                add_piece(in, multiplicity, nmod_poly_degree(common));
        }
    }
    nmod_poly_clear(common);
    nmod_poly_factor_clear(parts + TARGET);
    nmod_poly_factor_clear(parts + HELPER);
    pencil_clear(&in->lines);
    return status;
}

static rq_status take_line(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    interpolation *in = data;
    slong line = in->first_line + index;
    nmod_poly_factor_struct parts[2];
    bool lucky = false;
    rq_status status = ask(parts, &lucky, in, line, false, context);
    for (piece *p = in->pieces; lucky && p < in->pieces + in->count; p++) {
        if (!p->known) {
            find_piece(p->restrictions + line, parts, p->multiplicity);
            lucky = nmod_poly_degree(p->restrictions + line) == p->degree;
        }
    }
    if (!lucky)
        atomic_store(&in->unlucky, true);
    nmod_poly_factor_clear(parts + TARGET);
    nmod_poly_factor_clear(parts + HELPER);
    return status;
}

/* Adds the piece's image to those before it. False if its terms are not theirs. */
static bool lift_image(piece *p, const interpolation *in)
{
    bool first = p->lift == NULL;
    bool same = first || p->image->length == p->exact->length;
    ulong *exponents = array_new(ulong, in->ring->count);
    for (slong term = 0; same && term < p->image->length; term++) {
        nmod_mpoly_get_term_exp_ui(exponents, p->image, term, in->lines.ring);
        if (first)
            fmpz_mpoly_push_term_ui_ui(p->exact, 1, exponents, in->ring->z);
        for (slong i = 0; i < in->ring->count; i++)
            same = same && exponents[i] == fmpz_mpoly_get_term_var_exp_ui(p->exact, term, i, in->ring->z);
    }
    flint_free(exponents);
    if (!same)
        return false;
    if (first)
        p->lift = rational_lift_new(p->image->length);
    rational_lift_add(p->lift, in->lines.ring->mod.n, p->image->coeffs, 1);
    p->lifted = rational_lift_advance(p->lift);
    if (p->lifted) {
        fmpz_t denominator;
        fmpz_init(denominator);
        rational_lift_get(p->exact->coeffs, denominator, p->lift);
        fmpz_clear(denominator);
    }
    return true;
}

static void reduce_lifted(piece *p, const interpolation *in)
{
    ulong *exponents = array_new(ulong, in->ring->count);
    for (slong term = 0; term < p->exact->length; term++) {
        ulong residue = fmpz_fdiv_ui(p->exact->coeffs + term, in->lines.ring->mod.n);
        fmpz_mpoly_get_term_exp_ui(exponents, p->exact, term, in->ring->z);
        if (residue != 0)
            nmod_mpoly_push_term_ui_ui(p->image, residue, exponents, in->lines.ring);
    }
    flint_free(exponents);
}

static void open_prime(interpolation *in, slong degree, rq_context *context)
{
    pencil_init(&in->lines, in->ring->count, degree, prime_random(context), context);
    in->first_line = 0;
    for (piece *p = in->pieces; p < in->pieces + in->count; p++) {
        nmod_mpoly_init(p->image, in->lines.ring);
        p->known = p->lifted;
        if (p->lifted)
            reduce_lifted(p, in);
        p->restrictions = array_new(nmod_poly_struct, in->lines.count);
        for (slong line = 0; line < in->lines.count; line++)
            nmod_poly_init_mod(p->restrictions + line, in->lines.ring->mod);
    }
}

static void close_prime(interpolation *in)
{
    for (piece *p = in->pieces; p < in->pieces + in->count; p++) {
        for (slong line = 0; line < in->lines.count; line++)
            nmod_poly_clear(p->restrictions + line);
        flint_free(p->restrictions);
        nmod_mpoly_clear(p->image, in->lines.ring);
    }
    pencil_clear(&in->lines);
}

/* The largest degree of a wanted piece that is not lifted yet, or 0. */
static slong open_degree(const interpolation *in)
{
    slong degree = 0;
    for (const piece *p = in->pieces; p < in->pieces + in->count; p++) {
        if (!p->lifted && p->multiplicity[TARGET] > 0)
            degree = p->degree;
    }
    return degree;
}

static rq_status take_prime(interpolation *in, rq_context *context)
{
    rq_status status = RQ_OK;
    open_prime(in, open_degree(in), context);
    for (piece *p = in->pieces; p < in->pieces + in->count && p->degree <= in->lines.degree; p++) {
        if (p->known)
            continue;
        slong needed = pencil_lines_for(&in->lines, p->degree);
        status = parallel_for(needed - in->first_line, take_line, in, context);
        in->first_line = needed;
        if (status != RQ_OK || in->unlucky)
            break;
        p->known = pencil_interpolate(p->image, p->restrictions, p->degree, &in->lines) && lift_image(p, in);
        in->unlucky = !p->known;
    }
    close_prime(in);
    return status;
}

/* On a fresh line, the source finds the target anew, and each lifted piece must be a part of it. */
static rq_status confirm(interpolation *in, rq_context *context)
{
    nmod_poly_t expected;
    open_prime(in, 0, context);
    nmod_poly_init_mod(expected, in->lines.ring->mod);
    for (piece *p = in->pieces; p < in->pieces + in->count; p++)
        p->known = false;
    rq_status status = take_line(in, 0, 0, context);
    for (piece *p = in->pieces; p < in->pieces + in->count && !in->unlucky; p++) {
        if (p->lifted) {
            pencil_restrict(expected, p->image, &in->lines, 0);
            in->unlucky = !nmod_poly_equal(expected, p->restrictions);
        }
    }
    nmod_poly_clear(expected);
    close_prime(in);
    return status;
}

/* A low estimate of what one prime costs: its lines take less than the first, on which the degree was
 * unknown, and less again as pieces become known. It rests on one line, so it is capped, and
 * can end only an attempt that is short anyway. */
static double work_for_a_prime(const interpolation *in, double first_line_work)
{
    const double later_share = 0.5;
    const double most_work = 0.5;
    double degree = (double)open_degree(in);
    double lines = 1;
    for (slong axis = 1; axis < in->ring->count; axis++)
        lines *= (degree + (double)axis) / (double)axis;
    double total = 1;
    for (const piece *p = in->pieces; p < in->pieces + in->count; p++)
        total += (double)(p->degree * FLINT_MAX(p->multiplicity[TARGET], p->multiplicity[HELPER]));
    return FLINT_MIN(later_share * first_line_work * lines * degree / total, most_work);
}

typedef struct {
    const interpolation *in;
    poly_set *factors; /* for each piece */
} factoring;

static rq_status factor_piece(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    const factoring *job = data;
    slong which = job->in->count - 1 - index; /* the largest first */
    if (job->in->pieces[which].multiplicity[TARGET] > 0)
        poly_set_insert_factors(job->factors + which, job->in->pieces[which].exact);
    return RQ_OK;
}

static rq_status insert_factors(poly_set *factors, const interpolation *in, rq_context *context)
{
    factoring job = {in, array_new(poly_set, in->count)};
    for (slong i = 0; i < in->count; i++)
        poly_set_init(job.factors + i, in->ring);
    rq_status status = parallel_for_quietly(in->count, factor_piece, &job, context);
    for (slong i = 0; i < in->count; i++) {
        for (slong k = 0; status == RQ_OK && k < job.factors[i].count; k++)
            poly_set_insert(factors, job.factors[i].items + k);
        poly_set_clear(job.factors + i);
    }
    flint_free(job.factors);
    return status;
}

static rq_status attempt(poly_set *factors, interpolation *in, rq_context *context)
{
    double start = context_work(context);
    rq_status status = discover_pieces(in, context);
    if (status == RQ_OK && !pencil_fits(in->ring->count, open_degree(in)))
        status = context_fail(context, RQ_UNSUPPORTED,
                              "a polynomial of degree %ld in %ld variables is too large to interpolate",
                              open_degree(in), in->ring->count);
    if (status == RQ_OK)
        status = context_afford(context, work_for_a_prime(in, context_work(context) - start));
    while (status == RQ_OK && !in->unlucky && open_degree(in) > 0)
        status = take_prime(in, context);
    if (status == RQ_OK && !in->unlucky)
        status = confirm(in, context);
    if (status == RQ_OK && !in->unlucky)
        status = insert_factors(factors, in, context);
    for (piece *p = in->pieces; p < in->pieces + in->count; p++) {
        if (p->lift != NULL)
            rational_lift_free(p->lift);
        fmpz_mpoly_clear(p->exact, in->ring->z);
    }
    rq_free(in->pieces);
    return status;
}

rq_status interpolate_hypersurface(poly_set *factors, line_source *source, void *data, rq_context *context)
{
    context_probabilistic(context);
    for (int round = 0; round < ATTEMPTS; round++) {
        interpolation in = {.ring = factors->ring, .source = source, .data = data};
        rq_status status = attempt(factors, &in, context);
        if (status != RQ_OK || !in.unlucky)
            return status;
    }
    return context_fail(context, RQ_UNSUPPORTED, "the restrictions to random lines fit no one polynomial");
}
