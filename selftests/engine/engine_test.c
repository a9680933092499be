// SPDX-License-Identifier: GPL-2.0-only

/*
 * What holds for any input: the engine stays in bounds, partial redraws equal
 * full ones, and the beam keeps time. Pixel values are in test_pixels.py.
 */

#include "kselftest_harness.h"

#include <zlib.h>

#include "timing/beam.h"
#include "decode/decode.h"
#include "edid.h"
#include "compose/output.h"
#include "compose/thread-pool.h"

#define VRAM_SIZE 0x8000
#define WIDTH 97
#define HEIGHT 75
#define ARRAY_WORDS 200

FIXTURE(engine) {
	unsigned int seed;
	uint8_t *vram;
	MgfxMemory memory;
	MgfxCompositor *compositor;
	MgfxPicture picture, other;
};

static void read_guest_ram(void *opaque, uint64_t address, void *buffer, size_t size)
{
	if (address - MGFX_APERTURE_BASE + size > MGFX_DMA_RANGE)
		abort();
	memset(buffer, 0x5a, size);
}

FIXTURE_SETUP(engine)
{
	self->seed = 1;
	self->vram = malloc(VRAM_SIZE);
	self->memory = (MgfxMemory){ self->vram, VRAM_SIZE, read_guest_ram };
	self->compositor = calloc(1, sizeof(*self->compositor));
	self->compositor->kernels = mgfx_kernels(0);
	self->compositor->has_readers = true;
	self->picture = (MgfxPicture){ calloc(WIDTH * HEIGHT, 4), WIDTH, HEIGHT };
	self->other = (MgfxPicture){ calloc(WIDTH * HEIGHT, 4), WIDTH, HEIGHT };
	for (int i = 0; i < VRAM_SIZE; i++)
		self->vram[i] = rand_r(&self->seed);
}

FIXTURE_TEARDOWN(engine)
{
	free(self->other.pixels);
	free(self->picture.pixels);
	free(self->compositor);
	free(self->vram);
}

static uint32_t below(unsigned int *seed, uint32_t limit)
{
	return rand_r(seed) % limit;
}

/* Few are deep, or no scene would be left for the 8-bit kernels. */
static uint32_t some_format(unsigned int *seed)
{
	const MgfxFormat *format = &mgfx_formats[below(seed, mgfx_format_count)];

	return format->deep && below(seed, 8) ? some_format(seed) : format->code;
}

/* Commands that are nearly right, with a few words at the edges of their ranges */
static void write_array(unsigned int *seed, uint32_t *words, unsigned int errors)
{
	static const uint32_t modes[] = { 65537, 65540, 65544, 65552, 8, 16, 24, 32 };
	static const uint32_t edges[] = {
		0, 1, 2, 0xffff, 0x10000, 0xffff0000, INT32_MAX, 0x80000000, UINT32_MAX,
		VRAM_SIZE - 1, VRAM_SIZE / 4 - 1, VRAM_SIZE / 4, 0x40000000,
	};
	uint32_t *at = words;
	bool tiled;

	*at++ = 0x102;
	*at++ = 256;
	*at++ = 1000;
	while (at < words + ARRAY_WORDS - 44) {
		*at++ = 0x206;
		*at++ = modes[below(seed, MGFX_COUNT(modes))];
		*at++ = below(seed, VRAM_SIZE / 4);
		*at++ = below(seed, 50);
		for (int i = 0; i < 3; i++)
			*at++ = below(seed, 60) << 16 | below(seed, 60);

		if (!below(seed, 40)) {
			*at++ = MGFX_CMD_COLOR_OP | MGFX_OP_ARGS;
			*at++ = below(seed, MGFX_OP_KINDS);
			*at++ = below(seed, 2) * below(seed, 8);
			*at++ = below(seed, VRAM_SIZE);
			*at++ = 0;
		}
		tiled = !below(seed, 4);
		if (tiled) {
			*at++ = MGFX_CMD_LAYOUT | MGFX_LAYOUT_ARGS;
			*at++ = below(seed, 10) | (below(seed, 4) ? 0 : below(seed, 99) << 8);
			*at++ = below(seed, 10) << 24;
			*at++ = below(seed, 200);
		}
		*at++ = 0x400 | MGFX_LAYER_ARGS(3);
		*at++ = some_format(seed);
		*at++ = (rand_r(seed) & ~MGFX_LAYER_RESERVED) | (below(seed, 2) ? 0xff : 0);
		*at++ = 0;
		for (int i = 0; i < 4; i++)
			*at++ = below(seed, 40 << 16);
		for (int i = 0; i < 4; i++)
			*at++ = below(seed, 120) - (i < 2 ? 30 : 0);
		for (int i = 0; i < 3; i++) {
			*at++ = below(seed, VRAM_SIZE);
			*at++ = 0;
			*at++ = tiled ? 128 << below(seed, 3) : below(seed, 200);
		}

		*at++ = 0xa04;
		for (int i = 0; i < 4; i++)
			*at++ = below(seed, 40);
	}
	*at = 0;
	while (errors--)
		words[below(seed, at - words)] = edges[below(seed, MGFX_COUNT(edges))];
}

typedef FIXTURE_DATA(engine) MgfxFixture;

static MgfxClips decode(MgfxFixture *self, MgfxScene *scene)
{
	MgfxDecoder decoder = {
		.memory = &self->memory,
		.screen = mgfx_picture_rect(&self->picture),
	};

	mgfx_decode(&decoder, scene);

	return decoder.clips;
}

static void compose_all(MgfxFixture *self, const MgfxScene *scene, MgfxPicture *picture)
{
	MgfxDamage all = { };

	mgfx_damage_add(&all, mgfx_picture_rect(picture));
	mgfx_compose(self->compositor, &self->memory, scene, 1, &all, picture);
}

static bool look_alike(const MgfxPicture *a, const MgfxPicture *b)
{
	uint32_t difference = 0;

	for (int i = 0; i < a->width * a->height; i++)
		difference |= a->pixels[i] ^ b->pixels[i];

	return !(difference & ~MGFX_OPAQUE);
}

TEST_F(engine, damaged_arrays_give_valid_scenes_and_the_same_bits_in_all_kernels)
{
	static MgfxScene scene;
	unsigned int layers = 0;

	for (int round = 0; round < 2500; round++) {
		write_array(&self->seed, (uint32_t *)self->vram, 12);
		decode(self, &scene);
		ASSERT_TRUE(mgfx_scene_is_valid(&scene, &self->memory,
						mgfx_picture_rect(&self->picture)));
		compose_all(self, &scene, &self->picture);
		for (unsigned int rank = 0; mgfx_kernels(rank); rank++) {
			self->compositor->kernels = mgfx_kernels(rank);
			compose_all(self, &scene, &self->other);
			ASSERT_TRUE(look_alike(&self->picture, &self->other))
				TH_LOG("round %d, %s", round, mgfx_kernels(rank)->name);
		}
		layers += scene.layer_count;
	}
	EXPECT_GT(layers, 5000);
}

TEST_F(engine, a_thread_pool_makes_the_same_picture_as_one_thread)
{
	MgfxPicture alone = { calloc(3200 * 1000, 4), 3200, 1000 };
	MgfxPicture together = { calloc(3200 * 1000, 4), 3200, 1000 };
	static MgfxScene scene = { .layer_count = 1, .layers = { {
		.format = MGFX_FOURCC('X', 'R', '2', '4'), .flags = MGFX_LAYER_ALPHA,
		.pitch = { 32 * 80 }, .src_w = 80 << 16, .src_h = 80 << 16,
		.dst_w = 3200, .dst_h = 1000,
	} } };
	MgfxDamage damage = { };
	MgfxWork work = { &self->memory, &scene, 1, &damage, &together };
	MgfxPool pool;

	mgfx_damage_add(&damage, mgfx_picture_rect(&alone));
	mgfx_compose(self->compositor, &self->memory, &scene, 1, &damage, &alone);
	mgfx_pool_init(&pool, 4);
	mgfx_pool_compose(&pool, self->compositor, &work);
	EXPECT_EQ(pool.started, 3);
	mgfx_pool_destroy(&pool);
	EXPECT_TRUE(look_alike(&together, &alone));
	free(together.pixels);
	free(alone.pixels);
}

TEST_F(engine, the_crc_of_all_kernels_is_that_of_zlib_at_any_length)
{
	uint32_t *words = (uint32_t *)self->vram, opaque[1400];

	for (size_t i = 0; i < MGFX_COUNT(opaque); i++)
		opaque[i] = words[i] | MGFX_OPAQUE;
	for (unsigned int rank = 0; mgfx_kernels(rank); rank++) {
		MgfxCrcFunc *crc = mgfx_kernels(rank)->crc;

		for (size_t count = 0; count < MGFX_COUNT(opaque) / 2; count++) {
			ASSERT_EQ(crc(count, words + count, 0, count),
				  crc32(count, (uint8_t *)(words + count), 4 * count));
			ASSERT_EQ(crc(count, words + count, MGFX_OPAQUE, count),
				  crc32(count, (uint8_t *)(opaque + count), 4 * count));
		}
	}
}

TEST_F(engine, any_clip_gives_damage_inside_its_layer)
{
	static MgfxScene before, after, retired;
	MgfxRect screen = mgfx_picture_rect(&self->picture);
	unsigned int narrowed = 0;

	for (int round = 0; round < 2500; round++) {
		MgfxDamage damage = { }, all = { };
		uint64_t pixels;
		MgfxClips clips;

		write_array(&self->seed, (uint32_t *)self->vram, 12);
		clips = decode(self, &after);
		before = after;
		for (unsigned int i = 0; i < before.layer_count; i++)
			before.layers[i].address[0] ^= 1;
		mgfx_damage_scenes(&all, screen, &before, &after);
		pixels = mgfx_damage_pixels(&all);

		/* In most rounds it fills up. */
		retired.layer_count *= round % 50 != 0;
		mgfx_damage_clips(&damage, screen, &before, &after, &clips, &retired);
		mgfx_damage_scenes(&damage, screen, &before, &after);
		ASSERT_LE(mgfx_damage_pixels(&damage), pixels);
		narrowed += mgfx_damage_pixels(&damage) < pixels;
	}
	EXPECT_GT(narrowed, 100);
}

static bool overlaps(void *opaque, MgfxRange range)
{
	const MgfxRange *written = opaque;

	return range.address < written->address + written->size &&
	       written->address < range.address + range.size;
}

TEST_F(engine, redrawing_the_damage_equals_redrawing_all)
{
	static MgfxScene before, after;
	MgfxRect screen = mgfx_picture_rect(&self->picture);

	for (int round = 0; round < 1500; round++) {
		MgfxRange written = { below(&self->seed, VRAM_SIZE - 300), 300 };
		MgfxDamage damage = { };

		write_array(&self->seed, (uint32_t *)self->vram, 0);
		decode(self, &before);
		compose_all(self, &before, &self->picture);

		((uint32_t *)self->vram)[below(&self->seed, ARRAY_WORDS)] += 3;
		decode(self, &after);
		for (size_t i = 0; i < written.size; i++)
			self->vram[written.address + i] = rand_r(&self->seed);

		mgfx_damage_scenes(&damage, screen, &before, &after);
		mgfx_damage_memory(&damage, screen, &after, overlaps, &written);
		written = (MgfxRange){ 0, 4 * ARRAY_WORDS };
		mgfx_damage_memory(&damage, screen, &after, overlaps, &written);
		mgfx_compose(self->compositor, &self->memory, &after, 1, &damage, &self->picture);
		compose_all(self, &after, &self->other);
		ASSERT_TRUE(look_alike(&self->picture, &self->other))
			TH_LOG("round %d", round);
	}
}

/* Or C libraries, whose pow() differs in its last bits, could give different tables. */
TEST(no_point_of_a_curve_is_close_to_rounding_the_other_way)
{
	static MgfxCurves curves;

	for (unsigned int which = 0; which < MGFX_ALL_CURVES; which++) {
		const MgfxCurve *curve = mgfx_curve(&curves, which);

		for (uint32_t i = 1; i < MGFX_CURVE_POINTS; i++) {
			float x = mgfx_bits_float(mgfx_float_bits(MGFX_CURVE_LOWEST) +
						  (i << MGFX_CURVE_STEP_BITS));
			double exact = mgfx_curve_exact(which,
							x < curve->highest ? x : curve->highest);

			ASSERT_TRUE((float)(exact * (1 - 1e-13)) == curve->points[i] &&
				    (float)(exact * (1 + 1e-13)) == curve->points[i])
				TH_LOG("curve %u at %a", which, x);
		}
	}
}

TEST(every_finite_half_float_survives_the_round_trip)
{
	for (uint32_t half = 0; half <= UINT16_MAX; half++)
		ASSERT_TRUE((half & 0x7c00) == 0x7c00 ||
			    mgfx_to_half(mgfx_from_half(half)) == half);
}

TEST_F_TIMEOUT(engine, edid_text_with_any_damage_is_whole_blocks_or_refused, 300)
{
	static const char noise[] = " \n\r\t:,x0fg\xff";
	static const MgfxMonitor monitor = { .width = 5120, .height = 2880 };
	static MgfxEdid real, parsed;
	unsigned int accepted = 0;

	mgfx_edid_generate(&real, &monitor);
	for (int round = 0; round < 5000; round++) {
		char *text = malloc(3 * real.size + 1);
		MgfxMessage message;
		size_t size = 0;

		for (uint32_t i = 0; i < real.size; i++)
			size += sprintf(text + size, "%02x%c", real.bytes[i],
					i % 16 == 15 ? '\n' : ' ');
		for (int errors = round % 4; errors; errors--)
			text[below(&self->seed, size)] = noise[below(&self->seed, sizeof(noise))];
		if (mgfx_edid_parse(&parsed, (uint8_t *)text, size, &message)) {
			ASSERT_EQ(parsed.size % MGFX_EDID_BLOCK, 0);
			/* Any difference is reported. */
			ASSERT_TRUE(message.text[0] || parsed.size == real.size);
			accepted++;
		} else {
			ASSERT_NE(message.text[0], 0);
		}
		free(text);
	}
	EXPECT_GE(accepted, 1250);
}

/* A line lasts 10 us, of which 90 are active and 10 blank. */
static const MgfxTiming timing = { 80, 90, 100, 100, 1000000 };

TEST(beam_counts_the_same_in_one_step_as_in_many)
{
	MgfxBeam once = { }, often = { };
	unsigned int seed = 1;
	int64_t now = 0;

	mgfx_beam_start(&once, &timing, 0);
	mgfx_beam_start(&often, &timing, 0);
	for (int i = 0; i < 10000; i++) {
		now += below(&seed, 3000000);
		mgfx_beam_advance(&often, now);
		ASSERT_EQ(often.frame, (now + 100000) / 1000000);
		ASSERT_EQ(mgfx_beam_line(&often, now), (now + 100000) % 1000000 / 10000 - 10);
	}
	EXPECT_EQ(mgfx_beam_advance(&once, now), often.frame);
	EXPECT_EQ(once.vblank, often.vblank);
}

TEST(variable_refresh_waits_for_a_flip_within_its_range)
{
	MgfxBeam beam = { .vtotal_max = 200 };

	mgfx_beam_start(&beam, &timing, 0);
	EXPECT_EQ(beam.vblank, 1900000);
	mgfx_beam_schedule(&beam, true, 100);
	EXPECT_EQ(beam.vblank, 900000);
	mgfx_beam_schedule(&beam, true, 1234567);
	EXPECT_EQ(beam.vblank, 1234567);
	EXPECT_EQ(mgfx_beam_advance(&beam, 1234567), 1);
	EXPECT_EQ(mgfx_beam_line(&beam, 1234567), -10);
	EXPECT_EQ(beam.vblank, 3234567);
}

TEST(the_largest_timing_does_not_overflow)
{
	MgfxTiming large = { 8192, 8192, MGFX_MAX_TOTAL, MGFX_MAX_TOTAL, MGFX_SECOND / 2 };
	MgfxBeam beam = { .vtotal_max = MGFX_VTOTAL_MAX_LIMIT };

	ASSERT_TRUE(mgfx_timing_is_valid(&large));
	mgfx_beam_start(&beam, &large, 0);
	EXPECT_EQ(mgfx_beam_line(&beam, beam.vblank - 1), 8192 + MGFX_MAX_TOTAL - 1);
}

TEST_HARNESS_MAIN
