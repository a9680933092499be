/* SPDX-License-Identifier: MIT */
/*
 * The records of the capability table that tell a driver how to behave, and what to
 * refuse. Documentation/behavior.rst explains them.
 */
#ifndef MGFX_BEHAVIOR_H
#define MGFX_BEHAVIOR_H

/* A table without this record has zeros for it. */
enum mgfx_cap_behavior {
	MGFX_BEHAVIOR_FLAGS,
	MGFX_BEHAVIOR_MODESET_MS,
	/* The MiB that all buffers together may have, or 0 for no such limit */
	MGFX_BEHAVIOR_MEMORY,
	MGFX_BEHAVIOR_FIELDS
};

#define MGFX_BEHAVES_NO_ATOMIC		0x001
#define MGFX_BEHAVES_NO_VBLANK		0x002
#define MGFX_BEHAVES_NO_MODESETTING	0x004
#define MGFX_BEHAVES_MANUAL_UPDATE	0x008
#define MGFX_BEHAVES_SHARED_MODESET	0x010
#define MGFX_BEHAVES_CONTIGUOUS		0x020
#define MGFX_BEHAVES_LATE_WRITEBACK	0x040
#define MGFX_BEHAVES_STALE_MODES	0x080
#define MGFX_BEHAVES_PLAIN_UEVENTS	0x100

/* DRM gives up on a commit after ten seconds. */
#define MGFX_MAX_MODESET_MS		5000
#define MGFX_MAX_RULES			64
#define MGFX_REASON_WORDS		24

enum mgfx_cap_rule {
	MGFX_RULE_STAGE,
	/* Linux's errno, or 0 if the commit only has to be a modeset */
	MGFX_RULE_ERROR,
	MGFX_RULE_REASON,
	MGFX_RULE_TESTS = MGFX_RULE_REASON + MGFX_REASON_WORDS
};

enum mgfx_rule_stage {
	MGFX_STAGE_COMMIT,
	MGFX_STAGE_ADDFB,
};

/* A test is this word and a number of 64 bits. All of a rule's tests must hold. */
#define MGFX_TEST_FACT			0x000000ff
#define MGFX_TEST_OPERATOR		0x0000ff00
/* It is enough that this test or the next one holds. */
#define MGFX_TEST_OR_NEXT		0x00010000
#define MGFX_TEST_WORDS			3

enum mgfx_operator {
	MGFX_EQUAL,
	MGFX_UNEQUAL,
	MGFX_LESS,
	MGFX_GREATER,
	MGFX_NO_MULTIPLE,
	MGFX_OPERATORS
};

enum mgfx_fact {
	/* Of the framebuffer. AddFB2 knows only these. */
	MGFX_FACT_FORMAT,
	MGFX_FACT_MODIFIER,
	MGFX_FACT_YUV,
	MGFX_FACT_HAS_ALPHA,
	MGFX_FACT_BITS,
	MGFX_FACT_MEMORY_PLANES,
	MGFX_FACT_FB_WIDTH,
	MGFX_FACT_FB_HEIGHT,
	MGFX_FACT_PITCH,
	/* Of the plane */
	MGFX_FACT_TYPE,
	MGFX_FACT_ROTATION,
	MGFX_FACT_REFLECT_X,
	MGFX_FACT_REFLECT_Y,
	MGFX_FACT_TRANSLUCENT,
	MGFX_FACT_SRC_X,
	MGFX_FACT_SRC_Y,
	MGFX_FACT_SRC_WIDTH,
	MGFX_FACT_SRC_HEIGHT,
	MGFX_FACT_CROPPED,
	MGFX_FACT_WIDTH,
	MGFX_FACT_HEIGHT,
	MGFX_FACT_COVERS,
	MGFX_FACT_SCALED,
	MGFX_FACT_DOWNSCALE,
	MGFX_FACT_UPSCALE,
	/* Of what the commit changes */
	MGFX_FACT_ASYNC,
	MGFX_FACT_BUFFER_CHANGED,
	MGFX_FACT_FORMAT_CHANGED,
	MGFX_FACT_MODIFIER_CHANGED,
	MGFX_FACT_PITCH_CHANGED,
	/* Of its CRTC and its neighbours */
	MGFX_FACT_MODE_WIDTH,
	MGFX_FACT_MODE_HEIGHT,
	MGFX_FACT_INTERLACED,
	MGFX_FACT_PLANES,
	MGFX_FACT_SCALED_PLANES,
	MGFX_FACT_HAS_PRIMARY,
	MGFX_FACT_YUV_BELOW,
	MGFX_FACT_SCALED_UNLIKE_BELOW,
	MGFX_FACTS
};

#endif /* MGFX_BEHAVIOR_H */
