/* Kernels by elimination in ball arithmetic, and signatures by Gershgorin's theorem. */
#include "roadmap/morse/inertia.h"

typedef struct {
    int count;
    int size;
    ball_matrix factors;         /* each row as a combination of the original ones */
    int pivot_of[MAX_UNKNOWNS];  /* by row: its column, or -1 */
    bool is_pivot[MAX_UNKNOWNS]; /* by column */
} reduction;

static void subtract_row(ball *target, ball factor, const ball *source, int size)
{
    for (int i = 0; i < size; i++)
        target[i] = ball_add_product(target[i], ball_negate(factor), source[i]);
}

static bool reduce_once(reduction *work, ball_matrix rows)
{
    int row = -1;
    int column = -1;
    double best = 0;
    for (int i = 0; i < work->count; i++) {
        for (int j = 0; j < work->size && work->pivot_of[i] < 0; j++) {
            if (!work->is_pivot[j] && ball_least_magnitude(rows[i][j]) > best) {
                best = ball_least_magnitude(rows[i][j]);
                row = i;
                column = j;
            }
        }
    }
    if (row < 0)
        return false;
    work->pivot_of[row] = column;
    work->is_pivot[column] = true;
    for (int i = 0; i < work->count; i++) {
        if (i == row)
            continue;
        ball factor = ball_mul(rows[i][column], ball_invert(rows[row][column]));
        subtract_row(rows[i], factor, rows[row], work->size);
        subtract_row(work->factors[i], factor, work->factors[row], work->count);
        rows[i][column] = ball_exact(0);
    }
    return true;
}

static bool read_kernel(subspace *kernel, const reduction *work, ball_matrix rows)
{
    kernel->size = work->size;
    kernel->dimension = 0;
    for (int column = 0; column < work->size; column++) {
        if (work->is_pivot[column])
            continue;
        ball *vector = kernel->basis[kernel->dimension++];
        for (int j = 0; j < work->size; j++)
            vector[j] = ball_exact(j == column);
        for (int i = 0; i < work->count; i++) {
            int pivot = work->pivot_of[i];
            if (pivot >= 0 && ball_sign(rows[i][pivot]) == 0)
                return false;
            if (pivot >= 0)
                vector[pivot] = ball_negate(ball_mul(rows[i][column], ball_invert(rows[i][pivot])));
        }
    }
    return true;
}

int subspace_kernel(subspace *kernel, ball *relation, ball_matrix rows, int count, int rank, int size)
{
    reduction work = {.count = count, .size = size};
    for (int i = 0; i < count; i++) {
        work.pivot_of[i] = -1;
        work.factors[i][i] = ball_exact(1);
    }
    for (int i = 0; i < rank; i++)
        if (!reduce_once(&work, rows))
            return -1;
    int spare = 0;
    while (spare < count && work.pivot_of[spare] >= 0)
        spare++;
    for (int i = 0; relation != NULL && spare < count && i < count; i++)
        relation[i] = work.factors[spare][i];
    return read_kernel(kernel, &work, rows) ? spare : -1;
}

ball form_product(ball_matrix form, const ball *left, const ball *right, int size)
{
    ball sum = ball_exact(0);
    for (int i = 0; i < size; i++) {
        ball row = ball_exact(0);
        for (int j = 0; j < size; j++)
            row = ball_add_product(row, form[i][j], right[j]);
        sum = ball_add_product(sum, left[i], row);
    }
    return sum;
}

static ball entry(const subspace *space, ball_matrix form, int i, int j)
{
    return form_product(form, space->basis[i], space->basis[j], space->size);
}

static void rotate_basis(subspace *space, ball_matrix form)
{
    matrix rough;
    matrix vectors;
    ball_matrix rotated = {{{0, 0}}};
    for (int i = 0; i < space->dimension; i++)
        for (int j = 0; j <= i; j++)
            rough[i][j] = rough[j][i] = entry(space, form, i, j).mid;
    dense_diagonalize(vectors, rough, space->dimension);
    for (int i = 0; i < space->dimension; i++)
        for (int j = 0; j < space->dimension; j++)
            subtract_row(rotated[i], ball_exact(-vectors[i][j]), space->basis[j], space->size);
    memcpy(space->basis, rotated, sizeof rotated);
}

/* A form whose scaled diagonal dominates is nondegenerate, so the new vectors are a basis too. */
int subspace_diagonalize(subspace *space, ball_matrix form)
{
    double scale[MAX_UNKNOWNS];
    int negative = 0;
    rotate_basis(space, form);
    for (int i = 0; i < space->dimension; i++) {
        ball diagonal = entry(space, form, i, i);
        space->signs[i] = ball_sign(diagonal);
        if (space->signs[i] == 0)
            return -1;
        negative += space->signs[i] < 0;
        scale[i] = sqrt(ball_least_magnitude(diagonal));
    }
    for (int i = 0; i < space->dimension; i++) {
        double rest = 0;
        for (int j = 0; j < space->dimension; j++)
            if (j != i)
                rest += ball_magnitude(entry(space, form, i, j)) / scale[i] / scale[j];
        if (!(rest < 0.99))
            return -1;
    }
    return negative;
}

bool subspace_direction(double *direction, const subspace *space, int sign)
{
    for (int i = 0; i < space->dimension; i++) {
        if (space->signs[i] != sign)
            continue;
        for (int j = 0; j < space->size; j++)
            direction[j] = space->basis[i][j].mid;
        return true;
    }
    return false;
}
