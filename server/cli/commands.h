/* The commands. Each takes its own name as argv[0], and returns the exit status. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

int solve_main(int argc, char **argv);
int smt_main(int argc, char **argv);
int serve_main(int argc, char **argv);
int worker_main(int argc, char **argv);
int health_main(int argc, char **argv);
int backup_main(int argc, char **argv);

#endif
