/* Variant elimination says nothing on the zeros of its exceptional polynomials, where the boundary lies. Two
 * facts settle them.
 *
 * On a hyperplane the question has a parameter less, and is solved exactly.
 *
 * The stable set is closed wherever the scheme is not singular. Often it is also star-shaped: a smaller step
 * is stable too, which follows if no margin, while it is negative, falls on the way to the origin. A point p
 * is then stable just if (1 - e) p is for every small e > 0, and those points avoid the exceptional set
 * unless it holds their whole ray. The sign of a polynomial there is that of its first derivative that is not
 * zero. */
#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "numeric/positivity/enclosure.h"
#include "qe/planner/approximate/sets.h"
#include "real/ranges/ranges.h"
#include "stability/proof/obligation.h"
#include "stability/region/region.h"
#include "stability/region/scheme_guess.h"

typedef struct {
    const region_question *question;
    qe_answer *answer;
    double budget;
    formula *off_axes; /* the assumption, where no parameter is zero */
    rq_status status;
    bool fails; /* the answer cannot be moved toward the origin */
    rq_context *context;
} closer;

static slong degree_of_term(const fmpz_mpoly_t poly, slong term, const rq_system *system)
{
    slong degree = 0;
    for (slong v = 0; v < system->parameters->count; v++)
        degree += fmpz_mpoly_get_term_var_exp_si(poly, term, v, system->ring->z);
    return degree;
}

static slong degree_in_parameters(const fmpz_mpoly_t poly, const rq_system *system)
{
    slong degree = 0;
    for (slong i = 0; i < poly->length; i++)
        degree = FLINT_MAX(degree, degree_of_term(poly, i, system));
    return degree;
}

/* The derivative toward the origin, plus `weight` times the polynomial. */
static void derive_inward(fmpz_mpoly_t poly, slong weight, const rq_system *system)
{
    for (slong i = 0; i < poly->length; i++)
        fmpz_mul_si(poly->coeffs + i, poly->coeffs + i, weight - degree_of_term(poly, i, system));
    fmpz_mpoly_combine_like_terms(poly, system->ring->z);
    poly_remove_content(poly, system->ring);
}

static bool is_homogeneous(const fmpz_mpoly_t poly, const rq_system *system)
{
    bool equal = true;
    for (slong i = 1; i < poly->length; i++)
        equal &= degree_of_term(poly, i, system) == degree_of_term(poly, 0, system);
    return equal;
}

/* Consumes the set. */
static bool is_empty(closer *c, formula *set)
{
    set_state state = SET_UNKNOWN;
    if (c->status == RQ_OK)
        c->status = set_examine(&state, formula_retain(set), c->budget, c->context);
    formula_release(set);
    return state == SET_EMPTY;
}

formula *region_cone(const formula *set, const rq_system *system)
{
    formula *cone = formula_constant(set->ring, true);
    for (slong i = 0; i < conjunct_count(set); i++) {
        if (conjunct(set, i)->kind == FORMULA_ATOM && is_homogeneous(conjunct(set, i)->poly, system))
            cone = formula_and(cone, formula_retain(conjunct(set, i)));
    }
    return cone;
}

/* Any multiple of a negative margin may be added to its derivative, by Gronwall's lemma. */
static rq_status prove_rising(const obligation *o, const form *margin, rq_context *context)
{
    const poly_ring *ring = o->system->ring;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, ring->z);
    fmpz_mpoly_set(slope, margin->poly, ring->z);
    derive_inward(slope, -degree_in_parameters(slope, o->system), o->system);
    formula *claim =
        formula_or(formula_atom(ring, margin->poly, RELATION_GE), formula_atom(ring, slope, RELATION_GE));
    claim = formula_implies(form_domain(margin), claim);
    rq_status status = prove_claim(o, claim, context);
    formula_release(claim);
    fmpz_mpoly_clear(slope, ring->z);
    return status;
}

static rq_status prove_star_shaped(bool *holds, const closer *c, const formula *cone, rq_context *context)
{
    const rq_system *system = c->question->system;
    margin_list margins = {0};
    stability_proof trial;
    fmpz_mpoly_t lead;
    trial_init(&trial, system);
    fmpz_mpoly_init(lead, system->ring->z);
    poly_leading_coefficient(lead, system->characteristic, system_variable(system), system->ring);
    obligation o = {system, cone, .proof = &trial};
    context_attempt attempt = context_attempt_begin(context, "star shape", 4 * c->budget);
    rq_status status = margin_list_find(&margins, system, context);
    if (status == RQ_OK)
        status = prove_not_zero(&o, lead, context);
    for (slong i = 0; i < margins.count && status == RQ_OK && trial.verdict == POSITIVITY_HOLDS; i++) {
        if (margins.items[i].divided)
            obligation_doubt(&o);
        else
            status = prove_rising(&o, &margins.items[i].shape, context);
    }
    status = context_attempt_end(context, attempt, status);
    *holds = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    fmpz_mpoly_clear(lead, system->ring->z);
    stability_proof_clear(&trial);
    margin_list_clear(&margins);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static bool is_inequality(const formula *atom)
{
    return atom->kind == FORMULA_ATOM && atom->relation != RELATION_EQ && atom->relation != RELATION_NE;
}

static formula *weakened(const formula *atom)
{
    return formula_atom(atom->ring, atom->poly, (relation)(atom->relation | RELATION_EQ));
}

/* An inequality takes in its zeros where those are exceptional, as a closed set would have it. */
static formula *weaken_exceptional(void *data, const formula *atom)
{
    const poly_set *exceptional = data;
    if (atom->kind == FORMULA_ROOT && (atom->relation == RELATION_LT || atom->relation == RELATION_GT) &&
        poly_set_find(exceptional, atom->poly) >= 0)
        return formula_root(atom->ring, atom->variable, (relation)(atom->relation | RELATION_EQ),
                            atom->root_index, atom->poly);
    poly_set factors;
    poly_set_init(&factors, atom->ring);
    bool weakens = is_inequality(atom);
    if (weakens && poly_set_find(exceptional, atom->poly) < 0)
        poly_set_insert_factors(&factors, atom->poly);
    for (slong i = 0; i < factors.count; i++)
        weakens &= poly_set_find(exceptional, factors.items + i) >= 0;
    poly_set_clear(&factors);
    return weakens ? weakened(atom) : formula_retain(atom);
}

/* Holds at a point of `where` just if the inequality does a little nearer to the origin. */
static formula *move_inward(closer *c, const formula *atom, const formula *where, int order)
{
    const rq_system *system = c->question->system;
    if (atom->kind != FORMULA_ATOM || is_homogeneous(atom->poly, system))
        return formula_retain(atom);
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, atom->ring->z);
    fmpz_mpoly_set(slope, atom->poly, atom->ring->z);
    derive_inward(slope, degree_in_parameters(slope, system), system);
    relation strict = (relation)(atom->relation & RELATION_NE);
    formula *next = formula_atom(atom->ring, slope, atom->relation);
    formula *tight = formula_and(formula_retain(where), formula_atom(atom->ring, atom->poly, RELATION_EQ));
    formula *moved = weakened(atom);
    int examined = c->question->equivalence == RQ_EXACT ? REGION_MOST_EXAMINED_ORDER : 1;
    if (order > examined ||
        !is_empty(
            c, formula_and(formula_retain(tight), formula_atom(atom->ring, slope, relation_negate(strict)))))
        moved = formula_and(moved, formula_or(formula_atom(atom->ring, atom->poly, strict),
                                              move_inward(c, next, tight, order + 1)));
    formula_release(tight);
    formula_release(next);
    fmpz_mpoly_clear(slope, atom->ring->z);
    return moved;
}

typedef struct {
    closer *c;
    formula *where;
} mover;

static formula *move_atom(void *data, const formula *atom)
{
    mover *m = data;
    return move_inward(m->c, atom, m->where, 1);
}

static formula *weaken_any(void *data, const formula *atom)
{
    closer *c = data;
    bool fixed = atom->kind == FORMULA_ATOM && is_homogeneous(atom->poly, c->question->system);
    c->fails |= !fixed && !is_inequality(atom);
    return is_inequality(atom) && !fixed ? weakened(atom) : formula_retain(atom);
}

/* Whether a ray off the axes may lie in the zeros of `poly`: there each of its forms is zero. */
static bool may_hold_ray(closer *c, const fmpz_mpoly_t poly)
{
    const rq_system *system = c->question->system;
    formula *rays = formula_retain(c->off_axes);
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, system->ring->z);
    for (slong degree = degree_in_parameters(poly, system); degree >= 0; degree--) {
        fmpz_mpoly_set(part, poly, system->ring->z);
        for (slong i = 0; i < part->length; i++)
            fmpz_mul_si(part->coeffs + i, part->coeffs + i, degree_of_term(part, i, system) == degree);
        fmpz_mpoly_combine_like_terms(part, system->ring->z);
        rays = formula_and(rays, formula_atom(system->ring, part, RELATION_EQ));
    }
    fmpz_mpoly_clear(part, system->ring->z);
    return !is_empty(c, rays);
}

/* The zeros on which moving inward says nothing: the axes, exceptional rays, and walls of the assumption that
 * face the origin. */
static void find_leftovers(poly_set *left, closer *c)
{
    const rq_system *system = c->question->system;
    const formula *assume = c->question->assume;
    for (slong i = 0; i < c->answer->exceptional.count; i++) {
        if (may_hold_ray(c, c->answer->exceptional.items + i))
            poly_set_insert(left, c->answer->exceptional.items + i);
    }
    for (slong i = 0; i < conjunct_count(assume) && assume->kind != FORMULA_TRUE; i++) {
        const formula *wall = conjunct(assume, i);
        c->fails |= wall->kind != FORMULA_ATOM || wall->relation == RELATION_EQ;
        if (!is_inequality(wall) || !(wall->relation & RELATION_EQ))
            continue;
        formula *moved = move_inward(c, wall, c->off_axes, 1);
        if (moved->kind != FORMULA_ATOM)
            poly_set_insert_factors(left, wall->poly);
        formula_release(moved);
    }
    fmpz_mpoly_t axis;
    fmpz_mpoly_init(axis, system->ring->z);
    for (slong v = 0; v < system->parameters->count; v++) {
        fmpz_mpoly_gen(axis, v, system->ring->z);
        poly_set_insert(left, axis);
    }
    fmpz_mpoly_clear(axis, system->ring->z);
}

/* An answer that need not be exact stays short, and leaves in doubt each polynomial that needs derivatives.
 */
static formula *move_atom_if_plain(void *data, const formula *atom)
{
    mover *m = data;
    formula *moved = move_atom(data, atom);
    if (moved->kind == FORMULA_ATOM)
        return moved;
    formula_release(moved);
    poly_set_insert_factors(&m->c->answer->exceptional, atom->poly);
    return weakened(atom);
}

static void use_star_shape(closer *c, const formula *necessary)
{
    const rq_system *system = c->question->system;
    formula *both = formula_and(formula_retain(c->question->assume), formula_retain(necessary));
    formula *cone = region_cone(both, system);
    poly_set left;
    poly_set_init(&left, system->ring);
    bool holds = false;
    bool exact = c->question->equivalence == RQ_EXACT;
    if (system->frequencies <= FORM_MOST_FREQUENCIES)
        c->status = prove_star_shaped(&holds, c, cone, c->context);
    if (holds && exact)
        c->status = region_remove_roots(c->answer, system, c->context);
    formula *normal = formula_negation_normal(c->answer->formula);
    mover m = {c, formula_and(formula_retain(c->off_axes), formula_replace_atoms(normal, weaken_any, c))};
    if (holds && !c->fails)
        find_leftovers(&left, c);
    if (holds && !c->fails && c->status == RQ_OK) {
        poly_set_swap(&c->answer->exceptional, &left);
        formula_release(c->answer->formula);
        c->answer->formula = formula_replace_atoms(normal, exact ? move_atom : move_atom_if_plain, &m);
    }
    poly_set_clear(&left);
    formula_release(m.where);
    formula_release(cone);
    formula_release(both);
    formula_release(normal);
}

/* Whether the answer is right on the zeros of `poly`, or has been made so. */
static bool settle_zeros(closer *c, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = c->question->system->ring;
    formula *zeros = formula_atom(ring, poly, RELATION_EQ);
    formula *thin = formula_and(formula_retain(c->question->assume), formula_retain(zeros));
    bool settled = poly->length <= REGION_MOST_EXAMINED_TERMS && is_empty(c, formula_retain(thin));
    formula *stable = NULL;
    if (!settled && c->status == RQ_OK && fmpz_mpoly_total_degree_si(poly, ring->z) == 1) {
        context_attempt attempt = context_attempt_begin(c->context, "hyperplane", 4 * c->budget);
        rq_status status = region_solve_thin(&stable, c->question->system, thin, c->context);
        status = context_attempt_end(c->context, attempt, status);
        c->status = status == RQ_UNSUPPORTED ? RQ_OK : status;
    }
    if (stable != NULL) {
        formula *differs =
            formula_not(formula_iff(formula_retain(stable), formula_retain(c->answer->formula)));
        settled = is_empty(c, formula_and(formula_retain(thin), differs));
    }
    if (stable != NULL && !settled && c->question->equivalence == RQ_EXACT) {
        c->answer->formula = formula_or(formula_and(formula_not(formula_retain(zeros)), c->answer->formula),
                                        formula_and(formula_retain(zeros), formula_retain(stable)));
        settled = true;
    }
    formula_release(stable);
    formula_release(thin);
    formula_release(zeros);
    return settled;
}

static void close_answer(closer *c, const formula *necessary)
{
    qe_answer *answer = c->answer;
    use_star_shape(c, necessary);
    formula *normal = formula_negation_normal(answer->formula);
    formula_release(answer->formula);
    answer->formula = formula_and(cut_singular(c->question->system),
                                  formula_replace_atoms(normal, weaken_exceptional, &answer->exceptional));
    formula_release(normal);
    for (slong i = answer->exceptional.count - 1; i >= 0 && c->status == RQ_OK; i--) {
        if (settle_zeros(c, answer->exceptional.items + i))
            poly_set_remove(&answer->exceptional, i);
        else if (c->question->equivalence == RQ_EXACT)
            return;
    }
}

rq_status region_close(qe_answer *answer, const region_question *q, const formula *necessary,
                       rq_context *context)
{
    const poly_ring *ring = q->system->ring;
    qe_answer closed;
    qe_answer_init(&closed, ring);
    closed.formula = formula_retain(answer->formula);
    poly_set_append_all(&closed.exceptional, &answer->exceptional);
    closer c = {q, &closed, REGION_QUESTION_BUDGET * (q->equivalence == RQ_EXACT ? REGION_EXACT_FACTOR : 1),
                formula_retain(q->assume), .context = context};
    for (slong v = 0; v < q->system->parameters->count; v++)
        c.off_axes = formula_and(c.off_axes, formula_compare_rational(ring, v, RELATION_NE, &(fmpq){0, 1}));
    context_step(context, "boundary points");
    context->quiet++;
    close_answer(&c, necessary);
    context->quiet--;
    /* An inner answer must be safe on the exceptional set too. */
    if (c.status == RQ_OK && (q->equivalence != RQ_INNER || closed.exceptional.count == 0)) {
        formula_release(answer->formula);
        answer->formula = formula_retain(closed.formula);
        poly_set_swap(&answer->exceptional, &closed.exceptional);
    }
    formula_release(c.off_axes);
    qe_answer_clear(&closed);
    return c.status;
}
