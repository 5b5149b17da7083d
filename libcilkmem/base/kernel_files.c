#include "libcilkmem/base/kernel_files.h"

#include "libcilkmem/base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DECIMAL = 10, KIBIBYTE = 1024 };

bool kernel_file_text(const char *path, char text[KERNEL_TEXT_SIZE]) {
  int saved_errno = errno;
  int file = open(path, O_RDONLY | O_CLOEXEC);
  ssize_t length = file < 0 ? -1 : read(file, text, KERNEL_TEXT_SIZE - 1);
  if (file >= 0) close(file);
  text[LARGER(length, 0)] = '\0';
  errno = saved_errno;
  return length > 0;
}

int64_t kernel_file_number(const char *path, const char *label) {
  char text[KERNEL_TEXT_SIZE];
  const char *found = kernel_file_text(path, text) ? strstr(text, label) : NULL;
  if (!found) return -1;
  int saved_errno = errno;
  char *end = NULL;
  int64_t number = strtoll(found + strlen(label), &end, DECIMAL);
  errno = saved_errno;
  return end == found + strlen(label) ? -1 : number;
}

int64_t kernel_file_bytes(const char *path, const char *label) {
  int64_t kibibytes = kernel_file_number(path, label);
  return kibibytes < 0 ? -1 : kibibytes * KIBIBYTE;
}
