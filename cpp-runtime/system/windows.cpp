// The system's side of the runtime, for Windows.
//
// Windows opens a thread's stack by itself as it is touched, and tells nobody. So a stack is not
// charged: it has only its own limit, whose end is an exception.
#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#include <errno.h>
#include <windows.h>

#include "system/system.h"

namespace avac::os {

// Memory.

usize memory_size() {
  MEMORYSTATUSEX status = {};
  status.dwLength = sizeof status;
  return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : unlimited;
}

usize address_space_limit() { return unlimited; }

char* map_chunk(usize bytes) {
  // Twice the size holds an aligned chunk. The rest stays reserved, which costs nothing.
  auto* start = static_cast<char*>(VirtualAlloc(nullptr, 2 * bytes, MEM_RESERVE, PAGE_NOACCESS));
  if (!start) return nullptr;
  return static_cast<char*>(VirtualAlloc(start + bytes - reinterpret_cast<usize>(start) % bytes, bytes, MEM_COMMIT, PAGE_READWRITE));
}

void advise_dense(void*, usize) {}

// Streams. These calls pass bytes as they are, where the C library's would add a CR to each line.

namespace {

// The console's own code page, once it has been made to read UTF-8.
UINT console_code_page;

bool is_console(HANDLE stream) {
  DWORD mode;
  return GetConsoleMode(stream, &mode);
}

int last_error() {
  switch (GetLastError()) {
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_PIPE_NOT_CONNECTED: return EPIPE;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL: return ENOSPC;
    case ERROR_INVALID_HANDLE: return EBADF;
    default: return EIO;
  }
}

}  // namespace

bool is_output_a_terminal() { return is_console(GetStdHandle(STD_OUTPUT_HANDLE)); }
bool is_reader_gone(int error) { return error == EPIPE; }

int write(Stream stream, const char* bytes, usize length) {
  HANDLE handle = GetStdHandle(stream == Stream::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
  if (!console_code_page && is_console(handle)) {
    console_code_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
  }
  for (DWORD written; length > 0; bytes += written, length -= written) {
    if (!WriteFile(handle, bytes, DWORD(length), &written, nullptr)) return last_error();
  }
  return 0;
}

usize read_input(char* bytes, usize capacity) {
  DWORD count;
  return ReadFile(GetStdHandle(STD_INPUT_HANDLE), bytes, DWORD(capacity), &count, nullptr) ? count : 0;
}

bool rewind_input(usize bytes) {
  HANDLE input = GetStdHandle(STD_INPUT_HANDLE);
  LARGE_INTEGER distance;
  distance.QuadPart = -LONGLONG(bytes);
  return GetFileType(input) == FILE_TYPE_DISK && SetFilePointerEx(input, distance, nullptr, FILE_CURRENT);
}

// The end.

namespace {

void (*stop_handler)();
HANDLE printing_thread;

// This has a thread of its own. It holds the one that prints still, as a signal would.
BOOL WINAPI on_console_event(DWORD) {
  static volatile LONG requests;
  if (InterlockedIncrement(&requests) > 1) return TRUE;
  // A reader that does not read must not keep the program alive.
  auto end_soon = [](void*) -> DWORD {
    Sleep(1000);
    obey_stop_request();
  };
  CreateThread(nullptr, 0, end_soon, nullptr, 0, nullptr);
  SuspendThread(printing_thread);
  // Only this waits until the thread has really stopped.
  CONTEXT context = {};
  context.ContextFlags = CONTEXT_CONTROL;
  GetThreadContext(printing_thread, &context);
  stop_handler();
  ResumeThread(printing_thread);
  for (;;) Sleep(INFINITE);
}

}  // namespace

void on_stop_request(void (*handler)()) {
  stop_handler = handler;
  printing_thread = OpenThread(THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT, FALSE, GetCurrentThreadId());
  SetConsoleCtrlHandler(on_console_event, TRUE);
}

void consult(const char* variable, const Bytes* parts, usize count) {
  static wchar_t name[64], program[32768], line[] = L"avac replay";
  MultiByteToWideChar(CP_UTF8, 0, variable, -1, name, 64);
  SECURITY_ATTRIBUTES inherited = {sizeof inherited, nullptr, TRUE};
  HANDLE reading, writing;
  if (!GetEnvironmentVariableW(name, program, 32768) || !CreatePipe(&reading, &writing, &inherited, 0)) return;
  SetHandleInformation(writing, HANDLE_FLAG_INHERIT, 0);
  STARTUPINFOW start = {};
  start.cb = sizeof start;
  start.dwFlags = STARTF_USESTDHANDLES;
  start.hStdInput = reading;
  start.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
  start.hStdError = GetStdHandle(STD_ERROR_HANDLE);
  PROCESS_INFORMATION child;
  if (!CreateProcessW(program, line, nullptr, nullptr, TRUE, 0, nullptr, nullptr, &start, &child)) return;
  CloseHandle(reading);
  DWORD written;
  for (usize index = 0; index < count; ++index) {
    if (parts[index].length > 0) WriteFile(writing, parts[index].start, DWORD(parts[index].length), &written, nullptr);
  }
  CloseHandle(writing);
  WaitForSingleObject(child.hProcess, INFINITE);
}

void obey_stop_request() { end_process(int(STATUS_CONTROL_C_EXIT)); }

void end_process(int status) {
  if (console_code_page) SetConsoleOutputCP(console_code_page);
  for (;;) TerminateProcess(GetCurrentProcess(), UINT(status));
}

// Threads.

namespace {

// What a thread costs before it has done anything, and what it keeps for reporting that its stack is full.
constexpr usize thread_overhead = 32 << 10;
constexpr ULONG handler_stack_bytes = 64 << 10;

SRWLOCK census = SRWLOCK_INIT;
CONDITION_VARIABLE all_ended = CONDITION_VARIABLE_INIT;
usize running_threads;
void (*first_body)();

struct Task {
  void (*body)(void*);
  void* argument;
};

LONG WINAPI on_exception(EXCEPTION_POINTERS* fault) {
  if (fault->ExceptionRecord->ExceptionCode == EXCEPTION_STACK_OVERFLOW) out_of_stack();
  return EXCEPTION_CONTINUE_SEARCH;
}

DWORD WINAPI run_task(void* given) {
  ULONG spare = handler_stack_bytes;
  SetThreadStackGuarantee(&spare);
  Task task = *static_cast<Task*>(given);
  task.body(task.argument);
  deallocate(given, thread_overhead);
  AcquireSRWLockExclusive(&census);
  // The first thread is the one that waits.
  if (--running_threads == 1) WakeConditionVariable(&all_ended);
  ReleaseSRWLockExclusive(&census);
  return 0;
}

}  // namespace

int run_on_stack(usize bytes, void (*body)()) {
  first_body = body;
  AddVectoredExceptionHandler(1, on_exception);
  if (int error = start_thread(bytes, [](void*) { first_body(); }, nullptr)) return error;
  for (;;) Sleep(INFINITE);
}

int start_thread(usize stack_bytes, void (*body)(void*), void* argument) {
  Task* task = static_cast<Task*>(allocate(thread_overhead));
  *task = {body, argument};
  AcquireSRWLockExclusive(&census);
  ++running_threads;
  ReleaseSRWLockExclusive(&census);
  HANDLE thread = CreateThread(nullptr, stack_bytes, run_task, task, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  return thread && CloseHandle(thread) ? 0 : ENOMEM;
}

void wait_for_threads() {
  AcquireSRWLockExclusive(&census);
  while (running_threads > 1) SleepConditionVariableSRW(&all_ended, &census, INFINITE, 0);
  ReleaseSRWLockExclusive(&census);
}

void yield_processor() { SwitchToThread(); }

void be_the_only_thread() {
  static SRWLOCK floor = SRWLOCK_INIT;
  AcquireSRWLockExclusive(&floor);
}

}  // namespace avac::os

#endif
