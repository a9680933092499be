// SPDX-License-Identifier: GPL-2.0-only

/*
 * The properties of all planes, CRTCs and connectors, as JSON.
 *
 * They are read through the driver's "observer" file. Opening the card itself could make
 * the agent DRM master, just when the program under test wants to be.
 */

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include <drm.h>

#include "agent.h"

/* More than a card can have, or an object or a property of it */
#define MAX_OBJECTS 128
#define MAX_PROPERTIES 256
#define MAX_CHOICES 256

static void put_name(FILE *json, const char *name)
{
	for (int i = 0; i < DRM_PROP_NAME_LEN && name[i]; i++) {
		unsigned char c = name[i];

		fprintf(json, isprint(c) && !strchr("\"\\", c) ? "%c" : "\\u%04x", c);
	}
}

static void put_blob(FILE *json, int fd, uint32_t id)
{
	struct drm_mode_get_blob blob = { .blob_id = id };
	unsigned char *data = NULL;

	if (!ioctl(fd, DRM_IOCTL_MODE_GETPROPBLOB, &blob))
		data = malloc(blob.length);
	blob.data = (uintptr_t)data;
	if (data && !ioctl(fd, DRM_IOCTL_MODE_GETPROPBLOB, &blob)) {
		fputs("{\"hex\":\"", json);
		for (uint32_t i = 0; i < blob.length; i++) {
			fputc_unlocked("0123456789abcdef"[data[i] >> 4], json);
			fputc_unlocked("0123456789abcdef"[data[i] & 0xf], json);
		}
		fputs("\"}", json);
	} else {
		fputs("null", json);
	}
	free(data);
}

/* An enum's choice by its name, or a bitmask's choices joined by "|" */
static void put_choices(FILE *json, const struct drm_mode_get_property *property, uint64_t value)
{
	const struct drm_mode_property_enum *choices = (void *)(uintptr_t)property->enum_blob_ptr;
	const char *separator = "";

	fputc('"', json);
	for (uint32_t i = 0; i < MIN(property->count_enum_blobs, MAX_CHOICES); i++) {
		if (property->flags & DRM_MODE_PROP_ENUM ? choices[i].value != value :
							   !(value >> choices[i].value & 1))
			continue;
		fputs(separator, json);
		put_name(json, choices[i].name);
		separator = "|";
	}
	fputc('"', json);
}

static void put_property(FILE *json, int fd, uint32_t id, uint64_t value)
{
	struct drm_mode_property_enum choices[MAX_CHOICES];
	struct drm_mode_get_property property = {
		.prop_id = id, .count_enum_blobs = MAX_CHOICES, .enum_blob_ptr = (uintptr_t)choices,
	};

	ioctl(fd, DRM_IOCTL_MODE_GETPROPERTY, &property);
	fputc('"', json);
	put_name(json, property.name);
	fputs("\":", json);
	if (property.flags & DRM_MODE_PROP_BLOB)
		put_blob(json, fd, value);
	else if (property.flags & (DRM_MODE_PROP_ENUM | DRM_MODE_PROP_BITMASK))
		put_choices(json, &property, value);
	else if ((property.flags & DRM_MODE_PROP_EXTENDED_TYPE) == DRM_MODE_PROP_SIGNED_RANGE)
		fprintf(json, "%lld", (long long)value);
	else
		fprintf(json, "%llu", (unsigned long long)value);
}

/* A connector that has gone meanwhile gets no properties. */
static void put_object(FILE *json, int fd, uint32_t id)
{
	uint64_t values[MAX_PROPERTIES];
	uint32_t ids[MAX_PROPERTIES];
	struct drm_mode_obj_get_properties object = {
		.obj_id = id, .count_props = MAX_PROPERTIES,
		.props_ptr = (uintptr_t)ids, .prop_values_ptr = (uintptr_t)values,
	};

	if (ioctl(fd, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &object))
		object.count_props = 0;
	fprintf(json, "{\"id\":%u,\"properties\":{", id);
	for (uint32_t i = 0; i < MIN(object.count_props, MAX_PROPERTIES); i++) {
		fputs(i ? "," : "", json);
		put_property(json, fd, ids[i], values[i]);
	}
	fputs("}}", json);
}

static void put_objects(FILE *json, int fd, const char *before, const uint32_t *ids, uint32_t count)
{
	fprintf(json, "%s[", before);
	for (uint32_t i = 0; i < MIN(count, MAX_OBJECTS); i++) {
		fputs(i ? "," : "", json);
		put_object(json, fd, ids[i]);
	}
	fputc(']', json);
}

static int put_card(FILE *json, int fd)
{
	uint32_t planes[MAX_OBJECTS], crtcs[MAX_OBJECTS], connectors[MAX_OBJECTS];
	struct drm_mode_get_plane_res plane_list = {
		.count_planes = MAX_OBJECTS, .plane_id_ptr = (uintptr_t)planes,
	};
	struct drm_mode_card_res card = {
		.count_crtcs = MAX_OBJECTS, .crtc_id_ptr = (uintptr_t)crtcs,
		.count_connectors = MAX_OBJECTS, .connector_id_ptr = (uintptr_t)connectors,
	};

	if (ioctl(fd, DRM_IOCTL_MODE_GETPLANERESOURCES, &plane_list) ||
	    ioctl(fd, DRM_IOCTL_MODE_GETRESOURCES, &card))
		return errno;
	put_objects(json, fd, "{\"planes\":", planes, plane_list.count_planes);
	put_objects(json, fd, ",\"crtcs\":", crtcs, card.count_crtcs);
	put_objects(json, fd, ",\"connectors\":", connectors, card.count_connectors);
	fputc('}', json);

	return fflush(json) ? errno : 0;
}

void read_kms(struct request *request)
{
	int fd = open((char *)request->words, O_RDONLY | O_CLOEXEC), error;
	char *text = NULL;
	FILE *json = NULL;
	size_t size;

	if (fd >= 0)
		json = open_memstream(&text, &size);
	error = json ? put_card(json, fd) : errno;
	/* Before the answer, after which the host may want the driver unloaded */
	if (fd >= 0)
		close(fd);

	if (error)
		reply_failure(request, error, NULL);
	else
		reply(request, text, size);
	if (json)
		fclose(json);
	free(text);
}
