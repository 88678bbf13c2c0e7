// Starting and ending a program, and the stack that it runs on.
//
// The stack is reserved without access, and opened a part at a time when the program faults on it.
// So recursion costs no check, counts towards the memory bound, and ends with a message.
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core.h"

namespace avac {

const char* (*current_position)();

namespace {

constexpr int run_time_error = 3;
constexpr usize stack_step = 2 << 20;
constexpr usize max_stack = usize{4} << 30;

// The stack grows down from `stack_open` towards `stack_floor`. Below that is one step of guard.
char* stack_floor;
char* stack_open;
int (*program_body)();
// For any other thread, the addresses of its stack and guard.
thread_local usize thread_stack_top;
thread_local usize thread_stack_span;

bool open_stack_down_to(char* address) {
  usize bytes = ((stack_open - address) / stack_step + 1) * stack_step;
  if (bytes > usize(stack_open - stack_floor) || !try_charge(bytes)) return false;
  stack_open -= bytes;
  return mprotect(stack_open, bytes, PROT_READ | PROT_WRITE) == 0;
}

void on_fault(int number, siginfo_t* fault, void*) {
  char* address = static_cast<char*>(fault->si_addr);
  if (thread_stack_top - reinterpret_cast<usize>(address) < thread_stack_span) out_of_stack();
  if (address < stack_floor - stack_step || address >= stack_open) {
    signal(number, SIG_DFL);
    raise(number);
  } else if (!open_stack_down_to(address)) {
    out_of_stack();
  }
}

constexpr usize handler_stack_bytes = 1 << 17;

// Gives the stack that faults were handled on until now.
stack_t handle_faults_on(char* handler_stack) {
  stack_t alternate = {}, previous;
  alternate.ss_sp = handler_stack;
  alternate.ss_size = handler_stack_bytes;
  sigaltstack(&alternate, &previous);
  return previous;
}

void* start_body(void*) {
  static char handler_stack[handler_stack_bytes];
  handle_faults_on(handler_stack);
  struct sigaction action = {};
  action.sa_sigaction = on_fault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGSEGV, &action, nullptr);
  sigaction(SIGBUS, &action, nullptr);
  exit_with(program_body());
}

usize stack_to_reserve() {
  usize bytes = memory_bound() < max_stack ? memory_bound() : max_stack;
  rlimit address_space;
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur / 3 < bytes) bytes = address_space.rlim_cur / 3;
  return (bytes / stack_step + 1) * stack_step;
}

}  // namespace

void run(int (*body)()) {
  program_body = body;
  set_memory_bound();
  usize bytes = stack_to_reserve();
  void* reserved = mmap(nullptr, bytes + 2 * stack_step, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (reserved == MAP_FAILED) out_of_memory();
  stack_floor = reinterpret_cast<char*>((reinterpret_cast<usize>(reserved) / stack_step + 2) * stack_step);
  stack_open = stack_floor + bytes;
#ifdef MADV_HUGEPAGE
  // Shallow programs stay small, and deep ones fault 512 times less often.
  madvise(stack_floor, bytes - stack_step, MADV_HUGEPAGE);
#endif
  pthread_attr_t settings;
  pthread_t thread;
  if (!open_stack_down_to(stack_open - 1) || pthread_attr_init(&settings) != 0 ||
      pthread_attr_setstack(&settings, stack_floor, bytes) != 0 ||
      pthread_create(&thread, &settings, start_body, nullptr) != 0) {
    out_of_memory();
  }
  for (;;) pause();
}

void with_guarded_stack(usize bytes, void (*body)(void*), void* argument) {
  char handler_stack[handler_stack_bytes];
  stack_t previous = handle_faults_on(handler_stack);
  thread_stack_top = reinterpret_cast<usize>(handler_stack);
  thread_stack_span = bytes + thread_guard_bytes;
  body(argument);
  sigaltstack(&previous, nullptr);
}

void out_of_stack() { fail(nullptr, "out of stack: the recursion is too deep, or never ends"); }

void exit_with(int status) {
  flush_output();
  _exit(status);
}

void fail(const char* position, const char* format, ...) {
  // Of several threads that fail at once, the first has the word.
  static pthread_mutex_t speaker = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&speaker);
  flush_output();
  if (!position && current_position) position = current_position();
  if (position) fprintf(stderr, "%s: ", position);
  fputs("run-time error: ", stderr);
  va_list arguments;
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  fputc('\n', stderr);
  _exit(run_time_error);
}

}  // namespace avac

#ifdef AVAC_CHECK_MEMORY
// A finding must not pass for one of the program's own statuses.
extern "C" const char* __asan_default_options() { return "abort_on_error=1:allocator_may_return_null=1"; }
extern "C" const char* __ubsan_default_options() { return "abort_on_error=1:print_stacktrace=1"; }
#endif
