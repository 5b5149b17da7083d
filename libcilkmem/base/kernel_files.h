/* Reads the small text files of /proc and /sys. These keep errno, and are safe inside malloc and in
 * a signal handler. */
#ifndef CILKMEM_KERNEL_FILES_H
#define CILKMEM_KERNEL_FILES_H

#include <stdbool.h>
#include <stdint.h>

enum { KERNEL_TEXT_SIZE = 4096 };

/* Returns false, with an empty text, if there is nothing to read. */
bool kernel_file_text(const char *path, char text[KERNEL_TEXT_SIZE]);

/* Returns -1 unless a number follows the label. */
int64_t kernel_file_number(const char *path, const char *label);

/* The same for a size that the file gives in kibibytes. */
int64_t kernel_file_bytes(const char *path, const char *label);

#endif
