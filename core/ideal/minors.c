/* Minors of a Jacobian matrix by Laplace expansion. The minors of the first k chosen rows, one for each
 * set of k columns, are computed once and serve every way to choose the remaining rows. */
#include "base/array.h"
#include "ideal/ideal.h"

enum { LEVEL_LIMIT = 1 << 20 };

typedef struct {
    poly_set entries; /* by rows */
    slong row_count;
    slong column_count;
    slong size;
    slong *binomials; /* n choose k at n * (size + 1) + k, at most LEVEL_LIMIT */
    poly_set *minors;
    rq_context *context;
} expansion;

static slong binomial(const expansion *state, slong n, slong k)
{
    return state->binomials[n * (state->size + 1) + k];
}

/* Returns whether every level is small enough to hold. */
static bool tabulate_binomials(expansion *state)
{
    slong width = state->size + 1;
    slong largest = 1;
    state->binomials = array_new(slong, (state->column_count + 1) * width);
    for (slong n = 0; n <= state->column_count; n++) {
        state->binomials[n * width] = 1;
        for (slong k = 1; n > 0 && k < width; k++) {
            slong sum = binomial(state, n - 1, k - 1) + binomial(state, n - 1, k);
            state->binomials[n * width + k] = FLINT_MIN(sum, LEVEL_LIMIT);
            largest = FLINT_MAX(largest, sum);
        }
    }
    return largest < LEVEL_LIMIT;
}

/* Sets of columns are in colexicographic order, where {c_0 < c_1 < ...} has the rank
 * sum of (c_i choose i + 1). */
static void next_columns(slong *columns, slong count)
{
    slong i = 0;
    for (; i + 1 < count && columns[i] + 1 == columns[i + 1]; i++)
        columns[i] = i;
    columns[i]++;
}

static slong rank_without(const expansion *state, const slong *columns, slong count, slong omitted)
{
    slong rank = 0;
    for (slong i = 0; i < count; i++)
        rank += i == omitted ? 0 : binomial(state, columns[i], i + (i < omitted));
    return rank;
}

/* The minors of size `count` whose last row is `row`, from those one smaller. */
static rq_status add_row(poly_set *larger, const poly_set *smaller, const expansion *state, slong row,
                         slong count)
{
    const fmpz_mpoly_ctx_struct *z = larger->ring->z;
    const fmpz_mpoly_struct *entries = state->entries.items + row * state->column_count;
    slong *columns = array_new(slong, count);
    for (slong i = 0; i < count; i++)
        columns[i] = i;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, z);
    rq_status status = RQ_OK;
    for (slong left = binomial(state, state->column_count, count); left > 0 && status == RQ_OK; left--) {
        fmpz_mpoly_struct *minor = poly_set_push(larger);
        for (slong i = 0; i < count && status == RQ_OK; i++) {
            fmpz_mpoly_mul(product, entries + columns[i],
                           smaller->items + rank_without(state, columns, count, i), z);
            fmpz_mpoly_sub(minor, product, minor, z);
            status = context_poll(state->context);
        }
        next_columns(columns, count);
    }
    fmpz_mpoly_clear(product, z);
    flint_free(columns);
    return status;
}

static rq_status expand(const expansion *state, const poly_set *level, slong chosen, slong next_row)
{
    for (slong i = 0; chosen == state->size && i < level->count; i++)
        if (level->items[i].length > 0)
            poly_set_append(state->minors, level->items + i);
    rq_status status = RQ_OK;
    slong missing = state->size - chosen;
    for (slong row = next_row; missing > 0 && row + missing <= state->row_count && status == RQ_OK; row++) {
        poly_set larger;
        poly_set_init(&larger, level->ring);
        status = add_row(&larger, level, state, row, chosen + 1);
        if (status == RQ_OK)
            status = expand(state, &larger, chosen + 1, row + 1);
        poly_set_clear(&larger);
    }
    return status;
}

rq_status ideal_jacobian_minors(poly_set *minors, const poly_set *polys, const bool *variables, slong size,
                                rq_context *context)
{
    const poly_ring *ring = polys->ring;
    expansion state = {.row_count = polys->count, .size = size, .minors = minors, .context = context};
    for (slong v = 0; v < ring->count; v++)
        state.column_count += variables == NULL || variables[v];
    if (size > FLINT_MIN(state.row_count, state.column_count))
        return RQ_OK;

    poly_set empty_minor;
    poly_set_init(&empty_minor, ring);
    fmpz_mpoly_one(poly_set_push(&empty_minor), ring->z);
    poly_set_init(&state.entries, ring);
    for (slong i = 0; i < polys->count; i++)
        for (slong v = 0; v < ring->count; v++)
            if (variables == NULL || variables[v])
                fmpz_mpoly_derivative(poly_set_push(&state.entries), polys->items + i, v, ring->z);
    rq_status status = tabulate_binomials(&state)
                           ? expand(&state, &empty_minor, 0, 0)
                           : context_fail(context, RQ_UNSUPPORTED, "a Jacobian matrix has too many minors");
    flint_free(state.binomials);
    poly_set_clear(&state.entries);
    poly_set_clear(&empty_minor);
    return status;
}
