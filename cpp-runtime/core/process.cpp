// Starting and ending a program.
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "system/system.h"

namespace avac {

const char* (*current_position)();

namespace {

constexpr int run_time_error = 3;
constexpr usize max_stack = usize{4} << 30;

int (*program_body)();

// Linking with -ffast-math or -Ofast makes the processor take very small reals for zero.
void keep_small_reals() {
#if defined(__x86_64__)
  __builtin_ia32_ldmxcsr(0x1F80);
#elif defined(__aarch64__)
  asm volatile("msr fpcr, xzr");
#endif
}

[[noreturn]] void end_with_error(Cause cause, const char* position, const char* message) {
  flush_output();
  if (!position && current_position) position = current_position();
  report("%s%srun-time error: %s\n", position ? position : "", position ? ": " : "", message);
  explain_failure(cause, position);
  os::end_process(run_time_error);
}

void start_body() {
  keep_small_reals();
  flush_before_stopping();
  exit_with(program_body());
}

}  // namespace

void run(int (*body)()) {
  program_body = body;
  set_memory_bound();
  int error = os::run_on_stack(least(least(memory_bound(), max_stack), os::address_space_limit() / 3), start_body);
  fail(nullptr, "cannot start a thread: %s", strerror(error));
}

void out_of_stack() { fail_for_lack("out of stack: the recursion is too deep, or never ends"); }

void exit_with(int status) {
  flush_output();
  os::end_process(status);
}

void fail(const char* position, const char* format, ...) {
  // Of several threads that fail at once, the first has the word.
  os::be_the_only_thread();
  static char message[4 << 10];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  end_with_error(Cause::program, position, message);
}

void fail_for_lack(const char* message) {
  os::be_the_only_thread();
  end_with_error(Cause::exhaustion, nullptr, message);
}

}  // namespace avac

#ifdef AVAC_CHECK_MEMORY
// A finding must not pass for one of the program's own statuses.
extern "C" const char* __asan_default_options() { return "abort_on_error=1:allocator_may_return_null=1"; }
extern "C" const char* __ubsan_default_options() { return "abort_on_error=1:print_stacktrace=1"; }
#endif
