/* Prenex form with few alternations, a first order of the variables, and the equations that are implied. */
#include "cells/project/prenex.h"

#include "base/array.h"
#include "cells/project/projection.h"
#include "formula/node_map.h"

/* An equation is looked for in formulas up to this size, and multiplied from up to this many branches. */
enum { EQUATION_SEARCH_SIZE = 100000, PRODUCT_LIMIT = 3 };

static bool is_quantifier(const formula *f)
{
    return f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL;
}

static void count_root(void *data, const formula *atom)
{
    *(slong *)data += atom->kind == FORMULA_ROOT;
}

/* A bound on the variables that quantifiers and root atoms will take. */
static slong count_binders(const formula *f)
{
    slong count = is_quantifier(f);
    if (!f->quantified) {
        formula_visit_atoms(f, count_root, &count);
        return 2 * count;
    }
    for (slong i = 0; i < f->count; i++)
        count += count_binders(f->children[i]);
    return count;
}

typedef struct {
    prenex *problem;
    slong *target;   /* by variable of the input: what it means here */
    slong *block_of; /* by variable */
    formula_kind first_kind;
} renaming;

static formula_kind kind_of_block(const renaming *work, slong block)
{
    return (block % 2 == 1) == (work->first_kind == FORMULA_EXISTS) ? FORMULA_EXISTS : FORMULA_FORALL;
}

static formula *strip(renaming *work, const formula *f, slong block)
{
    prenex *problem = work->problem;
    if (!f->quantified)
        return formula_map(f, problem->ring, work->target);
    if (is_quantifier(f)) {
        if (problem->count == problem->free_count)
            work->first_kind = f->kind;
        block += kind_of_block(work, block) != f->kind;
        slong outer = work->target[f->variable];
        slong variable = problem->count++;
        problem->origin[variable] = f->variable;
        work->block_of[variable] = block;
        work->target[f->variable] = variable;
        formula *body = strip(work, f->children[0], block);
        work->target[f->variable] = outer;
        return body;
    }
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = strip(work, f->children[i], block);
    formula *joined = formula_join(problem->ring, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

static void order_by_block(prenex *problem, const renaming *work)
{
    poly_set polys;
    poly_set_init(&polys, problem->ring);
    formula_collect(&polys, problem->matrix);
    formula_collect(&polys, problem->assume);
    for (slong block = 0, level = 0; level < problem->count; block++) {
        slong first = level;
        for (slong variable = 0; variable < problem->count; variable++) {
            if (work->block_of[variable] != block)
                continue;
            problem->order[level] = variable;
            problem->blocks[level] = block;
            problem->kinds[level++] = kind_of_block(work, block);
        }
        projection_choose_order(problem->order, first, level, &polys);
    }
    poly_set_clear(&polys);
}

static slong level_of(const prenex *problem, slong variable)
{
    slong level = 0;
    while (problem->order[level] != variable)
        level++;
    return level;
}

static slong top_level(const prenex *problem, const formula *atom)
{
    slong level = problem->count - 1;
    while (fmpz_mpoly_degree_si(atom->poly, problem->order[level], problem->ring->z) < 1)
        level--;
    return level;
}

static bool is_misplaced(const prenex *problem, const formula *atom)
{
    return atom->kind == FORMULA_ROOT && problem->order[top_level(problem, atom)] != atom->variable;
}

/* Moves the variable of a root atom above the others of its polynomial, if their block allows it. */
static void raise_root_variable(void *data, const formula *atom)
{
    prenex *problem = data;
    if (atom->kind != FORMULA_ROOT)
        return;
    problem->fixed = true;
    slong top = top_level(problem, atom);
    for (slong level = level_of(problem, atom->variable);
         level < top && problem->blocks[level] == problem->blocks[top]; level++)
        SLONG_SWAP(problem->order[level], problem->order[level + 1]);
}

/* y REL root(k, p(y)) is: exists z: z = root(k, p(z)) and y REL z, for a z above all other variables. */
static formula *name_root(prenex *problem, const formula *atom, formula_kind kind)
{
    const poly_ring *ring = problem->ring;
    slong named = problem->count++;
    problem->origin[named] = problem->origin[atom->variable];
    problem->order[named] = named;
    problem->kinds[named] = kind;
    problem->blocks[named] = problem->blocks[named - 1] + 2;
    slong *target = array_new(slong, ring->count);
    for (slong i = 0; i < ring->count; i++)
        target[i] = i == atom->variable ? named : i;
    fmpz_mpoly_t poly;
    fmpz_mpoly_t other;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(other, ring->z);
    poly_map(poly, ring, atom->poly, ring, target);
    formula *definition = formula_root(ring, named, RELATION_EQ, atom->root_index, poly);
    fmpz_mpoly_gen(poly, atom->variable, ring->z);
    fmpz_mpoly_gen(other, named, ring->z);
    fmpz_mpoly_sub(poly, poly, other, ring->z);
    formula *comparison = formula_atom(ring, poly, atom->relation);
    fmpz_mpoly_clear(other, ring->z);
    fmpz_mpoly_clear(poly, ring->z);
    flint_free(target);
    return formula_and(definition, comparison);
}

typedef struct {
    prenex *problem;
    bool drops;       /* a misplaced literal becomes true */
    node_map done[2]; /* the second for negated root atoms, so that each atom takes two variables at most */
} root_placement;

static formula *place_roots(root_placement *work, const formula *f)
{
    bool negated = f->kind == FORMULA_NOT;
    const formula *atom = negated ? f->children[0] : f;
    const node_entry *known = node_map_find(work->done + negated, atom);
    if (known != NULL)
        return formula_retain(known->image);
    formula *placed;
    if (atom->count == 0 && !is_misplaced(work->problem, atom)) {
        placed = formula_retain(f);
    } else if (atom->count == 0 && work->drops) {
        placed = formula_constant(f->ring, true);
    } else if (atom->count == 0) {
        formula *named = name_root(work->problem, atom, negated ? FORMULA_FORALL : FORMULA_EXISTS);
        named = negated ? formula_not(named) : named;
        placed = formula_negation_normal(named);
        formula_release(named);
    } else {
        formula **parts = array_new(formula *, f->count);
        for (slong i = 0; i < f->count; i++)
            parts[i] = place_roots(work, f->children[i]);
        placed = formula_join(f->ring, f->kind, parts, f->count);
        flint_free(parts);
    }
    node_map_add(work->done + negated, atom, placed, 0);
    return placed;
}

static void fit_root_atoms(prenex *problem)
{
    for (slong round = 0; round == 0 || (problem->fixed && round < problem->count); round++) {
        formula_visit_atoms(problem->assume, raise_root_variable, problem);
        formula_visit_atoms(problem->matrix, raise_root_variable, problem);
    }
    formula **formulas[] = {&problem->assume, &problem->matrix};
    for (int i = 0; i < 2 && problem->fixed; i++) {
        root_placement work = {.problem = problem, .drops = i == 0};
        formula *placed = place_roots(&work, *formulas[i]);
        node_map_clear(work.done);
        node_map_clear(work.done + 1);
        formula_release(*formulas[i]);
        *formulas[i] = placed;
    }
}

/* Polynomials that vanish wherever `f` differs from `outside`. */
static void implied_equations(poly_set *equations, const formula *f, bool outside)
{
    if (f->kind == FORMULA_ATOM && f->relation == (outside ? RELATION_NE : RELATION_EQ))
        poly_set_insert(equations, f->poly);
    if (f->size > EQUATION_SEARCH_SIZE)
        return;
    for (slong i = 0; f->kind == (outside ? FORMULA_OR : FORMULA_AND) && i < f->count; i++)
        implied_equations(equations, f->children[i], outside);
    if (f->kind != (outside ? FORMULA_AND : FORMULA_OR) || f->count > PRODUCT_LIMIT)
        return;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, f->ring->z);
    fmpz_mpoly_one(product, f->ring->z);
    for (slong i = 0; i < f->count && product->length > 0; i++) {
        poly_set branch;
        poly_set_init(&branch, f->ring);
        implied_equations(&branch, f->children[i], outside);
        if (branch.count == 0)
            fmpz_mpoly_zero(product, f->ring->z);
        else
            fmpz_mpoly_mul(product, product, branch.items, f->ring->z);
        poly_set_clear(&branch);
    }
    poly_set_insert(equations, product);
    fmpz_mpoly_clear(product, f->ring->z);
}

static void find_equations(prenex *problem)
{
    poly_set_init(&problem->equations, problem->ring);
    implied_equations(&problem->equations, problem->matrix, false);
    if (problem->equations.count == 0) {
        implied_equations(&problem->equations, problem->matrix, true);
        problem->outside = problem->equations.count > 0;
    }
    implied_equations(&problem->equations, problem->assume, false);
}

static void allocate(prenex *problem, renaming *work, const formula *input, const formula *assume)
{
    const poly_ring *source = input->ring;
    bool *used = array_new(bool, source->count);
    formula_mark_free(used, input);
    formula_mark_free(used, assume);
    slong size = count_binders(input);
    for (slong i = 0; i < source->count; i++)
        size += used[i];
    *problem = (prenex){.ring = ring_new(size, NULL),
                        .origin = array_new(slong, size),
                        .order = array_new(slong, size),
                        .blocks = array_new(slong, size),
                        .kinds = array_new(formula_kind, size)};
    *work = (renaming){problem, array_new(slong, source->count), array_new(slong, size), FORMULA_EXISTS};
    for (slong i = 0; i < source->count; i++) {
        work->target[i] = used[i] ? problem->count : -1;
        if (used[i])
            problem->origin[problem->count++] = i;
    }
    problem->free_count = problem->count;
    flint_free(used);
}

void prenex_init(prenex *problem, const formula *input, const formula *assume)
{
    formula *normal = formula_negation_normal(input);
    formula *assumed = assume != NULL ? formula_negation_normal(assume) : formula_constant(input->ring, true);
    renaming work;
    allocate(problem, &work, normal, assumed);
    problem->assume = formula_map(assumed, problem->ring, work.target);
    problem->matrix = strip(&work, normal, 1);
    for (const formula *f = normal; is_quantifier(f) && f->kind == normal->kind; f = f->children[0])
        problem->leading_count++;
    order_by_block(problem, &work);
    fit_root_atoms(problem);
    find_equations(problem);
    flint_free(work.block_of);
    flint_free(work.target);
    formula_release(assumed);
    formula_release(normal);
}

void prenex_clear(prenex *problem)
{
    poly_set_clear(&problem->equations);
    formula_release(problem->assume);
    formula_release(problem->matrix);
    flint_free(problem->kinds);
    flint_free(problem->blocks);
    flint_free(problem->order);
    flint_free(problem->origin);
    ring_release(problem->ring);
}
