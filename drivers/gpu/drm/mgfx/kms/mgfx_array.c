// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: command arrays
 *
 * A CRTC shows two arrays. The main one has the colour pipeline, any writeback
 * and all planes but the cursor. The top one has the cursor alone, so that it
 * can change while a flip of the main one is pending.
 *
 * The device copies an array when it latches it. Flips of a CRTC follow one
 * another, so the main array needs one place in VRAM. The top one may be
 * rewritten while a vblank is about to latch it, and alternates between two.
 */

#include <linux/sort.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"
#include "output/mgfx_connector.h"

#define MGFX_MAIN_SLOT 2

/* Two tables, the matrix, the signal, a writeback and the end */
#define MGFX_FIXED_WORDS \
	(6 + 2 * MGFX_TABLE_ARGS + MGFX_MATRIX_ARGS + MGFX_SIGNAL_ARGS + MGFX_WRITEBACK_ARGS)

/* An array in the making: commands from word 0, and their tables after them */
struct mgfx_array {
	__le32 *words;
	/* Where word 0 will be in VRAM */
	u32 start;
	unsigned int command, table;
};

size_t mgfx_arrays_size(const struct mgfx_device *mgfx)
{
	return 4 * (MGFX_MAIN_SLOT * MGFX_TOP_WORDS + MGFX_FIXED_WORDS + 2 * MGFX_LUT_WORDS +
		    mgfx->caps.count[MGFX_CAP_PLANE] * (MGFX_LAYER_WORDS + MGFX_PALETTE_ENTRIES));
}

static u32 mgfx_slot_start(struct drm_crtc *crtc, unsigned int slot)
{
	return to_mgfx_crtc(crtc)->arrays.start / 4 + slot * MGFX_TOP_WORDS;
}

void mgfx_array_put_plane(u32 *args, const struct drm_framebuffer *fb, unsigned int plane)
{
	u64 address = mgfx_gem_address(fb->obj[plane]) + fb->offsets[plane];

	args[MGFX_PLANE_ADDRESS_LOW] = lower_32_bits(address);
	args[MGFX_PLANE_ADDRESS_HIGH] = upper_32_bits(address);
	args[MGFX_PLANE_PITCH] = fb->pitches[plane];
}

static void mgfx_emit(struct mgfx_array *array, u32 code, const u32 *args, unsigned int count)
{
	array->words[array->command++] = cpu_to_le32(code | count);
	while (count--)
		array->words[array->command++] = cpu_to_le32(*args++);
}

static void mgfx_emit_table_word(struct mgfx_array *array, u32 word)
{
	array->words[array->table++] = cpu_to_le32(word);
}

/* The caller emits the entries. */
static void mgfx_begin_palette(struct mgfx_array *array, unsigned int size)
{
	const u32 args[] = {
		[MGFX_PALETTE_SIZE] = size,
		[MGFX_PALETTE_START] = array->start + array->table,
	};

	mgfx_emit(array, MGFX_CMD_PALETTE, args, ARRAY_SIZE(args));
}

static void mgfx_emit_display_list(struct mgfx_array *array, const struct mgfx_display_list *list)
{
	u32 args[MGFX_LIST_ARGS] = { [MGFX_LIST_ARG_DEPTH] = list->depth };
	unsigned int i;

	for (i = MGFX_LIST_REGION; i < MGFX_LIST_REGISTERS; i++)
		args[MGFX_LIST_ARG_REGISTERS + i - MGFX_LIST_REGION] = list->registers[i];
	mgfx_emit(array, MGFX_CMD_DISPLAY_LIST, args, ARRAY_SIZE(args));

	mgfx_begin_palette(array, MGFX_PALETTE_ENTRIES);
	for (i = 0; i < MGFX_PALETTE_ENTRIES; i++)
		mgfx_emit_table_word(array, MGFX_LIST_COLOR(list->palette[i]));
}

/* Without a blob, an indexed plane runs from black to white. */
static void mgfx_emit_palette(struct mgfx_array *array, const struct drm_property_blob *blob,
			      unsigned int bits)
{
	unsigned int size = blob ? min(drm_color_lut_size(blob), MGFX_PALETTE_ENTRIES) : 1 << bits;
	unsigned int i;
	const struct drm_color_lut *lut = blob ? blob->data : NULL;

	mgfx_begin_palette(array, size);
	for (i = 0; i < size; i++)
		mgfx_emit_table_word(array, lut ? (lut[i].red & 0xff00) << 8 |
						  (lut[i].green & 0xff00) | lut[i].blue >> 8 :
						  i * 255 / (size - 1) * 0x010101);
}

/* Also for a linear buffer, so that a format that the device lacks becomes a hatch. */
static void mgfx_emit_layout(struct mgfx_array *array, const struct drm_plane_state *state)
{
	const u32 args[MGFX_LAYOUT_ARGS] = {
		lower_32_bits(state->fb->modifier), upper_32_bits(state->fb->modifier),
		state->fb->height,
	};

	if (to_mgfx(state->plane->dev)->caps.count[MGFX_CAP_MODIFIERS] &&
	    !mgfx_plane_display_list(state))
		mgfx_emit(array, MGFX_CMD_LAYOUT, args, ARRAY_SIZE(args));
}

static void mgfx_emit_layer(struct mgfx_array *array, const struct drm_crtc_state *crtc_state,
			    const struct drm_plane_state *state)
{
	const struct drm_format_info *format = state->fb->format;
	u32 args[MGFX_LAYER_ARGS(MGFX_FORMAT_PLANES)];
	unsigned int i;

	for (i = 0; i < to_mgfx_plane_state(state)->op_count; i++)
		mgfx_emit(array, MGFX_CMD_COLOR_OP, to_mgfx_plane_state(state)->ops[i],
			  MGFX_OP_ARGS);
	if (mgfx_plane_display_list(state))
		mgfx_emit_display_list(array, mgfx_plane_display_list(state));
	else if (format->is_color_indexed)
		mgfx_emit_palette(array,
				  to_mgfx_plane_state(state)->palette ?: crtc_state->gamma_lut,
				  drm_format_info_bpp(format, 0));
	mgfx_emit_layout(array, state);
	memcpy(args, to_mgfx_plane_state(state)->layer, sizeof(args));
	mgfx_viewport_place(crtc_state, state, args);
	mgfx_emit(array, MGFX_CMD_LAYER, args,
		  MGFX_LAYER_ARGS(min_t(u8, format->num_planes, MGFX_FORMAT_PLANES)));
}

static void mgfx_emit_damage(struct mgfx_array *array, struct drm_atomic_state *state,
			     struct drm_plane *plane)
{
	struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, plane);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct drm_rect rect;
	u32 args[MGFX_DAMAGE_ARGS];

	if (!new || !new->fb_damage_clips || to_mgfx_plane_state(new)->panel ||
	    !drm_atomic_helper_damage_merged(old, new, &rect))
		return;

	args[MGFX_DAMAGE_X] = rect.x1;
	args[MGFX_DAMAGE_Y] = rect.y1;
	args[MGFX_DAMAGE_W] = drm_rect_width(&rect);
	args[MGFX_DAMAGE_H] = drm_rect_height(&rect);
	mgfx_emit(array, MGFX_CMD_DAMAGE, args, ARRAY_SIZE(args));
}

static void mgfx_emit_lut(struct mgfx_array *array, u32 code, const struct drm_property_blob *blob)
{
	const struct drm_color_lut *lut = blob->data;
	u32 start = array->start + array->table;
	unsigned int i;

	mgfx_emit(array, code, &start, 1);
	for (i = 0; i < MGFX_LUT_ENTRIES; i++) {
		mgfx_emit_table_word(array, lut[i].red | (u32)lut[i].green << 16);
		mgfx_emit_table_word(array, lut[i].blue);
	}
}

static void mgfx_emit_uploaded_lut(struct mgfx_array *array, u32 code,
				   const struct mgfx_upload *lut)
{
	u64 address = mgfx_gem_address(lut->obj);
	const u32 args[MGFX_TABLE_ARGS] = {
		drm_color_lut_size(lut->blob), lower_32_bits(address), upper_32_bits(address),
	};

	mgfx_emit(array, code, args, ARRAY_SIZE(args));
}

/* From sign and 31.32 magnitude to two's complement 16.16 */
static int mgfx_emit_matrix(struct mgfx_array *array, const struct drm_crtc_state *state)
{
	const struct drm_color_ctm *ctm = state->ctm->data;
	u32 args[MGFX_MATRIX_ARGS];
	unsigned int i;

	for (i = 0; i < MGFX_MATRIX_ARGS; i++) {
		u64 size = ((ctm->matrix[i] & S64_MAX) + BIT(15)) >> 16;

		if (size > S32_MAX)
			return mgfx_refuse(state->crtc, "CTM[%u] of size %llu exceeds 32767", i,
					   size >> 16);
		args[i] = ctm->matrix[i] >> 63 ? -size : size;
	}
	mgfx_emit(array, MGFX_CMD_MATRIX, args, ARRAY_SIZE(args));

	return 0;
}

static void mgfx_emit_writeback(struct mgfx_array *array, const struct drm_framebuffer *fb)
{
	u32 args[MGFX_WRITEBACK_ARGS] = { [MGFX_WRITEBACK_FORMAT] = fb->format->format };

	mgfx_array_put_plane(&args[MGFX_WRITEBACK_PLANE], fb, 0);
	mgfx_emit(array, MGFX_CMD_WRITEBACK, args, ARRAY_SIZE(args));
}

static u64 mgfx_layer_cost(const struct drm_crtc_state *crtc_state,
			   const struct drm_plane_state *state)
{
	struct drm_rect dst = mgfx_viewport_map(crtc_state, state);
	u64 pixels = (u64)drm_rect_width(&dst) * drm_rect_height(&dst);
	u64 texels = (u64)(state->src_w >> 16) * (state->src_h >> 16);

	if (texels <= (u64)state->crtc_w * state->crtc_h)
		texels = pixels;

	return min(texels, pixels * MGFX_COST_MAX_TEXELS) *
	       (1 + to_mgfx_plane_state(state)->op_count);
}

static int mgfx_compare_zpos(const void *a, const void *b)
{
	return mgfx_plane_is_below(*(const struct drm_plane_state *const *)a,
				   *(const struct drm_plane_state *const *)b) ? -1 : 1;
}

/**
 * mgfx_array_build_main - make a CRTC's main array, and keep it in its state
 * @state: the CRTC's new state, whose planes have been checked
 * @writeback: the framebuffer to write the frame to, or NULL
 *
 * Planes outside the commit are only read, which the CRTC's lock allows.
 * drm_atomic_normalize_zpos() would add them to it, and so make the cursor
 * wait behind flips.
 *
 * Return: 0, or a negative error code if the device cannot show this.
 */
int mgfx_array_build_main(struct drm_crtc_state *state, struct drm_framebuffer *writeback)
{
	const struct drm_plane_state *layers[MGFX_MAX_RECORDS], *plane_state;
	u32 max_cost = to_mgfx(state->crtc->dev)->limits[MGFX_LIMIT_COST];
	struct mgfx_array array = { .start = mgfx_slot_start(state->crtc, MGFX_MAIN_SLOT) };
	struct mgfx_crtc_state *mstate = to_mgfx_crtc_state(state);
	struct drm_property_blob *gamma = state->gamma_lut;
	unsigned int i, count = 0, palettes = 0;
	struct drm_plane *plane;
	u64 cost = 0;

	drm_atomic_crtc_state_for_each_plane_state(plane, plane_state, state) {
		if (!plane_state->visible)
			continue;
		/* A LUT that serves as a palette is not applied a second time. */
		if (plane_state->fb->format->is_color_indexed &&
		    !to_mgfx_plane_state(plane_state)->palette &&
		    !mgfx_plane_display_list(plane_state))
			gamma = NULL;
		cost += mgfx_layer_cost(state, plane_state);
		if (plane == to_mgfx_crtc(state->crtc)->top_plane)
			continue;
		layers[count++] = plane_state;
		palettes += plane_state->fb->format->is_color_indexed;
	}
	if (cost > max_cost)
		return mgfx_refuse(state->crtc, "planes cost %llu pixels a frame, more than %u",
				   cost, max_cost);
	sort(layers, count, sizeof(*layers), mgfx_compare_zpos, NULL);

	array.table = count * MGFX_LAYER_WORDS + MGFX_FIXED_WORDS;
	array.words = kvcalloc(array.table + palettes * MGFX_PALETTE_ENTRIES +
			       (!!gamma + !!state->degamma_lut) * MGFX_LUT_WORDS,
			       sizeof(*array.words), GFP_KERNEL);
	if (!array.words)
		return -ENOMEM;
	kvfree(mstate->array);
	mstate->array = array.words;

	for (i = 0; i < count; i++) {
		mgfx_emit_layer(&array, state, layers[i]);
		mgfx_emit_damage(&array, state->state, layers[i]->plane);
	}
	if (mstate->degamma.obj)
		mgfx_emit_uploaded_lut(&array, MGFX_CMD_DEGAMMA_TABLE, &mstate->degamma);
	else if (state->degamma_lut)
		mgfx_emit_lut(&array, MGFX_CMD_DEGAMMA, state->degamma_lut);
	if (state->ctm && mgfx_emit_matrix(&array, state))
		return -EINVAL;
	if (gamma && mstate->gamma.obj)
		mgfx_emit_uploaded_lut(&array, MGFX_CMD_GAMMA_TABLE, &mstate->gamma);
	else if (gamma)
		mgfx_emit_lut(&array, MGFX_CMD_GAMMA, gamma);
	mgfx_emit(&array, MGFX_CMD_SIGNAL, mstate->signal, MGFX_SIGNAL_ARGS);
	if (writeback)
		mgfx_emit_writeback(&array, writeback);
	mgfx_emit(&array, MGFX_CMD_END, NULL, 0);
	mstate->array_words = array.table;

	return 0;
}

/* The register write that follows orders this before the device's latch. */
static void mgfx_array_write(struct drm_crtc *crtc, u32 start, const __le32 *words,
			     unsigned int count)
{
	memcpy(to_mgfx(crtc->dev)->vram + 4 * start, words, 4 * count);
}

void mgfx_array_start(struct drm_crtc *crtc)
{
	writel(mgfx_slot_start(crtc, MGFX_MAIN_SLOT),
	       to_mgfx_crtc(crtc)->regs + MGFX_CRTC_NEXT_MAIN);
}

void mgfx_array_write_main(const struct mgfx_crtc_state *state)
{
	struct drm_crtc *crtc = state->base.crtc;

	mgfx_array_write(crtc, mgfx_slot_start(crtc, MGFX_MAIN_SLOT), state->array,
			 state->array_words);
}

void mgfx_array_write_top(const struct drm_crtc_state *state, const struct drm_plane_state *cursor)
{
	struct mgfx_crtc *crtc = to_mgfx_crtc(state->crtc);
	struct mgfx_array array = { .words = crtc->top, .table = MGFX_LAYER_WORDS + 1 };

	crtc->top_slot ^= 1;
	array.start = mgfx_slot_start(state->crtc, crtc->top_slot);
	if (cursor->crtc == state->crtc && cursor->visible)
		mgfx_emit_layer(&array, state, cursor);
	mgfx_emit(&array, MGFX_CMD_END, NULL, 0);
	mgfx_array_write(state->crtc, array.start, array.words, array.table);
	writel(array.start, crtc->regs + MGFX_CRTC_NEXT_TOP);
}

/* Makes both arrays such that they show this framebuffer, whole and stretched to the screen. */
void mgfx_array_write_alone(struct drm_crtc *crtc, const struct drm_framebuffer *fb)
{
	__le32 words[1 + MGFX_LAYER_ARGS(1) + 1];
	struct mgfx_array array = { .words = words };
	u32 start = mgfx_slot_start(crtc, MGFX_MAIN_SLOT);
	u32 args[MGFX_LAYER_ARGS(1)] = {
		[MGFX_LAYER_FORMAT] = fb->format->format,
		[MGFX_LAYER_FLAGS] = MGFX_LAYER_ALPHA |
				     FIELD_PREP(MGFX_LAYER_BLEND, MGFX_BLEND_NONE),
		[MGFX_LAYER_TAG] = crtc->primary->base.id,
		[MGFX_LAYER_SRC_W] = fb->width << 16,
		[MGFX_LAYER_SRC_H] = fb->height << 16,
		[MGFX_LAYER_DST_W] = readl(to_mgfx_crtc(crtc)->regs + MGFX_CRTC_WIDTH),
		[MGFX_LAYER_DST_H] = readl(to_mgfx_crtc(crtc)->regs + MGFX_CRTC_HEIGHT),
	};

	mgfx_array_put_plane(&args[MGFX_LAYER_PLANES], fb, 0);
	mgfx_emit(&array, MGFX_CMD_LAYER, args, ARRAY_SIZE(args));
	mgfx_emit(&array, MGFX_CMD_END, NULL, 0);
	mgfx_array_write(crtc, start, words, array.command);
	/* Point the top array at the main array's END, so that it is empty. */
	writel(start + array.command - 1, to_mgfx_crtc(crtc)->regs + MGFX_CRTC_NEXT_TOP);
}
