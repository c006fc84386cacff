/* Prime implicants, grown greedily from rows that are not yet covered, and a greedy cover by them. */
#include "cells/describe/cover.h"

#include "base/array.h"

/* Up to this many rows times atoms, covered rows are seeds too, which gives the cover more to choose from. */
enum { THOROUGH_LIMIT = 6000 };

typedef struct {
    const row_space *space;
    const ulong *wanted;
    const ulong *avoided;
    ulong flip;
    ulong *left; /* scratch */
} cover_task;

static void implicant_clear(implicant *term)
{
    flint_free(term->atoms);
    flint_free(term->rows);
}

void implicant_list_clear(implicant_list *list)
{
    for (slong i = 0; i < list->count; i++)
        implicant_clear(list->items + i);
    rq_free(list->items);
    *list = (implicant_list){0};
}

/* The rows of `start` on which all atoms hold but the one at `skipped`. */
static void restrict_rows(ulong *out, const cover_task *task, const ulong *start, const implicant *term,
                          slong skipped)
{
    memcpy(out, start, (size_t)task->space->words * sizeof *out);
    for (slong i = 0; i < term->count; i++) {
        if (i != skipped)
            rows_keep(out, task->space->atoms[term->atoms[i]].rows, task->flip, task->space->words);
    }
}

/* The atom that holds on the seed, and best excludes avoided rows while it keeps wanted ones; or -1. */
static slong best_atom(const cover_task *task, slong seed, const ulong *kept, bool generous)
{
    const row_space *space = task->space;
    slong best = -1;
    double best_score = 0;
    for (slong a = 0; a < space->atom_count; a++) {
        const row_atom *atom = space->atoms + a;
        if (rows_has(atom->rows, seed) == (task->flip != 0))
            continue;
        double excluded = (double)rows_count(task->left, atom->rows, ~task->flip, space->words);
        double keeps = excluded == 0 ? 0 : (double)rows_count(kept, atom->rows, task->flip, space->words);
        double score = excluded * keeps * (generous ? keeps * keeps : 1) / (double)(atom->cost + 64);
        if (score > best_score) {
            best_score = score;
            best = a;
        }
    }
    return best;
}

/* Drops the atoms that exclude nothing of their own, the dearest first. */
static void make_prime(implicant *term, const cover_task *task)
{
    for (slong i = 1; i < term->count; i++) {
        for (slong j = i; j > 0 && term->atoms[j - 1] > term->atoms[j]; j--)
            SLONG_SWAP(term->atoms[j - 1], term->atoms[j]);
    }
    for (slong i = term->count - 1; i >= 0; i--) {
        restrict_rows(task->left, task, task->avoided, term, i);
        if (rows_meet(task->left, task->left, 0, task->space->words))
            term->cost += task->space->atoms[term->atoms[i]].cost;
        else
            memmove(term->atoms + i, term->atoms + i + 1, (size_t)(--term->count - i) * sizeof *term->atoms);
    }
    restrict_rows(term->rows, task, task->wanted, term, -1);
}

static bool grow_implicant(implicant_list *list, const cover_task *task, slong seed, bool generous)
{
    const row_space *space = task->space;
    implicant term = {.atoms = array_new(slong, space->atom_count), .rows = array_new(ulong, space->words)};
    restrict_rows(term.rows, task, task->wanted, &term, -1);
    restrict_rows(task->left, task, task->avoided, &term, -1);
    while (rows_meet(task->left, task->left, 0, space->words)) {
        slong atom = best_atom(task, seed, term.rows, generous);
        if (atom < 0) {
            implicant_clear(&term);
            return false;
        }
        term.atoms[term.count++] = atom;
        rows_keep(task->left, space->atoms[atom].rows, task->flip, space->words);
        rows_keep(term.rows, space->atoms[atom].rows, task->flip, space->words);
    }
    make_prime(&term, task);
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = term;
    return true;
}

/* Moves a greedy cover to the front of the list, and returns its size. */
static slong choose_cover(implicant_list *list, const cover_task *task)
{
    slong words = task->space->words;
    memcpy(task->left, task->wanted, (size_t)words * sizeof *task->left);
    slong taken = 0;
    for (; rows_meet(task->left, task->left, 0, words); taken++) {
        slong best = taken;
        double best_score = 0;
        for (slong i = taken; i < list->count; i++) {
            double score = (double)rows_count(task->left, list->items[i].rows, 0, words) /
                           (double)(list->items[i].cost + 64);
            if (score > best_score) {
                best_score = score;
                best = i;
            }
        }
        implicant chosen = list->items[best];
        list->items[best] = list->items[taken];
        list->items[taken] = chosen;
        rows_keep(task->left, chosen.rows, ~UWORD(0), words);
    }
    return taken;
}

rq_status cover_rows(implicant_list *cover, const row_space *space, const ulong *wanted, const ulong *avoided,
                     ulong flip, rq_context *context)
{
    cover_task task = {space, wanted, avoided, flip, array_new(ulong, space->words)};
    ulong *uncovered = array_new(ulong, space->words);
    memcpy(uncovered, wanted, (size_t)space->words * sizeof *uncovered);
    bool thorough = space->count * space->atom_count <= THOROUGH_LIMIT;
    rq_status status = RQ_OK;
    for (slong seed = 0; seed < space->count && status == RQ_OK; seed++) {
        if (!rows_has(thorough ? wanted : uncovered, seed))
            continue;
        if (!grow_implicant(cover, &task, seed, false) || !grow_implicant(cover, &task, seed, true)) {
            status = context_fail(context, RQ_UNSUPPORTED, "the relations do not tell true cells from false");
            break;
        }
        rows_keep(uncovered, cover->items[cover->count - 1].rows, ~UWORD(0), space->words);
        status = context_poll(context);
    }
    slong kept = status == RQ_OK ? choose_cover(cover, &task) : 0;
    while (cover->count > kept)
        implicant_clear(cover->items + --cover->count);
    flint_free(uncovered);
    flint_free(task.left);
    return status;
}
