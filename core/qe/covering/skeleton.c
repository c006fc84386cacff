/* Tseitin's encoding, with a literal that equals each node. Atoms that compare one form with different
 * constants are chained by clauses, so that arithmetic is never asked about x < 1 and x > 2. */
#include "qe/covering/skeleton.h"

#include "base/array.h"

static void add_clause(skeleton *shape, slong first, slong second, slong third)
{
    sat_add_clause(shape->solver, (const slong[]){first, second, third}, third < 0 ? 2 : 3);
}

/* A literal for the conjunction of the parts, which it changes. */
static slong conjunction_gate(skeleton *shape, id_list *parts)
{
    slong gate = sat_new_literal(shape->solver);
    for (slong i = 0; i < parts->count; i++) {
        add_clause(shape, gate ^ 1, parts->items[i], -1);
        parts->items[i] ^= 1;
    }
    id_list_push(parts, gate);
    sat_add_clause(shape->solver, parts->items, parts->count);
    return gate;
}

static void comparison_init(comparison *made, skeleton *shape, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = shape->polys->ring;
    ulong *zeros = array_new(ulong, ring->count);
    fmpz_mpoly_t form;
    fmpz_mpoly_init(form, ring->z);
    fmpq_init(made->threshold);
    fmpz_mpoly_get_coeff_fmpz_ui(fmpq_numref(made->threshold), poly, zeros, ring->z);
    fmpz_mpoly_sub_fmpz(form, poly, fmpq_numref(made->threshold), ring->z);
    _fmpz_vec_content(fmpq_denref(made->threshold), form->coeffs, form->length);
    fmpq_canonicalise(made->threshold);
    fmpq_neg(made->threshold, made->threshold);
    int sign = 0;
    made->form = catalog_add(&sign, shape->polys, form);
    made->below = sat_new_literal(shape->solver);
    made->at_most = sat_new_literal(shape->solver) ^ 1;
    made->equal = sat_new_literal(shape->solver);
    add_clause(shape, made->below ^ 1, made->at_most, -1);
    add_clause(shape, made->equal ^ 1, made->at_most, -1);
    add_clause(shape, made->equal ^ 1, made->below ^ 1, -1);
    add_clause(shape, made->equal, made->at_most ^ 1, made->below);
    fmpz_mpoly_clear(form, ring->z);
    flint_free(zeros);
}

static slong atom_literal(skeleton *shape, const formula *atom)
{
    int sign = 0;
    slong id = catalog_add(&sign, shape->polys, atom->poly);
    while (shape->comparison_of.count <= id)
        id_list_push(&shape->comparison_of, -1);
    if (shape->comparison_of.items[id] < 0) {
        array_reserve(shape->comparisons, shape->capacity, shape->comparison_count + 1);
        comparison_init(shape->comparisons + shape->comparison_count, shape, atom->poly);
        shape->comparison_of.items[id] = shape->comparison_count++;
    }
    const comparison *own = shape->comparisons + shape->comparison_of.items[id];
    bool negated = atom->relation & RELATION_GT;
    relation r = negated ? relation_negate(atom->relation) : atom->relation;
    return (r == RELATION_LT ? own->below : r == RELATION_LE ? own->at_most : own->equal) ^ negated;
}

static slong encode(skeleton *shape, const formula *f)
{
    const node_entry *known = node_map_find(&shape->literals, f);
    if (known != NULL)
        return known->number;
    bool disjunction = f->kind == FORMULA_OR || f->kind == FORMULA_FALSE;
    id_list parts = {0};
    for (slong i = 0; i < f->count; i++)
        id_list_push(&parts, encode(shape, f->children[i]) ^ disjunction);
    slong literal = 0;
    if (f->kind == FORMULA_ATOM) {
        literal = atom_literal(shape, f);
    } else if (f->kind == FORMULA_NOT && parts.count == 1) {
        literal = parts.items[0] ^ 1;
    } else if (f->kind == FORMULA_IFF && parts.count == 2) {
        literal = sat_new_literal(shape->solver);
        for (slong i = 0; i < 4; i++)
            add_clause(shape, parts.items[0] ^ (i % 2), parts.items[1] ^ (i / 2), literal ^ (i % 2 != i / 2));
    } else {
        literal = conjunction_gate(shape, &parts) ^ disjunction;
    }
    id_list_clear(&parts);
    node_map_add(&shape->literals, f, NULL, literal);
    return literal;
}

static int compare_comparisons(const void *left, const void *right)
{
    const comparison *a = left;
    const comparison *b = right;
    return a->form != b->form ? (a->form < b->form ? -1 : 1) : fmpq_cmp(a->threshold, b->threshold);
}

void skeleton_init(skeleton *shape, const formula *root, catalog *polys)
{
    *shape = (skeleton){.root = root, .polys = polys, .solver = sat_new()};
    slong whole = encode(shape, root);
    sat_add_clause(shape->solver, &whole, 1);
    if (shape->comparison_count > 1)
        qsort(shape->comparisons, (size_t)shape->comparison_count, sizeof(comparison), compare_comparisons);
    for (slong i = 1; i < shape->comparison_count; i++) {
        if (shape->comparisons[i - 1].form == shape->comparisons[i].form)
            add_clause(shape, shape->comparisons[i - 1].at_most ^ 1, shape->comparisons[i].below, -1);
    }
}

void skeleton_clear(skeleton *shape)
{
    for (slong i = 0; i < shape->comparison_count; i++)
        fmpq_clear(shape->comparisons[i].threshold);
    flint_free(shape->comparisons);
    id_list_clear(&shape->comparison_of);
    node_map_clear(&shape->literals);
    sat_free(shape->solver);
}

static slong literal_of(const skeleton *shape, const formula *f)
{
    return node_map_find(&shape->literals, f)->number;
}

/* Of the children that have the node's value, one that costs the least to explain. */
static const formula *choose_child(const skeleton *shape, const formula *f, bool value, const node_map *seen)
{
    const formula *best = NULL;
    double best_cost = 0;
    for (slong i = 0; i < f->count; i++) {
        const formula *child = f->children[i];
        slong literal = literal_of(shape, child);
        bool paid =
            node_map_find(seen, child) != NULL || (child->count == 0 && sat_is_fixed(shape->solver, literal));
        double cost = paid ? 0 : child->count > 0 ? 4 * child->size : (double)child->poly->length;
        if (sat_is_true(shape->solver, literal) == value && (best == NULL || cost < best_cost)) {
            best = child;
            best_cost = cost;
        }
    }
    return best;
}

/* Collects atoms that give the node the value which it has in the assignment. */
static void explain(implicant *out, skeleton *shape, const formula *f, node_map *seen)
{
    if (node_map_find(seen, f) != NULL)
        return;
    node_map_add(seen, f, NULL, 0);
    slong literal = literal_of(shape, f);
    bool value = sat_is_true(shape->solver, literal);
    if (f->kind == FORMULA_ATOM && !id_list_contains(&out->literals, literal ^ !value)) {
        int sign = 0;
        id_list_push(&out->literals, literal ^ !value);
        id_list_push(&out->polys, catalog_add(&sign, shape->polys, f->poly));
        id_list_push(&out->relations, value ? f->relation : relation_negate(f->relation));
    }
    if (f->kind == (value ? FORMULA_OR : FORMULA_AND)) {
        explain(out, shape, choose_child(shape, f, value, seen), seen);
        return;
    }
    for (slong i = 0; i < f->count; i++)
        explain(out, shape, f->children[i], seen);
}

rq_status skeleton_next(bool *found, implicant *next, skeleton *shape, rq_context *context)
{
    rq_status status = sat_solve(found, shape->solver, context);
    if (status == RQ_OK && *found) {
        node_map seen = {0};
        explain(next, shape, shape->root, &seen);
        node_map_clear(&seen);
    }
    return status;
}

void skeleton_forbid(skeleton *shape, const implicant *given, const fmpz_t chosen)
{
    id_list clause = {0};
    for (slong i = 0; i < given->literals.count; i++) {
        if (fmpz_tstbit(chosen, (ulong)i))
            id_list_push(&clause, given->literals.items[i] ^ 1);
    }
    sat_add_clause(shape->solver, clause.items, clause.count);
    id_list_clear(&clause);
}

void implicant_clear(implicant *conditions)
{
    id_list_clear(&conditions->literals);
    id_list_clear(&conditions->polys);
    id_list_clear(&conditions->relations);
}

void implicant_constraints(constraint_set *set, const implicant *conditions, const fmpz_t chosen)
{
    fmpz_t origin;
    fmpz_init(origin);
    for (slong i = 0; i < conditions->literals.count; i++) {
        fmpz_zero(origin);
        fmpz_setbit(origin, (ulong)i);
        if (fmpz_tstbit(chosen, (ulong)i))
            constraint_set_add(set, conditions->polys.items[i], (relation)conditions->relations.items[i],
                               origin);
    }
    fmpz_clear(origin);
}
