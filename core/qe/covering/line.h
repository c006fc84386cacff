/* The line over a sample point, with the intervals of it that are known to hold no solution. Private to the
 * covering.
 *
 * The roots and samples met so far are the line's marks, kept in order, so that intervals are compared as
 * integers: mark i is cell 2 i + 1, and the even cells lie between the marks. */
#ifndef QE_COVERING_LINE_H
#define QE_COVERING_LINE_H

#include "cells/project/catalog.h"
#include "real/tower/tower.h"

typedef struct {
    tower *point;
    slong rank;
} line_mark;

/* The real roots of an irreducible polynomial's Lazard residue on the line, and its own signs around them. */
typedef struct {
    slong poly;
    slong count;
    line_mark **roots;
    signed char *signs; /* 2 count + 1 */
} line_fibre;

/* A sector between two roots, or one root: then `low` and `high` are the same mark. */
typedef struct {
    line_mark *low, *high;     /* NULL for an infinite end */
    slong low_poly, high_poly; /* whose roots the ends are */
    bool closed;               /* the ends belong to it */
    bool derived;              /* from a covering above it, rather than from one constraint */
    bool strict;               /* only strict constraints exclude it */
    id_list polys;             /* those with the line's variable, none of which has a root inside */
    id_list lower;             /* those without, which must keep their signs too */
    fmpz_t origin;
} exclusion;

typedef struct {
    catalog *polys;
    tower *base;
    slong variable;
    line_mark **marks;
    line_fibre **fibres;
    exclusion *exclusions;
    slong mark_count, fibre_count, exclusion_count;
    slong mark_capacity, fibre_capacity, exclusion_capacity;
    rq_context *context;
} sample_line;

void sample_line_clear(sample_line *line);
void exclusion_clear(exclusion *interval);

rq_status sample_line_fibre(const line_fibre **fibre, sample_line *line, slong poly);

/* The sign of the fibre's polynomial in a cell of the line. */
int line_fibre_sign(const line_fibre *fibre, slong cell);

/* Sets the ends of `interval` to those of the largest cell around `cell` in which none of its polynomials has
 * a root, or to the root there. Their fibres are known. */
void sample_line_surround(exclusion *interval, sample_line *line, slong cell);

/* Takes over the interval. */
void sample_line_exclude(sample_line *line, const exclusion *interval);

slong exclusion_first_cell(const exclusion *interval);
slong exclusion_last_cell(const exclusion *interval, const sample_line *line);

/* A simple point outside every exclusion, or NULL if they cover the line. With `takes_ends`, a rational end
 * of a gap competes with the gap's inside; otherwise roots come last. */
rq_status sample_line_choose(line_mark **sample, sample_line *line, bool takes_ends);

/* A measure of the work that projecting the polynomial leads to. */
double sample_line_weight(const sample_line *line, slong poly);

/* For a line that is covered: fills `reason->lower` with polynomials such that the line is covered over every
 * connected cell around its base on which they are valuation-invariant, and sets `origin` and `strict`. Over
 * the empty point only the origin is needed, and `projects` is false. In characterize.c. */
rq_status sample_line_characterize(exclusion *reason, sample_line *line, bool projects);

#endif
