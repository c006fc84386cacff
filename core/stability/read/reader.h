/* What the readers of schemes, amplification factors and polynomials share: the syntax trees of their
 * texts, and arithmetic on the rational functions that coefficients stand for. */
#ifndef STABILITY_READ_READER_H
#define STABILITY_READ_READER_H

#include "formula/expansion.h"
#include "formula/parse.h"
#include "stability/read/integrator_table.h"
#include "stability/system.h"

/* The limits of the readers; docs/stability.md states the same numbers. */
enum {
    SYSTEM_MOST_EQUATIONS = 32, /* and rows of a matrix */
    SYSTEM_MOST_DEFINITIONS = 64,
    SYSTEM_MOST_STAGES = 24, /* and levels of a multistep method */
    SYSTEM_MOST_FREQUENCIES = 8,
    SYSTEM_MOST_NAMES = 128,
    SYSTEM_MOST_HELPERS = 8, /* different roots and signs, and the index of a root */
    SYSTEM_MOST_STEPS = 64,  /* the size of an offset or a multiple of an angle, and its denominator */
    SYSTEM_MOST_DEGREE = 256 /* of any expanded part, in any one variable */
};

/* In lowest terms, unless the reader keeps poles. */
typedef struct {
    fmpq_mpoly_t above;
    fmpq_mpoly_t below;
} fraction;

/* A scalar has one row and one column. It starts as {0}. */
typedef struct {
    slong rows, columns;
    fraction *entries;
} fraction_matrix;

typedef struct {
    expression *node;
    slong text;
} statement;

typedef struct {
    const expression *name;
    statement value;
    fraction_matrix known; /* has no entries until reader_begin */
} definition;

typedef struct {
    rq_context *context;
    const rq_system_input *input;
    integrator_table integrator;
    /* The input's `count` texts, then the integrator's, then the tolerance. */
    expression_tree *trees;
    slong count, total;
    slong current; /* the text that an error is in: `total` for none, and -1 for the integrator as a whole */
    statement *statements; /* the parts of the input's texts that are not definitions */
    slong statement_count, statement_capacity;
    definition definitions[SYSTEM_MOST_DEFINITIONS];
    slong definition_count;
    poly_ring *names;     /* every plain name of the texts, those in indices and angles too */
    name_table angles;    /* the product of names that each frequency is, as in "dx*k" */
    rq_system *system;    /* set by reader_begin */
    const char *variable; /* the name that stands for the system's variable, or NULL */
    bool has_angles;      /* sin, cos, tan and exp may occur */
    bool keeps_poles;     /* factors with the variable are not cancelled */
    expansion budget;
} system_reader;

/* reader.c: the steps of every reader, in this order. */

/* Parses the texts. Call reader_finish whatever the status. */
rq_status reader_init(system_reader *reader, const rq_system_input *input, rq_context *context);
/* Collects the names of the statements, definitions and further texts, and `extra` if it is not NULL. */
rq_status reader_collect_names(system_reader *reader, const char *extra);
/* Makes the system, whose parameters are the names that are neither defined nor in `reserved`, and evaluates
 * the definitions. `sized` gives each frequency's scale, and may be NULL. */
rq_status reader_begin(system_reader *reader, system_kind kind, const name_table *reserved,
                       const name_table *frequencies, const fmpq *sized);
/* Hands over the system or the culprit, as rq_system_read does, frees the rest, and returns `status`. */
rq_status reader_finish(system_reader *reader, rq_status status, rq_system **system,
                        rq_system_culprit *culprit);

/* Makes the scale small enough that `multiple` of its frequency is a whole number of angles. */
rq_status reader_admit_multiple(fmpq_t scale, const fmpq_t multiple, const expression *place,
                                rq_context *context);

/* characteristic.c */

/* The determinant of order^2 fractions, row by row, without its denominators. */
rq_status reader_determinant(fmpz_mpoly_t out, system_reader *reader, const fraction *entries, slong order);
/* Sets the characteristic polynomial to that, and takes the largest angles that it allows. */
rq_status reader_set_determinant(system_reader *reader, const fraction *entries, slong order);
/* The same for the variable minus a square matrix. */
rq_status reader_set_eigenvalues(system_reader *reader, const fraction_matrix *matrix);

/* definition.c */

/* Whether a node with this name and kind stands at or below `node`. */
bool reader_mentions(const expression *node, expression_kind kind, const char *name);
/* Whether the node is an equation with a plain name on its left. */
bool reader_is_assignment(const expression *node);
rq_status reader_define(system_reader *reader, const expression *name, statement value);
/* Turns the statement with this index, an assignment, into a definition. */
rq_status reader_take_definition(system_reader *reader, slong index);
/* NULL if the name has none. */
const definition *reader_find_definition(const system_reader *reader, const char *name);
rq_status reader_evaluate_definitions(system_reader *reader);

/* idiom.c */

/* Rewrites the identity, transposes and spellings of the imaginary unit, once the definitions are known. */
void reader_rewrite_idioms(system_reader *reader);
/* Warns of parameters that may be meant as something else, such as Ks in a polynomial in s. */
void reader_warn_of_parameters(const system_reader *reader);

/* angle.c */

/* Whether the node is a sine, cosine, tangent or exponential. If so, gives its argument. */
const expression *reader_angle_of(const expression *node);
/* Finds the frequencies of an amplification factor, and calls reader_begin. */
rq_status reader_begin_with_angles(system_reader *reader);
rq_status reader_evaluate_angle(fraction *out, system_reader *reader, const expression *node);

/* piecewise.c */

/* Whether the node may need a helper: a root, a fractional power, abs, sign, min or max. */
bool reader_is_piecewise(const expression *node);
/* The value of such a call. */
rq_status reader_evaluate_piecewise(fraction *out, system_reader *reader, const expression *node);
/* Replaces `f` by its real root with this index. */
rq_status reader_take_root(fraction *f, slong index, system_reader *reader, const expression *place);
/* Lowers the powers of roots of numbers: sqrt(2)^2 is 2. */
void reader_reduce_roots(fmpq_mpoly_t poly, const system_reader *reader);
/* Narrows the system's domain to where the sign of `f` satisfies the relation. */
void reader_require(system_reader *reader, const fraction *f, relation r);

/* coefficient.c and matrix.c: values of expressions with no grid function. */

/* Whether the name is the imaginary unit. */
bool reader_is_unit(const system_reader *reader, const char *name);
/* Division notes its denominator in the system. */
rq_status reader_evaluate(fraction *out, system_reader *reader, const expression *node);
/* The value of the text with this index. */
rq_status reader_evaluate_text(fraction *out, system_reader *reader, slong text);
/* The first list, or name that is defined as a matrix, at or below the node; or NULL. */
const expression *reader_first_matrix(const system_reader *reader, const expression *node);
/* Fails on an I that may be the identity matrix. */
rq_status reader_refuse_identity(const system_reader *reader, const expression *node);
/* The value of an expression that may have matrices in it, such as det(A), but is no matrix itself. */
rq_status reader_evaluate_scalar(fraction *out, system_reader *reader, const expression *node);
/* Replaces `out` by a matrix or a scalar. */
rq_status reader_evaluate_matrix(fraction_matrix *out, system_reader *reader, const expression *node);

/* Gives `matrix` this shape and zero entries. With no rows, that frees it. */
void fraction_matrix_reset(fraction_matrix *matrix, slong rows, slong columns, const system_reader *reader);
void fraction_matrix_set(fraction_matrix *out, const fraction_matrix *matrix, const system_reader *reader);
void fraction_matrix_negate(fraction_matrix *matrix, const system_reader *reader);
/* In place. A scalar stands for a multiple of the identity, and other shapes that do not fit are refused. */
rq_status fraction_matrix_add(fraction_matrix *sum, const fraction_matrix *term, system_reader *reader);
rq_status fraction_matrix_multiply(fraction_matrix *product, const fraction_matrix *factor,
                                   system_reader *reader);

/* fraction.c: fractions start as zero. Operations work in place, and fail only on a limit. */

fraction *fractions_new(slong count, const system_reader *reader);
void fractions_free(fraction *items, slong count, const system_reader *reader);
void fraction_set(fraction *out, const fraction *f, const system_reader *reader);
void fraction_set_si(fraction *out, slong numerator, ulong denominator, const system_reader *reader);
/* Integer polynomials with the same quotient. */
void fraction_split(fmpz_mpoly_t above, fmpz_mpoly_t below, const fraction *f, const poly_ring *ring);
void fraction_negate(fraction *f, const system_reader *reader);
bool fraction_is_zero(const fraction *f);
/* Whether it is a rational number, which is then f->above->content. */
bool fraction_is_number(const fraction *f, const system_reader *reader);
/* Whether it is free of the waves, the variable and I. */
bool fraction_is_real_constant(const fraction *f, const system_reader *reader);
/* Restores lowest terms after a change to either part. */
rq_status fraction_reduce(fraction *f, const system_reader *reader);
rq_status fraction_add(fraction *sum, const fraction *term, system_reader *reader);
rq_status fraction_multiply(fraction *product, const fraction *factor, system_reader *reader);
rq_status fraction_add_product(fraction *sum, const fraction *left, const fraction *right,
                               system_reader *reader);
/* Notes the denominator in the system, and refuses zero at `place`. */
rq_status fraction_invert(fraction *f, system_reader *reader, const expression *place);
/* variable^power, for a power of any sign. */
void fraction_set_power(fraction *out, slong variable, slong power, const system_reader *reader);
/* exp(I * multiple * frequency), for a multiple that has been admitted. */
rq_status fraction_multiply_wave(fraction *product, slong frequency, const fmpq_t multiple,
                                 system_reader *reader);

/* The readers of each source, after reader_init. */
rq_status scheme_read(system_reader *reader);
rq_status amplification_read(system_reader *reader);
rq_status polynomial_read(system_reader *reader);

/* stages.c: sets the system from the equations of a scheme, order^2 fractions. Column c is defined by row
 * defining[c], or that is -1. A one-step scheme that is a polynomial in one operator becomes composed. */
rq_status stages_set_system(system_reader *reader, const fraction *entries, const slong *defining,
                            slong order);

/* integrator.c */

/* Sets the system's integrator from the reader's. */
rq_status integrator_read(system_reader *reader);
/* Takes the characteristic polynomial for the spectrum of a system that has its integrator, and leaves the
 * system deferred. */
void integrator_compose(rq_system *system);

/* rounding.c: warns where rounded coefficients narrowly spoil consistency, and where the equations are
 * singular for the constant mode. */
void rounding_warn(const system_reader *reader);

#endif
