/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A question to a driver, its answer, and both as a line of text. mgfx-probe writes such
 * lines and mgfxctl reads them. Documentation/probe.rst has their syntax.
 */

#ifndef QUESTION_H
#define QUESTION_H

#include <stdio.h>

#include "formats.h"
#include "model.h"

#define PROBE_VERSION 1
#define QUESTION_MAX_PLANES 32
/* No size or position in a question is beyond this, so a source fits in 16.16 bits. */
#define QUESTION_MAX_SIZE 32767
#define QUESTION_MAX_BYTES (1 << 28)

/* DRM's bits of the rotation property */
#define ROTATE_0 0x01
#define ROTATE_90_OR_270 0x0a
#define ROTATE_ANY 0x0f
#define REFLECT_X 0x10
#define REFLECT_Y 0x20

/* Sizes and positions are arrays, which these index. */
enum axis { X, Y, AXES };

struct buffer {
	const MgfxFormat *format;
	uint64_t modifier;
	uint32_t size[AXES];
	/* Of its first memory plane. buffer_layout() derives the others. */
	uint32_t pitch, offset;
};

struct layout {
	uint32_t pitches[4], offsets[4];
	uint64_t bytes;
};

/* A plane that a commit turns on */
struct layer {
	uint32_t plane;
	struct buffer fb;
	/* In 16.16 */
	uint32_t src_at[AXES], src_size[AXES];
	int32_t at[AXES];
	uint32_t size[AXES], rotation;
	bool translucent;
	/* MGFX_UNSET leaves it as it is. */
	uint32_t zpos;
};

/*
 * A commit that lights one CRTC with these planes, and turns all else off. Objects go by their
 * places in DRM's lists. A question that is no commit only makes the buffer of its one layer.
 */
struct question {
	bool is_commit;
	uint32_t crtc, connector, mode;
	unsigned int count;
	struct layer layers[QUESTION_MAX_PLANES];
};

struct answer {
	/* An errno, or 0 if the driver accepted */
	uint32_t error;
	bool at_addfb;
};

static inline bool same_answer(struct answer a, struct answer b)
{
	return a.error == b.error && a.at_addfb == b.at_addfb;
}

struct layout buffer_layout(const struct buffer *fb);

static inline uint32_t buffer_least_pitch(const struct buffer *fb)
{
	return mgfx_format_row_size(fb->format, 0, fb->size[X]);
}

MgfxMessage answer_name(struct answer answer);

/* question-print.c */
void question_print(const struct question *q, FILE *file);

/* These return NULL, or else what is wrong with the text. The second takes "ANSWER: QUESTION". */
const char *question_parse(struct question *q, const char *text);
const char *answered_question_parse(struct question *q, struct answer *answer, const char *text);

#endif
