/* The hash of a formula, for context_begin. */
#ifndef FORMULA_DIGEST_H
#define FORMULA_DIGEST_H

#include "base/digest.h"
#include "formula/formula.h"

/* Extends `hash` by the formula's atoms. `f` may be NULL. */
ulong digest_formula(ulong hash, const formula *f);

#endif
