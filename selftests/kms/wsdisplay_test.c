// SPDX-License-Identifier: GPL-2.0-only

/*
 * libwsdisplay's ioctls. What they show is checked from the host.
 */

#include <fcntl.h>
#include <linux/vt.h>
#include <sys/mman.h>
#include <time.h>

#include <dev/wscons/wsconsio.h>

#include "kselftest_harness.h"

#include "kms.h"

FIXTURE(ws) {
	int fd;
};

FIXTURE_SETUP(ws)
{
	self->fd = wsdisplay_open("/dev/ttyE0", O_RDWR);
	ASSERT_GE(self->fd, 0);
}

FIXTURE_TEARDOWN(ws)
{
	close(self->fd);
}

static int call(int fd, unsigned long request, void *argument)
{
	return wsdisplay_ioctl(fd, request, argument) ? errno : 0;
}

static int set(int fd, unsigned long request, unsigned int value)
{
	return call(fd, request, &value);
}

static unsigned int get(int fd, unsigned long request)
{
	unsigned int value;

	must(!call(fd, request, &value));
	return value;
}

TEST_F(ws, describes_the_display)
{
	struct wsdisplay_fbinfo info, expected = { 800, 1280, 8, 256 };
	struct wsdisplay_curpos max;
	struct winsize size;

	EXPECT_EQ(get(self->fd, WSDISPLAYIO_GTYPE), WSDISPLAY_TYPE_MGFX);
	EXPECT_EQ(get(self->fd, WSDISPLAYIO_LINEBYTES), 1280);
	ASSERT_EQ(call(self->fd, WSDISPLAYIO_GINFO, &info), 0);
	EXPECT_EQ(memcmp(&info, &expected, sizeof(info)), 0);
	ASSERT_EQ(call(self->fd, WSDISPLAYIO_GCURMAX, &max), 0);
	EXPECT_TRUE(max.x == 256 && max.y == 256);
	ASSERT_EQ(call(self->fd, TIOCGWINSZ, &size), 0);
	EXPECT_EQ(size.ws_col, 160);
}

TEST_F(ws, bad_calls_are_refused)
{
	static const char *const paths[] = { "/dev/ttyE", "/dev/ttyE99", "/dev/ttyE1x", "/dev" };

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		EXPECT_TRUE(wsdisplay_open(paths[i], O_RDWR) == -1 && errno == ENOENT);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SVIDEO, 2), EINVAL);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SMODE, 9), EINVAL);
	EXPECT_EQ(set(self->fd, _IOW('W', 1, int), 0), ENOTTY);
	EXPECT_EQ(set(-1, WSDISPLAYIO_SMODE, 0), EBADF);
	EXPECT_EQ(call(self->fd, WSDISPLAYIO_GINFO, NULL), EFAULT);
	EXPECT_EQ(wsdisplay_mmap(NULL, 2 << 20, PROT_READ, MAP_SHARED, self->fd, 0), MAP_FAILED);
	EXPECT_EQ(errno, EINVAL);
}

TEST_F(ws, colour_map_ranges)
{
	static const unsigned int bad[][2] = { { 256, 0 }, { 250, 7 }, { 1, -1 }, { -1, 2 } };
	unsigned char red[] = { 1, 2, 3 }, green[] = { 4, 5, 6 }, blue[] = { 7, 8, 9 };
	struct wsdisplay_cmap cmap = { 253, 3, red, green, blue };

	ASSERT_EQ(call(self->fd, WSDISPLAYIO_PUTCMAP, &cmap), 0);
	cmap.index = 254;
	cmap.count = 2;
	ASSERT_EQ(call(self->fd, WSDISPLAYIO_GETCMAP, &cmap), 0);
	EXPECT_TRUE(!memcmp(red, "\2\3\3", 3) && green[0] == 5 && blue[1] == 9);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		cmap.index = bad[i][0];
		cmap.count = bad[i][1];
		EXPECT_EQ(call(self->fd, WSDISPLAYIO_PUTCMAP, &cmap), EINVAL);
		EXPECT_EQ(call(self->fd, WSDISPLAYIO_GETCMAP, &cmap), EINVAL);
	}
}

TEST_F(ws, each_cursor_flag_sets_its_part_alone)
{
	unsigned char colors[2] = { }, bitmap[4] = { }, read_colors[2], image[4], mask[4];
	struct wsdisplay_cursor cursor = {
		WSDISPLAYIO_CURSOR_DOALL, 0, { }, { }, { 0, 2, colors, colors, colors }, { 1, 1 },
		bitmap, bitmap,
	};
	struct wsdisplay_cursor now = {
		.which = WSDISPLAYIO_CURSOR_DOALL, .image = image, .mask = mask,
		.cmap = { 9, 9, read_colors, read_colors, read_colors },
	};

	ASSERT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), 0);
	ASSERT_EQ(call(self->fd, WSDISPLAYIO_SCURSOR, &cursor), 0);
	cursor.enable = 5;
	cursor.pos.x = 70;
	cursor.hot.y = 2;
	cursor.size.x = 9;
	cursor.size.y = 2;
	colors[1] = 44;
	bitmap[3] = 0x80;
	for (cursor.which = 1; cursor.which < WSDISPLAYIO_CURSOR_DOALL; cursor.which <<= 1) {
		ASSERT_EQ(call(self->fd, WSDISPLAYIO_SCURSOR, &cursor), 0);
		ASSERT_EQ(call(self->fd, WSDISPLAYIO_GCURSOR, &now), 0);
		EXPECT_EQ(now.enable | (now.pos.x == 70) << 1 | (now.hot.y == 2) << 2 |
				  (read_colors[1] == 44) << 3 | (now.size.x == 9) << 4,
			  2 * cursor.which - 1);
	}
	EXPECT_TRUE(now.cmap.index == 0 && now.cmap.count == 2 && image[3] == 0x80);

	/* A refusal changes no part. */
	cursor.which = WSDISPLAYIO_CURSOR_DOALL;
	cursor.pos.x = 0;
	cursor.size.x = 257;
	EXPECT_EQ(call(self->fd, WSDISPLAYIO_SCURSOR, &cursor), EINVAL);
	cursor.size.x = 9;
	cursor.cmap.index = 1;
	EXPECT_EQ(call(self->fd, WSDISPLAYIO_SCURSOR, &cursor), EINVAL);
	ASSERT_EQ(call(self->fd, WSDISPLAYIO_GCURPOS, &now.pos), 0);
	EXPECT_EQ(now.pos.x, 70);
	now.pos.x = -1;
	now.pos.y = INT32_MAX;
	EXPECT_EQ(call(self->fd, WSDISPLAYIO_SCURPOS, &now.pos), 0);
}

TEST_F(ws, one_program_maps_a_screen_until_it_closes_it)
{
	int other = wsdisplay_open("/dev/ttyEcfg", O_RDWR);

	ASSERT_EQ(set(other, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), 0);
	EXPECT_EQ(get(self->fd, WSDISPLAYIO_GMODE), WSDISPLAYIO_MODE_MAPPED);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), EBUSY);
	close(other);
	while (get(self->fd, WSDISPLAYIO_GMODE) != WSDISPLAYIO_MODE_EMUL)
		usleep(10000);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), 0);
}

TEST_F(ws, mapping_fails_cleanly_under_another_master)
{
	struct kms kms;

	kms_open(&kms);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), EBUSY);
	EXPECT_EQ(get(self->fd, WSDISPLAYIO_GMODE), WSDISPLAYIO_MODE_EMUL);
	kms_close(&kms);
	EXPECT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), 0);
}

TEST_F(ws, a_terminal_switch_interrupts_no_system_call)
{
	struct timespec pause = { .tv_sec = 2 };
	pid_t child;
	int status;

	ASSERT_EQ(set(self->fd, WSDISPLAYIO_SMODE, WSDISPLAYIO_MODE_MAPPED), 0);
	child = fork();
	if (!child)
		_exit(ioctl(self->fd, VT_ACTIVATE, 2) || ioctl(self->fd, VT_WAITACTIVE, 2) ||
		      ioctl(self->fd, VT_ACTIVATE, 1) || ioctl(self->fd, VT_WAITACTIVE, 1));
	EXPECT_EQ(nanosleep(&pause, NULL), 0);
	EXPECT_TRUE(waitpid(child, &status, 0) == child && !status);
}

TEST_HARNESS_MAIN
