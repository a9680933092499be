// SPDX-License-Identifier: GPL-2.0-only

/*
 * The facts that the guest's driver would find in a question. The driver has them from DRM's
 * states, in emulate/mgfx_facts*.c. A test compares the two, by putting questions to a guest.
 */

#include "answers.h"

/* The driver's facts have ratios in millionths. */
#define RATIO_ONE 1000000
/* Every format's pixels come in blocks whose width divides this. */
#define BLOCK_PIXELS 96
#define AFBC_PREFIX 0x080

#define ROTATE_90 0x02
#define ROTATE_180 0x04
#define ROTATE_270 0x08

/* From the first pixel up to the one after the last */
struct area {
	int64_t from[AXES], to[AXES];
};

static int64_t divide_up(int64_t a, int64_t b)
{
	return (a + b - 1) / b;
}

static int64_t bits_of_pixel(const MgfxFormat *format, unsigned int plane)
{
	int64_t columns = plane ? BLOCK_PIXELS << format->hshift : BLOCK_PIXELS;

	return mgfx_format_row_size(format, plane, columns) * 8 / BLOCK_PIXELS;
}

void facts_of_buffer(int64_t *facts, const struct buffer *fb)
{
	struct layout layout = buffer_layout(fb);
	const MgfxFormat *format = fb->format;
	int64_t block_bytes = mgfx_format_row_size(format, 0, BLOCK_PIXELS);

	facts[MGFX_FACT_FORMAT] = format->code;
	facts[MGFX_FACT_MODIFIER] = fb->modifier;
	facts[MGFX_FACT_YUV] = format->kind == MGFX_KIND_YCBCR;
	facts[MGFX_FACT_HAS_ALPHA] = mgfx_format_has_alpha(format);
	facts[MGFX_FACT_BITS] = bits_of_pixel(format, 0);
	facts[MGFX_FACT_MEMORY_PLANES] = format->planes;
	facts[MGFX_FACT_HSUB] = 1 << format->hshift;
	facts[MGFX_FACT_VSUB] = 1 << format->vshift;
	facts[MGFX_FACT_FB_WIDTH] = fb->size[X];
	facts[MGFX_FACT_FB_HEIGHT] = fb->size[Y];
	facts[MGFX_FACT_ROW_BYTES] = divide_up(fb->size[X] * block_bytes, BLOCK_PIXELS);
	facts[MGFX_FACT_PITCH] = fb->pitch;
	facts[MGFX_FACT_PADDING] = fb->pitch - facts[MGFX_FACT_ROW_BYTES];
	facts[MGFX_FACT_FB_BYTES] = (int64_t)fb->pitch * fb->size[Y];
	facts[MGFX_FACT_OFFSET] = fb->offset;
	facts[MGFX_FACT_CHROMA_PITCH] = layout.pitches[1];
	facts[MGFX_FACT_CHROMA_OFFSET] = layout.offsets[1];
}

static struct area screen_of(const struct commit *commit)
{
	const uint32_t *f = commit->mode->fields;

	return (struct area){ .to = { f[MGFX_WHOLE_HDISPLAY], f[MGFX_WHOLE_VDISPLAY] } };
}

static struct area area_of(const struct layer *l)
{
	return (struct area){
		{ l->at[X], l->at[Y] },
		{ l->at[X] + (int64_t)l->size[X], l->at[Y] + (int64_t)l->size[Y] },
	};
}

static bool shows_in(const struct layer *l, struct area area)
{
	struct area own = area_of(l);

	return own.from[X] < area.to[X] && own.to[X] > area.from[X] &&
	       own.from[Y] < area.to[Y] && own.to[Y] > area.from[Y];
}

static bool covers(const struct layer *l, struct area area)
{
	struct area own = area_of(l);

	return own.from[X] <= area.from[X] && own.to[X] >= area.to[X] &&
	       own.from[Y] <= area.from[Y] && own.to[Y] >= area.to[Y];
}

/* The buffer's axis that lies along an axis of the screen */
static enum axis buffer_axis(const struct layer *l, enum axis axis)
{
	return l->rotation & ROTATE_90_OR_270 ? !axis : axis;
}

/* Whether the source runs against this axis of the screen */
static bool is_reversed(const struct layer *l, enum axis axis)
{
	bool by_rotation = l->rotation & (ROTATE_180 | (axis == X ? ROTATE_270 : ROTATE_90));

	return by_rotation != !!(l->rotation & REFLECT_X << buffer_axis(l, axis));
}

static int64_t enlargement(const struct layer *l, enum axis along, int64_t unit)
{
	return divide_up(((int64_t)l->size[along] << 16) * unit,
			 l->src_size[buffer_axis(l, along)]);
}

static bool is_scaled(const struct layer *l)
{
	return l->src_size[buffer_axis(l, X)] != l->size[X] << 16 ||
	       l->src_size[buffer_axis(l, Y)] != l->size[Y] << 16;
}

static void facts_of_scaling(int64_t *facts, const struct layer *l)
{
	facts[MGFX_FACT_SCALED] = is_scaled(l);
	for (int axis = X; axis < AXES; axis++) {
		int64_t source = l->src_size[buffer_axis(l, axis)];
		int64_t pixels = (int64_t)l->size[axis] << 16;

		facts[MGFX_FACT_UPSCALE_X + axis] = enlargement(l, axis, RATIO_ONE);
		facts[MGFX_FACT_DOWNSCALE_X + axis] = divide_up(source * RATIO_ONE, pixels);
	}
	facts[MGFX_FACT_UPSCALE] = mgfx_max(facts[MGFX_FACT_UPSCALE_X], facts[MGFX_FACT_UPSCALE_Y]);
	facts[MGFX_FACT_DOWNSCALE] =
		mgfx_max(facts[MGFX_FACT_DOWNSCALE_X], facts[MGFX_FACT_DOWNSCALE_Y]);
}

static void facts_of_rectangles(int64_t *facts, const struct layer *l, struct area screen)
{
	facts[MGFX_FACT_FRACTIONAL] = false;
	facts[MGFX_FACT_CROPPED] = false;
	facts[MGFX_FACT_CLIPPED] = false;
	for (int axis = X; axis < AXES; axis++) {
		int64_t gap = screen.to[axis] - area_of(l).to[axis];

		facts[MGFX_FACT_SRC_X + axis] = l->src_at[axis] >> 16;
		facts[MGFX_FACT_SRC_WIDTH + axis] = l->src_size[axis] >> 16;
		facts[MGFX_FACT_FRACTIONAL] |= !!((l->src_at[axis] | l->src_size[axis]) & 0xffff);
		facts[MGFX_FACT_CROPPED] |= l->src_size[axis] != l->fb.size[axis] << 16;
		facts[MGFX_FACT_X + axis] = l->at[axis];
		facts[MGFX_FACT_WIDTH + axis] = l->size[axis];
		facts[MGFX_FACT_RIGHT_GAP + axis] = gap;
		facts[MGFX_FACT_CLIPPED] |= l->at[axis] < 0 || gap < 0;
	}
	facts[MGFX_FACT_COVERS] = covers(l, screen);
	facts[MGFX_FACT_VISIBLE] = shows_in(l, screen);
}

/* The source that is left once some pixels are cut off. DRM rounds the scale towards 1. */
static int64_t source_left(int64_t source, int64_t pixels, int64_t cut)
{
	if (source < pixels << 16)
		return divide_up(source * (pixels - cut), pixels);

	return source * (pixels - cut) / pixels;
}

static void clip_axis(int64_t *facts, const struct layer *l, enum axis axis)
{
	enum axis own = buffer_axis(l, axis);
	int64_t before = mgfx_max(-facts[MGFX_FACT_X + axis], 0);
	int64_t after = mgfx_max(-facts[MGFX_FACT_RIGHT_GAP + axis], 0);
	int64_t whole = l->src_size[own], rest = source_left(whole, l->size[axis], before);
	int64_t shown = source_left(rest, l->size[axis] - before, after);
	int64_t skipped = is_reversed(l, axis) ? rest - shown : whole - rest;

	facts[MGFX_FACT_VISIBLE_WIDTH + axis] = l->size[axis] - before - after;
	facts[MGFX_FACT_TURNED_SRC_WIDTH + axis] = shown >> 16;
	facts[MGFX_FACT_VISIBLE_SRC_WIDTH + own] = shown >> 16;
	facts[MGFX_FACT_VISIBLE_SRC_X + own] = (l->src_at[own] + skipped) >> 16;
}

static void facts_of_visible_part(int64_t *facts, const struct layer *l)
{
	const MgfxFormat *format = l->fb.format;
	int64_t x, y;

	for (int fact = MGFX_FACT_VISIBLE_WIDTH; fact <= MGFX_FACT_CHROMA_SRC_OFFSET; fact++)
		facts[fact] = 0;
	if (!facts[MGFX_FACT_VISIBLE])
		return;

	clip_axis(facts, l, X);
	clip_axis(facts, l, Y);
	x = facts[MGFX_FACT_VISIBLE_SRC_X];
	y = facts[MGFX_FACT_VISIBLE_SRC_Y];
	facts[MGFX_FACT_SRC_OFFSET] =
		l->fb.offset + y * l->fb.pitch + x * facts[MGFX_FACT_BITS] / 8;
	if (format->planes > 1)
		facts[MGFX_FACT_CHROMA_SRC_OFFSET] = facts[MGFX_FACT_CHROMA_OFFSET] +
			(y >> format->vshift) * facts[MGFX_FACT_CHROMA_PITCH] +
			(x >> format->hshift) * bits_of_pixel(format, 1) / 8;
}

static bool takes_scaler(const struct layer *l, enum scaler_users users)
{
	const MgfxFormat *format = l->fb.format;

	if (users == ALSO_SEMIPLANAR && format->planes == 2)
		return true;
	if (users == ALSO_PLANAR && format->planes > 1)
		return true;

	return is_scaled(l) || (users == ALSO_YUV && format->kind == MGFX_KIND_YCBCR);
}

void facts_of_plane(int64_t *facts, const struct commit *commit, const struct layer *l,
		    enum scaler_users users)
{
	facts[MGFX_FACT_PLANE] = l->plane;
	facts[MGFX_FACT_TYPE] = commit->profile->planes.items[l->plane].type;
	facts[MGFX_FACT_ROTATION] = 90 * __builtin_ctz(l->rotation);
	facts[MGFX_FACT_REFLECT_X] = !!(l->rotation & REFLECT_X);
	facts[MGFX_FACT_REFLECT_Y] = !!(l->rotation & REFLECT_Y);
	facts[MGFX_FACT_TRANSLUCENT] = l->translucent;
	facts_of_buffer(facts, &l->fb);
	facts_of_scaling(facts, l);
	facts_of_rectangles(facts, l, screen_of(commit));
	facts_of_visible_part(facts, l);
	facts[MGFX_FACT_SCALERS] = facts[MGFX_FACT_VISIBLE] && takes_scaler(l, users);
}

/* The greater number is on top. Planes without a zpos are stacked by their type. */
static int64_t height_of(const struct commit *commit, const struct layer *l)
{
	static const int64_t by_type[] = {
		[MGFX_PLANE_OVERLAY] = 1, [MGFX_PLANE_CURSOR] = MGFX_MAX_ZPOS,
	};
	const MgfxPlaneSpec *plane = &commit->profile->planes.items[l->plane];
	int64_t zpos = by_type[plane->type];

	MGFX_FOR_EACH(p, plane->properties)
		if (mgfx_property_role(MGFX_OF_PLANE, p) == MGFX_ROLE_ZPOS)
			zpos = l->zpos == MGFX_UNSET ? (uint32_t)mgfx_property_initial(p) : l->zpos;

	return zpos * MGFX_MAX_PLANES + l->plane;
}

static bool is_scaled_unlike(const struct layer *a, const struct layer *b, enum axis axis)
{
	return enlargement(a, axis, MGFX_RATIO_ONE) != enlargement(b, axis, MGFX_RATIO_ONE);
}

void facts_of_neighbors(int64_t *facts, const struct commit *commit, const struct layer *l,
			enum scaler_users users)
{
	/* Of the planes below, the highest that it overlaps, that covers, and that is unlike it */
	int64_t own = height_of(commit, l), nearest = -1, covering = -1, unlike = -1;
	const struct layer *layers = commit->q.layers;
	struct area screen = screen_of(commit);

	facts[MGFX_FACT_PLANES_BELOW] = 0;
	facts[MGFX_FACT_SCALERS_BELOW] = 0;
	facts[MGFX_FACT_YUV_BELOW] = false;
	facts[MGFX_FACT_SCALED_UNLIKE_BELOW] = false;
	for (const struct layer *other = layers; other < layers + commit->q.count; other++) {
		bool is_yuv = other->fb.format->kind == MGFX_KIND_YCBCR;
		int64_t height = height_of(commit, other);
		int unlike_axes = is_scaled_unlike(l, other, X) + is_scaled_unlike(l, other, Y);

		if (height >= own || !shows_in(other, screen))
			continue;
		facts[MGFX_FACT_PLANES_BELOW]++;
		facts[MGFX_FACT_SCALERS_BELOW] += takes_scaler(other, users);
		if (covers(other, screen))
			covering = mgfx_max(covering, height);
		if (is_yuv || unlike_axes == AXES)
			unlike = mgfx_max(unlike, height);
		if (height > nearest && shows_in(other, area_of(l))) {
			nearest = height;
			facts[MGFX_FACT_YUV_BELOW] = is_yuv;
			facts[MGFX_FACT_SCALED_UNLIKE_BELOW] = !!unlike_axes;
		}
	}
	facts[MGFX_FACT_UNIFORM_BELOW] = covering > unlike;
}

static void add_loads(int64_t *sums, const int64_t *plane, const MgfxFormat *format)
{
	int64_t width = plane[MGFX_FACT_VISIBLE_WIDTH], height = plane[MGFX_FACT_VISIBLE_HEIGHT];
	int64_t refresh = sums[MGFX_FACT_REFRESH], bits = 0;
	bool scaled = plane[MGFX_FACT_SCALED] || format->planes > 1;

	for (unsigned int i = 0; i < format->planes; i++) {
		int64_t across = plane[MGFX_FACT_TURNED_SRC_WIDTH] >> (i ? format->hshift : 0);
		int64_t rows = plane[MGFX_FACT_TURNED_SRC_HEIGHT] >> (i ? format->vshift : 0);

		bits += across * rows * divide_up(rows, height) * bits_of_pixel(format, i);
	}
	/* Nothing near the cap can be real. It keeps the sum from overflowing. */
	sums[MGFX_FACT_CARD_MEMORY_LOAD] += mgfx_min(bits / 8, INT64_MAX / 64 / (refresh + 1)) *
					    refresh;
	sums[MGFX_FACT_CARD_PIXEL_LOAD] +=
		width * height * format->planes * refresh >> (scaled ? 1 : 2);
}

static void add_visible_plane(int64_t *sums, const int64_t *plane)
{
	sums[MGFX_FACT_PLANES] += plane[MGFX_FACT_TYPE] != MGFX_PLANE_CURSOR;
	sums[MGFX_FACT_HAS_PRIMARY] |= plane[MGFX_FACT_TYPE] == MGFX_PLANE_PRIMARY;
	sums[MGFX_FACT_SCALED_PLANES] += plane[MGFX_FACT_SCALED];
	sums[MGFX_FACT_CRTC_SCALERS] += plane[MGFX_FACT_SCALERS];
	sums[MGFX_FACT_YUV_PLANES] += plane[MGFX_FACT_YUV];
	sums[MGFX_FACT_PLANAR_PLANES] += plane[MGFX_FACT_MEMORY_PLANES] > 1;
	sums[MGFX_FACT_ALPHA_PLANES] += plane[MGFX_FACT_HAS_ALPHA] || plane[MGFX_FACT_TRANSLUCENT];
	sums[MGFX_FACT_AFBC_PLANES] += (uint64_t)plane[MGFX_FACT_MODIFIER] >> 52 == AFBC_PREFIX;
}

/* The driver gives each CRTC the first primary plane that it can use and no other has. */
static uint32_t primary_of(const MgfxProfile *profile, uint32_t crtc)
{
	uint32_t bare = (1u << profile->crtcs.count) - 1, index = 0;

	for (; index < profile->planes.count; index++) {
		const MgfxPlaneSpec *plane = &profile->planes.items[index];
		uint32_t usable = plane->type == MGFX_PLANE_PRIMARY ? plane->crtcs.bits & bare : 0;

		bare &= ~(usable & -usable);
		if (!(bare >> crtc & 1))
			break;
	}

	return index;
}

/* Clears all other facts. */
void facts_of_crtc(int64_t *facts, const struct commit *commit, enum scaler_users users)
{
	const struct question *q = &commit->q;
	const uint32_t *mode = commit->mode->fields;
	uint32_t primary = primary_of(commit->profile, q->crtc);
	int64_t plane[MGFX_FACTS];

	memset(facts, 0, MGFX_FACTS * sizeof(*facts));
	facts[MGFX_FACT_CRTC] = q->crtc;
	facts[MGFX_FACT_MODE_WIDTH] = mode[MGFX_WHOLE_HDISPLAY];
	facts[MGFX_FACT_MODE_HEIGHT] = mode[MGFX_WHOLE_VDISPLAY];
	facts[MGFX_FACT_MODE_CLOCK] = mode[MGFX_WHOLE_CLOCK];
	facts[MGFX_FACT_REFRESH] = mgfx_mode_rate(commit->mode) + 0.5;
	facts[MGFX_FACT_INTERLACED] = !!(mode[MGFX_WHOLE_FLAGS] & MGFX_MODE_INTERLACE);
	facts[MGFX_FACT_ATTACHED_PLANES] = q->count;
	for (const struct layer *l = q->layers; l < q->layers + q->count; l++) {
		facts[MGFX_FACT_PRIMARY_ATTACHED] |= l->plane == primary;
		facts_of_plane(plane, commit, l, users);
		if (plane[MGFX_FACT_VISIBLE]) {
			add_visible_plane(facts, plane);
			add_loads(facts, plane, l->fb.format);
		}
	}
}
