// SPDX-License-Identifier: MIT
/*
 * Finds the card in sysfs, maps its BARs and waits for its interrupt.
 */

#include <fcntl.h>
#include <glob.h>
#include <linux/pci_regs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mgfx.h"

/* If uio_pci_generic has the card: its device, and the card's configuration space */
static int uio = -1, config = -1;

static unsigned long read_number(int directory, const char *name)
{
	int fd = openat(directory, name, O_RDONLY | O_CLOEXEC);
	char text[32] = "";

	if (fd >= 0) {
		(void)!read(fd, text, sizeof(text) - 1);
		close(fd);
	}

	return strtoul(text, NULL, 0);
}

static bool enable(int directory)
{
	int fd = openat(directory, "enable", O_WRONLY | O_CLOEXEC);
	bool enabled = fd >= 0 && (read_number(directory, "enable") || write(fd, "1", 1) == 1);

	if (fd >= 0)
		close(fd);

	return enabled;
}

static void *map_bar(int directory, const char *name, size_t *size)
{
	int fd = openat(directory, name, O_RDWR | O_CLOEXEC);
	void *map = MAP_FAILED;
	struct stat file;

	if (fd < 0)
		return NULL;
	if (!fstat(fd, &file)) {
		*size = file.st_size;
		map = mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	}
	close(fd);

	return map == MAP_FAILED ? NULL : map;
}

static bool open_uio(const char *card, int directory)
{
	char path[256];
	glob_t found;

	snprintf(path, sizeof(path), "%s/uio/uio*", card);
	if (uio < 0 && !glob(path, 0, NULL, &found)) {
		snprintf(path, sizeof(path), "/dev%s", strrchr(found.gl_pathv[0], '/'));
		globfree(&found);
		uio = open(path, O_RDONLY | O_CLOEXEC);
		config = openat(directory, "config", O_RDWR | O_CLOEXEC);
	}

	return uio >= 0;
}

/* uio_pci_generic masks the interrupt each time that it comes. */
static bool unmask_interrupt(void)
{
	uint16_t command;

	if (pread(config, &command, sizeof(command), PCI_COMMAND) != sizeof(command))
		return false;
	command &= ~PCI_COMMAND_INTX_DISABLE;

	return pwrite(config, &command, sizeof(command), PCI_COMMAND) == sizeof(command);
}

uint32_t mgfx_wait_interrupts(struct mgfx *gfx, uint32_t mask)
{
	uint32_t raised, count;

	mask &= MGFX_IRQ_ALL;
	while (!(raised = mgfx_take_interrupts(gfx, mask)) && mask) {
		if (uio < 0 || !unmask_interrupt())
			continue;
		mgfx_write(gfx, MGFX_CRTC_IRQ_ENABLE, mask);
		(void)!read(uio, &count, sizeof(count));
		mgfx_write(gfx, MGFX_CRTC_IRQ_ENABLE, 0);
	}

	return raised;
}

static int open_card(struct mgfx *gfx, const char *path, int directory, unsigned int head)
{
	size_t regs_size = 0, vram_size = 0;
	int status = MGFX_DENIED;
	void *regs, *vram;

	if (read_number(directory, "vendor") != MGFX_PCI_VENDOR ||
	    read_number(directory, "device") != MGFX_PCI_DEVICE)
		return MGFX_NO_DEVICE;
	if (!faccessat(directory, "driver", F_OK, 0) && !open_uio(path, directory))
		return MGFX_BUSY;
	if (!enable(directory))
		return MGFX_DENIED;

	regs = map_bar(directory, "resource0", &regs_size);
	vram = map_bar(directory, "resource2", &vram_size);
	if (regs && vram)
		status = regs_size < MGFX_REGS_SIZE ? MGFX_NO_DEVICE :
						      mgfx_init(gfx, regs, vram, head);
	if (status && regs)
		munmap(regs, regs_size);
	if (status && vram)
		munmap(vram, vram_size);

	return status;
}

int mgfx_open(struct mgfx *gfx, unsigned int head)
{
	int status = MGFX_NO_DEVICE, directory;
	glob_t devices;

	if (glob("/sys/bus/pci/devices/*", 0, NULL, &devices))
		return status;

	for (size_t i = 0; i < devices.gl_pathc && status == MGFX_NO_DEVICE; i++) {
		directory = open(devices.gl_pathv[i], O_RDONLY | O_DIRECTORY | O_CLOEXEC);
		if (directory >= 0) {
			status = open_card(gfx, devices.gl_pathv[i], directory, head);
			close(directory);
		}
	}
	globfree(&devices);

	return status;
}
