/* All that differs between the systems: posix.c or windows.c implements it. Paths are UTF-8. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif
#define PATH_SIZE 4096

/* All zero means not running. `channel` leads to its standard input, in both directions. */
typedef struct {
    intptr_t id, channel;
} Process;

enum { TRANSFER_ENDED = 0, TRANSFER_TIMED_OUT = -1 };

/* Opens a file in this library's folder for reading, and gives its path. */
FILE *open_beside_library(const char *name, char path[PATH_SIZE]);

/* NULL, or why it failed. The process shares no open file with the host but stderr. */
const char *process_start(Process *, char *const arguments[]);
void process_stop(Process *);

/* The number of bytes moved, which may be fewer than `length`, or one of the two above. */
ptrdiff_t process_transfer(Process *, char *data, size_t length, bool is_write, int timeout_ms);
