/* Each rule is a score, and the order is built greedily from one end. */
#include "qe/covering/order.h"

#include "base/array.h"

#include <math.h>

/* What the constraints say about one variable. */
typedef struct {
    double degree, load, total_degree, terms;
    double equations;  /* those that have no placed variable */
    double completion; /* the sum over its constraints of a weight that grows as their other variables are
                          placed */
    double chance;
} profile;

static void measure(profile *profiles, const constraint_set *set, const bool *placed)
{
    for (slong i = 0; i < set->polys->ring->count; i++)
        profiles[i] = (profile){.chance = profiles[i].chance};
    for (slong i = 0; i < set->count; i++) {
        const catalog_entry *entry = constraint_entry(set, i);
        bool equation = set->items[i].relation == RELATION_EQ;
        slong open = 0;
        for (slong j = 0; j < entry->variables.count; j++)
            open += !placed[entry->variables.items[j]];
        for (slong j = 0; j < entry->variables.count; j++) {
            profile *own = &profiles[entry->variables.items[j]];
            own->degree = fmax(own->degree, (double)entry->degrees.items[j]);
            own->load += (double)entry->degrees.items[j] * (entry->variables.count > 1 ? 1 : 0.25);
            own->total_degree = fmax(own->total_degree, (double)entry->total_degree);
            own->terms += (double)entry->poly->length;
            own->equations += equation && open == entry->variables.count;
            own->completion += (equation ? 3 : 1) / pow((double)FLINT_MAX(open, 1), 2);
        }
    }
}

/* The variable with the lowest score is placed next. */
static double score(const profile *own, order_rule rule)
{
    double by_degree =
        own->degree + own->load / (own->load + 10) + 1e-3 * own->total_degree + 1e-7 * own->terms;
    if (rule == ORDER_BY_LOAD)
        return (own->load + 1e-2 * by_degree) * own->chance;
    if (rule == ORDER_BY_COMPLETION)
        return -(own->completion + 1e-2 * by_degree) * own->chance;
    if (rule == ORDER_BY_EQUATIONS)
        return by_degree * own->chance + 1e6 * (own->equations == 0 ? 1e4 : own->equations);
    return by_degree * own->chance;
}

id_list order_variables(const constraint_set *set, order_rule rule, double noise, rq_context *context)
{
    id_list order = constraint_set_variables(set);
    profile *profiles = array_new(profile, set->polys->ring->count);
    bool *placed = array_new(bool, set->polys->ring->count);
    for (slong i = 0; i < order.count; i++)
        profiles[order.items[i]].chance =
            noise > 0 ? exp(noise * (double)n_randint(context->random, 2000) / 1000) : 1;
    for (slong next = 0; next < order.count; next++) {
        measure(profiles, set, placed);
        slong best = next;
        for (slong i = next + 1; i < order.count; i++) {
            double margin =
                score(profiles + order.items[best], rule) - score(profiles + order.items[i], rule);
            bool later = order.items[i] > order.items[best];
            if (margin > 0 || (margin == 0 && later == (rule != ORDER_BY_COMPLETION)))
                best = i;
        }
        slong variable = order.items[best];
        order.items[best] = order.items[next];
        order.items[next] = variable;
        placed[variable] = true;
    }
    /* All rules but one have begun with the last variable. */
    for (slong i = 0; i < order.count / 2 && rule != ORDER_BY_COMPLETION; i++) {
        slong variable = order.items[i];
        order.items[i] = order.items[order.count - 1 - i];
        order.items[order.count - 1 - i] = variable;
    }
    flint_free(placed);
    flint_free(profiles);
    return order;
}
