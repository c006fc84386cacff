/* FLINT and Arb, with the differences between FLINT 2.9 and FLINT 3 kept in this one place. */
#ifndef BASE_COMPAT_H
#define BASE_COMPAT_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* GCC misjudges the size of FLINT's one-element array types, and FLINT itself builds without these. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 11
#pragma GCC diagnostic ignored "-Wstringop-overread"
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#endif

#include "base/work.h"
#ifndef UNMETERED
#include "base/meter.h"
#endif

#include <gmp.h>

#include <flint/flint.h>
#include <flint/fmpq.h>
#include <flint/fmpq_mpoly.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_factor.h>
#include <flint/fmpz_vec.h>
#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_factor.h>
#include <flint/nmod_vec.h>
#include <flint/ulong_extras.h>

/* Arb's headers are slow to compile: a file asks for one with `#include ARB_HEADER(arb_poly.h)`. */
/* clang-format off */
#if __FLINT_RELEASE >= 30000
#define ARB_HEADER(name) <flint/name> /* NOLINT(bugprone-macro-parentheses) */
#else
#define ARB_HEADER(name) <name> /* NOLINT(bugprone-macro-parentheses) */
#endif
/* clang-format on */

#ifndef SLONG_SWAP
#define SLONG_SWAP(a, b) FLINT_SWAP(slong, a, b)
#endif

#if __FLINT_RELEASE < 30200
#define flint_rand_init flint_randinit
#define flint_rand_clear flint_randclear
#define flint_rand_set_seed flint_randseed
#endif

#endif
