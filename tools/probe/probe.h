/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef PROBE_H
#define PROBE_H

#include <stdlib.h>

#include <drm.h>

#include "question.h"

/* DRM's masks have 32 bits, but old kernels and colour pipelines have more objects. */
#define MAX_OBJECTS 256

#define say(format, ...) fprintf(stderr, "mgfx-probe: " format "\n", ##__VA_ARGS__)
#define die(...) do { say(__VA_ARGS__); exit(EXIT_FAILURE); } while (0)

struct blob {
	uint8_t *data;
	uint32_t size;
};

struct property {
	struct drm_mode_get_property info;
	/* A range's limits, or an object's type */
	uint64_t *limits;
	struct drm_mode_property_enum *choices;
	uint64_t value;
	struct blob blob;
};

struct properties {
	struct property *items;
	uint32_t count;
};

/* A format and a modifier that a plane lists together */
struct pairing {
	uint32_t format;
	uint64_t modifier;
};

/* The properties that a question sets */
enum {
	FB_ID, CRTC_ID, SRC_X, SRC_Y, SRC_W, SRC_H, CRTC_X, CRTC_Y, CRTC_W, CRTC_H, ROTATION, ALPHA,
	ZPOS, PLANE_PROPERTIES
};

struct plane {
	struct drm_mode_get_plane info;
	struct properties properties;
	/* NULL for one that the plane lacks, or that is immutable */
	const struct property *settable[PLANE_PROPERTIES];
	uint32_t type, *formats, rotations;
	struct pairing *pairings;
	unsigned int pairing_count;
};

struct color_op {
	uint32_t id;
	struct properties properties;
};

struct crtc {
	struct drm_mode_crtc info;
	struct properties properties;
};

struct connector {
	struct drm_mode_get_connector info;
	struct properties properties;
	uint32_t *encoders;
	struct drm_mode_modeinfo *modes;
	/* For each mode, its blob once a question has needed it */
	uint32_t *mode_blobs;
};

struct framebuffer {
	struct buffer buffer;
	uint32_t id;
	unsigned long last_use;
};

struct card {
	const char *node;
	int fd;
	/* A bit for each DRM_CLIENT_CAP_ that the driver has granted */
	uint32_t client_caps;
	/* The errno with which DRM refused to make the probe its master, or 0 */
	int master_error;
	struct drm_mode_card_res resources;
	struct crtc *crtcs;
	struct connector *connectors;
	struct drm_mode_get_encoder *encoders;
	struct plane *planes;
	uint32_t plane_count;
	/* Those of all planes' colour pipelines */
	struct color_op *color_ops;
	uint32_t color_op_count;

	/* The one dumb buffer, of which all framebuffers are made */
	uint32_t handle;
	uint64_t memory;
	/* The pitch of a dumb buffer that is one pixel wide */
	uint32_t dumb_pitch;
	bool takes_modifiers;
	struct framebuffer framebuffers[QUESTION_MAX_PLANES + 1];
	unsigned long uses;
};

enum topic {
	SCALING, SIZES, POSITIONS, SOURCES, PITCHES, FORMATS, ROTATIONS, BLENDING, CURSORS, MODES,
	TOGETHER, MIXED, TOPICS
};

/* What the probe has found out about a card */
struct findings {
	/* For each topic, its answered questions with one on each line */
	struct lines {
		FILE *file;
		char *text;
		size_t size;
	} topics[TOPICS];
	/* A line for each thing that could not be asked */
	struct lines omissions;
	unsigned int answers;
};

/* card.c */
void *allocate(size_t count, size_t size);
/* Returns 0 or an errno. */
int card_ioctl(const struct card *card, unsigned long request, void *argument);
/* Returns 0 or an errno, which is EOPNOTSUPP if the card has no display. */
int card_open(struct card *card, const char *node);
uint64_t card_capability(const struct card *card, uint64_t capability, uint64_t otherwise);
struct properties card_properties(const struct card *card, uint32_t id);
const struct property *property_find(const struct properties *properties, const char *name);
/* Decodes IN_FORMATS. Pairings with the same modifier are next to each other. */
struct pairing *pairings_of(struct blob blob, unsigned int *count);

static inline bool card_is_atomic(const struct card *card)
{
	return card->client_caps >> DRM_CLIENT_CAP_ATOMIC & 1;
}

/* ask.c: returns 0 or an errno. */
int ask_prepare(struct card *card);
/* Returns NULL, or else why the question cannot be put to this card. */
const char *ask_obstacle(const struct card *card, const struct question *q);
/* If AddFB2 refuses a buffer, *refused is its layer. */
struct answer ask(struct card *card, const struct question *q, unsigned int *refused);

/* explore.c */
void explore(struct card *card, struct findings *findings, double seconds);

/* report.c: the file is one JSON object, with a member for each card. */
void report_begin(FILE *file);
void report_card(const struct card *card, const struct findings *findings);
void report_end(void);

/* report-driver.c and report-properties.c write members of the JSON object that is open. */
void report_driver(const struct card *card);
void report_device(const struct card *card);
void report_mode(const char *key, const struct drm_mode_modeinfo *mode);
void report_properties(const struct properties *properties);

/* json.c: within a list, the key is NULL. What is opened as ONE_LINE stays on one line. */
enum json_layout { MANY_LINES, ONE_LINE };
void json_start(FILE *file);
void json_object(const char *key, enum json_layout layout);
void json_list(const char *key, enum json_layout layout);
void json_close(void);
void json_number(const char *key, uint64_t value);
void json_signed(const char *key, int64_t value);
void json_flag(const char *key, bool value);
void json_null(const char *key);
void json_text(const char *key, const char *text, size_t most);
void json_base64(const char *key, struct blob blob);

#define json_string(key, text) json_text(key, text, strlen(text))
#define json_member(object, name) json_number(#name, (object)->name)

#endif
