/* Without loss of generality. If a group of motions of the unknowns keeps the sign of every atom, it is
 * enough to look at a set that meets every orbit:
 *
 *   translations by t v      x_i = 0, where v_i is not 0
 *   scalings by t^w, t > 0   x_i = 1, 0 or -1, where w_i is not 0
 *   rotations exp(t A)       (A x)_i = 0: for skew A, x_i is almost periodic in t, so its derivative has a
 * zero
 *
 * The first two may move variables that are bound inside as well, since they move each variable by itself.
 * Generators are proposed by linear algebra modulo a prime, and then checked exactly on every atom. */
#include "qe/cases/analysis.h"

#include <flint/nmod_mat.h>

#include "base/array.h"
#include "base/work.h"
#include "modular/primes.h"
#include "qe/block.h"

enum { ROTATION_VARIABLE_LIMIT = 32 };

typedef enum { TRANSLATION, ROTATION, SCALING } motion;

/* The vector field d/dx_i, or x_j d/dx_i - x_i d/dx_j, or x_i d/dx_i. */
typedef struct {
    slong i;
    slong j;
} field;

typedef struct {
    const analysis *analysis;
    motion motion;
    poly_set atoms;
    bool *is_free;
    field *fields;
    slong count;
    fmpz *generator; /* a coefficient for each field */
} search;

static void list_fields(search *s)
{
    const poly_ring *ring = s->atoms.ring;
    bool *occurs = array_new(bool, ring->count);
    for (slong k = 0; k < s->atoms.count; k++)
        poly_mark_variables(occurs, s->atoms.items + k, ring);
    slong unknowns = 0;
    for (slong i = s->analysis->parameters; i < ring->count; i++)
        unknowns += s->is_free[i];
    s->fields = array_new(field, ring->count + unknowns * unknowns / 2);
    for (slong i = s->analysis->parameters; i < ring->count; i++) {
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

/* Adds a random multiple of (x_i dp/dx_i) at the point. For a scaling, it is a random combination of the
 * differences of the terms' exponents instead: they must all have the weight 0. */
static void add_slopes(ulong *slopes, const search *s, const fmpz_mpoly_t poly, const ulong *point,
                       nmod_t modulus)
{
    const poly_ring *ring = s->atoms.ring;
    rq_context *context = s->analysis->context;
    ulong *exponents = array_new(ulong, ring->count);
    ulong weight = n_randint(context->random, modulus.n);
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
}

/* A linear condition that the coefficients of every generator meet. */
static void fill_row(nmod_mat_t matrix, slong row, const search *s)
{
    nmod_t modulus = matrix->mod;
    slong width = s->atoms.ring->count;
    ulong *point = array_new(ulong, 2 * width);
    ulong *slopes = point + width;
    for (slong v = 0; v < width; v++)
        point[v] = 1 + n_randint(s->analysis->context->random, modulus.n - 1);
    for (slong k = 0; k < s->atoms.count; k++)
        add_slopes(slopes, s, s->atoms.items + k, point, modulus);
    for (slong v = 0; s->motion != SCALING && v < width; v++)
        slopes[v] = slopes[v] != 0 ? nmod_div(slopes[v], point[v], modulus) : 0;
    for (slong k = 0; k < s->count; k++) {
        field f = s->fields[k];
        nmod_mat_entry(matrix, row, k) = s->motion != ROTATION
                                             ? slopes[f.i]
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
        fmpz_set_ui(residue, nmod_mat_entry(kernel, k, column));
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

/* The derivative along the generator is 0, or for a scaling a multiple of the polynomial. */
static bool keeps(const search *s, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = s->atoms.ring;
    poly_set work;
    poly_set_init(&work, ring);
    for (int k = 0; k < 3; k++)
        poly_set_push(&work);
    fmpz_mpoly_struct *sum = work.items;
    for (slong v = s->analysis->parameters; v < ring->count; v++) {
        fmpz_mpoly_derivative(sum + 1, poly, v, ring->z);
        if (sum[1].length == 0)
            continue;
        velocity(sum + 2, s, v);
        fmpz_mpoly_mul(sum + 1, sum + 1, sum + 2, ring->z);
        fmpz_mpoly_add(sum, sum, sum + 1, ring->z);
    }
    poly_normalize(sum, ring);
    bool kept = sum->length == 0 || (s->motion == SCALING && fmpz_mpoly_equal(sum, poly, ring->z));
    poly_set_clear(&work);
    return kept;
}

/* The first unknown that the generator moves, or -1. A scaling prefers one whose sign an atom restricts. */
static slong choose_variable(const search *s)
{
    const poly_ring *ring = s->atoms.ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    slong best = -1;
    slong most = -1;
    for (slong v = s->analysis->parameters; v < ring->count; v++) {
        velocity(poly, s, v);
        if (!s->is_free[v] || poly->length == 0)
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

static formula *use_generator(search *s, const formula *f)
{
    slong variable = choose_variable(s);
    for (slong k = 0; k < s->atoms.count && variable >= 0; k++)
        variable = keeps(s, s->atoms.items + k) ? variable : -1;
    return variable >= 0 ? slice(s, f, variable) : NULL;
}

static formula *use_motion(const analysis *a, const formula *f, motion kind)
{
    search s = {.analysis = a, .motion = kind, .is_free = qe_free_variables(f)};
    poly_set_init(&s.atoms, a->ring);
    formula_collect(&s.atoms, f);
    list_fields(&s);
    s.generator = _fmpz_vec_init(s.count + 1);
    nmod_mat_t conditions;
    nmod_mat_t kernel;
    nmod_mat_init(conditions, s.count, s.count, prime_next(0));
    nmod_mat_init(kernel, s.count, s.count, conditions->mod.n);
    for (slong row = 0; row < s.count; row++)
        fill_row(conditions, row, &s);
    work_charge((double)(s.count * s.count * s.count));
    slong nullity = s.count > 0 ? nmod_mat_nullspace(kernel, conditions) : 0;
    formula *sliced = NULL;
    for (slong column = 0; column < nullity && sliced == NULL; column++)
        sliced = lift_generator(&s, kernel, column) ? use_generator(&s, f) : NULL;
    nmod_mat_clear(kernel);
    nmod_mat_clear(conditions);
    _fmpz_vec_clear(s.generator, s.count + 1);
    flint_free(s.fields);
    flint_free(s.is_free);
    poly_set_clear(&s.atoms);
    return sliced;
}

rq_status cases_fix_symmetry(formula **out, analysis *a, const formula *conjunction)
{
    /* A motion may keep the sign of p, and not that of y - root(k, p). */
    if (qe_has_root_atom(conjunction))
        return RQ_OK;
    for (motion kind = TRANSLATION; kind <= SCALING && *out == NULL; kind++)
        *out = use_motion(a, conjunction, kind);
    return context_poll(a->context);
}
