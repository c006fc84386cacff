/* A lattice Boltzmann scheme collides and then streams: G = D C, where D is a diagonal of waves and C is real
 * and has none. Suppose that h[i] C[i][j] = h[j] C[j][i] for some functions h of the parameters. Then the
 * product of C around any cycle is the same in both senses. At a point where no C[i][j] C[j][i] is negative,
 * an entry whose partner is zero is therefore in no cycle that counts, and without such entries a positive
 * diagonal matrix makes C symmetric. That commutes with D, which is unitary, so no frequency has a larger
 * spectral radius than zero. */
#include "stability/read/structure.h"

/* Divides each row, or each column, by the waves of its first entry. Whether that leaves none. */
static bool remove_streaming(fraction_matrix *c, bool by_rows, system_reader *reader)
{
    const rq_system *system = reader->system;
    const poly_ring *ring = system->ring;
    fraction *wave = fractions_new(1, reader);
    bool plain = true;
    for (slong line = 0; line < c->rows && plain; line++) {
        fraction *start = c->entries + (by_rows ? line * c->rows : line);
        slong step = by_rows ? 1 : c->rows;
        slong first = 0;
        while (first + 1 < c->rows && fraction_is_zero(start + first * step))
            first++;
        for (slong k = 0; k < system->frequencies && !fraction_is_zero(start + first * step); k++) {
            slong v = system_wave(system, k);
            fraction_set_power(wave, v,
                               fmpq_mpoly_degree_si(start[first * step].below, v, ring->q) -
                                   fmpq_mpoly_degree_si(start[first * step].above, v, ring->q),
                               reader);
            for (slong i = first; i < c->rows && plain; i++)
                plain = fraction_multiply(start + i * step, wave, reader) == RQ_OK;
        }
        for (slong i = 0; i < c->rows; i++)
            plain &= fraction_is_real_constant(start + i * step, reader);
    }
    fractions_free(wave, 1, reader);
    return plain;
}

/* Gives j a weight from that of i if it has none, and else compares. No weight that is given is zero. */
static bool balance(fraction *weights, slong i, slong j, const fraction_matrix *c, system_reader *reader)
{
    const fraction *forth = c->entries + i * c->rows + j;
    const fraction *back = c->entries + j * c->rows + i;
    if (fraction_is_zero(forth) || fraction_is_zero(back))
        return fraction_is_zero(forth) && fraction_is_zero(back);
    fraction *weight = fractions_new(1, reader);
    fraction_set(weight, back, reader);
    fmpq_mpoly_swap(weight->above, weight->below, reader->system->ring->q);
    bool balanced = fraction_reduce(weight, reader) == RQ_OK &&
                    fraction_multiply(weight, forth, reader) == RQ_OK &&
                    fraction_multiply(weight, weights + i, reader) == RQ_OK;
    if (fraction_is_zero(weights + j))
        fraction_set(weights + j, weight, reader);
    fraction_negate(weight, reader);
    balanced = balanced && fraction_add(weight, weights + j, reader) == RQ_OK && fraction_is_zero(weight);
    fractions_free(weight, 1, reader);
    return balanced;
}

static bool is_reversible(const fraction_matrix *c, system_reader *reader)
{
    fraction *weights = fractions_new(c->rows, reader);
    bool visited[SYSTEM_MOST_EQUATIONS] = {false};
    bool reversible = true;
    for (slong turn = 0; turn < c->rows && reversible; turn++) {
        slong i = -1;
        for (slong k = 0; k < c->rows; k++)
            i = !visited[k] && (i < 0 || fraction_is_zero(weights + i)) ? k : i;
        visited[i] = true;
        if (fraction_is_zero(weights + i))
            fraction_set_si(weights + i, 1, 1, reader);
        for (slong j = 0; j < c->rows && reversible; j++)
            reversible = visited[j] || balance(weights, i, j, c, reader);
    }
    fractions_free(weights, c->rows, reader);
    return reversible;
}

static formula *signs_agree(const fraction_matrix *c, const poly_ring *ring)
{
    poly_set products;
    fmpz_mpoly_t parts[3];
    poly_set_init(&products, ring);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    formula *agree = formula_constant(ring, true);
    for (slong at = 0; at < c->rows * c->rows; at++) {
        slong mirror = at % c->rows * c->rows + at / c->rows;
        fmpz_mpoly_one(parts[0], ring->z);
        for (int i = 0; i < 2 && mirror < at; i++) {
            fraction_split(parts[1], parts[2], c->entries + (i == 0 ? at : mirror), ring);
            fmpz_mpoly_mul(parts[0], parts[0], parts[1], ring->z);
            fmpz_mpoly_mul(parts[0], parts[0], parts[2], ring->z);
        }
        poly_remove_content(parts[0], ring);
        if (poly_set_find(&products, parts[0]) >= 0)
            continue;
        poly_set_append(&products, parts[0]);
        agree = formula_and(agree, formula_atom(ring, parts[0], RELATION_GE));
    }
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    poly_set_clear(&products);
    return agree;
}

void structure_read_lattice(const fraction_matrix *step, system_reader *reader)
{
    rq_system *system = reader->system;
    fraction_matrix collision = {0};
    bool found = false;
    for (int by_rows = 1; by_rows >= 0 && !found && step->rows > 1 && system->frequencies > 0; by_rows--) {
        fraction_matrix_set(&collision, step, reader);
        found = remove_streaming(&collision, by_rows, reader) && is_reversible(&collision, reader);
    }
    if (found) {
        formula_release(system->worst_at_zero);
        system->worst_at_zero = signs_agree(&collision, system->ring);
    }
    fraction_matrix_reset(&collision, 0, 0, reader);
}
