/* The unfolded cells of an open decomposition, and what holds on each. */
#include "cells/open/open_rows.h"

#include "base/array.h"
#include "cells/open/open_steps.h"

static void add_rows(open_rows *rows, open_step *path, const open_node *node, slong level, const bool *truth)
{
    slong levels = rows->cells->ring->count;
    if (level == levels) {
        memcpy(rows->steps + rows->count * levels, path, (size_t)levels * sizeof *path);
        rows->truth[rows->count++] = truth[node->cell];
        return;
    }
    for (slong i = rows->cells->levels[level].folded ? -node->count : 0; i < node->count; i++) {
        path[level] = (open_step){node, i < 0 ? -1 - i : i, i < 0};
        if (level == 0)
            rows->starts[rows->positions++] = rows->count;
        add_rows(rows, path, node->children + path[level].child, level + 1, truth);
    }
}

void open_rows_init(open_rows *rows, const open_cells *cells, const bool *truth)
{
    slong levels = cells->ring->count;
    slong count = cells->cell_count;
    for (slong level = 0; level < levels; level++)
        count *= cells->levels[level].folded ? 2 : 1;
    *rows = (open_rows){.cells = cells,
                        .steps = array_new(open_step, count * levels),
                        .truth = array_new(bool, count),
                        .starts = array_new(slong, 2 * cells->root.count + 1)};
    open_step *path = array_new(open_step, levels);
    add_rows(rows, path, &cells->root, 0, truth);
    rows->starts[rows->positions] = rows->count;
    flint_free(path);
}

void open_rows_clear(open_rows *rows)
{
    flint_free(rows->starts);
    flint_free(rows->truth);
    flint_free(rows->steps);
}

static const open_step *step_of(const open_rows *rows, slong row, slong level)
{
    return rows->steps + row * rows->cells->ring->count + level;
}

static slong roots_below(const open_node *stack, slong child, slong poly)
{
    slong count = 0;
    for (slong i = 0; i < child; i++)
        count += stack->walls[i] == poly;
    return count;
}

signed char open_rows_value(const open_rows *rows, slong row, const open_column *column)
{
    const open_step *step = step_of(rows, row, column->level);
    const open_level *level = rows->cells->levels + column->level;
    slong below = roots_below(step->stack, step->child, column->poly);
    if (column->root == 0) {
        if (step->mirrored && column->poly == open_fold_poly(rows->cells, column->level))
            return -1;
        return (signed char)(below % 2 == 0 ? step->stack->signs[column->poly]
                                            : -step->stack->signs[column->poly]);
    }
    slong total = roots_below(step->stack, step->stack->count - 1, column->poly);
    if (level->folded) {
        below = step->mirrored ? total - below : total + below;
        total *= 2;
    }
    bool holds = column->root <= total && (column->root <= below) == (column->side == RELATION_GT);
    return holds ? 1 : -1;
}

slong open_rows_root_count(const open_rows *rows, slong level, slong poly)
{
    slong most = 0;
    for (slong row = 0; row < rows->count; row++) {
        const open_step *step = step_of(rows, row, level);
        if (step->child + 1 == step->stack->count)
            most = FLINT_MAX(most, roots_below(step->stack, step->child, poly));
    }
    return rows->cells->levels[level].folded ? 2 * most : most;
}

bool open_rows_separates(const open_rows *rows, slong poly)
{
    for (slong row = 1; row < rows->count; row++) {
        const open_step *step = step_of(rows, row, rows->cells->ring->count - 1);
        if (!step->mirrored && step->child > 0 && step->stack->walls[step->child - 1] == poly &&
            rows->truth[row] != rows->truth[row - 1])
            return true;
    }
    return false;
}

void open_rows_sample(fmpq_t sample, const open_rows *rows, slong position)
{
    const open_step *step = step_of(rows, rows->starts[position], 0);
    fmpq_mul_si(sample, step->stack->children[step->child].sample, step->mirrored ? -1 : 1);
}

slong open_rows_wall(const open_rows *rows, slong position)
{
    const open_step *step = step_of(rows, rows->starts[position], 0);
    if (!step->mirrored)
        return step->stack->walls[step->child];
    return step->child > 0 ? step->stack->walls[step->child - 1] : open_fold_poly(rows->cells, 0);
}
