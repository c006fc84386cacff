/* Restricts a formula to a plane and factors what is left, so that a line through the plane needs the roots
 * of each factor once, however many atoms mention it. */
#include "cells/slice/slice.h"

#include "base/array.h"
#include "base/factor.h"
#include "base/poly.h"

/* Above these total degrees in two variables, a discriminant or a factorization can cost more than a whole
 * picture. */
enum { GUARD_DEGREE = 12, FACTOR_DEGREE = 14 };

static void multiply_product(slice *s, slice_product *product, fmpz_mpoly_t factor, bool odd)
{
    if (poly_normalize(factor, s->ring) < 0 && odd)
        product->unit = -product->unit;
    array_reserve(product->powers, product->capacity, product->count + 1);
    product->powers[product->count++] = (slice_power){poly_set_insert(&s->factors, factor), odd};
}

static bool is_quick_to_factor(const slice *s, const fmpz_mpoly_t poly)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    return fmpz_mpoly_total_degree_si(poly, z) <= FACTOR_DEGREE || fmpz_mpoly_degree_si(poly, 0, z) == 0 ||
           fmpz_mpoly_degree_si(poly, 1, z) == 0;
}

/* Multiplies by the squarefree parts of `poly`, and by their irreducible factors where those come quickly. */
static void multiply_by_parts(slice *s, slice_product *product, fmpz_mpoly_t poly, bool odd, bool is_part)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    fmpz_mpoly_factor_t parts;
    fmpz_mpoly_factor_init(parts, z);
    bool split = is_part ? is_quick_to_factor(s, poly) && poly_factor(parts, poly, s->ring)
                         : fmpz_mpoly_factor_squarefree(parts, poly, z);
    if (!split)
        multiply_product(s, product, poly, odd);
    else if (odd)
        product->unit *= fmpz_sgn(parts->constant);
    for (slong i = 0; split && i < parts->num; i++) {
        if (is_part)
            multiply_product(s, product, parts->poly + i, odd);
        else
            multiply_by_parts(s, product, parts->poly + i, fmpz_is_odd(parts->exp + i), true);
    }
    fmpz_mpoly_factor_clear(parts, z);
}

static slong product_of(slice *s, fmpz_mpoly_t poly)
{
    slong index = poly_set_find(&s->polys, poly);
    if (index >= 0)
        return index;
    index = s->polys.count;
    poly_set_append(&s->polys, poly);
    array_reserve(s->products, s->product_capacity, index + 1);
    s->products[index] = (slice_product){.unit = 1};
    multiply_by_parts(s, &s->products[index], poly, true, false);
    return index;
}

/* A positive multiple of `poly` in the slice's ring. `root_variable`, unless -1, becomes SLICE_ROOT. */
static void restrict_poly(fmpz_mpoly_t out, const slice *s, const fmpz_mpoly_t poly, const poly_ring *ring,
                          slong root_variable, const slong *axes, const fmpq *values)
{
    slong *target = array_new(slong, ring->count + 1);
    const fmpq **fixed = array_new(const fmpq *, ring->count);
    for (slong v = 0; v < ring->count; v++) {
        target[v] = v == root_variable ? SLICE_ROOT : v == axes[0] ? 0 : v == axes[1] ? 1 : -1;
        fixed[v] = target[v] < 0 ? values + v : NULL;
    }
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    poly_specialize_some(rest, poly, fixed, ring);
    poly_map(out, s->ring, rest, ring, target);
    flint_free(fixed);
    fmpz_mpoly_clear(rest, ring->z);
    flint_free(target);
}

static void set_gap(slice_atom *atom, const fmpq_t value, const fmpz_mpoly_ctx_t z)
{
    fmpz_mpoly_gen(atom->gap, SLICE_ROOT, z);
    if (atom->axis < 0) {
        fmpz_mpoly_scalar_mul_fmpz(atom->gap, atom->gap, fmpq_denref(value), z);
        fmpz_mpoly_sub_fmpz(atom->gap, atom->gap, fmpq_numref(value), z);
        fmpz_mpoly_neg(atom->gap, atom->gap, z);
        return;
    }
    fmpz_mpoly_t axis;
    fmpz_mpoly_init(axis, z);
    fmpz_mpoly_gen(axis, atom->axis, z);
    fmpz_mpoly_sub(atom->gap, axis, atom->gap, z);
    fmpz_mpoly_clear(axis, z);
}

static void collect_atom(void *data, const formula *source)
{
    slice *s = data;
    array_reserve(s->atoms, s->atom_capacity, s->atom_count + 1);
    s->atoms[s->atom_count++] = (slice_atom){.source = source, .product = -1, .axis = -1, .guards = -1};
}

static void restrict_atom(slice_atom *atom, const slice *s, const slong *axes, const fmpq *values)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    const formula *f = atom->source;
    fmpz_mpoly_init(atom->poly, z);
    fmpz_mpoly_init(atom->gap, z);
    restrict_poly(atom->poly, s, f->poly, f->ring, f->kind == FORMULA_ROOT ? f->variable : -1, axes, values);
    if (f->kind == FORMULA_ROOT) {
        atom->axis = f->variable == axes[0] ? 0 : f->variable == axes[1] ? 1 : -1;
        atom->constant_root =
            fmpz_mpoly_degree_si(atom->poly, 0, z) <= 0 && fmpz_mpoly_degree_si(atom->poly, 1, z) <= 0;
        set_gap(atom, values + f->variable, z);
    }
}

static int compare_atoms(const void *left, const void *right)
{
    uintptr_t first = (uintptr_t)((const slice_atom *)left)->source;
    uintptr_t second = (uintptr_t)((const slice_atom *)right)->source;
    return (first > second) - (first < second);
}

/* The number of distinct real roots changes only where the leading coefficient or the discriminant of the
 * squarefree part vanishes, and the latter divides the resultant with the derivative. */
static slong guards_of(slice *s, const slice_atom *atom)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    fmpz_mpoly_t derivative, common, part;
    fmpz_mpoly_init(derivative, z);
    fmpz_mpoly_init(common, z);
    fmpz_mpoly_init(part, z);
    slong degree = fmpz_mpoly_degree_si(atom->poly, SLICE_ROOT, z);
    fmpz_mpoly_one(common, z);
    if (degree > 1 && !atom->constant_root) {
        fmpz_mpoly_derivative(derivative, atom->poly, SLICE_ROOT, z);
        fmpz_mpoly_gcd(common, atom->poly, derivative, z);
        fmpz_mpoly_divides(part, atom->poly, common, z);
        fmpz_mpoly_discriminant(common, part, SLICE_ROOT, z);
    }
    if (degree > 0) {
        poly_coefficient(part, atom->poly, SLICE_ROOT, degree, s->ring);
        fmpz_mpoly_mul(common, common, part, z);
    }
    slong guards = product_of(s, common);
    fmpz_mpoly_clear(part, z);
    fmpz_mpoly_clear(common, z);
    fmpz_mpoly_clear(derivative, z);
    return guards;
}

static slong root_atom_weight(const slice *s, const slice_atom *atom)
{
    bool weighs = atom->axis >= 0 && !atom->constant_root;
    return weighs ? fmpz_mpoly_total_degree_si(atom->poly, s->ring->z) : 0;
}

/* The guards of a root atom whose variable runs along the lines are parallel to the lines, and a sweep finds
 * them without their equation. So the lines follow the variable of the heaviest root atom. */
static int choose_sweep(const slice *s)
{
    slong heaviest[SLICE_AXES] = {0, 0};
    for (const slice_atom *atom = s->atoms; atom < s->atoms + s->atom_count; atom++)
        if (atom->axis >= 0)
            heaviest[atom->axis] = FLINT_MAX(heaviest[atom->axis], root_atom_weight(s, atom));
    return heaviest[0] > heaviest[1];
}

static rq_status factor_atoms(slice *s, const slong *axes, const fmpq *values, rq_context *context)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, s->ring->z);
    rq_status status = RQ_OK;
    for (slice_atom *atom = s->atoms; atom < s->atoms + s->atom_count && status == RQ_OK; atom++) {
        restrict_poly(poly, s, atom->source->poly, s->formula->ring, -1, axes, values);
        atom->product = product_of(s, poly);
        bool spared = atom->axis == 1 - s->sweep && root_atom_weight(s, atom) > GUARD_DEGREE;
        if (atom->source->kind == FORMULA_ROOT && !spared)
            atom->guards = guards_of(s, atom);
        s->one_way |= spared;
        status = context_poll(context);
    }
    fmpz_mpoly_clear(poly, s->ring->z);
    return status;
}

static rq_status isolate_straight_factors(slice *s, rq_context *context)
{
    s->roots = array_new(algebraic_list, s->factors.count);
    fmpz_poly_t poly;
    fmpz_poly_init(poly);
    rq_status status = RQ_OK;
    for (slong i = 0; i < s->factors.count; i++) {
        algebraic_list_init(&s->roots[i]);
        int axis = slice_factor_has(s, i, 1);
        if (status == RQ_OK && !slice_factor_has(s, i, 1 - axis)) {
            fmpz_mpoly_get_fmpz_poly(poly, s->factors.items + i, axis, s->ring->z);
            status = algebraic_list_add_roots(&s->roots[i], poly, context);
        }
    }
    fmpz_poly_clear(poly);
    return status;
}

rq_status slice_init(slice *s, const formula *f, const slong axes[SLICE_AXES], const fmpq *values,
                     rq_context *context)
{
    *s = (slice){.formula = f, .ring = ring_new(SLICE_VARIABLES, NULL)};
    s->origin = tower_empty(s->ring);
    poly_set_init(&s->factors, s->ring);
    poly_set_init(&s->polys, s->ring);
    formula_visit_atoms(f, collect_atom, s);
    if (s->atom_count > 0)
        qsort(s->atoms, s->atom_count, sizeof *s->atoms, compare_atoms);
    for (slong i = 0; i < s->atom_count; i++)
        restrict_atom(&s->atoms[i], s, axes, values);
    s->sweep = choose_sweep(s);
    rq_status status = factor_atoms(s, axes, values, context);
    return status == RQ_OK ? isolate_straight_factors(s, context) : status;
}

void slice_set_exceptional(slice *s, const poly_set *polys, const slong axes[SLICE_AXES], const fmpq *values)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    fmpz_mpoly_t poly, quotient;
    fmpz_mpoly_init(poly, z);
    fmpz_mpoly_init(quotient, z);
    s->exceptional = array_new(bool, s->factors.count);
    for (slong i = 0; i < polys->count; i++) {
        restrict_poly(poly, s, polys->items + i, polys->ring, -1, axes, values);
        for (slong f = 0; f < s->factors.count && !fmpz_mpoly_is_zero(poly, z); f++)
            s->exceptional[f] |= fmpz_mpoly_divides(quotient, poly, s->factors.items + f, z) != 0;
    }
    fmpz_mpoly_clear(quotient, z);
    fmpz_mpoly_clear(poly, z);
}

void slice_clear(slice *s)
{
    for (slong i = 0; i < s->atom_count; i++) {
        fmpz_mpoly_clear(s->atoms[i].poly, s->ring->z);
        fmpz_mpoly_clear(s->atoms[i].gap, s->ring->z);
    }
    for (slong i = 0; i < s->polys.count; i++)
        flint_free(s->products[i].powers);
    for (slong i = 0; s->roots && i < s->factors.count; i++)
        algebraic_list_clear(&s->roots[i]);
    flint_free(s->exceptional);
    flint_free(s->roots);
    flint_free(s->atoms);
    flint_free(s->products);
    poly_set_clear(&s->polys);
    poly_set_clear(&s->factors);
    tower_release(s->origin);
    ring_release(s->ring);
}

const slice_atom *slice_find_atom(const slice *s, const formula *source)
{
    slice_atom key = {.source = source};
    return bsearch(&key, s->atoms, s->atom_count, sizeof key, compare_atoms);
}

bool slice_factor_has(const slice *s, slong factor, int axis)
{
    return fmpz_mpoly_degree_si(s->factors.items + factor, axis, s->ring->z) > 0;
}

int slice_product_sign(const slice_product *product, const int *signs)
{
    int sign = product->unit;
    for (slong i = 0; i < product->count; i++) {
        int factor = signs[product->powers[i].factor];
        sign *= product->powers[i].odd ? factor : factor * factor;
    }
    return sign;
}

rq_status slice_root_order(int *order, const slice_atom *atom, tower *point, rq_context *context)
{
    *order = SLICE_NO_ROOT;
    if (atom->poly->length == 0)
        return RQ_OK;
    tower_stack stack;
    rq_status status = tower_stack_init(&stack, point, SLICE_ROOT, atom->poly, 1, context);
    slong index = atom->source->root_index;
    bool vanishes_on_line = status == RQ_OK && stack.signs[0] == 0;
    if (status == RQ_OK && !vanishes_on_line && index <= stack.count)
        status = tower_sign(order, stack.sections[index - 1], atom->gap, context);
    tower_stack_clear(&stack);
    return status;
}

typedef struct {
    const slice *slice;
    tower *point;
    rq_context *context;
    rq_status status;
} point_query;

static bool atom_at_point(void *data, const formula *source)
{
    point_query *query = data;
    const slice_atom *atom = slice_find_atom(query->slice, source);
    int sign = SLICE_NO_ROOT;
    if (query->status == RQ_OK && source->kind == FORMULA_ROOT)
        query->status = slice_root_order(&sign, atom, query->point, query->context);
    else if (query->status == RQ_OK)
        query->status = tower_sign(&sign, query->point, atom->poly, query->context);
    return sign != SLICE_NO_ROOT && relation_holds(source->relation, sign);
}

rq_status slice_holds(bool *truth, const slice *s, tower *point, rq_context *context)
{
    point_query query = {s, point, context, RQ_OK};
    *truth = formula_evaluate(s->formula, atom_at_point, &query);
    return query.status;
}
