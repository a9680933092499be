// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads questions and answers, and lays out a question's buffers.
 */

#include <ctype.h>
#include <stdlib.h>

#include "question.h"

#define PAGE 4096
/* Every known tiling's height divides this. */
#define TILE_ROWS 64
#define MAX_ERRNO 4095

static uint64_t round_up(uint64_t value, uint32_t unit)
{
	return (value + unit - 1) / unit * unit;
}

/* Each memory plane follows the one before, with a pitch in proportion to the first. */
struct layout buffer_layout(const struct buffer *fb)
{
	const MgfxFormat *format = fb->format;
	struct layout layout = { .bytes = fb->offset };

	for (unsigned int i = 0; i < format->planes; i++) {
		uint64_t pitch = fb->pitch;

		if (i)
			pitch = mgfx_max(mgfx_format_row_size(format, i, fb->size[X]),
					 pitch * format->bits[i] / *format->bits >> format->hshift);
		layout.pitches[i] = pitch;
		layout.offsets[i] = layout.bytes;
		layout.bytes = round_up(layout.bytes + pitch * round_up(fb->size[Y], TILE_ROWS),
					PAGE);
	}

	return layout;
}

MgfxMessage answer_name(struct answer answer)
{
	const char *stage = answer.at_addfb ? "AddFB2 " : "";
	MgfxMessage name = { "ok" };

	if (answer.error < (uint32_t)mgfx_errors.count && mgfx_errors.names[answer.error])
		snprintf(name.text, sizeof(name.text), "%s%s", stage,
			 mgfx_errors.names[answer.error]);
	else if (answer.error)
		snprintf(name.text, sizeof(name.text), "%serrno %u", stage, answer.error);

	return name;
}

/* After the first error nothing more is read, and numbers are the least that is allowed. */
struct reader {
	const char *at, *error;
};

static void fail(struct reader *r, const char *error)
{
	r->error = r->error ?: error;
	r->at = "";
}

static bool take(struct reader *r, const char *text)
{
	while (*r->at == ' ')
		r->at++;
	if (*r->at != *text || strncmp(r->at, text, strlen(text)))
		return false;
	r->at += strlen(text);

	return true;
}

static void expect(struct reader *r, const char *text)
{
	if (!take(r, text))
		fail(r, "a word or a sign is missing");
}

static int64_t read_number(struct reader *r, int64_t low, int64_t high)
{
	bool negative = take(r, "-");
	const char *start = r->at;
	int64_t value = 0;

	while (isdigit((unsigned char)*r->at) && value <= UINT32_MAX)
		value = 10 * value + *r->at++ - '0';
	value = negative ? -value : value;
	if (r->at > start && value >= low && value <= high)
		return value;
	fail(r, "a number is missing or out of range");

	return low;
}

static uint32_t read_fixed(struct reader *r, uint32_t low)
{
	uint32_t value = read_number(r, low, QUESTION_MAX_SIZE) << 16;
	double fraction = 0, unit = 65536;

	if (*r->at != '.')
		return value;
	while (isdigit((unsigned char)*++r->at)) {
		unit /= 10;
		fraction += unit * (*r->at - '0');
	}

	return value + mgfx_min(fraction + 0.5, 0xffff);
}

static MgfxMessage read_word(struct reader *r)
{
	MgfxMessage word = { };

	take(r, " ");
	for (size_t i = 0; i < sizeof(word.text) - 1 && !strchr(" ;:", *r->at); i++)
		word.text[i] = *r->at++;

	return word;
}

static void read_size(struct reader *r, uint32_t *size)
{
	size[X] = read_number(r, 1, QUESTION_MAX_SIZE);
	expect(r, "x");
	size[Y] = read_number(r, 1, QUESTION_MAX_SIZE);
}

static void read_buffer(struct reader *r, struct buffer *fb)
{
	MgfxMessage cause;

	fb->format = mgfx_format_named(read_word(r).text);
	if (!fb->format) {
		fail(r, "a format is unknown");
		return;
	}
	read_size(r, fb->size);
	if (take(r, "modifier") && !mgfx_modifier_parse(read_word(r).text, &fb->modifier, &cause))
		fail(r, "a modifier is unknown");
	fb->pitch = buffer_least_pitch(fb);
	if (take(r, "pitch"))
		fb->pitch = read_number(r, 1, QUESTION_MAX_BYTES);
	if (take(r, "offset"))
		fb->offset = read_number(r, 0, QUESTION_MAX_BYTES);
}

static void read_rectangles(struct reader *r, struct layer *l)
{
	for (int axis = X; axis < AXES; axis++) {
		l->size[axis] = l->fb.size[axis];
		l->src_size[axis] = l->fb.size[axis] << 16;
	}
	if (take(r, "src")) {
		for (int axis = X; axis < AXES; axis++) {
			l->src_at[axis] = read_fixed(r, 0);
			expect(r, ",");
		}
		l->src_size[X] = read_fixed(r, 1);
		expect(r, "x");
		l->src_size[Y] = read_fixed(r, 1);
	}
	if (take(r, "dst")) {
		for (int axis = X; axis < AXES; axis++) {
			l->at[axis] = read_number(r, -QUESTION_MAX_SIZE, QUESTION_MAX_SIZE);
			expect(r, ",");
		}
		read_size(r, l->size);
	}
}

static void read_layer(struct reader *r, struct layer *l)
{
	*l = (struct layer){ .rotation = ROTATE_0, .zpos = MGFX_UNSET };
	expect(r, "plane");
	l->plane = read_number(r, 0, UINT16_MAX);
	read_buffer(r, &l->fb);
	read_rectangles(r, l);
	for (int bit = 1; bit < mgfx_rotation_names.count; bit++)
		if (take(r, mgfx_rotation_names.names[bit]))
			l->rotation = 1 << bit | (1 << bit & ROTATE_ANY ? 0 : l->rotation);
	l->translucent = take(r, "translucent");
	if (take(r, "zpos"))
		l->zpos = read_number(r, 0, MGFX_MAX_ZPOS);
}

static void read_commit(struct reader *r, struct question *q)
{
	expect(r, "crtc");
	q->crtc = read_number(r, 0, UINT16_MAX);
	expect(r, "connector");
	q->connector = read_number(r, 0, UINT16_MAX);
	expect(r, "mode");
	q->mode = read_number(r, 0, UINT16_MAX);
	for (q->count = 0; q->count < QUESTION_MAX_PLANES && take(r, ";"); q->count++) {
		read_layer(r, &q->layers[q->count]);
		for (unsigned int i = 0; i < q->count; i++)
			if (q->layers[i].plane == q->layers[q->count].plane)
				fail(r, "a plane is named twice");
	}
}

const char *question_parse(struct question *q, const char *text)
{
	struct reader r = { text };

	q->is_commit = !take(&r, "buffer");
	if (q->is_commit) {
		read_commit(&r, q);
	} else {
		q->count = 1;
		*q->layers = (struct layer){ };
		read_buffer(&r, &q->layers->fb);
	}
	if (*r.at)
		fail(&r, "it ends in words that are not understood");

	return r.error;
}

const char *answered_question_parse(struct question *q, struct answer *answer, const char *text)
{
	struct reader r = { text };
	int error = 0;

	answer->at_addfb = take(&r, "AddFB2");
	if (take(&r, "errno"))
		error = read_number(&r, 1, MAX_ERRNO);
	else if (answer->at_addfb || !take(&r, "ok"))
		error = mgfx_names_find(&mgfx_errors, read_word(&r).text);
	if (error < 0)
		fail(&r, "the answer is unknown");
	answer->error = error;
	expect(&r, ":");

	return r.error ?: question_parse(q, r.at);
}
