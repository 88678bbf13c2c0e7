// Starting and ending a program, and the stacks that it runs on.
//
// A stack is reserved without access, and opened a part at a time when the program faults on it.
// So recursion costs no check, counts towards the memory bound, and ends with a message.
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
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

// Small, since there may be thousands of threads.
constexpr usize thread_stack_step = 128 << 10;

// It grows down from `open` towards `floor`. Below that is a guard.
struct Stack {
  char* floor;
  char* open;
  usize step;
  usize guard;
};

Stack first_stack;
thread_local Stack own_stack;
int (*program_body)();

bool open_down_to(Stack& stack, char* address) {
  usize bytes = ((stack.open - address) / stack.step + 1) * stack.step;
  if (bytes > usize(stack.open - stack.floor) || !try_charge(bytes)) return false;
  stack.open -= bytes;
  return mprotect(stack.open, bytes, PROT_READ | PROT_WRITE) == 0;
}

void on_fault(int number, siginfo_t* fault, void*) {
  char* address = static_cast<char*>(fault->si_addr);
  if (address >= own_stack.open || address < own_stack.floor - own_stack.guard) {
    signal(number, SIG_DFL);
    raise(number);
  } else if (!open_down_to(own_stack, address)) {
    out_of_stack();
  }
}

// Linking with -ffast-math or -Ofast makes the processor take very small reals for zero.
void keep_small_reals() {
#if defined(__x86_64__)
  __builtin_ia32_ldmxcsr(0x1F80);
#elif defined(__aarch64__)
  asm volatile("msr fpcr, xzr");
#endif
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
  own_stack = first_stack;
  keep_small_reals();
  handle_faults_on(handler_stack);
  flush_before_stopping();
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
  char* floor = reinterpret_cast<char*>((reinterpret_cast<usize>(reserved) / stack_step + 2) * stack_step);
  first_stack = {floor, floor + bytes, stack_step, stack_step};
#ifdef MADV_HUGEPAGE
  // Shallow programs stay small, and deep ones fault 512 times less often.
  madvise(floor, bytes - stack_step, MADV_HUGEPAGE);
#endif
  pthread_attr_t settings;
  pthread_t thread;
  if (!open_down_to(first_stack, first_stack.open - 1) || pthread_attr_init(&settings) != 0 ||
      pthread_attr_setstack(&settings, floor, bytes) != 0) {
    out_of_memory();
  }
  if (int error = pthread_create(&thread, &settings, start_body, nullptr)) fail(nullptr, "cannot start a thread: %s", strerror(error));
  block_stop_signals();
  for (;;) pause();
}

void with_guarded_stack(void (*body)(void*), void* argument) {
  char handler_stack[handler_stack_bytes];
  stack_t previous = handle_faults_on(handler_stack);
  block_stop_signals();
  pthread_attr_t settings;
  void* lowest;
  usize bytes;
  if (pthread_getattr_np(pthread_self(), &settings) != 0 || pthread_attr_getstack(&settings, &lowest, &bytes) != 0) out_of_memory();
  pthread_attr_destroy(&settings);
  // What lies within one step of here stays open, and is part of a thread's fixed cost.
  char* floor = static_cast<char*>(lowest);
  usize unused = usize(static_cast<char*>(__builtin_frame_address(0)) - floor) - handler_stack_bytes;
  usize closed = (unused - thread_stack_step / 4) / thread_stack_step * thread_stack_step;
  own_stack = {floor, floor + closed, thread_stack_step, thread_guard_bytes};
  if (mprotect(floor, closed, PROT_NONE) != 0) out_of_memory();
  body(argument);
  // The library keeps the stack for another thread, and gives its pages back.
  mprotect(floor, closed, PROT_READ | PROT_WRITE);
  refund(usize(floor + closed - own_stack.open));
  sigaltstack(&previous, nullptr);
}

void open_stack_ahead() {
  constexpr usize ahead = 16 << 10;
  char* address = static_cast<char*>(__builtin_frame_address(0)) - ahead;
  if (address < own_stack.open && !open_down_to(own_stack, address)) out_of_stack();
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
  static char message[4 << 10];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  report("%s%srun-time error: %s\n", position ? position : "", position ? ": " : "", message);
  _exit(run_time_error);
}

}  // namespace avac

#ifdef AVAC_CHECK_MEMORY
// A finding must not pass for one of the program's own statuses.
extern "C" const char* __asan_default_options() { return "abort_on_error=1:allocator_may_return_null=1"; }
extern "C" const char* __ubsan_default_options() { return "abort_on_error=1:print_stacktrace=1"; }
#endif
