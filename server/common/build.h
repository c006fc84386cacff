/* Which program this is, exactly. */
#ifndef COMMON_BUILD_H
#define COMMON_BUILD_H

enum { BUILD_IDENTITY_SIZE = 96 };

/* The release and the linker's digest of the program. A stored answer is reused only by the build that found
 * it, so any correction to the solver retires the answers from before it. */
const char *build_identity(void);

#endif
