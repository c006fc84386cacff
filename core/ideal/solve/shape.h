/* The way from a finite system to its parametrization by one linear form t, learned modulo one prime:
 * a trace up to the matrix of multiplication by t, and the degrees to expect from there. */
#ifndef IDEAL_SOLVE_SHAPE_H
#define IDEAL_SOLVE_SHAPE_H

#include "ideal/f4/system.h"
#include "ideal/solve/krylov.h"

typedef struct {
    poly_system system;  /* t is its last unknown: one of the given ones, or one more */
    slong unknown_count; /* given */
    fmpz *form;
    bool finite;
    slong degree;         /* of the ideal; if it is 0, only the trace follows */
    slong minimal_degree; /* of the minimal polynomial of t */
    slong value_count;    /* of its squarefree part f */
    slong last_values;    /* how many the last given unknown takes */
    bool sound;           /* the coordinates that it gives are solutions */
    ulong *image;         /* as learning found it, for many solutions and no parameters; or NULL */
    ulong prime;          /* of that image */
    trace program;
    krylov *product;
} solution_shape;

/* Finds a form that separates the solutions of the generic fibre, unless they are not finite. With
 * `confirm`, and wherever there is no solution to check, a second run must find the same basis. */
rq_status shape_find(solution_shape **shape, const poly_set *generators, slong parameter_count, bool confirm,
                     rq_context *context);
void shape_free(solution_shape *shape);

/* Replaces a shape without parameters by one whose form is a single unknown, if the last does not separate
 * the solutions but another does. Its coefficients are often several times shorter. */
rq_status shape_shorten(solution_shape **shape, const poly_set *generators, rq_context *context);

/* Fills in a shape that has its system and its form. It stays unsound if the form does not do, or if the run
 * was to be confirmed and was not. */
rq_status shape_learn(solution_shape *shape, bool confirm, rq_context *context);
bool shape_generates_quotient(const solution_shape *shape);

/* Replays at a point. The image is value_count coefficients of each of these polynomials, from the top
 * down: f without its leading 1, and each x_i f' modulo f. `scratch` is that of the trace. */
rq_status shape_image(lanes *image, lane_mask *unlucky, lanes *scratch, const solution_shape *shape,
                      const lanes *point, const lane_field *field, rq_context *context);

/* Between the lowest `count` coefficients and one polynomial of an image, with entry i at residues[i *
 * stride].
 */
void shape_read_poly(nmod_poly_t poly, const ulong *residues, slong stride, slong count);
void shape_write_poly(ulong *residues, const nmod_poly_t poly, slong count);

/* Whether an image, with entry i at residues[i * stride], describes value_count distinct solutions of
 * the inputs of `engine`, into which the shape's system was loaded. */
rq_status shape_check(bool *solves, const solution_shape *shape, f4 *engine, const ulong *residues,
                      slong stride, rq_context *context);

#endif
