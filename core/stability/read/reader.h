/* What the readers of schemes, amplification factors and polynomials share: the syntax trees of their
 * texts, and arithmetic on the rational functions that coefficients stand for. */
#ifndef STABILITY_READ_READER_H
#define STABILITY_READ_READER_H

#include "formula/expansion.h"
#include "formula/parse.h"
#include "stability/system.h"

/* The limits of the readers; docs/stability.md states the same numbers. */
enum {
    SYSTEM_MOST_EQUATIONS = 32, /* and rows of a matrix */
    SYSTEM_MOST_FREQUENCIES = 8,
    SYSTEM_MOST_NAMES = 128,
    SYSTEM_MOST_STEPS = 64,  /* the size of an offset or a multiple of an angle, and its denominator */
    SYSTEM_MOST_DEGREE = 256 /* of any expanded part, in any one variable */
};

typedef struct {
    rq_context *context;
    expression_tree *trees;
    slong count;
    slong current;     /* the text that an error is in, or `count` if it is in none */
    poly_ring *names;  /* every plain name of the texts, those in indices and angles too */
    rq_system *system; /* set by reader_begin */
    bool has_angles;   /* sin, cos, tan and exp may occur */
    expansion budget;
} system_reader;

/* In lowest terms. */
typedef struct {
    fmpq_mpoly_t above;
    fmpq_mpoly_t below;
} fraction;

/* Reads the texts. Call reader_finish whatever the status. */
rq_status reader_init(system_reader *reader, const char *const *texts, slong count, rq_context *context);
/* Makes the system. Its parameters are the names that are not in `reserved`. */
void reader_begin(system_reader *reader, system_kind kind, const name_table *reserved,
                  const name_table *frequencies, const char *variable);
/* Hands over the system or the culprit, as the public readers do, frees the rest, and returns `status`. */
rq_status reader_finish(system_reader *reader, rq_status status, rq_system **system, size_t *culprit);

/* Makes the frequency's angle small enough that `multiple` of the frequency is a whole number of it. */
rq_status reader_admit_multiple(system_reader *reader, slong frequency, const fmpq_t multiple,
                                const expression *place);

/* Whether the node is a sine, cosine, tangent or exponential. If so, gives its argument. */
const expression *reader_angle_of(const expression *node);
/* Whether the name is the imaginary unit. */
bool reader_is_unit(const system_reader *reader, const char *name);
/* The multiple of each of reader->names in the angle of such a node. */
rq_status reader_angle(fmpq *multiples, system_reader *reader, const expression *node);

/* The value of an expression with no grid function. Division notes its denominator in the system. */
rq_status reader_evaluate(fraction *out, system_reader *reader, const expression *node);

/* Sets the characteristic polynomial to the determinant of order^2 fractions, row by row, without its
 * denominators, and takes the largest angles that it allows. */
rq_status reader_set_determinant(system_reader *reader, const fraction *entries, slong order);

/* Fractions start as zero. Operations work in place, and fail only on a limit. */
fraction *fractions_new(slong count, const system_reader *reader);
void fractions_free(fraction *items, slong count, const system_reader *reader);
rq_status fraction_add(fraction *sum, const fraction *term, system_reader *reader);
rq_status fraction_multiply(fraction *product, const fraction *factor, system_reader *reader);
/* variable^power, for a power of any sign. */
void fraction_set_power(fraction *out, slong variable, slong power, const system_reader *reader);
/* exp(I * multiple * frequency), for a multiple that has been admitted. */
rq_status fraction_multiply_wave(fraction *product, slong frequency, const fmpq_t multiple,
                                 system_reader *reader);

#endif
