// SPDX-License-Identifier: GPL-2.0-only

/*
 * reference-client [FAULT]: the least KMS client that passes every scenario of mgfx-test.
 * It lights each monitor, and draws a square at the pointer. Each FAULT is one mistake.
 */

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <linux/input.h>
#include <linux/kd.h>
#include <linux/vt.h>

#include <libudev.h>

#include "kms.h"

#define MAX_OUTPUTS 8
#define SQUARE 16
#define RETRY_MS 100

static struct output {
	uint32_t connector, crtc;
	drmModeModeInfo mode;
	struct buffer buffers[2];
	int front;
	bool lit;
} outputs[MAX_OUTPUTS];

static const char *fault = "";
static int card, tty, pointer[2];
static bool active = true, dirty, stale = true;
static volatile sig_atomic_t vt_signal;
static unsigned int hotplugs;

static bool has(const char *name)
{
	return !strcmp(fault, name);
}

static void drop(struct output *o)
{
	if (o->lit)
		drmModeSetCrtc(card, o->crtc, 0, 0, 0, NULL, 0, NULL);
	for (int i = 0; i < 2 && !has("leak-buffers"); i++)
		if (o->buffers[i].fb)
			buffer_destroy(card, &o->buffers[i]);
	*o = (struct output){ .crtc = o->crtc };
}

static uint32_t paint(struct output *o)
{
	struct buffer *b = &o->buffers[!o->front];
	uint32_t x = pointer[0] * (b->width - SQUARE) >> 15;
	uint32_t y = pointer[1] * (b->height - SQUARE) >> 15;

	memset(b->map, 0x50, b->size);
	for (int row = 0; row < SQUARE; row++)
		memset(b->map + (y + row) * b->pitch + 4 * x, 0xff, 4 * SQUARE);

	return b->fb;
}

static bool commit_worked(struct output *o, int ret)
{
	if (ret && ret != -EACCES && has("exit-on-failed-commit"))
		errx(1, "a commit failed");
	o->front ^= !ret;

	return !ret;
}

static bool light(struct output *o)
{
	for (struct buffer *b = o->buffers; b < o->buffers + 2; b++) {
		if (b->fb)
			continue;
		if (buffer_create(card, b, o->mode.hdisplay, o->mode.vdisplay, 32)) {
			must(!has("assume-memory"));
			return false;
		}
		buffer_map(card, b);
		buffer_add_fb(card, b, DRM_FORMAT_XRGB8888);
	}
	o->lit = commit_worked(o, drmModeSetCrtc(card, o->crtc, paint(o), 0, 0, &o->connector, 1,
						 &o->mode));

	return o->lit;
}

static bool has_bad_link(uint32_t connector)
{
	uint64_t value;

	return kms_find(card, connector, "link-status", &value) && value && !has("ignore-link");
}

/* Gives the connector's first mode, if it has a monitor. */
static bool probe(uint32_t id, drmModeModeInfo *mode, uint32_t *crtcs)
{
	drmModeConnector *c = drmModeGetConnector(card, id);
	bool usable = c && c->connection == DRM_MODE_CONNECTED && c->count_modes;
	uint64_t value;

	*crtcs = 0;
	for (int i = 0; usable && i < c->count_encoders; i++) {
		drmModeEncoder *encoder = drmModeGetEncoder(card, c->encoders[i]);

		*crtcs |= encoder ? encoder->possible_crtcs : 0;
		drmModeFreeEncoder(encoder);
	}
	if (usable)
		*mode = c->modes[0];
	drmModeFreeConnector(c);

	return usable && !(has("ignore-mst") && kms_find(card, id, "PATH", &value));
}

static void drop_changed_outputs(void)
{
	drmModeModeInfo mode;
	uint32_t crtcs;

	for (struct output *o = outputs; o < outputs + MAX_OUTPUTS; o++) {
		if (!o->connector || has("keep-mode"))
			continue;
		if (!probe(o->connector, &mode, &crtcs)) {
			if (has("crash-on-unplug"))
				abort();
			drop(o);
		} else if (memcmp(&mode, &o->mode, sizeof(mode)) || has_bad_link(o->connector)) {
			drop(o);
		}
	}
}

static void add_output(uint32_t id)
{
	drmModeModeInfo mode;
	uint32_t crtcs;

	for (int i = 0; i < MAX_OUTPUTS; i++)
		if (outputs[i].connector == id)
			return;
	if (!probe(id, &mode, &crtcs))
		return;
	for (int i = 0; i < MAX_OUTPUTS; i++) {
		if (crtcs & 1 << i && !outputs[i].connector) {
			outputs[i].connector = id;
			outputs[i].mode = mode;
			return;
		}
	}
}

/* A monitor that cannot be lit is tried again at the next change, and a few times before. */
static void configure(void)
{
	drmModeRes *resources = drmModeGetResources(card);
	bool any = false;
	uint32_t blob;

	if (!resources && has("crash-on-removal"))
		abort();
	if (!resources)
		errx(0, "the card has gone");
	if (has("leak-blobs"))
		drmModeCreatePropertyBlob(card, "leak", 4, &blob);

	for (int i = 0; i < resources->count_crtcs && i < MAX_OUTPUTS; i++)
		outputs[i].crtc = resources->crtcs[i];
	drop_changed_outputs();
	for (int i = 0; i < resources->count_connectors; i++)
		add_output(resources->connectors[i]);
	drmModeFreeResources(resources);

	for (struct output *o = outputs; o < outputs + MAX_OUTPUTS; o++) {
		any |= o->connector;
		for (int tries = 0; o->connector && !o->lit && tries < 3; tries++)
			light(o);
	}
	if (!any && has("need-monitor"))
		errx(1, "no monitor");
}

static void flip(struct output *o)
{
	int limit = has("short-timeout") ? 250 : 10000;
	char event[256];

	if (!commit_worked(o, drmModePageFlip(card, o->crtc, paint(o), DRM_MODE_PAGE_FLIP_EVENT,
					      NULL))) {
		dirty = true;
		return;
	}
	while (poll(&(struct pollfd){ card, POLLIN }, 1, limit) <= 0)
		if (errno != EINTR || has("short-timeout"))
			errx(1, "no event in time");
	must(read(card, event, sizeof(event)) > 0);
}

static void note_vt_signal(int signal)
{
	vt_signal = signal;
}

static void switch_vt(void)
{
	active = vt_signal == SIGUSR2;
	vt_signal = 0;
	if (!active)
		drmDropMaster(card);
	ioctl(tty, VT_RELDISP, active ? VT_ACKACQ : 1);
	if (!active || has("forget-vt"))
		return;

	drmSetMaster(card);
	for (int i = 0; i < MAX_OUTPUTS; i++)
		outputs[i].lit = false;
	stale = true;
}

static void take_vt(void)
{
	struct vt_mode mode = { .mode = VT_PROCESS, .relsig = SIGUSR1, .acqsig = SIGUSR2 };

	tty = open("/dev/tty1", O_RDWR | O_NOCTTY);
	signal(SIGUSR1, note_vt_signal);
	signal(SIGUSR2, note_vt_signal);
	must(!ioctl(tty, VT_SETMODE, &mode) && !ioctl(tty, KDSETMODE, KD_GRAPHICS));
}

static int open_tablet(void)
{
	struct input_absinfo axis;
	glob_t nodes;

	must(!glob("/dev/input/event*", 0, NULL, &nodes));
	for (size_t i = 0; i < nodes.gl_pathc; i++) {
		int fd = open(nodes.gl_pathv[i], O_RDONLY | O_NONBLOCK);

		if (!ioctl(fd, EVIOCGABS(ABS_X), &axis) && axis.maximum)
			return fd;
		close(fd);
	}
	errx(1, "no tablet");
}

static bool has_slept(void)
{
	return !system("grep -qvx 0 /sys/power/suspend_stats/success");
}

static void read_pointer(int tablet)
{
	struct input_event event;

	while (read(tablet, &event, sizeof(event)) > 0) {
		if (event.type != EV_ABS || event.code > ABS_Y ||
		    (has("lose-input") && has_slept()))
			continue;
		pointer[event.code] = event.value;
		dirty = true;
	}
}

int main(int argc, char **argv)
{
	struct udev_monitor *monitor = udev_monitor_new_from_netlink(udev_new(), "udev");
	struct pollfd sources[2] = { { open_tablet(), POLLIN }, { -1, POLLIN } };

	fault = argv[1] ?: "";
	card = open("/dev/dri/card0", O_RDWR);
	udev_monitor_filter_add_match_subsystem_devtype(monitor, "drm", NULL);
	must(card >= 0 && !udev_monitor_enable_receiving(monitor));
	sources[1].fd = udev_monitor_get_fd(monitor);
	take_vt();

	for (;;) {
		struct udev_device *device;

		if (vt_signal)
			switch_vt();
		if (active && stale) {
			stale = false;
			configure();
		}
		if (active && dirty) {
			dirty = false;
			for (int i = 0; i < MAX_OUTPUTS; i++)
				if (outputs[i].lit)
					flip(&outputs[i]);
		}
		if (hotplugs && has("retry-forever"))
			drmModeSetCrtc(card, outputs[0].crtc, outputs[0].buffers[0].fb, 0, 0,
				       NULL, 0, &outputs[0].mode);

		poll(sources, 2, RETRY_MS);
		read_pointer(sources[0].fd);
		while ((device = udev_monitor_receive_device(monitor))) {
			udev_device_unref(device);
			hotplugs++;
			stale |= !has("ignore-hotplug");
		}
	}
}
