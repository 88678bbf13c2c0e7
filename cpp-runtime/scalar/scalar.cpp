// Starting an imperative program, its shared errors, and standard input.
#include "scalar/scalar.h"

#include <stdlib.h>

#include "system/system.h"

namespace avac {

Position blamed;

namespace {

char input_buffer[1 << 16];
usize input_next;
usize input_end;

// The bytes of the latest token or line.
char* word;
usize word_length;
usize word_capacity;

void append_to_word(char byte) {
  if (word_length == word_capacity) {
    word_capacity = 2 * word_capacity + 64;
    if (!try_charge(word_capacity / 2) || !(word = static_cast<char*>(realloc(word, word_capacity)))) out_of_memory();
  }
  word[word_length++] = byte;
}

bool is_blank(int byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

template <class Stops>
Text read_until(Stops stops) {
  word_length = 0;
  for (; peek_input() != end_of_input && !stops(peek_input()); skip_input()) append_to_word(char(peek_input()));
  append_to_word('\0');
  return {word, word_length - 1};
}

}  // namespace

void start(i32 (*body)()) {
  current_position = [] { return __atomic_load_n(&blamed, __ATOMIC_RELAXED); };
  run(body);
}

void divided_by_zero(Position at) { fail(at, "division by zero"); }

void index_out_of_range(Position at, i64 index, i64 length) {
  fail(at, "the index %lld is outside an array of %lld", index, length);
}

int peek_input() {
  static bool has_ended;
  if (input_next == input_end && !has_ended) {
    flush_output();
    input_next = 0;
    input_end = os::read_input(input_buffer, sizeof input_buffer);
    remember_input(input_buffer, input_end);
    has_ended = input_end == 0;
  }
  return input_next == input_end ? end_of_input : u8(input_buffer[input_next]);
}

void skip_input() { ++input_next; }

Text read_token(Position at) {
  blame(at);
  while (is_blank(peek_input())) skip_input();
  if (peek_input() == end_of_input) fail(at, "there is no more input to read");
  return read_until(is_blank);
}

Text read_rest_of_line() {
  Text line = read_until([](int byte) { return byte == '\n'; });
  if (peek_input() == end_of_input) return line;
  skip_input();
  return {line.bytes, line.length - (line.length > 0 && line.bytes[line.length - 1] == '\r')};
}

void bad_token(Position at, const char* wanted, Text token) { fail(at, "expected %s in the input, found `%.60s`", wanted, token.bytes); }

bool parse_integer(Text token, i32& number) {
  char* end;
  i64 wide = strtoll(token.bytes, &end, 10);
  number = i32(wide);
  return end == token.bytes + token.length && number == wide;
}

}  // namespace avac
