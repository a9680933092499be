// SPDX-License-Identifier: GPL-2.0-only

/*
 * Buffers: VRAM, guest RAM beyond it, and PRIME.
 */

#include <fcntl.h>
#include <sys/mman.h>

#include "kselftest_harness.h"

#include "kms.h"

#define MAX_BUFFERS 200

FIXTURE(memory) {
	struct kms kms;
};

FIXTURE_SETUP(memory)
{
	kms_open(&self->kms);
}

FIXTURE_TEARDOWN(memory)
{
	kms_close(&self->kms);
}

/* A word in every 64 KiB and the last, which is all that an emulated CPU has time for */
static void stamp(struct buffer *buffer, uint32_t value)
{
	uint32_t *words = buffer->map;

	for (size_t i = 0; i < buffer->size / 4; i += 0x4001)
		words[i] = value;
	words[buffer->size / 4 - 1] = value;
}

static bool has_stamp(const struct buffer *buffer, uint32_t value)
{
	const uint32_t *words = buffer->map;

	for (size_t i = 0; i < buffer->size / 4; i += 0x4001)
		if (words[i] != value)
			return false;
	return words[buffer->size / 4 - 1] == value;
}

TEST_F(memory, reused_vram_is_zeroed)
{
	for (int round = 0; round < 3; round++) {
		struct buffer buffer = kms_framebuffer(&self->kms, 333, 201, DRM_FORMAT_XRGB8888);
		uint8_t *zeros = calloc(1, buffer.size);

		ASSERT_EQ(memcmp(buffer.map, zeros, buffer.size), 0);
		memset(buffer.map, 0xa5, buffer.size);
		buffer_destroy(self->kms.fd, &buffer);
		free(zeros);
	}
}

TEST_F(memory, pitch_holds_a_row_at_any_depth)
{
	static const uint32_t depths[] = { 1, 2, 4, 8, 12, 16, 24, 32, 64 };
	struct buffer buffer;

	for (size_t i = 0; i < ARRAY_SIZE(depths); i++) {
		ASSERT_EQ(buffer_create(self->kms.fd, &buffer, 1367, 3, depths[i]), 0);
		EXPECT_GE(buffer.pitch * 8, 1367 * depths[i]);
		EXPECT_GE(buffer.size, 3 * buffer.pitch);
		buffer_destroy(self->kms.fd, &buffer);
	}
	/* Only the aligned pitch overflows. */
	EXPECT_EQ(buffer_create(self->kms.fd, &buffer, 1, 1 << 30, 8), -EINVAL);
}

TEST_F(memory, a_mapping_is_shared_and_within_the_buffer)
{
	struct buffer buffer;
	uint64_t offset;
	int fd = self->kms.fd;

	ASSERT_EQ(buffer_create(fd, &buffer, 64, 64, 32), 0);
	ASSERT_EQ(drmModeMapDumbBuffer(fd, buffer.handle, &offset), 0);
	EXPECT_EQ(mmap(NULL, buffer.size, PROT_WRITE, MAP_PRIVATE, fd, offset), MAP_FAILED);
	EXPECT_EQ(mmap(NULL, whole_pages(buffer.size) + 1, PROT_READ, MAP_SHARED, fd, offset),
		  MAP_FAILED);
}

TEST_F(memory, a_dma_buf_is_the_same_memory_and_outlives_its_handle)
{
	struct buffer buffer = kms_framebuffer(&self->kms, 256, 256, DRM_FORMAT_XRGB8888);
	int other = drmOpen("mgfx", NULL), dmabuf;
	struct buffer imported = { .size = buffer.size };
	uint32_t page = getpagesize(), handle, *tail;

	ASSERT_EQ(drmPrimeHandleToFD(self->kms.fd, buffer.handle, DRM_RDWR, &dmabuf), 0);
	ASSERT_EQ(drmPrimeFDToHandle(self->kms.fd, dmabuf, &handle), 0);
	EXPECT_EQ(handle, buffer.handle);

	tail = mmap(NULL, page, PROT_READ | PROT_WRITE, MAP_SHARED, dmabuf, buffer.size - page);
	ASSERT_NE(tail, MAP_FAILED);
	stamp(&buffer, 7);
	buffer_destroy(self->kms.fd, &buffer);
	EXPECT_EQ(tail[page / 4 - 1], 7);

	ASSERT_EQ(drmPrimeFDToHandle(other, dmabuf, &imported.handle), 0);
	buffer_map(other, &imported);
	EXPECT_TRUE(has_stamp(&imported, 7));
}

static int fill_memory(int fd, struct buffer *buffers)
{
	int count = 0, ret;

	while (!(ret = buffer_create(fd, &buffers[count], 3840, 2160, 32)))
		must(++count < MAX_BUFFERS);
	must(ret == -ENOMEM);

	return count;
}

TEST_F_TIMEOUT(memory, running_out_gives_enomem_and_recovers, 200)
{
	struct buffer buffers[MAX_BUFFERS];
	int count = fill_memory(self->kms.fd, buffers);

	/* VRAM alone holds seven. */
	EXPECT_GT(count, 20);
	for (int i = 0; i < count; i++)
		buffer_destroy(self->kms.fd, &buffers[i]);
	EXPECT_EQ(fill_memory(self->kms.fd, buffers), count);
}

TEST_F_TIMEOUT(memory, a_dozen_4k_buffers_survive_churn, 300)
{
	struct kms *kms = &self->kms;
	struct buffer buffers[12], small[12];
	unsigned int seed = 1, stamps[12];

	kms_light(kms, 640, 480);
	for (unsigned int round = 1; round <= 100; round++) {
		unsigned int i = round <= 12 ? round - 1 : rand_r(&seed) % 12;

		if (round > 12) {
			ASSERT_TRUE(has_stamp(&buffers[i], stamps[i]));
			buffer_destroy(kms->fd, &buffers[i]);
			buffer_destroy(kms->fd, &small[i]);
		}
		/* Odd sizes in between, to break VRAM up */
		small[i] = kms_framebuffer(kms, 1 + rand_r(&seed) % 1500, 500, DRM_FORMAT_XRGB8888);
		buffers[i] = kms_framebuffer(kms, 3840, 2160, DRM_FORMAT_XRGB8888);
		ASSERT_TRUE(has_stamp(&buffers[i], 0));
		stamps[i] = round;
		stamp(&buffers[i], round);
		kms_place(kms, kms->overlays[0], &buffers[i], -100, -100);
		ASSERT_EQ(kms_commit(kms, 0), 0);
	}
}

TEST_HARNESS_MAIN
