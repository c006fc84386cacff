/* Reusing witnesses: Newton's method proposes, and Krawczyk's test decides. */
#include "qe/vqe/witness.h"

#include <math.h>
#include <pthread.h>

#include "base/array.h"
#include "numeric/krawczyk.h"

enum { SIZE_LIMIT = 16, CANDIDATES = 12, NEWTON_STEPS = 12, CLIMB_STEPS = 24, PRECISION = 128 };

typedef struct {
    slong length;
    double *coefficients;
    ulong *exponents; /* [term * variables + variable] */
} flat_poly;

/* The parameters, the unknowns, and zeros. */
typedef double stored_point[SIZE_LIMIT];

struct witness_store {
    slong parameters;
    slong unknowns;
    slong equations;
    slong conditions; /* the equations, then the inequalities */
    poly_set polys;   /* each condition, followed by its derivatives in the unknowns */
    flat_poly *flat;
    const poly_set *system; /* the equations again, and their Jacobian matrix */
    poly_set jacobian;
    stored_point *points;
    slong count;
    slong capacity;
    pthread_mutex_t lock; /* guards what follows */
    stored_point *added;
    slong added_count;
    slong added_capacity;
};

witness_store *witness_store_new(const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    witness_store *store = array_new(witness_store, 1);
    store->parameters = piece->parameters;
    store->unknowns = ring->count - piece->parameters;
    store->equations = piece->equations.count;
    pthread_mutex_init(&store->lock, NULL);
    store->system = &piece->equations;
    poly_set_init(&store->jacobian, ring);
    krawczyk_jacobian(&store->jacobian, store->system, store->parameters);
    poly_set_init(&store->polys, ring);
    const poly_set *sets[] = {&piece->equations, &piece->strict, &piece->weak};
    for (int k = 0; k < 3; k++) {
        for (slong i = 0; i < sets[k]->count; i++, store->conditions++) {
            poly_set_append(&store->polys, sets[k]->items + i);
            for (slong v = piece->parameters; v < ring->count; v++)
                fmpz_mpoly_derivative(poly_set_push(&store->polys), sets[k]->items + i, v, ring->z);
        }
    }
    store->flat = array_new(flat_poly, store->polys.count);
    for (slong i = 0; i < store->polys.count; i++) {
        const fmpz_mpoly_struct *poly = store->polys.items + i;
        flat_poly flat = {poly->length, array_new(double, poly->length),
                          array_new(ulong, poly->length * ring->count)};
        for (slong term = 0; term < poly->length; term++) {
            flat.coefficients[term] = fmpz_get_d(poly->coeffs + term);
            fmpz_mpoly_get_term_exp_ui(flat.exponents + term * ring->count, poly, term, ring->z);
        }
        store->flat[i] = flat;
    }
    return store;
}

void witness_store_free(witness_store *store)
{
    for (slong i = 0; i < store->polys.count; i++) {
        flint_free(store->flat[i].coefficients);
        flint_free(store->flat[i].exponents);
    }
    flint_free(store->flat);
    poly_set_clear(&store->polys);
    poly_set_clear(&store->jacobian);
    rq_free(store->points);
    rq_free(store->added);
    pthread_mutex_destroy(&store->lock);
    flint_free(store);
}

static slong width(const witness_store *store)
{
    return store->parameters + store->unknowns;
}

static int compare_points(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(stored_point));
}

void witness_store_settle(witness_store *store)
{
    if (store->added_count == 0)
        return;
    qsort(store->added, (size_t)store->added_count, sizeof *store->added, compare_points);
    array_reserve(store->points, store->capacity, store->count + store->added_count);
    memcpy(store->points + store->count, store->added, (size_t)store->added_count * sizeof *store->added);
    store->count += store->added_count;
    store->added_count = 0;
}

void witness_store_add(witness_store *store, const fmpq *parameters, rq_point *solution)
{
    if (width(store) > SIZE_LIMIT)
        return;
    stored_point point = {0};
    arb_t ball;
    arb_init(ball);
    for (slong i = 0; i < store->parameters; i++)
        point[i] = fmpq_get_d(parameters + i);
    for (slong i = 0; i < store->unknowns; i++) {
        point_enclose(ball, solution, i, 40);
        point[store->parameters + i] = arf_get_d(arb_midref(ball), ARF_RND_NEAR);
    }
    arb_clear(ball);
    pthread_mutex_lock(&store->lock);
    array_reserve(store->added, store->added_capacity, store->added_count + 1);
    memcpy(store->added[store->added_count++], point, sizeof point);
    pthread_mutex_unlock(&store->lock);
}

/* A condition, or for `unknown` from 0 on its derivative. */
static const flat_poly *poly_of(const witness_store *store, slong condition, slong unknown)
{
    return store->flat + condition * (store->unknowns + 1) + 1 + unknown;
}

static double estimate(const witness_store *store, slong condition, slong unknown, const double *point)
{
    const flat_poly *poly = poly_of(store, condition, unknown);
    const ulong *exponent = poly->exponents;
    double sum = 0;
    for (slong term = 0; term < poly->length; term++) {
        double product = poly->coefficients[term];
        for (slong i = 0; i < width(store); i++, exponent++) {
            for (ulong k = *exponent; k > 0; k--)
                product *= point[i];
        }
        sum += product;
    }
    return sum;
}

/* A right inverse of the equations' Jacobian matrix: column k is a move that changes equation k by 1 and
 * the others not at all. It is Gram-Schmidt on the gradients, done as elimination. */
typedef double moves[SIZE_LIMIT][SIZE_LIMIT];

static double dot(const double *left, const double *right, slong count)
{
    double sum = 0;
    for (slong i = 0; i < count; i++)
        sum += left[i] * right[i];
    return sum;
}

static void find_moves(moves out, moves gradients, const witness_store *store, const double *point)
{
    slong n = store->unknowns;
    for (slong k = 0; k < store->equations; k++) {
        for (slong i = 0; i < n; i++)
            out[k][i] = gradients[k][i] = estimate(store, k, i, point);
    }
    for (slong k = 0; k < store->equations; k++) {
        double pivot = dot(gradients[k], out[k], n);
        for (slong i = 0; i < n; i++)
            out[k][i] /= pivot;
        for (slong other = 0; other < store->equations; other++) {
            double share = other == k ? 0 : dot(gradients[k], out[other], n);
            for (slong i = 0; i < n; i++)
                out[other][i] -= share * out[k][i];
        }
    }
}

static bool settle(double *point, moves inverse, moves gradients, const witness_store *store)
{
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double residuals[SIZE_LIMIT];
        double moved = 0;
        find_moves(inverse, gradients, store, point);
        for (slong k = 0; k < store->equations; k++)
            residuals[k] = estimate(store, k, -1, point);
        for (slong i = 0; i < store->unknowns; i++) {
            double change = 0;
            for (slong k = 0; k < store->equations; k++)
                change += residuals[k] * inverse[k][i];
            point[store->parameters + i] -= change;
            moved += fabs(change);
        }
        if (!(moved > 1e-13))
            return isfinite(moved);
    }
    return false;
}

/* The least inequality; *which gets its index. */
static double margin_at(slong *which, const witness_store *store, const double *point)
{
    double least = INFINITY;
    for (slong k = store->equations; k < store->conditions; k++) {
        double value = estimate(store, k, -1, point);
        if (!(value >= least)) {
            least = value;
            *which = k;
        }
    }
    return least;
}

/* Walks along the fibre, up the least inequality, until that is positive. */
static bool climb(double *point, moves inverse, const witness_store *store)
{
    moves gradients;
    slong which = 0;
    if (!settle(point, inverse, gradients, store))
        return false;
    double margin = margin_at(&which, store, point);
    double length = 0.1;
    for (int step = 0; step < CLIMB_STEPS && !(margin > 0); step++) {
        double direction[SIZE_LIMIT];
        double trial[SIZE_LIMIT];
        find_moves(inverse, gradients, store, point);
        for (slong i = 0; i < store->unknowns; i++)
            direction[i] = estimate(store, which, i, point);
        for (slong k = 0; k < store->equations; k++) {
            double share = dot(gradients[k], direction, store->unknowns);
            for (slong i = 0; i < store->unknowns; i++)
                direction[i] -= share * inverse[k][i];
        }
        double scale = length / sqrt(dot(direction, direction, store->unknowns));
        memcpy(trial, point, (size_t)width(store) * sizeof *point);
        for (slong i = 0; i < store->unknowns; i++)
            trial[store->parameters + i] += scale * direction[i];
        slong next = 0;
        double reached =
            settle(trial, inverse, gradients, store) ? margin_at(&next, store, trial) : -INFINITY;
        length *= reached > margin ? 1.5 : 0.3;
        if (reached > margin) {
            memcpy(point, trial, (size_t)width(store) * sizeof *point);
            margin = reached;
            which = next;
        }
    }
    return margin > 0;
}

/* Tries the box around the point that holds every sum of moves with weights up to `weight`. */
static bool has_zero(arb_ptr box, const double *point, moves inverse, double weight,
                     const witness_store *store)
{
    for (slong i = 0; i < store->unknowns; i++) {
        slong v = store->parameters + i;
        double reach = 0;
        for (slong k = 0; k < store->equations; k++)
            reach += weight * fabs(inverse[k][i]);
        if (!isfinite(reach + point[v]))
            return false;
        arb_set_d(box + v, point[v]);
        mag_set_d(arb_radref(box + v), store->equations > 0 ? reach + weight * 0x1p-10 : 0);
    }
    return krawczyk_has_zero(store->system, &store->jacobian, store->parameters, box, PRECISION);
}

static bool certify(const double *point, moves inverse, const fmpq *parameters, const witness_store *store)
{
    arb_ptr box = _arb_vec_init(width(store) + 1);
    arb_ptr value = box + width(store);
    for (slong i = 0; i < store->parameters; i++)
        arb_set_fmpq(box + i, parameters + i, PRECISION);
    double residual = 0;
    for (slong k = 0; k < store->equations; k++)
        residual += fabs(estimate(store, k, -1, point));
    bool proved = has_zero(box, point, inverse, 4 * residual + 1e-14, store) ||
                  has_zero(box, point, inverse, 1e3 * residual + 1e-10, store);
    for (slong k = store->equations; k < store->conditions && proved; k++) {
        poly_on_box(value, store->polys.items + k * (store->unknowns + 1), box, PRECISION, store->polys.ring);
        proved = arb_is_positive(value);
    }
    _arb_vec_clear(box, width(store) + 1);
    return proved;
}

/* The stored points whose parameters are nearest to those of `here`, nearest first. */
static slong nearest(double found[CANDIDATES][SIZE_LIMIT], witness_store *store, const double *here)
{
    double distances[CANDIDATES];
    slong count = 0;
    for (slong k = 0; k < store->count; k++) {
        const double *point = store->points[k];
        double distance = 0;
        for (slong i = 0; i < store->parameters; i++)
            distance += fabs(point[i] - here[i]);
        if (count == CANDIDATES && !(distance < distances[count - 1]))
            continue;
        slong at = count < CANDIDATES ? count++ : count - 1;
        for (; at > 0 && distances[at - 1] > distance; at--) {
            distances[at] = distances[at - 1];
            memcpy(found[at], found[at - 1], sizeof found[at]);
        }
        distances[at] = distance;
        memcpy(found[at], point, (size_t)width(store) * sizeof *point);
    }
    return count;
}

bool witness_store_proves(witness_store *store, const fmpq *parameters)
{
    if (width(store) > SIZE_LIMIT || store->equations > store->unknowns)
        return false;
    double here[SIZE_LIMIT] = {0};
    double candidates[CANDIDATES][SIZE_LIMIT];
    for (slong i = 0; i < store->parameters; i++)
        here[i] = fmpq_get_d(parameters + i);
    slong count = nearest(candidates, store, here);
    for (slong k = 0; k < count; k++) {
        moves inverse;
        memcpy(candidates[k], here, (size_t)store->parameters * sizeof *here);
        if (climb(candidates[k], inverse, store) && certify(candidates[k], inverse, parameters, store))
            return true;
    }
    return false;
}
