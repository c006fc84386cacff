/* The numbers of a formula are all in its atoms. */
#include "formula/digest.h"

static void digest_atom(void *data, const formula *atom)
{
    ulong *hash = data;
    *hash = digest_poly(digest_word(*hash, atom->relation), atom->poly, atom->ring);
}

ulong digest_formula(ulong hash, const formula *f)
{
    if (f != NULL)
        formula_visit_atoms(f, digest_atom, &hash);
    return hash;
}
