/* Sign symmetries, found by linear algebra over GF(2) on the parities of exponents. An unknown bit says
 * whether a fibre variable is negated; the top bit of a row is its right-hand side. */
#include "qe/vqe/problem.h"

#include "base/array.h"

enum { RIGHT_SIDE = FLINT_BITS - 1 };

static ulong parity_row(const fmpz_mpoly_t poly, slong term, slong parameter, const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    ulong row = (fmpz_mpoly_get_term_var_exp_ui(poly, term, parameter, ring->z) & 1) << RIGHT_SIDE;
    for (slong i = piece->parameters; i < ring->count; i++)
        row |= (fmpz_mpoly_get_term_var_exp_ui(poly, term, i, ring->z) & 1) << (i - piece->parameters);
    return row;
}

/* Each inequality must stay as it is; an equation may change sign. */
static bool piece_is_even(const vqe_piece *piece, slong parameter)
{
    if (piece->equations.ring->count - piece->parameters > RIGHT_SIDE)
        return false;
    ulong pivots[FLINT_BITS] = {0};
    const poly_set *sets[] = {&piece->equations, &piece->strict, &piece->weak};
    for (int k = 0; k < 3; k++) {
        for (const fmpz_mpoly_struct *poly = sets[k]->items; poly < sets[k]->items + sets[k]->count; poly++) {
            ulong offset = k == 0 ? parity_row(poly, 0, parameter, piece) : 0;
            for (slong term = 0; term < poly->length; term++) {
                ulong row = parity_row(poly, term, parameter, piece) ^ offset;
                while (row != 0 && pivots[__builtin_ctzl(row)] != 0)
                    row ^= pivots[__builtin_ctzl(row)];
                if (row != 0)
                    pivots[__builtin_ctzl(row)] = row;
            }
        }
    }
    return pivots[RIGHT_SIDE] == 0;
}

static void unfold_odd(void *data, const formula *atom)
{
    bool *folded = data;
    for (slong i = 0; i < atom->ring->count; i++) {
        for (slong term = 0; term < atom->poly->length; term++)
            folded[i] =
                folded[i] && fmpz_mpoly_get_term_var_exp_si(atom->poly, term, i, atom->ring->z) % 2 == 0;
    }
}

void vqe_problem_symmetries(bool *folded, const vqe_problem *problem)
{
    for (slong i = 0; i < problem->parameters->count; i++) {
        folded[i] = true;
        for (slong k = 0; k < problem->count; k++)
            folded[i] = folded[i] && piece_is_even(problem->pieces + k, i);
    }
    for (slong k = 0; k < problem->count; k++)
        formula_visit_atoms(problem->pieces[k].guard, unfold_odd, folded);
}
