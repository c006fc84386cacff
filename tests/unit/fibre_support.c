/* Fibres are decided by the planner's methods for sentences, which share no boundary with what is tested. */
#include "unit/fibre_support.h"

#include "base/array.h"
#include "formula/parse.h"
#include "qe/block.h"
#include "qe/planner/planner.h"
#include "unit/unit.h"

formula *parse_formula(const char *text, rq_context *context)
{
    formula *f = NULL;
    if (formula_parse(&f, text, context) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
    return f;
}

typedef struct {
    const fmpq *point;
    const bool *fixed;
} assignment;

static formula *specialize_atom(void *data, const formula *atom)
{
    const assignment *at = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    for (slong i = 0; i < atom->ring->count; i++) {
        if (at->fixed[i])
            poly_specialize(poly, poly, i, at->point + i, atom->ring);
    }
    formula *special = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return special;
}

formula *formula_on_fibre(const formula *f, const bool *fixed, const fmpq *point)
{
    return formula_replace_atoms(f, specialize_atom, &(assignment){point, fixed});
}

void choose_test_point(fmpq *point, slong count, int round, rq_context *context)
{
    slong denominator = round % 2 == 0 ? 2 : 7;
    for (slong i = 0; i < count; i++)
        fmpq_set_si(point + i, (slong)n_randint(context->random, 4 * denominator + 1) - 2 * denominator,
                    denominator);
}

bool is_exceptional(const poly_set *exceptional, const fmpq *point)
{
    bool excused = false;
    for (slong i = 0; i < exceptional->count; i++)
        excused = excused || poly_sign_at(exceptional->items + i, point, exceptional->ring) == 0;
    return excused;
}

void check_points(const char *text, const formula *input, const formula *answer, const poly_set *exceptional,
                  rq_equivalence equivalence, rq_context *context)
{
    const poly_ring *ring = input->ring;
    fmpq *point = _fmpq_vec_init(ring->count);
    bool *is_free = qe_free_variables(input);
    assert_true(equivalence != RQ_EXACT || exceptional->count == 0);
    for (int round = 0; round < 16; round++) {
        choose_test_point(point, ring->count, round, context);
        formula *sentence = formula_on_fibre(input, is_free, point);
        bool truth = false;
        assert_int_equal(qe_decide(&truth, NULL, sentence, context), RQ_OK);
        formula_release(sentence);
        bool claimed = formula_holds_at(answer, point);
        if (claimed != truth &&
            !(is_exceptional(exceptional, point) && (equivalence == RQ_ALMOST || !claimed)))
            fail_msg("wrong answer for %s", text);
    }
    flint_free(is_free);
    _fmpq_vec_clear(point, ring->count);
}

long test_rounds(long usual)
{
    const char *wanted = getenv("REALQE_TEST_ROUNDS");
    return wanted != NULL ? strtol(wanted, NULL, 10) : usual;
}
