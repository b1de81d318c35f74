/* Formatted output, written a line at a time. */
#include <stdarg.h>

#include "internal.h"

typedef struct {
  long descriptor;
  uint64_t length;
  char text[256];
} Stream;

static Stream standard_output = {.descriptor = 1}, standard_error = {.descriptor = 2};

static void flush(Stream *stream) {
  for (uint64_t sent = 0; sent < stream->length;) {
    long count =
        system_call(SYS_WRITE, stream->descriptor, (long)(stream->text + sent), stream->length - sent, 0, 0);
    if (count <= 0) exit_process(EXIT_FAILED);
    sent += count;
  }
  stream->length = 0;
}

static void put_character(Stream *stream, char character) {
  stream->text[stream->length++] = character;
  if (character == '\n' || stream->length == sizeof stream->text) flush(stream);
}

static void put_text(Stream *stream, const char *text) {
  while (*text) put_character(stream, *text++);
}

static void put_number(Stream *stream, uint64_t number, int min_digits) {
  if (number >= 10 || min_digits > 1) put_number(stream, number / 10, min_digits - 1);
  put_character(stream, '0' + number % 10);
}

static void put_decimal(Stream *stream, double number) {
  const uint64_t billion = 1000000000;
  uint64_t billionths = number * billion + 0.5;
  put_number(stream, billionths / billion, 1);
  put_character(stream, '.');
  put_number(stream, billionths % billion, 9);
}

static void put_formatted(Stream *stream, const char *format, va_list values) {
  while (*format) {
    char character = *format++;
    if (character != '%') {
      put_character(stream, character);
      continue;
    }
    char kind = *format++;
    if (kind == 's') put_text(stream, va_arg(values, const char *));
    if (kind == 'u') put_number(stream, va_arg(values, uint64_t), 1);
    if (kind == 'f') put_decimal(stream, va_arg(values, double));
  }
}

void print(const char *format, ...) {
  va_list values;
  va_start(values, format);
  put_formatted(&standard_output, format, values);
  va_end(values);
}

void print_error(const char *format, ...) {
  va_list values;
  va_start(values, format);
  put_formatted(&standard_error, format, values);
  va_end(values);
}
