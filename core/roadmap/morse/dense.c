/* Gauss, Jacobi and Gram-Schmidt on small matrices of doubles. */
#include "roadmap/morse/dense.h"

#include <math.h>

double dense_dot(const double *left, const double *right, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += left[i] * right[i];
    return sum;
}

double dense_norm(const double *vector, int size)
{
    double norm = 0;
    for (int i = 0; i < size; i++)
        norm = fmax(norm, isnan(vector[i]) ? INFINITY : fabs(vector[i]));
    return norm;
}

static void subtract_multiple(double *target, double factor, const double *source, int size)
{
    for (int i = 0; i < size; i++)
        target[i] -= factor * source[i];
}

static void scale(double *target, double factor, int size)
{
    for (int i = 0; i < size; i++)
        target[i] *= factor;
}

/* Replaces (first, second) by (c first - s second, s first + c second). */
static void rotate(double *first, double *second, double cosine, double sine)
{
    double old = *first;
    *first = cosine * old - sine * *second;
    *second = sine * old + cosine * *second;
}

static void swap_rows(matrix rows, int first, int second, int size)
{
    for (int i = 0; i < size; i++) {
        double old = rows[first][i];
        rows[first][i] = rows[second][i];
        rows[second][i] = old;
    }
}

static void set_identity(matrix square, int size)
{
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            square[i][j] = i == j;
}

bool dense_invert(matrix inverse, matrix square, int size)
{
    set_identity(inverse, size);
    for (int column = 0; column < size; column++) {
        int pivot = column;
        for (int row = column + 1; row < size; row++)
            if (fabs(square[row][column]) > fabs(square[pivot][column]))
                pivot = row;
        double factor = 1 / square[pivot][column];
        if (!isfinite(factor))
            return false;
        swap_rows(square, pivot, column, size);
        swap_rows(inverse, pivot, column, size);
        scale(square[column], factor, size);
        scale(inverse[column], factor, size);
        for (int row = 0; row < size; row++) {
            if (row == column)
                continue;
            subtract_multiple(inverse[row], square[row][column], inverse[column], size);
            subtract_multiple(square[row], square[row][column], square[column], size);
        }
    }
    return true;
}

static void annihilate(matrix vectors, matrix symmetric, int p, int q, int size)
{
    double ratio = (symmetric[q][q] - symmetric[p][p]) / (2 * symmetric[p][q]);
    double tangent = copysign(1, ratio) / (fabs(ratio) + hypot(ratio, 1));
    double cosine = 1 / hypot(tangent, 1);
    double sine = tangent * cosine;
    for (int i = 0; i < size; i++)
        rotate(&symmetric[i][p], &symmetric[i][q], cosine, sine);
    for (int i = 0; i < size; i++) {
        rotate(&symmetric[p][i], &symmetric[q][i], cosine, sine);
        rotate(&vectors[p][i], &vectors[q][i], cosine, sine);
    }
}

void dense_diagonalize(matrix vectors, matrix symmetric, int size)
{
    enum { SWEEPS = 12 };
    set_identity(vectors, size);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int p = 0; p < size; p++)
            for (int q = p + 1; q < size; q++)
                if (fabs(symmetric[p][q]) > 1e-17 * sqrt(fabs(symmetric[p][p] * symmetric[q][q])))
                    annihilate(vectors, symmetric, p, q, size);
}

void dense_shortest_solution(double *solution, matrix rows, double *values, int count, int size)
{
    for (int i = 0; i < size; i++)
        solution[i] = 0;
    for (int row = 0; row < count; row++) {
        for (int earlier = 0; earlier < row; earlier++) {
            double overlap = dense_dot(rows[row], rows[earlier], size);
            subtract_multiple(rows[row], overlap, rows[earlier], size);
            values[row] -= overlap * values[earlier];
        }
        double factor = 1 / sqrt(dense_dot(rows[row], rows[row], size));
        scale(rows[row], factor, size);
        values[row] *= factor;
        subtract_multiple(solution, -values[row], rows[row], size);
    }
}

bool dense_choose_pivots(int *columns, int column_count, matrix rows, int count)
{
    for (int row = 0; row < count; row++) {
        int last = column_count - 1 - row;
        int best = last;
        for (int i = 0; i < last; i++)
            if (fabs(rows[row][columns[i]]) > fabs(rows[row][columns[best]]))
                best = i;
        int pivot = columns[best];
        if (!(fabs(rows[row][pivot]) > 0))
            return false;
        columns[best] = columns[last];
        columns[last] = pivot;
        for (int later = row + 1; later < count; later++)
            for (int i = 0; i < last; i++)
                rows[later][columns[i]] -= rows[later][pivot] / rows[row][pivot] * rows[row][columns[i]];
    }
    return true;
}
