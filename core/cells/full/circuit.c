/* Three-valued evaluation of a formula on a cell. A value that a cell settles is kept for all above it. */
#include "cells/full/circuit.h"

#include "base/array.h"
#include "cells/project/algebra.h"
#include "formula/node_map.h"

typedef struct {
    slong poly; /* in the circuit's `factors` */
    bool odd;
    slong level;
    slong index; /* within the level */
} atom_factor;

typedef struct {
    const formula *source;
    slong *children;
    atom_factor *factors;
    slong factor_count;
    int sign;    /* of the constant in front of the factors */
    slong level; /* the highest of a factor */
    cell_truth value;
    slong depth; /* `value` was found at the cell of this depth with this stamp */
    ulong stamp;
} gate;

struct circuit {
    gate *gates; /* the last is the formula */
    slong count;
    slong capacity;
    poly_set factors;
    const cell **path; /* by depth */
    ulong *stamps;     /* by depth */
    ulong clock;
    slong depth;
};

static rq_status factor_atom(gate *atom, circuit *c, projection *p, rq_context *context)
{
    const poly_ring *ring = p->ring;
    fmpz_mpoly_factor_t parts;
    fmpz_mpoly_factor_init(parts, ring->z);
    rq_status status = algebra_factor(parts, atom->source->poly, ring, context);
    atom->sign = fmpz_sgn(parts->constant);
    atom->factors = array_new(atom_factor, parts->num);
    for (slong i = 0; i < parts->num && status == RQ_OK; i++) {
        bool odd = fmpz_is_odd(parts->exp + i);
        if (odd)
            atom->sign *= fmpz_sgn(parts->poly[i].coeffs);
        if (algebra_is_definite(parts->poly + i, ring))
            continue;
        slong poly = poly_set_insert(&c->factors, parts->poly + i);
        atom->factors[atom->factor_count++] = (atom_factor){.poly = poly, .odd = odd};
        projection_add_factor(p, parts->poly + i);
        if (atom->source->kind == FORMULA_ROOT)
            poly_set_insert(&p->counted, parts->poly + i);
    }
    fmpz_mpoly_factor_clear(parts, ring->z);
    return status;
}

static rq_status compile(slong *index, circuit *c, node_map *done, const formula *f, projection *p,
                         rq_context *context)
{
    const node_entry *known = node_map_find(done, f);
    if (known != NULL) {
        *index = known->number;
        return RQ_OK;
    }
    gate made = {.source = f, .children = array_new(slong, f->count)};
    rq_status status = f->poly->length > 0 ? factor_atom(&made, c, p, context) : RQ_OK;
    for (slong i = 0; i < f->count && status == RQ_OK; i++)
        status = compile(made.children + i, c, done, f->children[i], p, context);
    array_reserve(c->gates, c->capacity, c->count + 1);
    *index = c->count++;
    c->gates[*index] = made;
    node_map_add(done, f, NULL, *index);
    return status;
}

rq_status circuit_new(circuit **out, const formula *f, projection *p, rq_context *context)
{
    circuit *c = array_new(circuit, 1);
    poly_set_init(&c->factors, p->ring);
    c->path = array_new(const cell *, p->count + 1);
    c->stamps = array_new(ulong, p->count + 1);
    node_map done = {0};
    slong top;
    rq_status status = compile(&top, c, &done, f, p, context);
    node_map_clear(&done);
    *out = c;
    return status;
}

void circuit_free(circuit *c)
{
    if (c == NULL)
        return;
    for (slong i = 0; i < c->count; i++) {
        flint_free(c->gates[i].children);
        rq_free(c->gates[i].factors);
    }
    rq_free(c->gates);
    poly_set_clear(&c->factors);
    flint_free(c->path);
    flint_free(c->stamps);
    flint_free(c);
}

void circuit_bind(circuit *c, const projection *p)
{
    for (gate *atom = c->gates; atom < c->gates + c->count; atom++) {
        atom->level = atom->source->kind == FORMULA_ROOT ? projection_level_of(p, atom->source->poly) : -1;
        for (atom_factor *factor = atom->factors;
             factor != NULL && factor < atom->factors + atom->factor_count; factor++) {
            factor->level = projection_level_of(p, c->factors.items + factor->poly);
            factor->index = poly_set_find(&p->levels[factor->level].factors, c->factors.items + factor->poly);
            atom->level = FLINT_MAX(atom->level, factor->level);
        }
    }
}

static int sign_of(const circuit *c, const atom_factor *factor)
{
    return factor->level < c->depth ? cell_sign(c->path[factor->level + 1], factor->level, factor->index)
                                    : SIGN_UNKNOWN;
}

static cell_truth from_bool(bool truth)
{
    return truth ? CELL_TRUE : CELL_FALSE;
}

static cell_truth evaluate_atom(const circuit *c, const gate *atom)
{
    relation possible = relation_of_sign(atom->sign);
    for (slong i = 0; i < atom->factor_count; i++) {
        int sign = sign_of(c, atom->factors + i);
        if (sign == 0)
            return from_bool(relation_holds(atom->source->relation, 0));
        if (sign == SIGN_UNKNOWN)
            possible = atom->factors[i].odd ? RELATION_ALWAYS : (relation)(possible | RELATION_EQ);
        else if (sign < 0 && atom->factors[i].odd)
            possible = relation_mirror(possible);
    }
    if ((possible & atom->source->relation) == 0)
        return CELL_FALSE;
    return (possible & ~atom->source->relation) == 0 ? CELL_TRUE : CELL_UNDECIDED;
}

static cell_truth evaluate_root(const circuit *c, const gate *atom)
{
    if (atom->level >= c->depth)
        return CELL_UNDECIDED;
    const cell *here = c->path[atom->level + 1];
    const tower_stack *stack = &here->parent->stack;
    for (slong i = 0; i < atom->factor_count; i++) {
        const atom_factor *factor = atom->factors + i;
        if ((factor->level < atom->level ? sign_of(c, factor) : (int)stack->signs[factor->index]) == 0)
            return CELL_FALSE; /* the polynomial vanishes on the whole line */
    }
    slong roots = 0;
    for (slong section = 0; section < stack->count; section++) {
        bool is_root = false;
        for (slong i = 0; i < atom->factor_count; i++) {
            if (atom->factors[i].level == atom->level)
                is_root = is_root || stack->is_root[section * stack->poly_count + atom->factors[i].index];
        }
        if (is_root && ++roots == atom->source->root_index) {
            slong distance = here->index - (2 * section + 1);
            return from_bool(relation_holds(atom->source->relation, (distance > 0) - (distance < 0)));
        }
    }
    return CELL_FALSE;
}

static cell_truth evaluate(circuit *c, gate *g);

static cell_truth evaluate_junction(circuit *c, const gate *g)
{
    formula_kind kind = g->source->kind;
    cell_truth decisive = from_bool(kind == FORMULA_OR || kind == FORMULA_FALSE);
    cell_truth result = from_bool(decisive == CELL_FALSE);
    for (slong i = 0; i < g->source->count; i++) {
        cell_truth value = evaluate(c, c->gates + g->children[i]);
        if (value == decisive)
            return kind == FORMULA_NOT ? CELL_TRUE : decisive;
        if (value == CELL_UNDECIDED)
            result = CELL_UNDECIDED;
    }
    return kind == FORMULA_NOT && result == CELL_TRUE ? CELL_FALSE : result;
}

static cell_truth evaluate(circuit *c, gate *g)
{
    if (g->depth <= c->depth && g->stamp == c->stamps[g->depth] &&
        (g->value != CELL_UNDECIDED || g->depth == c->depth))
        return g->value;
    if (g->source->kind == FORMULA_ATOM)
        g->value = evaluate_atom(c, g);
    else if (g->source->kind == FORMULA_ROOT)
        g->value = evaluate_root(c, g);
    else
        g->value = evaluate_junction(c, g);
    g->depth = c->depth;
    g->stamp = c->stamps[c->depth];
    return g->value;
}

cell_truth circuit_evaluate(circuit *c, const cell *where)
{
    c->depth = where->depth;
    c->path[c->depth] = where;
    c->stamps[c->depth] = ++c->clock;
    return evaluate(c, c->gates + c->count - 1);
}

slong circuit_highest_thin_level(const circuit *c, bool negated)
{
    slong highest = -1;
    for (const gate *g = c->gates; g < c->gates + c->count; g++) {
        if (g->source->kind == FORMULA_ROOT ||
            (g->source->kind == FORMULA_ATOM && relation_holds(g->source->relation, 0) != negated))
            highest = FLINT_MAX(highest, g->level);
    }
    return highest;
}
