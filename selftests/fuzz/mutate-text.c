// SPDX-License-Identifier: GPL-2.0-only

/*
 * Mutations that leave text well-formed, so that inputs get past the first parser.
 */

#include <ctype.h>

#include "fuzz.h"

struct span {
	size_t start, end;
};

static int is_word(int c)
{
	return isalnum(c) || c == '_' || c == '-';
}

static int is_line(int c)
{
	return c != '\n';
}

static struct span any_span(const uint8_t *data, size_t size, int (*belongs)(int c),
			    unsigned int *seed)
{
	struct span s = { rand_r(seed) % size };

	while (s.start < size && !belongs(data[s.start]))
		s.start++;
	for (s.end = s.start; s.end < size && belongs(data[s.end]);)
		s.end++;
	while (s.start && belongs(data[s.start - 1]))
		s.start--;

	return s;
}

static size_t replace(uint8_t *data, size_t size, size_t max_size, struct span s, const void *text,
		      size_t length)
{
	size_t new_size = size - (s.end - s.start) + length;
	uint8_t copy[4096];

	if (length > sizeof(copy) || new_size > max_size)
		return size;
	memcpy(copy, text, length);
	memmove(data + s.start + length, data + s.end, size - s.end);
	memcpy(data + s.start, copy, length);

	return new_size;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed)
{
	static const char *const edges[] = {
		"0",	"1",	 "2",	  "8",		"9",	      "17",
		"31",	"32",	 "33",	  "64",		"255",	      "256",
		"8193", "16385", "65536", "2147483648", "4294967295", "18446744073709551615",
		"-1",	"1e99",
	};
	const char *edge = edges[rand_r(&seed) % MGFX_COUNT(edges)];
	int choice = size ? rand_r(&seed) % 6 : 0;
	int (*belongs)(int c) = choice == 1 ? isdigit : choice == 2 ? is_word : is_line;
	struct span to, from;

	if (!choice)
		return LLVMFuzzerMutate(data, size, max_size);

	to = any_span(data, size, belongs, &seed);
	from = any_span(data, size, belongs, &seed);
	switch (choice) {
	case 1:
		return replace(data, size, max_size, to, edge, strlen(edge));
	case 2:
	case 3:
		return replace(data, size, max_size, to, data + from.start, from.end - from.start);
	case 4:
		return replace(data, size, max_size, to, "", 0);
	default:
		/* Some lines once more */
		to.end = mgfx_min(to.end + rand_r(&seed) % 2 * (rand_r(&seed) % 600), size);
		while (to.end < size && data[to.end++] != '\n')
			continue;
		from = to;
		to.end = to.start;
		return replace(data, size, max_size, to, data + from.start, from.end - from.start);
	}
}
