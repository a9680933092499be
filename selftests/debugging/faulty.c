// SPDX-License-Identifier: GPL-2.0-only

/*
 * faulty WHEN MISTAKE: lights the first monitor, and makes a mistake "now", on "usr1" or at
 * its "exit" after SIGTERM. With "alone", it makes it at once and needs no card. The tests find
 * each faulty line by its comment.
 */

#include <assert.h>
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <xf86drm.h>
#include <xf86drmMode.h>

static int *volatile pointer;
static void (*volatile callback)(void);
static volatile int number = INT_MAX;

static void light_monitor(void)
{
	int card = open("/dev/dri/card0", O_RDWR);
	drmModeRes *resources = drmModeGetResources(card);
	drmModeConnector *connector = drmModeGetConnector(card, resources->connectors[0]);
	drmModeModeInfo *mode = connector->modes;
	uint32_t handle, pitch, fb;
	uint64_t size, offset;

	if (drmModeCreateDumbBuffer(card, mode->hdisplay, mode->vdisplay, 32, 0, &handle, &pitch,
				    &size) || drmModeMapDumbBuffer(card, handle, &offset))
		err(1, "no buffer");
	memset(mmap(NULL, size, PROT_WRITE, MAP_SHARED, card, offset), 0x50, size);
	if (drmModeAddFB(card, mode->hdisplay, mode->vdisplay, 24, 32, pitch, handle, &fb) ||
	    drmModeSetCrtc(card, resources->crtcs[0], fb, 0, 0, resources->connectors, 1, mode))
		err(1, "no modeset");
	drmModeFreeConnector(connector);
	drmModeFreeResources(resources);
}

static void *null(void *unused)
{
	*pointer = 1; /* null */
	return NULL;
}

static void *sleeper(void *unused)
{
	for (;;)
		pause(); /* sleeper */
	return NULL;
}

static void spin(void)
{
	pthread_t thread;

	for (int i = 0; i < 2; i++)
		pthread_create(&thread, NULL, sleeper, NULL);
	do {} while (number); /* spin */
}

static void in_thread(void)
{
	pthread_t thread;

	pthread_create(&thread, NULL, null, NULL);
	pthread_join(thread, NULL);
}

static void use_after_free(void)
{
	pointer = malloc(sizeof(*pointer)); /* allocate */
	free(pointer); /* free */
	number = *pointer; /* use-after-free */
}

static void leak(void)
{
	for (int i = 0; i < 100; i++)
		pointer = malloc(24); /* leak */
}

static void make(const char *mistake)
{
	if (!strcmp(mistake, "null") || (!strcmp(mistake, "child") && !fork()))
		null(NULL);
	else if (!strcmp(mistake, "child"))
		wait(NULL);
	else if (!strcmp(mistake, "thread"))
		in_thread();
	else if (!strcmp(mistake, "callback"))
		callback(); /* callback */
	else if (!strcmp(mistake, "assert"))
		assert(number == 0); /* assert */
	else if (!strcmp(mistake, "spin"))
		spin();
	else if (!strcmp(mistake, "use-after-free"))
		use_after_free();
	else if (!strcmp(mistake, "leak"))
		leak();
	else if (!strcmp(mistake, "overflow"))
		number += 1; /* overflow */
	else if (!strcmp(mistake, "give-up"))
		errx(3, "giving up");
}

int main(int argc, char **argv)
{
	sigset_t signals;
	int received;

	if (argc != 3)
		errx(2, "usage: faulty WHEN MISTAKE");
	if (!strcmp(argv[1], "alone")) {
		make(argv[2]);
		return 0;
	}

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGUSR1);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	light_monitor();
	puts("lit");
	fflush(stdout);
	if (!strcmp(argv[1], "now"))
		make(argv[2]);
	do {
		sigwait(&signals, &received);
		if (!strcmp(argv[1], received == SIGTERM ? "exit" : "usr1"))
			make(argv[2]);
	} while (received != SIGTERM);
	puts("ended");

	return 0;
}
