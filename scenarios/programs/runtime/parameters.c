/* `name=value` arguments. src/workload/bundled.ts checks the same limits before a run starts. */
#include "internal.h"

typedef struct {
  const char *text;
  uint64_t factor;
} Suffix;

static const Suffix count_suffixes[] = {{"", 1}, {"k", 1000}, {"M", 1000000}, {"B", 1000000000}, {0}};
static const Suffix size_suffixes[] = {
    {"", 1}, {"k", 1 << 10}, {"KiB", 1 << 10}, {"M", 1 << 20}, {"MiB", 1 << 20}, {"GiB", 1 << 30}, {0},
};

static bool same_text(const char *left, const char *right) {
  while (*left && *left == *right) left++, right++;
  return *left == *right;
}

static bool is_digit(char character) { return character >= '0' && character <= '9'; }

static bool parse_number(const char *text, const Suffix *suffixes, uint64_t *value) {
  if (!is_digit(*text)) return false;
  uint64_t number = 0;
  for (; is_digit(*text); text++) {
    if (__builtin_mul_overflow(number, 10, &number)) return false;
    if (__builtin_add_overflow(number, *text - '0', &number)) return false;
  }
  for (int i = 0; suffixes[i].text; i++) {
    if (same_text(text, suffixes[i].text)) return !__builtin_mul_overflow(number, suffixes[i].factor, value);
  }
  return false;
}

static bool parse_value(const Parameter *parameter, const char *text, uint64_t *value) {
  if (parameter->choices) {
    for (*value = 0; parameter->choices[*value]; ++*value) {
      if (same_text(text, parameter->choices[*value])) return true;
    }
    return false;
  }
  const Suffix *suffixes = parameter->is_size ? size_suffixes : count_suffixes;
  return parse_number(text, suffixes, value) && *value >= parameter->min && *value <= parameter->max &&
         (!parameter->multiple_of || *value % parameter->multiple_of == 0);
}

static _Noreturn void refuse_value(const Parameter *parameter, const char *text) {
  print_error("%s: %s must be ", kernel_name, parameter->name);
  if (parameter->choices) {
    for (int i = 0; parameter->choices[i]; i++) print_error(i ? ", %s" : "one of %s", parameter->choices[i]);
  } else {
    print_error(parameter->multiple_of ? "a multiple of %u" : "a whole number", parameter->multiple_of);
    print_error(" from %u to %u", parameter->min, parameter->max);
  }
  print_error(", not \"%s\".\n", text);
  exit_process(EXIT_BAD_ARGUMENT);
}

static const Parameter *find_parameter(const char *name) {
  for (const Parameter *parameter = kernel_parameters; parameter->name; parameter++) {
    if (same_text(name, parameter->name)) return parameter;
  }
  print_error("%s has no parameter \"%s\". Use one of: ", kernel_name, name);
  for (int i = 0; kernel_parameters[i].name; i++) print_error(i ? ", %s" : "%s", kernel_parameters[i].name);
  print_error(".\n");
  exit_process(EXIT_BAD_ARGUMENT);
}

void read_parameters(char **arguments) {
  for (; *arguments; arguments++) {
    char *name = *arguments, *text = name;
    while (*text && *text != '=') text++;
    if (!*text) {
      print_error("%s: write arguments as name=value, not \"%s\".\n", kernel_name, name);
      exit_process(EXIT_BAD_ARGUMENT);
    }
    *text++ = '\0';
    const Parameter *parameter = find_parameter(name);
    if (!parse_value(parameter, text, parameter->value)) refuse_value(parameter, text);
  }
}

void print_parameters(void) {
  print("%s", kernel_name);
  for (const Parameter *parameter = kernel_parameters; parameter->name; parameter++) {
    if (parameter->choices) print(" %s=%s", parameter->name, parameter->choices[*parameter->value]);
    else print(" %s=%u", parameter->name, *parameter->value);
  }
  print("\n");
}
