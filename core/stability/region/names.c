/* Names are products of powers of the parameters or, failing that, linear forms. */
#include "stability/region/names.h"

#include <flint/fmpz_mat.h>

#include "base/array.h"
#include "base/poly.h"
#include "numeric/positivity/enclosure.h"
#include "real/ranges/ranges.h"

enum { MOST_PARAMETERS = 16 };

typedef struct {
    slong of[MOST_PARAMETERS];
} powers;

typedef struct {
    const rq_system *system;
    const fmpz_mpoly_struct *poly; /* what the parameters enter the scheme through */
    slong count;
    bool used[MOST_PARAMETERS];
    slong used_count;
    enclosure box; /* of the assumption */
} source;

static bool has_parameter(const fmpz_mpoly_t poly, const rq_system *system)
{
    bool found = false;
    for (slong v = 0; v < system->parameters->count; v++)
        found |= fmpz_mpoly_degree_si(poly, v, system->ring->z) > 0;
    return found;
}

static bool is_never_zero(const source *s, slong v)
{
    const poly_ring *ring = s->system->ring;
    bool found = !(range_signs(s->box.sides + v) & RELATION_EQ);
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    for (slong i = 0; i < s->system->denominators.count && !found; i++) {
        poly_coefficient(rest, s->system->denominators.items + i, v, 0, ring);
        found = rest->length == 0;
    }
    fmpz_mpoly_clear(rest, ring->z);
    return found;
}

static powers powers_of(const source *s, const fmpz_mpoly_t poly, slong term, const powers *base)
{
    powers p = {{0}};
    for (slong v = 0; v < s->count; v++)
        p.of[v] = fmpz_mpoly_get_term_var_exp_si(poly, term, v, s->system->ring->z) - base->of[v];
    return p;
}

static slong size_of(const powers *p)
{
    slong size = 0;
    for (slong v = 0; v < MOST_PARAMETERS; v++)
        size += labs(p->of[v]);
    return size;
}

/* A term of the leading coefficient that is nowhere zero, to divide by. */
static powers find_base(const source *s)
{
    const rq_system *system = s->system;
    const powers one = {{0}};
    powers base = one;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, system->ring->z);
    poly_leading_coefficient(
        lead, s->poly, s->poly == system->spectrum ? system_eigenvalue(system) : system_variable(system),
        system->ring);
    slong least = WORD_MAX;
    for (slong i = 0; i < lead->length; i++) {
        powers p = powers_of(s, lead, i, &one);
        slong variables = 0;
        for (slong v = 0; v < s->count; v++)
            variables += p.of[v] == 0 ? 0 : is_never_zero(s, v) ? 1 : MOST_PARAMETERS;
        if (variables < FLINT_MIN(least, MOST_PARAMETERS)) {
            least = variables;
            base = p;
        }
    }
    fmpz_mpoly_clear(lead, system->ring->z);
    return base;
}

/* Divides by the names, the latest first, as long as no power changes its sign. */
static void divide(powers *p, ulong *times, const powers *names, slong count)
{
    for (slong i = count - 1; i >= 0; i--) {
        slong most = WORD_MAX;
        for (slong v = 0; v < MOST_PARAMETERS; v++)
            most = names[i].of[v] == 0 ? most : FLINT_MIN(most, p->of[v] / names[i].of[v]);
        times[i] = FLINT_MAX(most, 0);
        for (slong v = 0; v < MOST_PARAMETERS; v++)
            p->of[v] -= (slong)times[i] * names[i].of[v];
    }
}

/* Drops each name that is a product of later ones, and returns how many are left. */
static slong drop_products(powers *names, slong count)
{
    for (slong i = count - 2; i >= 0; i--) {
        ulong times[MOST_PARAMETERS + 1];
        powers p = names[i];
        divide(&p, times, names + i + 1, count - i - 1);
        if (size_of(&p) == 0)
            memmove(names + i, names + i + 1, (--count - i) * sizeof *names);
    }
    return count;
}

/* Adds what is left of the smallest term until every term is a product of names. Gives -1 for too many. */
static slong find_products(powers *names, const source *s, const powers *base)
{
    ulong times[MOST_PARAMETERS];
    slong count = 0;
    for (slong step = 0; step < 4 * s->used_count && count <= s->used_count; step++) {
        slong least = WORD_MAX;
        for (slong i = 0; i < s->poly->length; i++) {
            powers p = powers_of(s, s->poly, i, base);
            slong size = size_of(&p);
            divide(&p, times, names, count);
            if (size_of(&p) > 0 && size < least) {
                least = size;
                names[count] = p;
            }
        }
        if (least == WORD_MAX)
            return count;
        count = drop_products(names, count + 1);
    }
    return -1;
}

/* A parameter that is a name keeps its place. Returns how many do. */
static slong assign_places(slong *places, const powers *names, slong count, const source *s)
{
    bool taken[MOST_PARAMETERS] = {false};
    slong kept = 0;
    for (slong i = 0; i < count; i++) {
        places[i] = -1;
        for (slong v = 0; v < s->count; v++)
            places[i] = names[i].of[v] == 1 && size_of(names + i) == 1 && !taken[v] ? v : places[i];
        if (places[i] >= 0)
            taken[places[i]] = true;
        kept += places[i] >= 0;
    }
    for (slong i = 0, v = 0; i < count; i++) {
        while (places[i] < 0 && (taken[v] || !s->used[v]))
            v++;
        places[i] = places[i] < 0 ? v++ : places[i];
    }
    return kept;
}

/* A denominator that may be negative is squared. */
static void set_product(naming *n, slong place, const powers *name, const source *s)
{
    const poly_ring *ring = s->system->ring;
    ulong *above = array_new(ulong, 2 * ring->count);
    ulong *below = above + ring->count;
    for (slong v = 0; v < s->count; v++) {
        slong extra = name->of[v] < 0 && name->of[v] % 2 != 0 && range_signs(s->box.sides + v) & RELATION_LT;
        above[v] = FLINT_MAX(name->of[v], 0) + extra;
        below[v] = FLINT_MAX(-name->of[v], 0) + extra;
    }
    fmpz_mpoly_zero(n->above.items + place, ring->z);
    fmpz_mpoly_zero(n->below.items + place, ring->z);
    fmpz_mpoly_push_term_ui_ui(n->above.items + place, 1, above, ring->z);
    fmpz_mpoly_push_term_ui_ui(n->below.items + place, 1, below, ring->z);
    flint_free(above);
}

/* A parameter that no name replaces is given the value 0. */
static bool name_products(naming *n, fmpz_mpoly_t named, const source *s)
{
    const poly_ring *ring = s->system->ring;
    powers base = find_base(s);
    powers names[MOST_PARAMETERS + 1];
    slong places[MOST_PARAMETERS];
    slong count = find_products(names, s, &base);
    if (count < 0 || assign_places(places, names, count, s) == s->used_count)
        return false;
    n->fewer = count < s->used_count;
    for (slong v = 0; v < s->count; v++) {
        if (s->used[v])
            fmpz_mpoly_zero(n->above.items + v, ring->z);
    }
    for (slong i = 0; i < count; i++)
        set_product(n, places[i], names + i, s);
    ulong *exponents = array_new(ulong, ring->count);
    for (slong term = 0; term < s->poly->length; term++) {
        ulong times[MOST_PARAMETERS];
        powers p = powers_of(s, s->poly, term, &base);
        divide(&p, times, names, count);
        fmpz_mpoly_get_term_exp_ui(exponents, s->poly, term, ring->z);
        memset(exponents, 0, s->count * sizeof *exponents);
        for (slong i = 0; i < count; i++)
            exponents[places[i]] = times[i];
        fmpz_mpoly_push_term_fmpz_ui(named, s->poly->coeffs + term, exponents, ring->z);
    }
    fmpz_mpoly_sort_terms(named, ring->z);
    flint_free(exponents);
    return true;
}

/* The inner products of the partial derivatives, as vectors of coefficients, times 4. */
static void gram_matrix(fmpz_mat_t gram, const source *s)
{
    const fmpz_mpoly_ctx_struct *z = s->system->ring->z;
    fmpz_mpoly_t partials[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(partials[i], z);
    for (slong i = 0; i < s->count * s->count; i++) {
        fmpz *entry = fmpz_mat_entry(gram, i / s->count, i % s->count);
        fmpz_mpoly_derivative(partials[0], s->poly, i / s->count, z);
        fmpz_mpoly_derivative(partials[1], s->poly, i % s->count, z);
        fmpz_mpoly_sub(partials[2], partials[0], partials[1], z);
        fmpz_mpoly_add(partials[0], partials[0], partials[1], z);
        fmpz_set_si(entry, i / s->count == i % s->count && !s->used[i / s->count]);
        for (slong k = 0; k < partials[0]->length; k++)
            fmpz_addmul(entry, partials[0]->coeffs + k, partials[0]->coeffs + k);
        for (slong k = 0; k < partials[2]->length; k++)
            fmpz_submul(entry, partials[2]->coeffs + k, partials[2]->coeffs + k);
    }
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(partials[i], z);
}

/* If the scheme does not change along some direction, each point moves along it until a parameter is 0. */
static bool name_sums(naming *n, fmpz_mpoly_t named, const source *s)
{
    const poly_ring *ring = s->system->ring;
    fmpz_mat_t gram;
    fmpz_mat_t kernel;
    fmpz_mpoly_t step;
    fmpz_mat_init(gram, s->count, s->count);
    fmpz_mat_init(kernel, s->count, s->count);
    fmpz_mpoly_init(step, ring->z);
    gram_matrix(gram, s);
    bool found = fmpz_mat_nullspace(kernel, gram) > 0;
    slong pivot = s->count - 1;
    while (found && fmpz_is_zero(fmpz_mat_entry(kernel, pivot, 0)))
        pivot--;
    if (fmpz_sgn(fmpz_mat_entry(kernel, pivot, 0)) < 0)
        fmpz_mat_neg(kernel, kernel);
    for (slong v = 0; v < s->count && found; v++) {
        fmpq_t slope;
        fmpq_init(slope);
        fmpq_set_fmpz_frac(slope, fmpz_mat_entry(kernel, v, 0), fmpz_mat_entry(kernel, pivot, 0));
        fmpz_mpoly_gen(step, pivot, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(step, step, fmpq_numref(slope), ring->z);
        fmpz_mpoly_scalar_mul_fmpz(n->above.items + v, n->above.items + v, fmpq_denref(slope), ring->z);
        fmpz_mpoly_sub(n->above.items + v, n->above.items + v, step, ring->z);
        fmpz_mpoly_set_fmpz(n->below.items + v, fmpq_denref(slope), ring->z);
        fmpq_clear(slope);
    }
    if (found)
        poly_coefficient(named, s->poly, pivot, 0, ring);
    n->fewer = found;
    fmpz_mat_clear(gram);
    fmpz_mat_clear(kernel);
    fmpz_mpoly_clear(step, ring->z);
    return found;
}

static void range_on_box(range *sum, const fmpz_mpoly_t poly, const source *s)
{
    range term;
    range power;
    range_init(&term);
    range_init(&power);
    range_set_signs(sum, RELATION_EQ);
    for (slong i = 0; i < poly->length; i++) {
        range_set_fmpz(&term, poly->coeffs + i);
        for (slong v = 0; v < s->count; v++) {
            ulong exponent = fmpz_mpoly_get_term_var_exp_ui(poly, i, v, s->system->ring->z);
            if (exponent == 0)
                continue;
            range_power(&power, s->box.sides + v, exponent);
            if (is_never_zero(s, v))
                range_exclude_zero(&power);
            range_multiply(&term, &term, &power);
        }
        range_add(sum, sum, &term);
    }
    range_clear(&term);
    range_clear(&power);
}

static bool is_kept(const naming *n, slong v)
{
    return fmpz_mpoly_is_gen(n->above.items + v, v, n->above.ring->z) &&
           fmpz_mpoly_is_one(n->below.items + v, n->below.ring->z);
}

static formula *bounds_of_name(const naming *n, slong v, const source *s)
{
    const poly_ring *ring = s->system->ring;
    range above;
    range below;
    range_init(&above);
    range_init(&below);
    range_on_box(&above, n->above.items + v, s);
    range_on_box(&below, n->below.items + v, s);
    bool known = range_signs(&below) == RELATION_GT && n->above.items[v].length > 0;
    if (known) {
        range_invert(&below, &below);
        range_multiply(&above, &above, &below);
    }
    formula *bounds = formula_constant(ring, true);
    if (known && !above.low.infinite)
        bounds =
            formula_and(bounds, formula_compare_rational(ring, v, above.low.open ? RELATION_GT : RELATION_GE,
                                                         above.low.value));
    if (known && !above.high.infinite)
        bounds =
            formula_and(bounds, formula_compare_rational(ring, v, above.high.open ? RELATION_LT : RELATION_LE,
                                                         above.high.value));
    range_clear(&above);
    range_clear(&below);
    return bounds;
}

/* Returns whether all that the assumption loses is bounds. */
static bool name_assumption(naming *n, const formula *assume, const source *s)
{
    const poly_ring *ring = s->system->ring;
    bool whole = true;
    n->assume = formula_constant(ring, true);
    for (slong i = 0; i < conjunct_count(assume); i++) {
        bool *free = array_new(bool, ring->count);
        formula_mark_free(free, conjunct(assume, i));
        bool kept = true;
        for (slong v = 0; v < s->count; v++)
            kept &= !free[v] || is_kept(n, v);
        if (kept)
            n->assume = formula_and(n->assume, formula_retain(conjunct(assume, i)));
        whole &= kept || atom_is_bound(conjunct(assume, i));
        flint_free(free);
    }
    for (slong v = 0; v < s->count; v++) {
        if (!is_kept(n, v))
            n->assume = formula_and(n->assume, bounds_of_name(n, v, s));
    }
    return whole;
}

static void name_system(naming *n, fmpz_mpoly_t named, const source *s)
{
    const poly_ring *ring = s->system->ring;
    rq_system *system = n->system = system_copy(s->system);
    system->composed = system->deferred = s->poly == s->system->spectrum;
    fmpz_mpoly_zero(system->characteristic, ring->z);
    fmpz_mpoly_swap(system->composed ? system->spectrum : system->characteristic, named, ring->z);
    for (slong i = 0; i < system->denominators.count; i++)
        n->meaningful =
            formula_and(n->meaningful, formula_atom(ring, system->denominators.items + i, RELATION_NE));
    poly_set_truncate(&system->denominators, 0);
}

rq_status naming_init(naming *n, const rq_system *system, const formula *assume, rq_context *context)
{
    const poly_ring *ring = system->ring;
    *n = (naming){.meaningful = formula_constant(ring, true)};
    poly_set_init(&n->above, ring);
    poly_set_init(&n->below, ring);
    bool by_spectrum = system->composed && !has_parameter(system->integrator, system);
    source s = {system, by_spectrum ? system->spectrum : system->characteristic,
                .count = system->parameters->count};
    if (s.count > MOST_PARAMETERS || (system->deferred && !by_spectrum) || !has_parameter(s.poly, system))
        return RQ_OK;
    for (slong v = 0; v < s.count; v++) {
        s.used[v] = fmpz_mpoly_degree_si(s.poly, v, ring->z) > 0;
        s.used_count += s.used[v];
        fmpz_mpoly_gen(poly_set_push(&n->above), v, ring->z);
        fmpz_mpoly_one(poly_set_push(&n->below), ring->z);
    }
    fmpz_mpoly_t named;
    fmpz_mpoly_init(named, ring->z);
    rq_status status = enclosure_init(&s.box, assume, context);
    if (status == RQ_OK && !enclosure_is_empty(&s.box) &&
        (name_sums(n, named, &s) || name_products(n, named, &s)) &&
        (name_assumption(n, assume, &s) || n->fewer))
        name_system(n, named, &s);
    enclosure_clear(&s.box);
    fmpz_mpoly_clear(named, ring->z);
    return status;
}

void naming_clear(naming *n)
{
    rq_system_free(n->system);
    formula_release(n->assume);
    formula_release(n->meaningful);
    poly_set_clear(&n->above);
    poly_set_clear(&n->below);
}

/* A positive multiple of `poly` with each name replaced by what it stands for. */
static void undo_poly(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const naming *n)
{
    const fmpz_mpoly_ctx_struct *z = n->above.ring->z;
    slong *degrees = array_new(slong, n->above.ring->count);
    fmpz_mpoly_t term;
    fmpz_mpoly_t power;
    fmpz_mpoly_init(term, z);
    fmpz_mpoly_init(power, z);
    fmpz_mpoly_degrees_si(degrees, poly, z);
    fmpz_mpoly_zero(out, z);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_set_fmpz(term, poly->coeffs + i, z);
        for (slong v = 0; v < n->above.count; v++) {
            slong exponent = fmpz_mpoly_get_term_var_exp_si(poly, i, v, z);
            fmpz_mpoly_pow_ui(power, n->above.items + v, exponent, z);
            fmpz_mpoly_mul(term, term, power, z);
            fmpz_mpoly_pow_ui(power, n->below.items + v, degrees[v] - exponent, z);
            fmpz_mpoly_mul(term, term, power, z);
        }
        fmpz_mpoly_add(out, out, term, z);
    }
    fmpz_mpoly_clear(term, z);
    fmpz_mpoly_clear(power, z);
    flint_free(degrees);
}

typedef struct {
    const naming *names;
    bool fails;
} undoing;

static formula *undo_atom(void *data, const formula *atom)
{
    undoing *u = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    undo_poly(poly, atom->poly, u->names);
    u->fails |= atom->kind == FORMULA_ROOT;
    formula *image = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return image;
}

rq_status naming_undo(qe_answer *answer, const naming *n, rq_context *context)
{
    const poly_ring *ring = n->above.ring;
    undoing u = {n, false};
    formula *undone = formula_replace_atoms(answer->formula, undo_atom, &u);
    formula_release(answer->formula);
    answer->formula = formula_and(formula_retain(n->meaningful), undone);
    poly_set exceptional;
    fmpz_mpoly_t poly;
    poly_set_init(&exceptional, ring);
    fmpz_mpoly_init(poly, ring->z);
    for (slong i = 0; i < answer->exceptional.count && !u.fails; i++) {
        undo_poly(poly, answer->exceptional.items + i, n);
        u.fails = poly->length == 0;
        if (!u.fails)
            poly_set_insert_factors(&exceptional, poly);
    }
    poly_set_swap(&answer->exceptional, &exceptional);
    poly_set_clear(&exceptional);
    fmpz_mpoly_clear(poly, ring->z);
    return u.fails ? context_fail(context, RQ_UNSUPPORTED, "the answer cannot be put in the parameters")
                   : RQ_OK;
}
