/* The command `realqe submit`. */
#ifndef CLI_SUBMIT_H
#define CLI_SUBMIT_H

/* Takes its own name as argv[0], and returns the exit status. */
int submit_main(int argc, char **argv);

#endif
