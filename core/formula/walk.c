/* Questions about a formula, and rewritings of it, that visit each of its parts. A node with several parents
 * is visited once. */
#include "formula/formula.h"

#include "base/array.h"
#include "formula/node_map.h"
#include "formula/root_atom.h"

static bool is_quantifier(const formula *f)
{
    return f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL;
}

/* Only a node with several references can be met twice, so the others are not recorded. */
static bool is_shared(const formula *f)
{
    return atomic_load_explicit(&((formula *)f)->references, memory_order_relaxed) > 1;
}

static formula *normal(const formula *f, bool negated, node_map seen[2]);

static formula *normal_of_compound(const formula *f, bool negated, node_map seen[2])
{
    if (is_quantifier(f)) {
        formula_kind kind = (f->kind == FORMULA_EXISTS) != negated ? FORMULA_EXISTS : FORMULA_FORALL;
        return formula_quantify(kind, f->variable, normal(f->children[0], negated, seen));
    }
    if (f->kind == FORMULA_IFF)
        return formula_or(
            formula_and(normal(f->children[0], false, seen), normal(f->children[1], negated, seen)),
            formula_and(normal(f->children[0], true, seen), normal(f->children[1], !negated, seen)));
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = normal(f->children[i], negated, seen);
    formula *joined = formula_join(f->ring, (f->kind == FORMULA_AND) != negated ? FORMULA_AND : FORMULA_OR,
                                   parts, f->count);
    flint_free(parts);
    return joined;
}

static formula *normal(const formula *f, bool negated, node_map seen[2])
{
    if (f->kind == FORMULA_NOT)
        return normal(f->children[0], !negated, seen);
    if (f->count == 0)
        return negated ? formula_not(formula_retain(f)) : formula_retain(f);
    const node_entry *known = node_map_find(&seen[negated], f);
    if (known != NULL)
        return formula_retain(known->image);
    formula *image = normal_of_compound(f, negated, seen);
    if (is_shared(f) || f->kind == FORMULA_IFF)
        node_map_add(&seen[negated], f, image, 0);
    return image;
}

formula *formula_negation_normal(const formula *f)
{
    node_map seen[2] = {{0}};
    formula *image = normal(f, false, seen);
    node_map_clear(&seen[0]);
    node_map_clear(&seen[1]);
    return image;
}

typedef struct {
    const poly_ring *to;
    const slong *target;
    formula_atom_image *image;
    void *data;
    node_map seen;
} rewriting;

static slong map_variable(const formula *f, const rewriting *rule)
{
    return rule->target != NULL ? rule->target[f->variable]
                                : ring_find(rule->to, f->ring->names[f->variable]);
}

static formula *rewrite(const formula *f, rewriting *rule);

static formula *rewrite_node(const formula *f, rewriting *rule)
{
    if (f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE)
        return formula_constant(rule->to, f->kind == FORMULA_TRUE);
    if (f->count == 0)
        return rule->image(rule->data, f);
    if (is_quantifier(f))
        return formula_quantify(f->kind, map_variable(f, rule), rewrite(f->children[0], rule));
    if (f->kind == FORMULA_NOT)
        return formula_not(rewrite(f->children[0], rule));
    if (f->kind == FORMULA_IFF) {
        formula *left = rewrite(f->children[0], rule);
        return formula_iff(left, rewrite(f->children[1], rule));
    }
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = rewrite(f->children[i], rule);
    formula *joined = formula_join(rule->to, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

static formula *rewrite(const formula *f, rewriting *rule)
{
    const node_entry *known = node_map_find(&rule->seen, f);
    if (known != NULL)
        return formula_retain(known->image);
    bool shared = is_shared(f);
    formula *image = rewrite_node(f, rule);
    if (shared)
        node_map_add(&rule->seen, f, image, 0);
    return image;
}

formula *formula_replace_atoms(const formula *f, formula_atom_image *image, void *data)
{
    rewriting rule = {.to = f->ring, .image = image, .data = data};
    formula *rewritten = rewrite(f, &rule);
    node_map_clear(&rule.seen);
    return rewritten;
}

static formula *map_atom(void *data, const formula *f)
{
    const rewriting *rule = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, rule->to->z);
    poly_map(poly, rule->to, f->poly, f->ring, rule->target);
    formula *mapped = f->kind == FORMULA_ATOM
                          ? formula_atom(rule->to, poly, f->relation)
                          : formula_root(rule->to, map_variable(f, rule), f->relation, f->root_index, poly);
    fmpz_mpoly_clear(poly, rule->to->z);
    return mapped;
}

formula *formula_map(const formula *f, const poly_ring *to, const slong *target)
{
    rewriting rule = {.to = to, .target = target, .image = map_atom, .data = &rule};
    formula *mapped = rewrite(f, &rule);
    node_map_clear(&rule.seen);
    return mapped;
}

bool formula_has_quantifier(const formula *f)
{
    return f->quantified;
}

static bool first_visit(node_map *seen, const formula *f)
{
    if (node_map_find(seen, f) != NULL)
        return false;
    if (is_shared(f))
        node_map_add(seen, f, NULL, 0);
    return true;
}

static void visit_atoms(const formula *f, formula_atom_visit *visit, void *data, node_map *seen)
{
    if (!first_visit(seen, f))
        return;
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT)
        visit(data, f);
    for (slong i = 0; i < f->count; i++)
        visit_atoms(f->children[i], visit, data, seen);
}

void formula_visit_atoms(const formula *f, formula_atom_visit *visit, void *data)
{
    node_map seen = {0};
    visit_atoms(f, visit, data, &seen);
    node_map_clear(&seen);
}

/* A node may lie both inside and outside a quantifier, so each scope has its own record of visits. */
static void mark_free(bool *used, const formula *f, node_map *seen)
{
    if (!first_visit(seen, f))
        return;
    if (is_quantifier(f)) {
        bool outside = used[f->variable];
        formula_mark_free(used, f->children[0]);
        used[f->variable] = outside;
        return;
    }
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT)
        poly_mark_variables(used, f->poly, f->ring);
    for (slong i = 0; i < f->count; i++)
        mark_free(used, f->children[i], seen);
}

void formula_mark_free(bool *used, const formula *f)
{
    node_map seen = {0};
    mark_free(used, f, &seen);
    node_map_clear(&seen);
}

static void collect_atom(void *polys, const formula *atom)
{
    poly_set_insert(polys, atom->poly);
}

void formula_collect(poly_set *polys, const formula *f)
{
    formula_visit_atoms(f, collect_atom, polys);
}

/* `seen` is NULL where the formula is small enough to walk as a tree. */
static bool evaluate(const formula *f, formula_atom_truth *truth, void *data, node_map *seen)
{
    const node_entry *known = seen != NULL ? node_map_find(seen, f) : NULL;
    if (known != NULL)
        return known->number != 0;
    bool decisive = f->kind == FORMULA_OR || f->kind == FORMULA_FALSE;
    bool value = !decisive;
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT) {
        value = truth(data, f);
    } else if (f->kind == FORMULA_NOT) {
        value = !evaluate(f->children[0], truth, data, seen);
    } else if (f->kind == FORMULA_IFF) {
        value = evaluate(f->children[0], truth, data, seen);
        value = value == evaluate(f->children[1], truth, data, seen);
    } else {
        for (slong i = 0; i < f->count && value != decisive; i++)
            value = evaluate(f->children[i], truth, data, seen);
    }
    if (seen != NULL && is_shared(f))
        node_map_add(seen, f, NULL, value);
    return value;
}

bool formula_evaluate(const formula *f, formula_atom_truth *truth, void *data)
{
    if (f->size < 1000)
        return evaluate(f, truth, data, NULL);
    node_map seen = {0};
    bool value = evaluate(f, truth, data, &seen);
    node_map_clear(&seen);
    return value;
}

static bool atom_holds_at(void *point, const formula *atom)
{
    if (atom->kind == FORMULA_ROOT)
        return root_atom_holds_at(atom, point);
    return relation_holds(atom->relation, poly_sign_at(atom->poly, point, atom->ring));
}

bool formula_holds_at(const formula *f, const fmpq *point)
{
    return formula_evaluate(f, atom_holds_at, (void *)point);
}
