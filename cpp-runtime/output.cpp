// Standard output, in large writes unless a person is watching, and standard error.
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core.h"

namespace avac {

char output_buffer[output_capacity];
usize output_length;

namespace {

constexpr int cannot_write = 4;
constexpr int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU};
const bool output_is_terminal = isatty(STDOUT_FILENO);

volatile sig_atomic_t is_flushing;
volatile sig_atomic_t stop_signal;

// Waits for a stream that does not block.
bool write_all(int stream, const char* bytes, usize length) {
  for (usize done = 0; done < length;) {
    ssize_t written = ::write(stream, bytes + done, length - done);
    if (written >= 0) {
      done += written;
    } else if (errno == EAGAIN) {
      pollfd ready = {stream, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

void handle(int number, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  sigaction(number, &action, nullptr);
}

void die_of_stop_signal(int = 0) {
  handle(stop_signal, SIG_DFL);
  raise(stop_signal);
  // The first process of a container is not killed by its own signal.
  _exit(128 + stop_signal);
}

void on_stop_signal(int number) {
  if (stop_signal) return;
  stop_signal = number;
  // A reader that does not read must not keep the program alive.
  handle(SIGALRM, die_of_stop_signal);
  alarm(1);
  if (!is_flushing) flush_output();
}

}  // namespace

void flush_output() {
  is_flushing = true;
  if (!write_all(STDOUT_FILENO, output_buffer, output_length) && !stop_signal) {
    // A reader that has left, as `head` does, wants no complaint.
    if (errno != EPIPE) report("error: cannot write to standard output: %s\n", strerror(errno));
    _exit(cannot_write);
  }
  output_length = 0;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  is_flushing = false;
  if (stop_signal) die_of_stop_signal();
}

void flush_before_stopping() {
  for (int number : stop_signals) {
    struct sigaction inherited;
    if (sigaction(number, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) handle(number, on_stop_signal);
  }
  // Past `ulimit -f`, a write then fails with a message.
  handle(SIGXFSZ, SIG_IGN);
}

void block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (int number : stop_signals) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

void report(const char* format, ...) {
  // The memory may have run out.
  static char text[16 << 10];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  write_all(STDERR_FILENO, text, strlen(text));
}

void write_bytes(const char* bytes, usize length) {
  bool is_due = output_is_terminal && memchr(bytes, '\n', length);
  while (length > 0) {
    if (output_length == output_capacity) flush_output();
    usize room = output_capacity - output_length;
    usize part = length < room ? length : room;
    memcpy(output_buffer + output_length, bytes, part);
    extend_output_to(output_length + part);
    bytes += part;
    length -= part;
  }
  if (is_due) flush_output();
}

void write_text(const char* text) { write_bytes(text, strlen(text)); }

void write_integer(i64 number) {
  char digits[20];
  int count = 0;
  u64 rest = number < 0 ? 0 - u64(number) : u64(number);
  do digits[count++] = char('0' + rest % 10);
  while (rest /= 10);
  if (number < 0) write_byte('-');
  while (count > 0) write_byte(digits[--count]);
}

void write_code_point(u32 letter) {
  if (letter == '\n') return end_line();
  if (letter < 0x80) return write_byte(char(letter));
  int trailing = letter < 0x800 ? 1 : letter < 0x10000 ? 2 : 3;
  write_byte(char(0xFF80 >> trailing | letter >> 6 * trailing));
  while (trailing-- > 0) write_byte(char(0x80 | (letter >> 6 * trailing & 0x3F)));
}

void end_line() {
  write_byte('\n');
  if (output_is_terminal) flush_output();
}

}  // namespace avac
