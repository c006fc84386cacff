/* With C a rough inverse of the Jacobian J in the unknowns, and J taken over a whole box, a correction
 * e to a guess obeys |e| <= b + M |e|, where b = |C residual| and M = |I - C J|: see numeric/krawczyk.h. */
#include "roadmap/morse/krawczyk.h"

#include "numeric/krawczyk.h"

enum { TIGHT_BITS = 110, EXTRA_PRECISION = 64, NEWTON_LIMIT = 12, TIGHTEN_LIMIT = 40, ROOM = 2 };

void subsystem_init(subsystem *system, index_set rows, index_set columns)
{
    int row_count = 0;
    system->count = 0;
    system->unknowns = columns;
    for (int i = 0; i < MAX_UNKNOWNS; i++) {
        if (index_set_has(rows, i))
            system->rows[row_count++] = i;
        if (index_set_has(columns, i))
            system->columns[system->count++] = i;
    }
}

bool subsystem_invert(subsystem *system, const lagrangian *model)
{
    matrix square;
    for (int i = 0; i < system->count; i++)
        for (int j = 0; j < system->count; j++)
            square[i][j] = model->hessian[system->rows[i]][system->columns[j]].mid;
    return dense_invert(system->inverse, square, system->count);
}

/* C (J vector + the residual at the centre, if asked for), with an entry for each unknown. */
static void precondition(ball *result, const subsystem *system, const lagrangian *model, const ball *vector,
                         bool with_residual)
{
    ball image[MAX_UNKNOWNS];
    for (int i = 0; i < system->count; i++) {
        int row = system->rows[i];
        image[i] = with_residual ? model->gradient[row] : ball_exact(0);
        for (int j = 0; j < model->size; j++)
            image[i] = ball_add_product(image[i], model->hessian[row][j], vector[j]);
    }
    for (int i = 0; i < system->count; i++) {
        result[i] = ball_exact(0);
        for (int j = 0; j < system->count; j++)
            result[i] = ball_add_product(result[i], ball_exact(system->inverse[i][j]), image[j]);
    }
}

static void bound_defect(matrix defect, const subsystem *system, const lagrangian *model)
{
    for (int i = 0; i < system->count; i++) {
        for (int j = 0; j < system->count; j++) {
            double mid = i == j ? -1 : 0;
            double radius = 0;
            for (int k = 0; k < system->count; k++) {
                ball entry = model->hessian[system->rows[k]][system->columns[j]];
                mid += system->inverse[i][k] * entry.mid;
                radius += fabs(system->inverse[i][k]) * (entry.radius + fabs(entry.mid) * 0x1p-46);
            }
            /* The multiples of 2^-46 cover the rounding of a sum of MAX_UNKNOWNS + 1 terms. */
            defect[i][j] = round_up(fabs(mid) + radius + (i == j ? 0x1p-46 : 0));
        }
    }
}

bool krawczyk_bound(double *bound, const subsystem *system, const lagrangian *model, const ball *vector,
                    bool with_residual)
{
    ball image[MAX_UNKNOWNS];
    matrix defect;
    double residual[MAX_UNKNOWNS];
    precondition(image, system, model, vector, with_residual);
    bound_defect(defect, system, model);
    for (int i = 0; i < system->count; i++)
        residual[i] = ball_magnitude(image[i]);
    return krawczyk_radius(bound, residual, (const double *)defect, system->count, MAX_UNKNOWNS);
}

/* Widens `box` in the unknowns until it has room for the correction that holds on it. Returns how much
 * the widening made that correction grow, or infinity on failure. */
static double enclose_correction(double *bound, double *box, const subsystem *system, lagrangian *model,
                                 const ball *vector, bool with_residual)
{
    enum { WIDENINGS = 2 };
    double room[MAX_UNKNOWNS] = {0};
    for (int round = 0; round <= WIDENINGS; round++) {
        if (!lagrangian_enclose(model, box) || !krawczyk_bound(bound, system, model, vector, with_residual))
            break;
        double share = 0;
        for (int i = 0; i < system->count; i++)
            share = fmax(share, room[i] > 0 ? bound[i] / room[i] : INFINITY);
        if (share < 1)
            return share * ROOM;
        for (int i = 0; i < system->count; i++) {
            double extra = fmax(0, ROOM * bound[i] - room[i]);
            box[system->columns[i]] = round_up(box[system->columns[i]] + round_up(extra));
            room[i] += extra;
        }
    }
    return INFINITY;
}

/* Replaces the unknowns' entries of `vector` by the values that make the linearized equations hold. */
static void solve_linearized(ball *vector, const subsystem *system, const lagrangian *model,
                             bool with_residual)
{
    ball image[MAX_UNKNOWNS];
    for (int i = 0; i < system->count; i++)
        vector[system->columns[i]] = ball_exact(0);
    precondition(image, system, model, vector, with_residual);
    for (int i = 0; i < system->count; i++)
        vector[system->columns[i]] = ball_exact(-image[i].mid);
}

void subsystem_complete(ball *move, const subsystem *system, const lagrangian *model)
{
    solve_linearized(move, system, model, false);
}

void site_shift(site *point, const subsystem *system, const ball *offset, slong precision)
{
    arb_t sum;
    arb_init(sum);
    for (int i = 0; i < system->count; i++) {
        int column = system->columns[i];
        arb_set_d(sum, offset[column].mid);
        arb_add(sum, sum, point->mid + column, precision);
        site_set_coordinate(point, column, sum);
        point->radius[column] = round_up(point->radius[column] + offset[column].radius);
    }
    arb_clear(sum);
}

/* One application of Krawczyk's operator, on the box that the model encloses. */
static void contract(ball *offset, const subsystem *system, const lagrangian *model)
{
    ball guess[MAX_UNKNOWNS] = {{0, 0}};
    ball image[MAX_UNKNOWNS];
    double spread[MAX_UNKNOWNS];
    matrix defect;
    for (int i = 0; i < system->count; i++) {
        guess[system->columns[i]].mid = offset[system->columns[i]].mid;
        spread[i] = offset[system->columns[i]].radius;
    }
    precondition(image, system, model, guess, true);
    bound_defect(defect, system, model);
    for (int i = 0; i < system->count; i++) {
        ball narrower = ball_add(guess[system->columns[i]], ball_negate(image[i]));
        narrower.radius = round_up(narrower.radius + dense_dot(defect[i], spread, system->count));
        if (narrower.radius < spread[i])
            offset[system->columns[i]] = narrower;
    }
}

bool krawczyk_focus(ball *offset, subsystem *system, lagrangian *model, const site *point, slong precision)
{
    enum { CONTRACTIONS = 3 };
    double box[MAX_UNKNOWNS];
    lagrangian_expand(model, point, precision);
    for (int i = 0; i < model->size; i++)
        offset[i] = (ball){0, point->radius[i]};
    for (int round = 0; round < CONTRACTIONS; round++) {
        for (int i = 0; i < model->size; i++)
            box[i] = ball_magnitude(offset[i]);
        if (!lagrangian_enclose(model, box) || (round == 0 && !subsystem_invert(system, model)))
            return false;
        contract(offset, system, model);
    }
    return true;
}

static bool is_tight(const site *point, const subsystem *system, const lagrangian *model)
{
    double limit = ldexp(1, -(int)FLINT_MAX(TIGHT_BITS, model->land.precision / 2));
    for (int i = 0; i < system->count; i++)
        if (system->columns[i] < model->land.variable_count && !(point->radius[system->columns[i]] < limit))
            return false;
    return true;
}

bool krawczyk_tighten(site *point, subsystem *system, lagrangian *model)
{
    slong precision = model->land.precision + EXTRA_PRECISION;
    ball offset[MAX_UNKNOWNS] = {{0, 0}};
    for (int round = 0; round < TIGHTEN_LIMIT; round++) {
        if (is_tight(point, system, model))
            return true;
        if (!krawczyk_focus(offset, system, model, point, precision))
            return false;
        site_shift(point, system, offset, precision);
    }
    return false;
}

bool krawczyk_locate(site *point, subsystem *system, lagrangian *model)
{
    slong precision = model->land.precision + EXTRA_PRECISION;
    ball offset[MAX_UNKNOWNS] = {{0, 0}};
    double box[MAX_UNKNOWNS];
    double bound[MAX_UNKNOWNS] = {0};
    for (int round = 0; round < NEWTON_LIMIT; round++) {
        for (int i = 0; i < model->size; i++) {
            box[i] = index_set_has(system->unknowns, i) ? 0 : point->radius[i];
            offset[i] = (ball){0, box[i]};
        }
        lagrangian_expand(model, point, precision);
        if (!lagrangian_enclose(model, box) || !subsystem_invert(system, model))
            return false;
        solve_linearized(offset, system, model, true);
        for (int i = 0; i < model->size; i++) {
            box[i] = ball_magnitude(offset[i]);
            if (!isfinite(box[i]))
                return false;
        }
        bool proved = isfinite(enclose_correction(bound, box, system, model, offset, true));
        for (int i = 0; i < system->count && proved; i++)
            offset[system->columns[i]].radius = bound[i];
        site_shift(point, system, offset, precision);
        if (proved)
            return true;
    }
    return false;
}

bool krawczyk_tube(tube *result, const subsystem *system, lagrangian *model, const ball *offset,
                   const ball *move)
{
    double bound[MAX_UNKNOWNS] = {0};
    for (int i = 0; i < model->size; i++) {
        result->box[i] = round_up(ball_magnitude(offset[i]) + ball_magnitude(move[i]));
        if (!isfinite(result->box[i]))
            return false;
        result->tangent[i] = move[i];
    }
    result->strain = enclose_correction(bound, result->box, system, model, move, false);
    if (!isfinite(result->strain))
        return false;
    for (int i = 0; i < system->count; i++)
        result->tangent[system->columns[i]].radius = bound[i];
    return true;
}
