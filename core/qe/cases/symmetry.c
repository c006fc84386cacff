/* Without loss of generality. If a group of motions of the unknowns keeps a case, it is enough to look at a
 * set that meets every orbit:
 *
 *   translations by t v      x_i = 0, where v_i is not 0
 *   scalings by t^w, t > 0   x_i = 1, 0 or -1, where w_i is not 0
 *   rotations exp(t A)       (A x)_i = 0: for skew A, x_i is almost periodic in t, so it is stationary
 * somewhere
 *
 * The first two may move variables that are bound inside as well, since they move each variable by itself.
 * A motion keeps the case if the derivative of each atom along it is a combination of the equations, or for a
 * scaling a multiple of the atom. It need not keep g != 0 outside quantifiers: orbits are analytic, so that
 * holds on almost all of an orbit unless g and all its derivatives vanish.
 *
 * Generators are proposed by linear algebra modulo a prime, and then checked exactly on every atom. */
#include "qe/cases/analysis.h"

#include <flint/nmod_mat.h>

#include "base/array.h"
#include "base/work.h"
#include "modular/primes.h"
#include "qe/block.h"
#include "qe/linear.h"

enum { ROTATION_VARIABLE_LIMIT = 32, WEIGHT_BITS = 4, MIXTURES = 2, DERIVATIVE_LIMIT = 24 };

typedef enum { TRANSLATION, ROTATION, SCALING } motion;

/* The vector field d/dx_i, or x_j d/dx_i - x_i d/dx_j, or x_i d/dx_i. */
typedef struct {
    slong i;
    slong j;
} field;

typedef struct {
    const analysis *analysis;
    motion motion;
    slong first;        /* the variables from this one on may move */
    poly_set atoms;     /* those that must be kept */
    poly_set equations; /* a basis in echelon form; empty for a scaling */
    bool *is_free;
    field *fields;
    slong count;
    fmpz *generator; /* a coefficient for each field */
    bool failed;     /* some g != 0 had too many derivatives */
} search;

/* Leaves 0 exactly if `poly` is a linear combination of the basis, none of whose members has the leading
 * monomial of an earlier one. */
static void reduce_linearly(fmpz_mpoly_t poly, const poly_set *basis)
{
    const fmpz_mpoly_ctx_struct *z = basis->ring->z;
    fmpz_mpoly_t other;
    fmpz_t coefficient;
    fmpz_mpoly_init(other, z);
    fmpz_init(coefficient);
    for (const fmpz_mpoly_struct *member = basis->items; member < basis->items + basis->count; member++) {
        fmpz_mpoly_get_term_monomial(other, member, 0, z);
        fmpz_mpoly_get_coeff_fmpz_monomial(coefficient, poly, other, z);
        if (fmpz_is_zero(coefficient))
            continue;
        fmpz_mpoly_scalar_mul_fmpz(other, member, coefficient, z);
        fmpz_mpoly_scalar_mul_fmpz(poly, poly, member->coeffs, z);
        fmpz_mpoly_sub(poly, poly, other, z);
        poly_remove_content(poly, basis->ring);
    }
    fmpz_clear(coefficient);
    fmpz_mpoly_clear(other, z);
}

/* Returns whether the basis grew. */
static bool extend_basis(poly_set *basis, const fmpz_mpoly_t poly)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, basis->ring->z);
    fmpz_mpoly_set(rest, poly, basis->ring->z);
    reduce_linearly(rest, basis);
    bool independent = rest->length > 0;
    if (independent)
        poly_set_append(basis, rest);
    fmpz_mpoly_clear(rest, basis->ring->z);
    return independent;
}

static void collect_kept(poly_set *atoms, const formula *f)
{
    if (qe_is_quantifier(f) || (f->kind == FORMULA_ATOM && f->relation != RELATION_NE))
        formula_collect(atoms, f);
    for (slong i = 0; i < f->count && !qe_is_quantifier(f); i++)
        collect_kept(atoms, f->children[i]);
}

static void list_fields(search *s)
{
    const poly_ring *ring = s->atoms.ring;
    bool *occurs = array_new(bool, ring->count);
    for (slong k = 0; k < s->atoms.count; k++)
        poly_mark_variables(occurs, s->atoms.items + k, ring);
    slong unknowns = 0;
    for (slong i = s->first; i < ring->count; i++)
        unknowns += s->is_free[i];
    s->fields = array_new(field, ring->count + unknowns * unknowns / 2);
    for (slong i = s->first; i < ring->count; i++) {
        if (s->motion != ROTATION && occurs[i])
            s->fields[s->count++] = (field){i, i};
        for (slong j = i + 1; s->motion == ROTATION && unknowns <= ROTATION_VARIABLE_LIMIT && j < ring->count;
             j++) {
            if (s->is_free[i] && s->is_free[j])
                s->fields[s->count++] = (field){i, j};
        }
    }
    flint_free(occurs);
}

/* Adds a multiple of (x_i dp/dx_i) at the point, and returns that multiple of p. For a scaling, it is a
 * random combination of the differences of the terms' exponents instead: they must all have the weight 0. */
static ulong add_slopes(ulong *slopes, const search *s, const fmpz_mpoly_t poly, ulong weight,
                        const ulong *point, nmod_t modulus)
{
    const poly_ring *ring = s->atoms.ring;
    ulong *exponents = array_new(ulong, ring->count);
    ulong total = 0;
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        ulong value = nmod_mul(weight, fmpz_fdiv_ui(poly->coeffs + term, modulus.n), modulus);
        for (slong v = 0; v < ring->count; v++)
            value = exponents[v] > 0 ? nmod_mul(value, nmod_pow_ui(point[v], exponents[v], modulus), modulus)
                                     : value;
        if (s->motion == SCALING && term + 1 == poly->length)
            value = nmod_neg(total, modulus);
        total = nmod_add(total, value, modulus);
        for (slong v = 0; v < ring->count; v++)
            slopes[v] = exponents[v] > 0 ? nmod_addmul(slopes[v], value, exponents[v], modulus) : slopes[v];
    }
    work_charge(4 * (double)(poly->length * ring->count));
    flint_free(exponents);
    return total;
}

/* A linear condition that every generator meets: along it, the derivative of one of a few fixed mixtures of
 * the atoms is a combination of the equations. The coefficients of those combinations are the first columns.
 */
static void fill_row(nmod_mat_t matrix, slong row, const search *s, const ulong *mixtures)
{
    nmod_t modulus = matrix->mod;
    slong width = s->atoms.ring->count;
    ulong *point = array_new(ulong, 2 * width);
    ulong *slopes = point + width;
    for (slong v = 0; v < width; v++)
        point[v] = 1 + n_randint(s->analysis->context->random, modulus.n - 1);
    slong mixture = row % MIXTURES;
    for (slong k = 0; k < s->equations.count; k++)
        nmod_mat_entry(matrix, row, mixture * s->equations.count + k) =
            add_slopes(slopes, s, s->equations.items + k, 1, point, modulus);
    memset(slopes, 0, (size_t)width * sizeof *slopes);
    for (slong k = 0; k < s->atoms.count; k++)
        add_slopes(slopes, s, s->atoms.items + k, mixtures[k * MIXTURES + mixture], point, modulus);
    for (slong v = 0; s->motion != SCALING && v < width; v++)
        slopes[v] = slopes[v] != 0 ? nmod_div(slopes[v], point[v], modulus) : 0;
    for (slong k = 0; k < s->count; k++) {
        field f = s->fields[k];
        nmod_mat_entry(matrix, row, matrix->c - s->count + k) =
            s->motion != ROTATION ? slopes[f.i]
                                  : nmod_sub(nmod_mul(point[f.j], slopes[f.i], modulus),
                                             nmod_mul(point[f.i], slopes[f.j], modulus), modulus);
    }
    flint_free(point);
}

/* The primitive integer vector that the column is a multiple of. */
static bool lift_generator(search *s, const nmod_mat_t kernel, slong column)
{
    fmpq *entries = _fmpq_vec_init(s->count);
    fmpz_t residue;
    fmpz_t prime;
    fmpz_init(residue);
    fmpz_init_set_ui(prime, kernel->mod.n);
    bool lifted = true;
    for (slong k = 0; k < s->count && lifted; k++) {
        fmpz_set_ui(residue, nmod_mat_entry(kernel, kernel->r - s->count + k, column));
        lifted = fmpq_reconstruct_fmpz(entries + k, residue, prime);
    }
    if (lifted)
        _fmpq_vec_get_fmpz_vec_fmpz(s->generator, residue, entries, s->count);
    fmpz_clear(prime);
    fmpz_clear(residue);
    _fmpq_vec_clear(entries, s->count);
    return lifted;
}

/* The component of the generator along a variable. */
static void velocity(fmpz_mpoly_t out, const search *s, slong variable)
{
    const fmpz_mpoly_ctx_struct *z = s->atoms.ring->z;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, z);
    fmpz_mpoly_zero(out, z);
    for (slong k = 0; k < s->count; k++) {
        field f = s->fields[k];
        if (f.i != variable && f.j != variable)
            continue;
        if (s->motion == TRANSLATION)
            fmpz_mpoly_one(term, z);
        else
            fmpz_mpoly_gen(term, f.i + f.j - variable, z);
        fmpz_mpoly_scalar_mul_fmpz(term, term, s->generator + k, z);
        (f.i == variable ? fmpz_mpoly_add : fmpz_mpoly_sub)(out, out, term, z);
    }
    fmpz_mpoly_clear(term, z);
}

/* Replaces `poly` by its derivative along the generator. */
static void differentiate(fmpz_mpoly_t poly, const search *s)
{
    const poly_ring *ring = s->atoms.ring;
    poly_set work;
    poly_set_init(&work, ring);
    for (int k = 0; k < 3; k++)
        poly_set_push(&work);
    fmpz_mpoly_struct *sum = work.items;
    for (slong v = s->first; v < ring->count; v++) {
        fmpz_mpoly_derivative(sum + 1, poly, v, ring->z);
        if (sum[1].length == 0)
            continue;
        velocity(sum + 2, s, v);
        fmpz_mpoly_mul(sum + 1, sum + 1, sum + 2, ring->z);
        fmpz_mpoly_add(sum, sum, sum + 1, ring->z);
    }
    fmpz_mpoly_swap(poly, sum, ring->z);
    poly_set_clear(&work);
}

static bool keeps(const search *s, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = s->atoms.ring;
    fmpz_mpoly_t rate;
    fmpz_mpoly_init(rate, ring->z);
    fmpz_mpoly_set(rate, poly, ring->z);
    differentiate(rate, s);
    reduce_linearly(rate, &s->equations);
    poly_normalize(rate, ring);
    bool kept = rate->length == 0 || (s->motion == SCALING && fmpz_mpoly_equal(rate, poly, ring->z));
    fmpz_mpoly_clear(rate, ring->z);
    return kept;
}

/* For g != 0: that it holds somewhere on the orbit. */
static formula *spread_atom(void *data, const formula *atom)
{
    search *s = data;
    const poly_ring *ring = atom->ring;
    if (atom->relation != RELATION_NE || poly_set_find(&s->atoms, atom->poly) >= 0)
        return formula_retain(atom);
    poly_set basis;
    fmpz_mpoly_t derivative;
    poly_set_init(&basis, ring);
    fmpz_mpoly_init(derivative, ring->z);
    fmpz_mpoly_set(derivative, atom->poly, ring->z);
    formula *somewhere = formula_constant(ring, false);
    while (!s->failed && extend_basis(&basis, derivative)) {
        somewhere = formula_or(somewhere, formula_atom(ring, basis.items + basis.count - 1, RELATION_NE));
        differentiate(derivative, s);
        s->failed = basis.count > DERIVATIVE_LIMIT;
    }
    fmpz_mpoly_clear(derivative, ring->z);
    poly_set_clear(&basis);
    return somewhere;
}

/* Whether the weight of a parameter is not 0, and divides those of all parameters. */
static bool is_unit(const search *s, slong parameter)
{
    slong k = 0;
    while (k < s->count && s->fields[k].i != parameter)
        k++;
    bool divides = parameter < s->analysis->parameters && k < s->count && !fmpz_is_zero(s->generator + k);
    for (slong i = 0; i < s->count && s->fields[i].i < s->analysis->parameters && divides; i++)
        divides =
            fmpz_divisible(s->generator + i, s->generator + k) && fmpz_bits(s->generator + i) <= WEIGHT_BITS;
    return divides;
}

/* The first variable that the generator moves, or -1. A scaling prefers one whose sign an atom restricts. */
static slong choose_variable(const search *s)
{
    const poly_ring *ring = s->atoms.ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    slong best = -1;
    slong most = -1;
    for (slong v = s->first; v < ring->count; v++) {
        velocity(poly, s, v);
        if (!s->is_free[v] || poly->length == 0 || (s->first < s->analysis->parameters && !is_unit(s, v)))
            continue;
        fmpz_mpoly_gen(poly, v, ring->z);
        slong worth = s->motion == SCALING && poly_set_find(&s->atoms, poly) >= 0;
        if (worth > most) {
            most = worth;
            best = v;
        }
    }
    fmpz_mpoly_clear(poly, ring->z);
    return best;
}

static formula *slice(const search *s, const formula *f, slong variable)
{
    const poly_ring *ring = f->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    formula *slices = formula_constant(ring, false);
    static const slong values[] = {0, 1, -1};
    for (int k = s->motion == SCALING ? 1 : 0, left = s->motion == SCALING ? 3 : 1; left > 0; left--, k++) {
        fmpz_mpoly_gen(poly, variable, ring->z);
        if (s->motion == ROTATION)
            velocity(poly, s, variable);
        fmpz_mpoly_sub_si(poly, poly, values[k % 3], ring->z);
        slices = formula_or(slices, formula_and(formula_retain(f), formula_atom(ring, poly, RELATION_EQ)));
    }
    fmpz_mpoly_clear(poly, ring->z);
    return slices;
}

/* The variable to fix, or -1 if the column gives no symmetry. */
static slong try_generator(search *s, const nmod_mat_t kernel, slong column)
{
    slong variable = lift_generator(s, kernel, column) ? choose_variable(s) : -1;
    for (slong k = 0; k < s->atoms.count && variable >= 0; k++)
        variable = keeps(s, s->atoms.items + k) ? variable : -1;
    return variable;
}

static slong find_generator(search *s)
{
    slong columns = MIXTURES * s->equations.count + s->count;
    nmod_mat_t conditions;
    nmod_mat_t kernel;
    nmod_mat_init(conditions, columns + MIXTURES, columns, prime_next(0));
    nmod_mat_init(kernel, columns, columns, conditions->mod.n);
    ulong *mixtures = array_new(ulong, MIXTURES * s->atoms.count);
    for (slong k = 0; k < MIXTURES * s->atoms.count; k++)
        mixtures[k] = n_randint(s->analysis->context->random, conditions->mod.n);
    for (slong row = 0; row < conditions->r; row++)
        fill_row(conditions, row, s, mixtures);
    work_charge((double)(columns * columns * columns));
    slong nullity = nmod_mat_nullspace(kernel, conditions);
    slong variable = -1;
    for (slong column = 0; column < nullity && variable < 0; column++)
        variable = try_generator(s, kernel, column);
    flint_free(mixtures);
    nmod_mat_clear(kernel);
    nmod_mat_clear(conditions);
    return variable;
}

/* Returns as try_generator. A motion may keep the sign of p, and not that of y - root(k, p). */
static slong search_init(search *s, const analysis *a, const formula *f, motion kind, slong first)
{
    *s = (search){.analysis = a, .motion = kind, .first = first, .is_free = qe_free_variables(f)};
    poly_set_init(&s->atoms, a->ring);
    poly_set_init(&s->equations, a->ring);
    if (qe_has_root_atom(f))
        return -1;
    (first < a->parameters ? formula_collect : collect_kept)(&s->atoms, f);
    for (slong i = 0; i < qe_conjunct_count(f) && kind != SCALING; i++) {
        if (qe_is_equation(qe_conjunct(f, i)))
            extend_basis(&s->equations, qe_conjunct(f, i)->poly);
    }
    list_fields(s);
    s->generator = _fmpz_vec_init(s->count + 1);
    return s->count > 0 ? find_generator(s) : -1;
}

static void search_clear(search *s)
{
    if (s->generator != NULL)
        _fmpz_vec_clear(s->generator, s->count + 1);
    rq_free(s->fields);
    poly_set_clear(&s->equations);
    flint_free(s->is_free);
    poly_set_clear(&s->atoms);
}

rq_status cases_fix_symmetry(formula **out, analysis *a, const formula *conjunction)
{
    for (motion kind = TRANSLATION; kind <= SCALING && *out == NULL; kind++) {
        search s;
        slong variable = search_init(&s, a, conjunction, kind, a->parameters);
        formula *invariant = variable >= 0 ? formula_replace_atoms(conjunction, spread_atom, &s) : NULL;
        if (invariant != NULL && !s.failed)
            *out = slice(&s, invariant, variable);
        formula_release(invariant);
        search_clear(&s);
    }
    return context_poll(a->context);
}

/* A scaling in which the parameter `unit` has the weight 1. */
typedef struct {
    slong *weights; /* of the parameters */
    slong unit;
    slong sign; /* of the unit */
} scale;

/* With q / |unit|^weight for each parameter q, and no denominator. */
static formula *rescale_atom(void *data, const formula *atom)
{
    const scale *by = data;
    const poly_ring *ring = atom->ring;
    ulong *exponents = array_new(ulong, ring->count);
    slong *weights = array_new(slong, atom->poly->length);
    slong heaviest = WORD_MIN;
    for (slong term = 0; term < atom->poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, atom->poly, term, ring->z);
        for (slong v = 0; v < ring->count; v++)
            weights[term] += by->weights[v] * (slong)exponents[v];
        heaviest = FLINT_MAX(heaviest, weights[term]);
    }
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    for (slong term = 0; term < atom->poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, atom->poly, term, ring->z);
        exponents[by->unit] = (ulong)(heaviest - weights[term]);
        fmpz_mpoly_push_term_fmpz_ui(poly, atom->poly->coeffs + term, exponents, ring->z);
        if (by->sign < 0 && exponents[by->unit] % 2 == 1)
            fmpz_neg(poly->coeffs + term, poly->coeffs + term);
    }
    fmpz_mpoly_sort_terms(poly, ring->z);
    formula *image = formula_atom(ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, ring->z);
    flint_free(weights);
    flint_free(exponents);
    return image;
}

/* Adds the answer where the unit has its sign, or else releases `*out`. */
static rq_status add_scaled(formula **out, analysis *a, const formula *f, scale *by)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, a->ring->z);
    fmpz_mpoly_gen(poly, by->unit, a->ring->z);
    formula *where = formula_atom(a->ring, poly, relation_of_sign((int)by->sign));
    fmpz_mpoly_sub_si(poly, poly, by->sign, a->ring->z);
    formula *fixed = qe_solve_linear(f, poly, by->unit);
    formula *answer = NULL;
    rq_status status = cases_solve(&answer, a, fixed);
    if (status == RQ_OK && !qe_has_root_atom(answer)) {
        formula *scaled =
            by->sign == 0 ? formula_retain(answer) : formula_replace_atoms(answer, rescale_atom, by);
        *out = formula_or(*out, formula_and(formula_retain(where), scaled));
    } else {
        formula_release(*out);
        *out = NULL;
    }
    formula_release(answer);
    formula_release(fixed);
    formula_release(where);
    fmpz_mpoly_clear(poly, a->ring->z);
    return status;
}

/* A scaling that moves parameters too lets one of them be the unit of length. */
rq_status cases_scale_parameter(formula **out, analysis *a, const formula *conjunction)
{
    if (cases_parameter_count(a, conjunction) == 0)
        return RQ_OK;
    search s;
    scale by = {array_new(slong, a->ring->count), search_init(&s, a, conjunction, SCALING, 0), 0};
    for (slong k = 0; by.unit >= 0 && k < s.count && s.fields[k].i < a->parameters; k++)
        by.weights[s.fields[k].i] = fmpz_get_si(s.generator + k);
    for (slong v = 0, weight = by.unit >= 0 ? by.weights[by.unit] : 1; v < a->parameters; v++)
        by.weights[v] /= weight;
    search_clear(&s);
    rq_status status = RQ_OK;
    *out = by.unit >= 0 ? formula_constant(a->ring, false) : NULL;
    for (by.sign = 1; by.sign >= -1 && *out != NULL; by.sign--)
        status = add_scaled(out, a, conjunction, &by);
    flint_free(by.weights);
    return status;
}
