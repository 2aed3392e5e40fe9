#include "process.h"

#include <stdlib.h>
#include <string.h>
#include <windows.h>

#define COMMAND_SIZE (8 * PATH_SIZE)
#define PIPE_BYTES 65536

FILE *open_beside_library(const char *name, char path[PATH_SIZE]) {
    static const wchar_t inside_this_library = 0;
    wchar_t wide[PATH_SIZE], *slash;
    HMODULE library;
    DWORD how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    bool is_found = GetModuleHandleExW(how, &inside_this_library, &library) &&
        GetModuleFileNameW(library, wide, PATH_SIZE) && (slash = wcsrchr(wide, L'\\')) &&
        MultiByteToWideChar(CP_UTF8, 0, name, -1, slash + 1, (int)(wide + PATH_SIZE - slash - 1)) &&
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, PATH_SIZE, NULL, NULL);
    return is_found ? _wfopen(wide, L"r") : NULL;
}

/* Backslashes are doubled only before a quote. No argument is longer than PATH_SIZE. */
static void join(char *line, char *const arguments[]) {
    for (; *arguments; arguments++) {
        size_t backslashes = 0;
        *line++ = '"';
        for (const char *at = *arguments;; at++) {
            if (*at == '"' || !*at)
                for (size_t left = backslashes + (*at == '"'); left; left--) *line++ = '\\';
            if (!*at) break;
            backslashes = *at == '\\' ? backslashes + 1 : 0;
            *line++ = *at;
        }
        *line++ = '"';
        *line++ = arguments[1] ? ' ' : '\0';
    }
}

/* A named one, because an anonymous pipe runs one way and cannot time out. */
static HANDLE open_pipe(HANDLE *other_end, SECURITY_ATTRIBUTES *inherited) {
    static LONG count;
    char name[80];
    snprintf(name, sizeof name, "\\\\.\\pipe\\tempokit-%lu-%p-%ld", GetCurrentProcessId(),
             (void *)&count, InterlockedIncrement(&count));
    DWORD mode = PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE;
    HANDLE pipe = CreateNamedPipeA(name, mode, PIPE_REJECT_REMOTE_CLIENTS, 1, PIPE_BYTES, PIPE_BYTES, 0, NULL);
    *other_end = CreateFileA(name, GENERIC_READ | GENERIC_WRITE, 0, inherited, OPEN_EXISTING, 0, NULL);
    return pipe;
}

/* A host with a window has no stderr. */
static HANDLE open_messages(SECURITY_ATTRIBUTES *inherited) {
    HANDLE copy, self = GetCurrentProcess(), own = GetStdHandle(STD_ERROR_HANDLE);
    if (GetFileType(own) && DuplicateHandle(self, own, self, &copy, 0, TRUE, DUPLICATE_SAME_ACCESS))
        return copy;
    return CreateFileA("NUL", GENERIC_WRITE, FILE_SHARE_WRITE, inherited, OPEN_EXISTING, 0, NULL);
}

/* In a job, which ends it with the host, together with the Python that a venv's launcher starts. */
static bool spawn(HANDLE job, wchar_t *command, HANDLE files[2]) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    void *room[32];
    SIZE_T size = sizeof room;
    STARTUPINFOEXW start = {
        .StartupInfo = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdInput = files[0],
                        .hStdOutput = files[1], .hStdError = files[1]},
        .lpAttributeList = (void *)room};
    if (!InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size)) return false;
    PROCESS_INFORMATION child;
    /* A console's handle works only in a process that shares that console. */
    DWORD mode, flags = GetConsoleMode(files[1], &mode) ? CREATE_NEW_PROCESS_GROUP : CREATE_NO_WINDOW;
    flags |= EXTENDED_STARTUPINFO_PRESENT | CREATE_SUSPENDED;
    bool is_started =
        UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, files,
                                  2 * sizeof *files, NULL, NULL) &&
        CreateProcessW(NULL, command, NULL, NULL, TRUE, flags, NULL, NULL, &start.StartupInfo, &child);
    DeleteProcThreadAttributeList(start.lpAttributeList);
    if (!is_started) return false;
    /* If the host's own job forbids this, the worker still ends when its pipe closes. */
    AssignProcessToJobObject(job, child.hProcess);
    ResumeThread(child.hThread);
    CloseHandle(child.hThread);
    CloseHandle(child.hProcess);
    return true;
}

const char *process_start(Process *process, char *const arguments[]) {
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    struct { char text[COMMAND_SIZE]; wchar_t wide[COMMAND_SIZE]; } *command = malloc(sizeof *command);
    if (!command) return "out of memory";
    join(command->text, arguments);
    HANDLE files[2], pipe = open_pipe(files, &inherited), job = CreateJobObjectW(NULL, NULL);
    files[1] = open_messages(&inherited);
    bool is_started = job && pipe != INVALID_HANDLE_VALUE && files[0] != INVALID_HANDLE_VALUE &&
        MultiByteToWideChar(CP_UTF8, 0, command->text, -1, command->wide, COMMAND_SIZE) &&
        spawn(job, command->wide, files);
    DWORD error = GetLastError();
    free(command);
    CloseHandle(files[0]);
    CloseHandle(files[1]);
    Process started = {(intptr_t)job, (intptr_t)pipe};
    if (is_started) return *process = started, NULL;
    process_stop(&started);
    if (error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND) return "no such file";
    return error == ERROR_ACCESS_DENIED ? "access is denied" : "not a program that Windows can run";
}

void process_stop(Process *process) {
    CloseHandle((HANDLE)process->id);
    CloseHandle((HANDLE)process->channel);
}

ptrdiff_t process_transfer(Process *process, char *data, size_t length, bool is_write, int timeout_ms) {
    HANDLE pipe = (HANDLE)process->channel;
    OVERLAPPED turn = {.hEvent = CreateEventW(NULL, TRUE, FALSE, NULL)};
    DWORD moved = 0, wanted = length < PIPE_BYTES ? (DWORD)length : PIPE_BYTES;
    bool is_late = false;
    if (!turn.hEvent) return TRANSFER_ENDED;
    if ((is_write ? WriteFile(pipe, data, wanted, NULL, &turn) : ReadFile(pipe, data, wanted, NULL, &turn)) ||
        GetLastError() == ERROR_IO_PENDING) {
        if ((is_late = WaitForSingleObject(turn.hEvent, (DWORD)timeout_ms) == WAIT_TIMEOUT)) CancelIo(pipe);
        if (!GetOverlappedResult(pipe, &turn, &moved, TRUE)) moved = 0;
    }
    CloseHandle(turn.hEvent);
    return is_late ? TRANSFER_TIMED_OUT : (ptrdiff_t)moved;
}
