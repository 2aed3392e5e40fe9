/* The Python worker process, and the messages to and from it (see vamp_tempo/protocol.py). */
#pragma once
#include "process.h"

/* Any failure prints its cause once and stops the worker. */
typedef Process Worker;

bool worker_start(Worker *);
void worker_stop(Worker *);
bool worker_fail(Worker *, const char *cause);

/* A message is one worker_begin, and then `length` bytes in any number of worker_write calls. */
bool worker_begin(Worker *, uint32_t kind, size_t length);
bool worker_write(Worker *, const void *data, size_t length);

/* The payload of a reply of this kind, for the caller to free; NULL for anything else. */
unsigned char *worker_reply(Worker *, uint32_t kind, size_t *length);
