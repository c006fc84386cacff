/* Changes of one coordinate that leave a case with lower degrees or fewer terms. */
#include "base/tuning.h"
#include "qe/cases/analysis.h"

#include "qe/block.h"
#include "qe/linear.h"

static bool is_sign_of(const formula *f, slong variable)
{
    return f->kind == FORMULA_ATOM && fmpz_mpoly_is_gen(f->poly, variable, f->ring->z);
}

typedef struct {
    slong variable;
    int sign; /* that the unknown has unless it is 0, if linear atoms may be squared; else 0 */
    bool occurs;
    bool fits;
} squaring;

static bool is_zero_test(const formula *atom, slong variable)
{
    return is_sign_of(atom, variable) && relation_mirror(atom->relation) == atom->relation;
}

static void survey_powers(void *data, const formula *atom)
{
    squaring *s = data;
    s->fits = s->fits && atom->kind == FORMULA_ATOM;
    if (is_zero_test(atom, s->variable) ||
        (s->sign != 0 && fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z) == 1))
        return;
    for (slong term = 0; term < atom->poly->length && s->fits; term++) {
        ulong power = fmpz_mpoly_get_term_var_exp_ui(atom->poly, term, s->variable, atom->ring->z);
        s->fits = power % 2 == 0;
        s->occurs = s->occurs || power > 0;
    }
}

/* For c |x| + r with c > 0: it is positive where r is, and elsewhere has the sign of c^2 x^2 - r^2. */
static formula *square_bound(const formula *atom, const squaring *s)
{
    const poly_ring *ring = atom->ring;
    poly_set parts;
    poly_set_init(&parts, ring);
    for (slong degree = 0; degree < 3; degree++)
        poly_coefficient(poly_set_push(&parts), atom->poly, s->variable, degree, ring);
    fmpz_mpoly_struct *rest = parts.items;
    fmpz_mpoly_struct *slope = rest + 1;
    fmpz_mpoly_struct *square = rest + 2;
    relation r = atom->relation;
    if (fmpz_sgn(slope->coeffs) != s->sign) {
        fmpz_mpoly_neg(rest, rest, ring->z);
        r = relation_mirror(r);
    }
    formula *settled = formula_atom(ring, rest, r & RELATION_GT ? RELATION_GT : RELATION_LE);
    fmpz_mpoly_gen(square, s->variable, ring->z);
    fmpz_mpoly_mul(slope, slope, slope, ring->z);
    fmpz_mpoly_mul(square, square, slope, ring->z);
    fmpz_mpoly_mul(rest, rest, rest, ring->z);
    fmpz_mpoly_sub(square, square, rest, ring->z);
    formula *image = (r & RELATION_GT ? formula_or : formula_and)(settled, formula_atom(ring, square, r));
    poly_set_clear(&parts);
    return image;
}

static formula *halve_powers(void *data, const formula *atom)
{
    const squaring *s = data;
    const poly_ring *ring = atom->ring;
    slong degree = fmpz_mpoly_degree_si(atom->poly, s->variable, ring->z);
    if (degree < 1 || is_zero_test(atom, s->variable))
        return formula_retain(atom);
    if (degree == 1)
        return square_bound(atom, s);
    fmpz_mpoly_t halved;
    fmpz_mpoly_init(halved, ring->z);
    fmpz *shifts = _fmpz_vec_init(2 * ring->count);
    fmpz *strides = shifts + ring->count;
    for (slong v = 0; v < ring->count; v++)
        fmpz_set_si(strides + v, v == s->variable ? 2 : 1);
    fmpz_mpoly_deflate(halved, atom->poly, shifts, strides, ring->z);
    formula *image = formula_atom(ring, halved, atom->relation);
    _fmpz_vec_clear(shifts, 2 * ring->count);
    fmpz_mpoly_clear(halved, ring->z);
    return image;
}

/* The conjunction in the square of the unknown, or NULL unless it is even but for parts such as x > 0. With
 * `bounds`, and such a part, linear atoms may have the unknown too. */
static formula *in_square(const formula *f, slong variable, bool bounds)
{
    const poly_ring *ring = f->ring;
    formula *rest = formula_constant(ring, true);
    unsigned signs = RELATION_ALWAYS;
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        const formula *part = qe_conjunct(f, i);
        if (is_sign_of(part, variable))
            signs &= part->relation;
        else
            rest = formula_and(rest, formula_retain(part));
    }
    squaring s = {variable, bounds * (((signs & RELATION_GT) != 0) - ((signs & RELATION_LT) != 0)), false,
                  true};
    formula_visit_atoms(rest, survey_powers, &s);
    formula *squared = NULL;
    if (s.fits && s.occurs) {
        fmpz_mpoly_t square;
        fmpz_mpoly_init(square, ring->z);
        fmpz_mpoly_gen(square, variable, ring->z);
        signs = (signs & RELATION_EQ) | (signs & RELATION_NE ? RELATION_GT : 0);
        squared = formula_and(formula_replace_atoms(rest, halve_powers, &s),
                              formula_atom(ring, square, (relation)signs));
        fmpz_mpoly_clear(square, ring->z);
    }
    formula_release(rest);
    return squared;
}

static rq_status use_square(formula **out, const analysis *a, const formula *f, bool bounds)
{
    bool *used = qe_free_variables(f);
    for (slong v = a->parameters; v < a->ring->count && *out == NULL; v++)
        *out = used[v] ? in_square(f, v, bounds) : NULL;
    flint_free(used);
    return RQ_OK;
}

rq_status cases_use_square(formula **out, analysis *a, const formula *conjunction)
{
    return use_square(out, a, conjunction, false);
}

rq_status cases_use_square_of_bound(formula **out, analysis *a, const formula *conjunction)
{
    return use_square(out, a, conjunction, true);
}

/* With s x + r as the new x, or NULL unless s is known not to vanish. The spare variable holds it meanwhile.
 */
static formula *in_coordinate(analysis *a, const formula *f, const fmpz_mpoly_t coordinate, slong variable)
{
    const poly_ring *ring = a->ring;
    slong spare = ring->count - 1;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_derivative(poly, coordinate, variable, ring->z);
    formula *steep = formula_atom(ring, poly, RELATION_NE);
    formula *changed = NULL;
    if (steep->kind == FORMULA_TRUE || cases_implies(a, f, steep)) {
        fmpz_mpoly_gen(poly, spare, ring->z);
        fmpz_mpoly_sub(poly, coordinate, poly, ring->z);
        formula *solved = formula_and(qe_solve_linear(f, poly, variable), formula_retain(steep));
        formula *renamed = cases_rename(solved, spare, variable);
        /* That takes the powers of s out again. */
        changed = steep->kind == FORMULA_TRUE ? formula_retain(renamed) : cases_simplified(a, renamed);
        formula_release(renamed);
        formula_release(solved);
    }
    formula_release(steep);
    fmpz_mpoly_clear(poly, ring->z);
    return changed;
}

/* The polynomials of the case, and the derivatives of its quadrics, which complete their squares. */
static void list_coordinates(poly_set *polys, const analysis *a, const formula *f)
{
    formula_collect(polys, f);
    fmpz_mpoly_t derivative;
    fmpz_mpoly_init(derivative, a->ring->z);
    for (slong i = 0, count = polys->count; i < count; i++) {
        bool quadric = fmpz_mpoly_total_degree_si(polys->items + i, a->ring->z) == 2;
        for (slong v = a->parameters; v < a->ring->count && quadric; v++) {
            fmpz_mpoly_derivative(derivative, polys->items + i, v, a->ring->z);
            if (derivative->length == 2)
                poly_set_insert(polys, derivative);
        }
    }
    fmpz_mpoly_clear(derivative, a->ring->z);
}

/* Keeps in *out the shortest result that has fewer than *least terms. */
static void try_coordinate(formula **out, double *least, analysis *a, const formula *f,
                           const fmpz_mpoly_t poly)
{
    for (slong v = a->parameters; v < a->ring->count && context_poll(a->context) == RQ_OK; v++) {
        formula *changed =
            qe_linear_cost(f, poly, v) < CASES_CHANGE_TERM_LIMIT ? in_coordinate(a, f, poly, v) : NULL;
        if (changed != NULL && (double)qe_term_count(changed) < *least) {
            *least = (double)qe_term_count(changed);
            formula_release(*out);
            *out = formula_retain(changed);
        }
        formula_release(changed);
    }
}

/* Short coordinates come first: they are cheap to try, and make the longer ones short. */
rq_status cases_change_coordinate(formula **out, analysis *a, const formula *conjunction)
{
    poly_set polys;
    poly_set_init(&polys, a->ring);
    if (qe_term_count(conjunction) >= CASES_CHANGE_LEAST_TERMS)
        list_coordinates(&polys, a, conjunction);
    double least = CASES_CHANGE_GAIN * (double)qe_term_count(conjunction);
    for (slong terms = 2; terms <= CASES_COORDINATE_TERMS && *out == NULL; terms++) {
        for (slong i = 0; i < polys.count; i++) {
            if (polys.items[i].length == terms)
                try_coordinate(out, &least, a, conjunction, polys.items + i);
        }
    }
    poly_set_clear(&polys);
    return a->known.status != RQ_OK ? a->known.status : context_poll(a->context);
}
