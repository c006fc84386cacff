/* A set as a person would write it: `0 <= a + b <= 1.43498…`, `dt <= dx^2/(2*nu)`. Conjuncts that speak of
 * one quantity, a polynomial or a quotient of products, become its ranges. */

#include "base/array.h"
#include "base/poly.h"
#include "formula/print.h"
#include "numeric/positivity/enclosure.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"
#include "realqe/approximate.h"

enum {
    DIGITS = 6,
    MOST_NODES = 200,
    MOST_TERMS = 25000,
    MOST_SOLVED_TERMS = 8,
    MOST_DEGREE = 100,
    RATIONAL_BITS = 128
};

/* The name of a time step, which people solve for. */
static const char *const STEP = "dt";

typedef struct {
    fmpz_mpoly_t above;
    fmpz_mpoly_t below; /* a product of names that are positive */
    formula *set;       /* what is said of it, in a ring with one variable */
    bool fails;
} quantity;

typedef struct {
    text_buffer text;
    enclosure box; /* of the assumption */
    poly_ring *line;
    rq_status status;
    rq_context *context;
} writer;

/* Finds f with poly = below^degree f(above / below). */
static bool express(fmpz_poly_t f, const fmpz_mpoly_t poly, const quantity *q, const poly_ring *ring)
{
    slong degree = 0;
    for (slong v = 0; v < ring->count; v++) {
        slong own = fmpz_mpoly_degree_si(q->above, v, ring->z);
        degree = own > 0 ? FLINT_MAX(degree, fmpz_mpoly_degree_si(poly, v, ring->z) / own) : degree;
    }
    fmpz_mpoly_t parts[3];
    fmpz_t weight;
    fmpz_init(weight);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_set(parts[0], poly, ring->z);
    fmpz_poly_zero(f);
    /* A power has at least as many terms as the one before, so a false guess ends early. */
    fmpz_mpoly_one(parts[1], ring->z);
    for (slong k = 0; k < FLINT_MIN(degree, MOST_DEGREE) && parts[1]->length <= poly->length; k++)
        fmpz_mpoly_mul(parts[1], parts[1], q->above, ring->z);
    bool possible = degree <= MOST_DEGREE && parts[1]->length <= poly->length;
    for (slong k = degree; k >= 0 && possible; k--) {
        fmpz_mpoly_pow_ui(parts[1], q->above, k, ring->z);
        fmpz_mpoly_pow_ui(parts[2], q->below, degree - k, ring->z);
        fmpz_mpoly_mul(parts[1], parts[1], parts[2], ring->z);
        fmpz_mpoly_get_term_monomial(parts[2], parts[1], 0, ring->z);
        fmpz_mpoly_get_coeff_fmpz_monomial(weight, parts[0], parts[2], ring->z);
        fmpz_tdiv_q(weight, weight, parts[1]->coeffs);
        fmpz_poly_set_coeff_fmpz(f, k, weight);
        fmpz_mpoly_scalar_mul_fmpz(parts[1], parts[1], weight, ring->z);
        fmpz_mpoly_sub(parts[0], parts[0], parts[1], ring->z);
    }
    bool exact = parts[0]->length == 0;
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    fmpz_clear(weight);
    return exact;
}

static slong degree_of_term(const fmpz_mpoly_t poly, slong term, const poly_ring *ring)
{
    slong degree = 0;
    for (slong v = 0; v < ring->count; v++)
        degree += fmpz_mpoly_get_term_var_exp_si(poly, term, v, ring->z);
    return degree;
}

/* Replaces a power by its base. */
static void take_base(fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    if (fmpz_mpoly_factor_squarefree(factors, poly, ring->z) && factors->num == 1)
        fmpz_mpoly_swap(poly, factors->poly, ring->z);
    fmpz_mpoly_factor_clear(factors, ring->z);
}

/* Proposes the terms of the least positive degree or, without `lowest`, all that are not constant. */
static bool propose_terms(quantity *q, const formula *atom, bool lowest)
{
    const poly_ring *ring = atom->ring;
    slong least = WORD_MAX;
    for (slong i = 0; i < atom->poly->length; i++) {
        slong degree = degree_of_term(atom->poly, i, ring);
        least = degree > 0 ? FLINT_MIN(least, degree) : least;
    }
    fmpz_mpoly_set(q->above, atom->poly, ring->z);
    for (slong i = 0; i < atom->poly->length; i++) {
        slong degree = degree_of_term(atom->poly, i, ring);
        if (degree == 0 || (lowest && degree > least))
            fmpz_zero(q->above->coeffs + i);
    }
    fmpz_mpoly_combine_like_terms(q->above, ring->z);
    poly_normalize(q->above, ring);
    if (lowest && atom->poly->length > 2)
        take_base(q->above, ring);
    fmpz_mpoly_one(q->below, ring->z);
    bool mixed = false;
    for (slong i = 0; i < q->above->length; i++)
        mixed |= fmpz_sgn(q->above->coeffs + i) < 0;
    return !mixed ||
           (q->above->length < atom->poly->length && fmpz_mpoly_total_degree_si(q->above, ring->z) == 1) ||
           (lowest && q->above->length + 1 < atom->poly->length);
}

/* Proposes the ratio of the last two terms, with the step above the line. */
static bool propose_ratio(quantity *q, const formula *atom, const writer *w)
{
    const poly_ring *ring = atom->ring;
    slong last = atom->poly->length - 1;
    if (last < 2)
        return false;
    fmpz_mpoly_t common;
    fmpz_mpoly_init(common, ring->z);
    fmpz_mpoly_get_term_monomial(q->above, atom->poly, last - 1, ring->z);
    fmpz_mpoly_get_term_monomial(q->below, atom->poly, last, ring->z);
    bool found = fmpz_mpoly_gcd_cofactors(common, q->above, q->below, q->above, q->below, ring->z);
    slong step = ring_find(ring, STEP);
    if (step >= 0 && fmpz_mpoly_degree_si(q->below, step, ring->z) > 0)
        fmpz_mpoly_swap(q->above, q->below, ring->z);
    fmpz_mpoly_clear(common, ring->z);
    return found && enclosure_signs(&w->box, q->below) == RELATION_GT;
}

typedef struct {
    quantity *q;
    const writer *w;
} restating;

static formula *restate(restating r, const formula *f)
{
    const poly_ring *line = r.w->line;
    if (f->kind == FORMULA_AND || f->kind == FORMULA_OR) {
        formula *all = formula_constant(line, f->kind == FORMULA_AND);
        for (slong i = 0; i < f->count && !r.q->fails; i++)
            all = formula_join(line, f->kind, (formula *[]){all, restate(r, f->children[i])}, 2);
        return all;
    }
    fmpz_poly_t single;
    fmpz_mpoly_t poly;
    fmpz_poly_init(single);
    fmpz_mpoly_init(poly, line->z);
    r.q->fails |= f->kind != FORMULA_ATOM || !express(single, f->poly, r.q, f->ring);
    fmpz_mpoly_set_fmpz_poly(poly, single, 0, line->z);
    formula *atom = formula_atom(line, poly, f->relation);
    fmpz_poly_clear(single);
    fmpz_mpoly_clear(poly, line->z);
    return atom;
}

/* Adds `f` to what is said of the quantity, if it speaks of that alone. */
static bool absorb(quantity *q, const formula *f, const writer *w)
{
    q->fails = false;
    formula *said = restate((restating){q, w}, f);
    if (!q->fails)
        q->set = formula_and(q->set, formula_retain(said));
    formula_release(said);
    return !q->fails;
}

static bool find_quantity(quantity *q, const formula *f, const writer *w)
{
    const formula *atom = f;
    while (atom->count > 0)
        atom = atom->children[0];
    if (atom->kind != FORMULA_ATOM)
        return false;
    return (propose_terms(q, atom, true) && absorb(q, f, w)) ||
           (propose_ratio(q, atom, w) && absorb(q, f, w)) ||
           (propose_terms(q, atom, false) && absorb(q, f, w));
}

static void write_text(writer *w, char *text, bool bracket)
{
    text_format(&w->text, bracket ? "(%s)" : "%s", text);
    flint_free(text);
}

static void write_quotient(writer *w, const fmpz_mpoly_t above, const fmpz_mpoly_t below)
{
    const poly_ring *ring = w->box.ring;
    bool divided = !fmpz_mpoly_is_one(below, ring->z);
    write_text(w, poly_text(above, ring), divided && above->length > 1);
    if (!divided)
        return;
    char *text = poly_text(below, ring);
    text_append(&w->text, "/");
    write_text(w, text, strpbrk(text, " *") != NULL);
}

/* A fraction of tenths is a decimal, and an irrational number is cut off. */
static void write_number(writer *w, algebraic *value)
{
    fmpq *bounds = _fmpq_vec_init(2);
    algebraic_recognise_rational(value, RATIONAL_BITS);
    decimal_bounds(bounds, bounds + 1, value, 3 * (slong)DIGITS);
    decimal_round(bounds + 1, bounds, DIGITS, -fmpq_sgn(bounds));
    bool rational = algebraic_is_rational(value);
    if (rational && (!fmpq_equal(bounds, bounds + 1) || fmpz_fdiv_ui(fmpq_denref(bounds), 5) != 0))
        text_append_fmpq(&w->text, bounds);
    else
        text_format(&w->text, "%.*g%s", DIGITS, fmpq_get_d(bounds + 1), rational ? "" : "…");
    _fmpq_vec_clear(bounds, 2);
}

static void write_range(writer *w, const quantity *q, const real_range *part)
{
    algebraic *low = part->ends[RQ_LOW_END];
    algebraic *high = part->ends[RQ_HIGH_END];
    if (low != NULL && low != high && algebraic_compare_fmpq(low, &(fmpq){0, 1}) < 0 &&
        !(enclosure_signs(&w->box, q->above) & RELATION_LT))
        low = NULL;
    if (low == NULL && high == NULL) {
        text_append(&w->text, "true");
        return;
    }
    if (low != NULL && high != NULL && low != high) {
        write_number(w, low);
        text_append(&w->text, part->closed[RQ_LOW_END] ? " <= " : " < ");
    }
    write_quotient(w, q->above, q->below);
    if (high != NULL)
        text_append(&w->text, low == high ? " = " : part->closed[RQ_HIGH_END] ? " <= " : " < ");
    else
        text_append(&w->text, part->closed[RQ_LOW_END] ? " >= " : " > ");
    write_number(w, high != NULL ? high : low);
}

static void write_ranges(writer *w, const quantity *q, const formula *first)
{
    rq_ranges *ranges = NULL;
    if (q->set->kind == FORMULA_ATOM && q->set->relation == RELATION_NE) {
        write_text(w, formula_text(first), false);
        return;
    }
    if (w->status == RQ_OK)
        w->status = ranges_find(&ranges, q->set, 0, w->context);
    if (ranges == NULL)
        return;
    text_append(&w->text, ranges->count == 0 ? "false" : ranges->count > 1 ? "(" : "");
    for (slong i = 0; i < ranges->count; i++) {
        text_append(&w->text, i > 0 ? " or " : "");
        write_range(w, q, ranges->items + i);
    }
    text_append(&w->text, ranges->count > 1 ? ")" : "");
    rq_ranges_free(ranges);
}

/* An atom that is linear in the step, with a coefficient of known sign. */
static bool write_solved(writer *w, const formula *atom)
{
    static const char *const symbols[] = {"", " < ", " = ", " <= ", " > ", " != ", " >= "};
    const poly_ring *ring = atom->ring;
    slong step = ring_find(ring, STEP);
    if (atom->kind != FORMULA_ATOM || step < 0 || atom->poly->length > MOST_SOLVED_TERMS ||
        fmpz_mpoly_degree_si(atom->poly, step, ring->z) != 1)
        return false;
    fmpz_mpoly_t parts[2];
    for (int i = 0; i < 2; i++) {
        fmpz_mpoly_init(parts[i], ring->z);
        poly_coefficient(parts[i], atom->poly, step, i, ring);
    }
    relation sign = enclosure_signs(&w->box, parts[1]);
    bool solved =
        (sign == RELATION_GT || sign == RELATION_LT) && fmpz_mpoly_total_degree_si(atom->poly, ring->z) > 1;
    if (solved) {
        fmpz_mpoly_neg(parts[sign == RELATION_LT], parts[sign == RELATION_LT], ring->z);
        text_format(&w->text, "%s%s", STEP,
                    symbols[sign == RELATION_GT ? atom->relation : relation_mirror(atom->relation)]);
        write_quotient(w, parts[0], parts[1]);
    }
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return solved;
}

static void write_conjunction(writer *w, const formula *f);

static void write_disjunction(writer *w, const formula *f, bool bracket)
{
    text_append(&w->text, bracket ? "(" : "");
    for (slong i = 0; i < f->count; i++) {
        bool compound = f->children[i]->kind == FORMULA_AND;
        text_format(&w->text, "%s%s", i > 0 ? " or " : "", compound ? "(" : "");
        write_conjunction(w, f->children[i]);
        text_append(&w->text, compound ? ")" : "");
    }
    text_append(&w->text, bracket ? ")" : "");
}

static void write_conjunction(writer *w, const formula *f)
{
    const poly_ring *ring = f->ring;
    bool *written = array_new(bool, conjunct_count(f));
    for (slong i = 0; i < conjunct_count(f); i++) {
        const formula *part = conjunct(f, i);
        if (written[i])
            continue;
        text_append(&w->text, i > 0 ? " and " : "");
        if (write_solved(w, part))
            continue;
        quantity q = {.set = formula_constant(w->line, true)};
        fmpz_mpoly_init(q.above, ring->z);
        fmpz_mpoly_init(q.below, ring->z);
        bool found = find_quantity(&q, part, w);
        for (slong j = i + 1; j < conjunct_count(f) && found; j++)
            written[j] = written[j] || absorb(&q, conjunct(f, j), w);
        if (found)
            write_ranges(w, &q, part);
        else if (part->kind == FORMULA_OR)
            write_disjunction(w, part, part != f);
        else
            write_text(w, formula_text(part), false);
        formula_release(q.set);
        fmpz_mpoly_clear(q.above, ring->z);
        fmpz_mpoly_clear(q.below, ring->z);
    }
    flint_free(written);
}

static void note_large(void *data, const formula *atom)
{
    *(bool *)data |= fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z) > MOST_DEGREE ||
                     atom->poly->length > MOST_TERMS;
}

rq_status rq_formula_readable(char **text, const rq_formula *set, const rq_formula *assume,
                              rq_context *context)
{
    bool large = set->quantified || set->size > MOST_NODES;
    if (!large)
        formula_visit_atoms(set, note_large, &large);
    if (large)
        return context_fail(context, RQ_UNSUPPORTED, "only a small formula without quantifiers is rewritten");
    formula *known = formula_constant(set->ring, true);
    for (slong i = 0; assume != NULL && i < conjunct_count(assume); i++) {
        const formula *part = conjunct(assume, i);
        if (atom_is_bound(part) && ring_find(set->ring, rq_formula_variable(part, 0)) >= 0)
            known = formula_and(known, formula_map(part, set->ring, NULL));
    }
    formula *normal = formula_negation_normal(set);
    for (slong i = 0; i < conjunct_count(normal); i++) {
        if (atom_is_bound(conjunct(normal, i)))
            known = formula_and(known, formula_retain(conjunct(normal, i)));
    }
    writer w = {.line = ring_new(1, NULL), .context = context};
    text_init(&w.text);
    w.status = enclosure_init(&w.box, known, context);
    if (w.status == RQ_OK && enclosure_is_empty(&w.box))
        write_text(&w, formula_text(set), false);
    else if (w.status == RQ_OK)
        write_conjunction(&w, normal);
    if (w.status == RQ_OK)
        *text = text_copy(w.text.data);
    text_clear(&w.text);
    enclosure_clear(&w.box);
    ring_release(w.line);
    formula_release(normal);
    formula_release(known);
    return w.status;
}
