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
    line_source source;
    piece *pieces; /* by increasing degree */
    slong count;
    slong capacity;
    slong hint;
    pencil lines;
    slong first_line; /* of the current stage */
    slong end_line;
    pencil_table earlier; /* the last piece on the lines before that, if they foretell a part of it */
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

/* What a request points to. */
typedef struct {
    nmod_poly_struct polys[5]; /* what is known and what is found, of each side, and the guess */
    ulong *base;
} line_storage;

static void request_init(line_request *request, line_storage *own, const interpolation *in, slong line)
{
    for (int i = 0; i < 5; i++) {
        nmod_poly_init_mod(own->polys + i, in->lines.ring->mod);
        nmod_poly_one(own->polys + i);
    }
    nmod_poly_struct *known = own->polys;
    nmod_poly_struct *spare = own->polys + 4;
    slong degrees[2] = {0, 0};
    for (piece *p = in->pieces; p < in->pieces + in->count; p++) {
        if (p->known)
            pencil_restrict(spare, p->image, &in->lines, line);
        for (int side = TARGET; side <= HELPER; side++) {
            for (slong k = 0; p->known && k < p->multiplicity[side]; k++)
                nmod_poly_mul(known + side, known + side, spare);
            degrees[side] += p->known ? 0 : p->multiplicity[side] * p->degree;
        }
    }
    own->base = array_new(ulong, in->ring->count);
    pencil_base(own->base, &in->lines, line);
    *request = (line_request){.field = in->lines.ring->mod,
                              .base = own->base,
                              .direction = in->lines.direction,
                              .known_target = known + TARGET,
                              .known_helper = known + HELPER,
                              .target_degree = degrees[TARGET],
                              .helper_degree = degrees[HELPER],
                              .hint = in->hint,
                              .target = own->polys + 2,
                              .helper = own->polys + 3};
    if (in->earlier.count > 0) {
        pencil_table_extrapolate(spare, &in->earlier, &in->lines, line);
        request->guess = spare;
        request->open = degrees[TARGET] - in->earlier.degree;
    }
}

/* `parts` gets the squarefree decompositions of what was found. Returns whether the line was lucky. */
static bool request_finish(nmod_poly_factor_struct parts[2], const line_request *request, line_storage *own)
{
    const nmod_poly_struct *found[] = {request->target, request->helper};
    const slong degrees[] = {request->target_degree, request->helper_degree};
    bool lucky = request->lucky;
    for (int side = TARGET; side <= HELPER; side++) {
        lucky = lucky && (degrees[side] < 0 || nmod_poly_degree(found[side]) == degrees[side]);
        nmod_poly_factor_init(parts + side);
        if (lucky && found[side]->length > 1)
            nmod_poly_factor_squarefree(parts + side, found[side]);
    }
    flint_free(own->base);
    for (int i = 0; i < 5; i++)
        nmod_poly_clear(own->polys + i);
    return lucky;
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
    line_request request;
    line_storage own;
    pencil_init(&in->lines, in->ring->count, 0, prime_random(context), context);
    nmod_poly_init_mod(common, in->lines.ring->mod);
    request_init(&request, &own, in, 0);
    request.target_degree = request.helper_degree = -1;
    rq_status status = in->source.answer(&request, 1, in->source.data, context);
    request.lucky = request.lucky && status == RQ_OK;
    in->hint = request.hint;
    in->unlucky = !request_finish(parts, &request, &own);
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

static void take_answer(interpolation *in, slong line, const line_request *request, line_storage *own)
{
    nmod_poly_factor_struct parts[2];
    bool lucky = request_finish(parts, request, own);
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
}

static rq_status take_lines(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    interpolation *in = data;
    slong first = in->first_line + index * in->source.width;
    slong count = FLINT_MIN(in->source.width, in->end_line - first);
    line_request requests[SOURCE_MOST_LINES];
    line_storage storage[SOURCE_MOST_LINES];
    for (slong i = 0; i < count; i++)
        request_init(requests + i, storage + i, in, first + i);
    rq_status status = in->source.answer(requests, count, in->source.data, context);
    for (slong i = 0; i < count; i++) {
        requests[i].lucky = requests[i].lucky && status == RQ_OK;
        take_answer(in, first + i, requests + i, storage + i);
    }
    return status;
}

static rq_status take_stage(interpolation *in, slong end, rq_context *context)
{
    in->end_line = end;
    slong tasks = (end - in->first_line + in->source.width - 1) / in->source.width;
    rq_status status = parallel_for_quietly(tasks, take_lines, in, context);
    in->first_line = end;
    return status;
}

/* Whether the source finds just this piece. */
static bool is_alone(const interpolation *in, const piece *p)
{
    bool alone = p->multiplicity[TARGET] == 1 && p->multiplicity[HELPER] == 0;
    for (const piece *other = in->pieces; other < in->pieces + in->count; other++)
        alone = alone && (other == p || other->known);
    return alone;
}

/* Takes the lines that the piece still needs, in stages of whole levels of the grid. */
static rq_status take_piece(interpolation *in, const piece *p, rq_context *context)
{
    slong needed = pencil_lines_for(&in->lines, p->degree);
    rq_status status = RQ_OK;
    for (slong level = 0, done = -1; level <= p->degree && status == RQ_OK && !in->unlucky; level++) {
        slong end = pencil_lines_for(&in->lines, level);
        done = end <= in->first_line ? level : done;
        if (end <= in->first_line || (end < needed && end < in->first_line + SOURCE_MOST_LINES))
            continue;
        if (done >= 0 && in->source.width == 1 && is_alone(in, p))
            pencil_table_init(&in->earlier, p->restrictions, done, &in->lines);
        status = take_stage(in, end, context);
        pencil_table_clear(&in->earlier);
        done = level;
        if (status == RQ_OK)
            status = context_progress(context, end, needed);
    }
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
        status = take_piece(in, p, context);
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
    rq_status status = take_stage(in, 1, context);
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

rq_status interpolate_hypersurface(poly_set *factors, line_source source, rq_context *context)
{
    context_probabilistic(context);
    for (int round = 0; round < ATTEMPTS; round++) {
        interpolation in = {.ring = factors->ring, .source = source};
        rq_status status = attempt(factors, &in, context);
        if (status != RQ_OK || !in.unlucky)
            return status;
    }
    return context_fail(context, RQ_UNSUPPORTED, "the restrictions to random lines fit no one polynomial");
}
