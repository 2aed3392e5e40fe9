#include "worker.h"

#include <stdlib.h>
#include <string.h>

#include "descriptors.h"

/* The longest silence from a live worker is its analysis at the end: seconds for an hour. */
#ifndef TIMEOUT_MS
#define TIMEOUT_MS 120000
#endif

void worker_stop(Worker *worker) {
    if (worker->id) process_stop(worker);
    *worker = (Worker){0};
}

bool worker_fail(Worker *worker, const char *cause) {
    fprintf(stderr, "tempokit: %s. Run 'tempokit vamp install', then 'tempokit vamp check'.\n", cause);
    worker_stop(worker);
    return false;
}

static void read_line(FILE *file, char line[PATH_SIZE]) {
    if (!fgets(line, PATH_SIZE, file)) line[0] = '\0';
    line[strcspn(line, "\n")] = '\0';
}

static bool read_worker_file(char path[PATH_SIZE], char python[PATH_SIZE], char model[PATH_SIZE]) {
    FILE *file = open_beside_library("tempokit.worker", path);
    if (!file) return false;
    read_line(file, python);
    read_line(file, model);
    fclose(file);
    return python[0] != '\0';
}

bool worker_start(Worker *worker) {
    char file[PATH_SIZE], python[PATH_SIZE], model[PATH_SIZE], cause[PATH_SIZE + 128];
    if (!read_worker_file(file, python, model))
        return worker_fail(worker, "tempokit.worker, beside the plugin, is missing or empty");
    /* -I: a host's PYTHONHOME and PYTHONPATH belong to another Python. */
    char *arguments[] = {python, "-I", "-c", START_WORKER, file, model[0] ? model : NULL, NULL};
    const char *error = process_start(worker, arguments);
    if (!error) return true;
    snprintf(cause, sizeof cause, "cannot start %s (%s)", python, error);
    return worker_fail(worker, cause);
}

static bool transfer(Worker *worker, char *data, size_t length, bool is_write) {
    while (worker->id && length) {
        ptrdiff_t moved = process_transfer(worker, data, length, is_write, TIMEOUT_MS);
        if (moved == TRANSFER_ENDED) return worker_fail(worker, "the Python worker ended early");
        if (moved == TRANSFER_TIMED_OUT) return worker_fail(worker, "the Python worker stopped answering");
        data += moved;
        length -= (size_t)moved;
    }
    return worker->id != 0;
}

bool worker_write(Worker *worker, const void *data, size_t length) {
    return transfer(worker, (char *)data, length, true);
}

bool worker_begin(Worker *worker, uint32_t kind, size_t length) {
    uint32_t header[] = {PROTOCOL_MAGIC, kind, (uint32_t)length};
    return worker_write(worker, header, sizeof header);
}

unsigned char *worker_reply(Worker *worker, uint32_t kind, size_t *length) {
    struct { uint32_t magic, kind, length; } header;
    if (!transfer(worker, (char *)&header, sizeof header, false)) return NULL;
    bool expected = header.kind == kind || header.kind == MESSAGE_ERROR;
    bool valid = header.magic == PROTOCOL_MAGIC && expected && header.length <= MAX_PAYLOAD;
    char *payload = valid ? calloc((size_t)header.length + 1, 1) : NULL;
    if (!payload) {
        worker_fail(worker, "the Python worker's reply is garbled");
        return NULL;
    }
    if (transfer(worker, payload, header.length, false)) {
        *length = header.length;
        if (header.kind == kind) return (unsigned char *)payload;
        fprintf(stderr, "tempokit: %.2000s\n", payload);
    }
    free(payload);
    return NULL;
}
