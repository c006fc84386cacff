/* Integer polynomials read as polynomials in unknowns, whose coefficients are polynomials in
 * parameters: the input of F4 at one point, and of a replay at eight. */
#ifndef IDEAL_F4_SYSTEM_H
#define IDEAL_F4_SYSTEM_H

#include "base/poly_set.h"
#include "ideal/f4/trace.h"

/* The engine's number for polynomial i of a system is F4_FIRST_INPUT + i. */
enum { F4_FIRST_INPUT = 1 };

/* With fewer unknowns, a basis is seldom worth waking a thread for. */
enum { THREADED_UNKNOWNS = 4 };

/* Lucky runs are so much the rule that this many failures in a row mean a defect. */
enum { LEARNING_ATTEMPTS = 5 };
#define fail_to_learn(context)                                                                               \
    context_fail((context), RQ_INTERNAL, "no lucky prime was found for a Groebner basis")

typedef struct {
    slong parameter_count;
    slong block;           /* how many of the unknowns, the first ones, the order eliminates */
    slong generator_count; /* the first polynomials; the others are only carried along */
    slong poly_count;
    slong *poly_starts; /* in `terms` */
    monomial_table unknowns;
    monomial_list terms;
    monomial_table parameters;
    sweep_plan sums; /* its columns are the monomials in the parameters, and then the terms */
    fmpz *integers;  /* the coefficients of `sums` */
    slong integer_count;
} poly_system;

/* The parameters are the first variables of the ring. All polynomials are generators, and there is no
 * block, until the caller sets those fields. The system must be cleared even after a failure. */
rq_status system_init(poly_system *system, const poly_set *polys, slong parameter_count, rq_context *context);
/* The same for generators and one more polynomial, which is not one of them. */
rq_status system_init_with(poly_system *system, const poly_set *generators, const fmpz_mpoly_t extra,
                           slong parameter_count, rq_context *context);
void system_clear(poly_system *system);

/* The engine's number for that polynomial. */
uint32_t system_extra_poly(const poly_system *system);

/* The system's integers modulo the primes of a field; the caller frees them with lanes_free. */
lanes *system_reduce(const poly_system *system, const lane_field *field);

/* Fills the input slots of a trace: 1, and then the coefficient of each term at the point. */
void system_evaluate(lanes *slots, const poly_system *system, const lanes *integers, const lanes *point,
                     const lane_field *field);

/* Initialises `engine` with the system at a random point modulo a random prime. */
void system_load(f4 *engine, const poly_system *system, rq_context *context);

/* The same, followed by the basis of the generators, recorded in `program` unless that is NULL. The
 * engine must be cleared even after a failure. */
rq_status system_solve(f4 *engine, trace *program, const poly_system *system, rq_context *context);

/* Whether a run at another point and prime finds the same leading monomials. */
rq_status system_confirm(bool *confirmed, const f4 *engine, const poly_system *system, rq_context *context);

/* system_solve, repeated until a second run, on a second thread, agrees as for system_confirm. */
rq_status system_solve_confirmed(f4 *engine, trace *program, const poly_system *system, rq_context *context);

/* Evaluates the system at a point, which may be NULL without parameters, and replays a trace on it. */
rq_status system_replay(lanes *scratch, lane_mask *unlucky, const poly_system *system, const trace *program,
                        const lanes *point, const lane_field *field, rq_context *context);

#endif
