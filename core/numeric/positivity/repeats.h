/* A scheme that treats its directions alike gives many patches that differ only in the order of their axes.
 */
#ifndef NUMERIC_POSITIVITY_REPEATS_H
#define NUMERIC_POSITIVITY_REPEATS_H

#include "numeric/positivity/patch.h"

/* Removes patches that equal an earlier one of the list after a permutation of the axes, and gives their
 * shares to it. Digests propose the permutation, and an exact comparison decides. */
void patch_list_drop_repeats(patch_list *list);

#endif
