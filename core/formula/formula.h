/* First-order formulas over the reals. A formula never changes; its nodes are shared by counting
 * references, safely between threads, so it is a graph and a node may have several parents.
 *
 * A function that takes `formula *` consumes that reference; one that takes `const formula *` borrows.
 * Every returned formula is a new reference. All parts of a formula have the same ring. */
#ifndef FORMULA_FORMULA_H
#define FORMULA_FORMULA_H

#include "base/poly_set.h"
#include "realqe/formula.h"

/* A relation is the set of signs that satisfy it. */
typedef enum {
    RELATION_NEVER = 0,
    RELATION_LT = 1,
    RELATION_EQ = 2,
    RELATION_LE = 3,
    RELATION_GT = 4,
    RELATION_NE = 5,
    RELATION_GE = 6,
    RELATION_ALWAYS = 7,
} relation;

static inline relation relation_of_sign(int sign)
{
    return sign < 0 ? RELATION_LT : sign == 0 ? RELATION_EQ : RELATION_GT;
}

static inline bool relation_holds(relation r, int sign)
{
    return (r & relation_of_sign(sign)) != 0;
}

static inline relation relation_negate(relation r)
{
    return (relation)(r ^ RELATION_ALWAYS);
}

/* The relation that -p satisfies where p satisfies `r`. */
static inline relation relation_mirror(relation r)
{
    return (relation)((r & RELATION_EQ) | ((r & RELATION_LT) << 2) | ((r & RELATION_GT) >> 2));
}

typedef enum {
    FORMULA_FALSE,
    FORMULA_TRUE,
    FORMULA_ATOM, /* poly REL 0; poly is primitive, not constant, with a positive leading coefficient */
    FORMULA_ROOT, /* variable REL root(root_index, poly); false where poly has no such root, so that
                   * its negation is not the atom with the opposite relation */
    FORMULA_NOT,
    FORMULA_AND, /* two or more children, none a constant or of the same kind */
    FORMULA_OR,
    FORMULA_IFF,
    FORMULA_EXISTS, /* binds `variable` in its one child; an inner quantifier may shadow it */
    FORMULA_FORALL,
} formula_kind;

/* The public rq_formula is this same type. */
typedef struct rq_formula {
    formula_kind kind;
    const poly_ring *ring;
    fmpz_mpoly_t poly;
    relation relation;
    slong variable;
    slong root_index; /* counts distinct real roots from 1, upward */
    slong count;
    struct rq_formula **children;
    bool quantified; /* a quantifier lies at or below this node */
    slong depth;     /* 0 for an atom */
    double size;     /* the number of nodes that it would have as a tree */
    atomic_long references;
} formula;

formula *formula_retain(const formula *f);
/* Takes NULL too. */
void formula_release(formula *f);

/* The constructors fold constants, flatten, and turn a negated atom into an atom. */
formula *formula_constant(const poly_ring *ring, bool truth);
formula *formula_atom(const poly_ring *ring, const fmpz_mpoly_t poly, relation r);
formula *formula_rational_atom(const poly_ring *ring, const fmpq_mpoly_t poly, relation r);
formula *formula_root(const poly_ring *ring, slong variable, relation r, slong index,
                      const fmpz_mpoly_t poly);
formula *formula_not(formula *f);
formula *formula_and(formula *left, formula *right);
formula *formula_or(formula *left, formula *right);
formula *formula_implies(formula *left, formula *right);
formula *formula_iff(formula *left, formula *right);
/* FORMULA_AND or FORMULA_OR of any number of parts. Consumes the parts, not the array. */
formula *formula_join(const poly_ring *ring, formula_kind kind, formula *const *parts, slong count);
/* FORMULA_EXISTS or FORMULA_FORALL. */
formula *formula_quantify(formula_kind kind, slong variable, formula *body);

/* The same formula from atoms, and, or and quantifiers, with `not` only on root atoms. */
formula *formula_negation_normal(const formula *f);
/* The same formula in another ring; `target` as for poly_map, and no variable that occurs maps to -1. */
formula *formula_map(const formula *f, const poly_ring *to, const slong *target);

/* Puts the image of each atom and root atom, a formula of the same ring, in its place. */
typedef formula *formula_atom_image(void *data, const formula *atom);
formula *formula_replace_atoms(const formula *f, formula_atom_image *image, void *data);

/* Calls `visit` once for each atom node and root atom node. */
typedef void formula_atom_visit(void *data, const formula *atom);
void formula_visit_atoms(const formula *f, formula_atom_visit *visit, void *data);

bool formula_has_quantifier(const formula *f);
/* Sets used[i] for each free variable i, and leaves the other entries alone. */
void formula_mark_free(bool *used, const formula *f);
/* Inserts the polynomial of every atom and root atom. */
void formula_collect(poly_set *polys, const formula *f);

/* The truth of a formula without quantifiers, given that of its atoms and root atoms. */
typedef bool formula_atom_truth(void *data, const formula *atom);
bool formula_evaluate(const formula *f, formula_atom_truth *truth, void *data);
/* The same at a rational point, which has a coordinate for each variable of the ring. */
bool formula_holds_at(const formula *f, const fmpq *point);

#endif
