// Loads a program's tables, runs its commands, and interprets the functions that are tables.
#include <stdlib.h>
#include <string.h>

#include "term/digits.h"

namespace avac {

const Program* running;
const Term* stack_top;
Shape* shapes;
usize shape_count;
Family* families;
usize family_count;
Alphabet alphabet;
u32 end_shape;
u32 bounced_routine;
Owned* bounced_arguments;
const void* bounce_line;

namespace {

// An instruction is its code, the number of its operands, the operands, then its parameters.
enum class Instruction : u32 {
  construct,  // register, shape
  field,      // register, index
  call,       // register, routine
  compute,    // register, routine. It cannot bounce, so `unknown` from an empty memo is its result
  move,       // register, nothing
  tail,       // routine
  give,       //
  select,     // the number of arms, then a shape and an address for each; the default follows
  jump,       // address
  fail,       // site
};

// An operand is three times an index, and one of these.
enum Source : u32 { copied_register, moved_register, constant };

struct Table {
  u32 arity;
  u32 registers;
  u32 most_operands;
  u32* code;
};

Table* tables;
u32 command_site;

// Memory that lasts as long as the program, and so is no leak.
template <class Item>
Item* permanent(usize count) {
  void* items = calloc(count + 1, sizeof(Item));
  if (!items) out_of_memory();
  return static_cast<Item*>(items);
}

usize count_lines(const char* text) {
  usize lines = 0;
  for (; *text; ++text) lines += *text == '\n';
  return lines;
}

u64 next_number(const char*& text) {
  u64 number = 0;
  for (; *text >= '0'; ++text) number = 10 * number + u64(*text - '0');
  while (*text == ' ' || *text == '\n') ++text;
  return number;
}

void load_shapes() {
  usize bytes = strlen(running->shape_table);
  // The padding lets a name be copied as one block.
  const char* text = static_cast<char*>(memcpy(permanent<char>(bytes + 16), running->shape_table, bytes));
  shape_count = count_lines(text);
  shapes = permanent<Shape>(shape_count);
  for (Shape* shape = shapes; *text; ++shape) {
    shape->name = text;
    shape->name_length = u32(strcspn(text, " "));
    text += shape->name_length + 1;
    shape->arity = u32(next_number(text));
    shape->size = u32(next_number(text));
    shape->missing = u32(next_number(text));
  }
  for (const ClosureCode* closure = running->closures; closure->borrowing; ++closure) {
    shapes[closure->shape].borrowing = closure->borrowing;
    shapes[closure->shape].consuming = closure->consuming;
  }
  text = running->family_table;
  families = permanent<Family>(count_lines(text));
  while (*text) families[family_count++] = {u32(next_number(text)), u32(next_number(text))};
}

void load_alphabet() {
  const char* text = running->digit_table;
  alphabet.capacity = u32(next_number(text));
  end_shape = u32(next_number(text));
  while (*text) alphabet.tags[alphabet.size++] = tag(u32(next_number(text)), 1);
  alphabet.width = alphabet.size > 2 ? 2 : 1;
}

// The array keeps one reference to each constant, so none is ever freed or reused.
usize load_constants() {
  usize count = 0;
  for (const char* text = running->constant_table; *text; ++count) {
    u32 shape = u32(next_number(text));
    Term& term = running->constants[count];
    term = shape == 0 ? next_number(text) : make(tag(shape, shapes[shape].size));
    for (u32 index = 0; index < shapes[shape].arity; ++index) dup(field(term, index) = running->constants[next_number(text)]);
    keep(term);
  }
  return count;
}

void load_tables() {
  const char* text = running->function_table;
  tables = permanent<Table>(count_lines(text));
  for (Table* table = tables; *text; ++table) {
    *table = {u32(next_number(text)), u32(next_number(text)), u32(next_number(text)), nullptr};
    usize length = next_number(text);
    table->code = permanent<u32>(length);
    for (usize index = 0; index < length; ++index) table->code[index] = u32(next_number(text));
  }
}

Owned take(u32 operand, Term* registers) {
  // Indexing the conditional directly is miscompiled by g++ 12 under UBSan.
  Term* source = operand % 3 == constant ? running->constants : registers;
  Term& place = source[operand / 3];
  Term term = place;
  if (operand % 3 == moved_register) {
    place = unknown;
  } else {
    dup(term);
  }
  return term;
}

u32 constructor_of(Borrowed term) {
  if (is_digit_string(term)) return shape_of_word(term);
  if (!is_numeral(term)) return shape_of(term);
  return value_of(term) == 0 ? family_of(term).zero : family_of(term).successor;
}

Owned take_field(Owned term, u32 index) {
  if (is_numeral(term)) return term - (Term{1} << running->numeral_shift);
  if (is_digit_string(term)) return alphabet.rest(term);
  Term part = field(term, index);
  dup(part);
  drop(term);
  return part;
}

const u32* select_arm(const u32* arms, const u32* code, Owned term) {
  u32 shape = constructor_of(term);
  drop(term);
  const u32* end = arms + 1 + 2 * arms[0];
  for (const u32* arm = arms + 1; arm < end; arm += 2) {
    if (arm[0] == shape) return code + arm[1];
  }
  return end;
}

Owned execute(const Table& table, Term* registers) {
  Term* operands = registers + table.registers;
  for (const u32* next = table.code;;) {
    auto instruction = Instruction(*next++);
    u32 count = *next++;
    for (u32 index = 0; index < count; ++index) operands[index] = take(*next++, registers);
    switch (instruction) {
      case Instruction::construct: registers[next[0]] = construct(next[1], operands); break;
      case Instruction::field: registers[next[0]] = take_field(operands[0], next[1]); break;
      case Instruction::call: registers[next[0]] = finish(enter(next[1], operands)); break;
      case Instruction::compute: registers[next[0]] = enter(next[1], operands); break;
      case Instruction::move: registers[next[0]] = operands[0]; break;
      case Instruction::tail: memcpy(bounced_arguments, operands, count * sizeof(Term)); return bounce(next[0]);
      case Instruction::give: return operands[0];
      case Instruction::select: next = select_arm(next, table.code, operands[0]); continue;
      case Instruction::jump: next = table.code + next[0]; continue;
      case Instruction::fail: fail_with_values(next[0], operands);
    }
    next += 2;
  }
}

Owned interpret(const Table& table, const Owned* arguments) {
  usize words = usize{table.registers} + table.most_operands + 1;
  Term* registers = static_cast<Term*>(allocate_words(words));
  for (u32 index = 0; index < table.registers; ++index) registers[index] = index < table.arity ? arguments[index] : unknown;
  Roots roots(registers, words);
  Term result = execute(table, registers);
  for (u32 index = 0; index < table.registers; ++index) drop(registers[index]);
  deallocate_words(registers, words);
  return result;
}

__attribute__((noinline)) int run_commands() {
  bounce_line = static_cast<char*>(__builtin_frame_address(0)) - threshold(1 << 20, 400);
  bounced_arguments = permanent<Term>(running->most_arguments);
  Roots roots(bounced_arguments, running->most_arguments);
  load_shapes();
  load_alphabet();
  load_tables();
  usize constants = load_constants();
  current_position = [] { return position_of(command_site); };
  for (const char* text = running->command_table; *text;) {
    u32 routine = u32(next_number(text));
    command_site = u32(next_number(text));
    drop(finish(enter(routine, nullptr)));
  }
  if (!is_pooled(0)) {
    while (constants > 0) drop(running->constants[--constants]);
    expect_no_leak();
  }
  return 0;
}

}  // namespace

Owned enter(u32 routine, const Owned* arguments) {
  return routine % 2 ? interpret(tables[routine / 2], arguments) : running->entries[routine / 2](arguments);
}

Owned finish_bounces() {
  Term result;
  do result = enter(bounced_routine, bounced_arguments);
  while (result == unknown);
  return result;
}

void run_program(const Program& program) {
  running = &program;
  run([] {
    stack_top = static_cast<Term*>(__builtin_frame_address(0));
    return run_commands();
  });
}

}  // namespace avac
