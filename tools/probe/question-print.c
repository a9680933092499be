// SPDX-License-Identifier: GPL-2.0-only

/*
 * Writes a question as text. What has its default value is left out.
 */

#include "question.h"

static void print_buffer(const struct buffer *fb, FILE *file)
{
	fprintf(file, "%s %ux%u", fb->format->name, fb->size[X], fb->size[Y]);
	if (fb->modifier)
		fprintf(file, " modifier %s", mgfx_modifier_name(fb->modifier).text);
	if (fb->pitch != buffer_least_pitch(fb))
		fprintf(file, " pitch %u", fb->pitch);
	if (fb->offset)
		fprintf(file, " offset %u", fb->offset);
}

static void print_fixed(const char *before, uint32_t value, FILE *file)
{
	if (value & 0xffff)
		fprintf(file, "%s%.11g", before, value / 65536.0);
	else
		fprintf(file, "%s%u", before, value >> 16);
}

static void print_layer(const struct layer *l, FILE *file)
{
	fprintf(file, "; plane %u ", l->plane);
	print_buffer(&l->fb, file);
	if (l->src_at[X] || l->src_at[Y] || l->src_size[X] != l->fb.size[X] << 16 ||
	    l->src_size[Y] != l->fb.size[Y] << 16) {
		print_fixed(" src ", l->src_at[X], file);
		print_fixed(",", l->src_at[Y], file);
		print_fixed(",", l->src_size[X], file);
		print_fixed("x", l->src_size[Y], file);
	}
	if (l->at[X] || l->at[Y] || memcmp(l->size, l->fb.size, sizeof(l->size)))
		fprintf(file, " dst %d,%d,%ux%u", l->at[X], l->at[Y], l->size[X], l->size[Y]);
	for (int bit = 1; bit < mgfx_rotation_names.count; bit++)
		if (l->rotation >> bit & 1)
			fprintf(file, " %s", mgfx_rotation_names.names[bit]);
	if (l->translucent)
		fputs(" translucent", file);
	if (l->zpos != MGFX_UNSET)
		fprintf(file, " zpos %u", l->zpos);
}

void question_print(const struct question *q, FILE *file)
{
	if (!q->is_commit) {
		fputs("buffer ", file);
		print_buffer(&q->layers->fb, file);
		return;
	}
	fprintf(file, "crtc %u connector %u mode %u", q->crtc, q->connector, q->mode);
	for (unsigned int i = 0; i < q->count; i++)
		print_layer(&q->layers[i], file);
}
