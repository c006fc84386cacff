/* The largest input that the readers accept. Each limit is far above real use, and is tested before the work
 * that it guards, so that a refusal is quick. docs/formulas.md states the same numbers. */
#ifndef FORMULA_LIMITS_H
#define FORMULA_LIMITS_H

enum {
    LIMIT_NESTING = 1000, /* brackets, quantifiers and operators inside one another */
    LIMIT_FORMULA_DEPTH =
        5000, /* connectives and quantified variables above an atom, once definitions are unfolded */
    LIMIT_TOKENS = 4000000,        /* in one text */
    LIMIT_VARIABLES = 2000,        /* distinct variables of one formula or script */
    LIMIT_NAME_BYTES = 256,        /* of one name in the text syntax */
    LIMIT_DEGREE = 10000,          /* total degree of an expanded polynomial */
    LIMIT_TERMS = 1000000,         /* of one expanded polynomial */
    LIMIT_NUMBER_BITS = 1 << 23,   /* of one coefficient */
    LIMIT_DECIMAL_EXPONENT = 10000 /* the k of 1e+k and 1e-k */
};

/* Terms that are not polynomials. */
enum {
    LIMIT_OPERATIONS = 64, /* different divisors, roots and maxima in a comparison and the `let`s above it */
    LIMIT_SIGN_CONDITIONS = 20000, /* that one comparison is split into */
    LIMIT_ROOT_ORDER = 100,        /* the denominator of an exponent */
    LIMIT_ANGLE_MULTIPLE = 64,  /* of a variable in an angle, and the common denominator of its multiples */
    LIMIT_STABILITY_DEGREE = 32 /* of the polynomial or matrix in hurwitz and schur */
};

/* SMT-LIB scripts. A chain of `let` counts as brackets, but not as nesting. */
enum {
    LIMIT_SCRIPT_BRACKETS = 100000,
    LIMIT_SCRIPT_NESTING = 3000,
    LIMIT_DISTINCT = 500, /* operands of one `distinct` */
    LIMIT_QUOTIENTS = 300 /* different divisions by a term */
};

/* Machine words that all the expansions of one input may write, and word operations that they may take. */
#define LIMIT_EXPANSION_WORDS 3.2e7
#define LIMIT_EXPANSION_WORK 2e8

/* Machine words of one expanded polynomial. */
#define LIMIT_POLYNOMIAL_WORDS 4e6

#endif
