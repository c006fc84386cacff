/* Why a line is covered, as polynomials in the variables below it.
 *
 * This is the characterization of Ábrahám, Davenport, England and Kremer with Lazard's projection, which has
 * no condition that could fail. Over a connected cell on which its leading coefficient, trailing coefficient
 * and discriminant are valuation-invariant, a polynomial is delineable; two sections meet everywhere on the
 * cell or nowhere if the resultant is valuation-invariant too. Only the resultants that keep the intervals
 * free of roots, and overlapping, are taken. */
#include "qe/covering/line.h"

#include "base/array.h"

#include <math.h>

static double exclusion_weight(const exclusion *interval, const sample_line *line)
{
    double weight = 0.1 + (double)interval->lower.count;
    for (slong i = 0; i < interval->polys.count; i++)
        weight += sample_line_weight(line, interval->polys.items[i]);
    return weight;
}

typedef struct {
    const exclusion *interval;
    slong first, last;
    double cost; /* of covering every cell up to `last` with a chain that ends here */
    slong previous;
} chain_link;

static int compare_links(const void *left, const void *right)
{
    const chain_link *a = left;
    const chain_link *b = right;
    if (a->last != b->last)
        return a->last < b->last ? -1 : 1;
    return a->interval < b->interval ? -1 : 1;
}

/* The lightest chain of exclusions that covers the line, from the top down, as copies that own nothing. */
static exclusion *choose_chain(slong *count, const sample_line *line)
{
    chain_link *links = array_new(chain_link, line->exclusion_count);
    for (slong i = 0; i < line->exclusion_count; i++) {
        const exclusion *interval = line->exclusions + i;
        links[i] = (chain_link){interval, exclusion_first_cell(interval), exclusion_last_cell(interval, line),
                                0, -1};
    }
    qsort(links, (size_t)line->exclusion_count, sizeof *links, compare_links);
    slong end = -1;
    for (slong i = 0; i < line->exclusion_count; i++) {
        chain_link *own = links + i;
        own->cost = own->first == 0 ? 0 : INFINITY;
        for (slong j = i - 1; j >= 0 && links[j].last + 1 >= own->first; j--) {
            if (links[j].cost < own->cost && links[j].last < own->last) {
                own->cost = links[j].cost;
                own->previous = j;
            }
        }
        own->cost += exclusion_weight(own->interval, line);
        if (own->last == 2 * line->mark_count && (end < 0 || own->cost < links[end].cost))
            end = i;
    }
    exclusion *chain = array_new(exclusion, line->exclusion_count);
    *count = 0;
    for (slong i = end; i >= 0; i = links[i].previous)
        chain[(*count)++] = *links[i].interval;
    flint_free(links);
    return chain;
}

/* A sector that is needed for only one root inside it shrinks to that root. So it is under an equation, and
 * the sector's polynomials then need no discriminants. */
static void shrink_to_sections(exclusion *chain, slong count, const sample_line *line)
{
    for (slong i = 1; i + 1 < count; i++) {
        const exclusion *below = chain + i + 1;
        exclusion *own = chain + i;
        slong cell = exclusion_last_cell(below, line) + 1;
        if (cell % 2 == 0 || exclusion_first_cell(chain + i - 1) != cell + 1 || own->low == below->high ||
            own->high == below->high)
            continue;
        own->low = own->high = below->high;
        own->low_poly = own->high_poly = below->high_poly;
        own->closed = true;
    }
}

typedef struct {
    sample_line *line;
    id_list *out;
    id_list delineated;
} projector;

static rq_status find_zero(bool *found, const id_list *factors, const sample_line *line)
{
    rq_status status = RQ_OK;
    *found = false;
    for (slong i = 0; i < factors->count && !*found && status == RQ_OK; i++) {
        int sign = 0;
        status = tower_sign(&sign, line->base, line->polys->entries[factors->items[i]]->poly, line->context);
        *found = sign == 0;
    }
    return status;
}

/* The trailing coefficient matters only where the polynomial may vanish on the whole line (Brown and
 * McCallum). Any coefficient that is not zero at the base rules that out. */
static rq_status add_coefficients(projector *work, slong poly)
{
    sample_line *line = work->line;
    catalog *polys = line->polys;
    slong degree = catalog_degree(polys, poly, line->variable);
    int sign = 0;
    catalog_insert_factors(work->out, polys, catalog_coefficient(&sign, polys, poly, line->variable, degree));

    slong chosen = 0;
    slong lightest = WORD_MAX;
    rq_status status = RQ_OK;
    for (slong k = degree; k >= 0 && lightest > 0 && status == RQ_OK; k--) {
        slong id = catalog_coefficient(&sign, polys, poly, line->variable, k);
        slong weight =
            k == degree || id < 0 ? 0 : polys->entries[id]->poly->length * polys->entries[id]->total_degree;
        if (weight >= lightest)
            continue;
        if (id >= 0)
            status = tower_sign(&sign, line->base, polys->entries[id]->poly, line->context);
        if (sign != 0) {
            chosen = k;
            lightest = weight;
        }
    }
    catalog_insert_factors(work->out, polys, catalog_coefficient(&sign, polys, poly, line->variable, chosen));
    return status;
}

static rq_status delineate(projector *work, slong poly)
{
    sample_line *line = work->line;
    if (line->polys->entries[poly]->variables.count == 1 || id_list_contains(&work->delineated, poly))
        return RQ_OK;
    id_list_push(&work->delineated, poly);
    rq_status status = add_coefficients(work, poly);
    return status == RQ_OK ? catalog_discriminant(work->out, line->polys, poly, line->variable, line->context)
                           : status;
}

static rq_status separate(id_list *out, const sample_line *line, slong left, slong right)
{
    catalog *polys = line->polys;
    if (left == right || polys->entries[left]->variables.count + polys->entries[right]->variables.count == 2)
        return RQ_OK;
    return catalog_resultant(out, polys, left, right, line->variable, line->context);
}

/* Where its resultant with the section's polynomial is not zero, a polynomial is not zero on the section. */
static rq_status project_section(projector *work, const exclusion *interval)
{
    rq_status status = delineate(work, interval->low_poly);
    for (slong i = 0; i < interval->polys.count && status == RQ_OK; i++) {
        id_list factors = {0};
        bool vanishes = false;
        status = separate(&factors, work->line, interval->low_poly, interval->polys.items[i]);
        if (status == RQ_OK)
            status = find_zero(&vanishes, &factors, work->line);
        if (status == RQ_OK && vanishes)
            status = delineate(work, interval->polys.items[i]);
        for (slong j = 0; j < factors.count; j++)
            id_list_insert(work->out, factors.items[j]);
        id_list_clear(&factors);
    }
    return status;
}

static rq_status project_sector(projector *work, const exclusion *interval)
{
    sample_line *line = work->line;
    rq_status status = RQ_OK;
    for (slong i = 0; i < interval->polys.count && status == RQ_OK; i++) {
        const line_fibre *fibre = NULL;
        slong poly = interval->polys.items[i];
        status = sample_line_fibre(&fibre, line, poly);
        if (status == RQ_OK)
            status = delineate(work, poly);
        if (status != RQ_OK || fibre->count == 0)
            continue;
        if (interval->low != NULL && fibre->roots[0]->rank <= interval->low->rank)
            status = separate(work->out, line, interval->low_poly, poly);
        if (status == RQ_OK && interval->high != NULL &&
            fibre->roots[fibre->count - 1]->rank >= interval->high->rank)
            status = separate(work->out, line, interval->high_poly, poly);
    }
    /* The covering above a derived sector holds only as long as the sector stays connected. */
    if (status == RQ_OK && interval->derived && interval->low != NULL && interval->high != NULL)
        status = separate(work->out, line, interval->low_poly, interval->high_poly);
    return status;
}

rq_status sample_line_characterize(exclusion *reason, sample_line *line, bool projects)
{
    slong count = 0;
    exclusion *chain = choose_chain(&count, line);
    shrink_to_sections(chain, count, line);
    projector work = {.line = line, .out = &reason->lower};
    rq_status status = RQ_OK;
    reason->strict = true;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        const exclusion *interval = chain + i;
        fmpz_or(reason->origin, reason->origin, interval->origin);
        reason->strict = reason->strict && interval->strict;
        if (!projects)
            continue;
        for (slong j = 0; j < interval->lower.count; j++)
            id_list_insert(work.out, interval->lower.items[j]);
        bool section = interval->low != NULL && interval->low == interval->high;
        status = section ? project_section(&work, interval) : project_sector(&work, interval);
        if (status == RQ_OK && i > 0)
            status = separate(work.out, line, interval->high_poly, chain[i - 1].low_poly);
    }
    id_list_clear(&work.delineated);
    flint_free(chain);
    return status;
}
