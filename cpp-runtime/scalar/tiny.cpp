// Tiny's formats of input and output. The P-machine has the same, in Rust.
#include "scalar/tiny.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

namespace avac {

namespace {

// Finds the fewest digits that read back as `number`, and gives the power of ten of the first.
int shortest_digits(double number, char (&digits)[32]) {
  for (int count = 1;; ++count) {
    char text[64];
    snprintf(text, sizeof text, "%#.*e", count - 1, number);
    int last_power = atoi(strchr(text, 'e') + 1) - (count - 1);
    text[1] = text[0];
    u64 nearest = strtoull(text + 1, nullptr, 10);
    // Above a power of two the gaps are wider, so the next one up may fit where the nearest does not.
    for (u64 candidate = nearest; candidate <= nearest + 1; ++candidate) {
      snprintf(text, sizeof text, "%llue%d", candidate, last_power);
      if (strtod(text, nullptr) == number) return last_power + snprintf(digits, sizeof digits, "%llu", candidate) - 1;
    }
  }
}

}  // namespace

void null_pointer(Position at) { fail(at, "the pointer is null"); }

int compare(Text a, Text b) {
  usize shared = a.length < b.length ? a.length : b.length;
  int order = shared ? memcmp(a.bytes, b.bytes, shared) : 0;
  return order ? order : (a.length > b.length) - (a.length < b.length);
}

void write_java_real(double number) {
  if (number != number) return write_text("NaN");
  if (__builtin_signbit(number)) write_byte('-');
  number = __builtin_fabs(number);
  if (number == __builtin_inf()) return write_text("Infinity");
  char digits[32];
  int power = shortest_digits(number, digits);
  int count = int(strlen(digits));
  bool is_plain = power >= -3 && power < 7;
  // The index of the digit before the point. Outside the digits are zeros.
  int point = is_plain ? power : 0;
  for (int index = point < 0 ? point : 0; index < count || index <= point + 1; ++index) {
    write_byte(index >= 0 && index < count ? digits[index] : '0');
    if (index == point) write_byte('.');
  }
  if (is_plain) return;
  write_byte('E');
  write_integer(power);
}

i32 read_int_line(Position at) {
  Text token = read_token(at);
  i32 number;
  if (!parse_integer(token, number)) bad_token(at, "an int", token);
  read_rest_of_line();
  return number;
}

double read_real_line(Position at) {
  Text token = read_token(at);
  char* end;
  double number = strtod(token.bytes, &end);
  if (strspn(token.bytes, "0123456789+-.eE") != token.length || *end) bad_token(at, "a real", token);
  read_rest_of_line();
  return number;
}

// The text is never freed: copies of it are not counted.
Text read_text_line(Position at) {
  blame(at);
  if (peek_input() == end_of_input) fail(at, "there is no more input to read");
  Text line = read_rest_of_line();
  return {static_cast<char*>(memcpy(allocate(line.length), line.bytes, line.length)), line.length};
}

}  // namespace avac
