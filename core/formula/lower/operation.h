/* Quotients, roots, maxima and signs inside one comparison. While a term is expanded, each stands as a
 * variable of its own. The comparison then becomes sign conditions on polynomials without these variables, so
 * a formula gains neither a name nor a quantifier. Private to core/formula. */
#ifndef FORMULA_LOWER_OPERATION_H
#define FORMULA_LOWER_OPERATION_H

#include "formula/expansion.h"
#include "formula/formula.h"
#include "formula/limits.h"

typedef enum {
    OPERATION_INVERSE,
    OPERATION_ROOT, /* the real root of a prime order; a square root is not negative */
    OPERATION_MAXIMUM,
    OPERATION_SIGN
} operation_kind;

/* The operands are polynomials in the text's variables and in earlier operations. */
typedef struct {
    operation_kind kind;
    slong order;
    slong count;
    fmpq_mpoly_struct *operands;
} operation;

/* Operation i is variable `first` + i of the budget's ring. */
typedef struct {
    expansion *budget;
    slong first, count;
    operation items[LIMIT_OPERATIONS];
    uint64_t used;        /* the operations written in the current term, even if they have cancelled */
    unsigned char *signs; /* for each variable, the `relation` to 0 that the enclosing conjunctions give it */
} operation_stack;

/* `count` zero polynomials. */
fmpq_mpoly_struct *polynomials_new(slong count, const poly_ring *ring);
void polynomials_free(fmpq_mpoly_struct *items, slong count, const poly_ring *ring);
void polynomial_coefficient(fmpq_mpoly_t out, const fmpq_mpoly_t poly, slong variable, slong degree,
                            const poly_ring *ring);
/* Whether factoring it, which cannot be interrupted, is sure to be quick. */
bool polynomial_is_small(const fmpq_mpoly_t poly, const poly_ring *ring);
/* Puts `value` in the place of variable^order, as often as it goes. */
rq_status polynomial_replace_power(fmpq_mpoly_t poly, slong variable, slong order, const fmpq_mpoly_t value,
                                   expansion *budget);
/* Puts 1/value in the place of the variable, and multiplies by the power of `value` that clears it. */
rq_status polynomial_replace_inverse(fmpq_mpoly_t poly, slong variable, const fmpq_mpoly_t value,
                                     expansion *budget);

/* Forgets all but the first `count` operations. */
void operations_truncate(operation_stack *stack, slong count);

/* Sets `out`, which may be an operand, to the variable of this operation. Equal operations share one. */
rq_status operations_push(fmpq_mpoly_t out, operation_stack *stack, operation wanted);

/* Narrows `signs` by the bounds on single variables that `f` asserts. */
void operations_learn(operation_stack *stack, const formula *f);

/* The two halves of a comparison, each right wherever `signs` are. The first says that the operations in
 * `used` are defined; where they are, the second says what `f` does, with no operation's variable. */
rq_status operations_defined(formula **out, operation_stack *stack);
rq_status operations_remove(formula **out, operation_stack *stack, const formula *f);

#endif
