/* SPDX-License-Identifier: MIT */
/*
 * The mgfx capability table. Documentation/capabilities.rst explains it.
 */
#ifndef MGFX_CAPS_H
#define MGFX_CAPS_H

/*
 * A record is a header word and its fields. Readers skip the kinds and the
 * trailing fields that they do not know. Records of one kind are numbered from
 * 0 in the order of the table.
 */
#define MGFX_CAP_KIND			0xffff0000
#define MGFX_CAP_FIELDS			0x0000ffff

enum mgfx_cap_kind {
	MGFX_CAP_END,
	MGFX_CAP_LIMITS,
	MGFX_CAP_FORMATS,
	MGFX_CAP_CRTC,
	MGFX_CAP_PLANE,
	MGFX_CAP_ENCODER,
	MGFX_CAP_CONNECTOR,
	MGFX_CAP_WRITEBACK,
	MGFX_CAP_MODES,
	MGFX_CAP_PIPELINE,
	MGFX_CAP_PROPERTIES,
	MGFX_CAP_MODIFIERS,
	MGFX_CAP_WHOLE_MODES,
	MGFX_CAP_DRIVER_NAME,
	/* These three are in behavior.h. */
	MGFX_CAP_BEHAVIOR,
	MGFX_CAP_RULE,
	MGFX_CAP_RULE_LIST,
	MGFX_CAP_KINDS
};

enum mgfx_cap_limits {
	MGFX_LIMIT_VRAM_PAGES,
	MGFX_LIMIT_DIRECTORY_SIZE,
	MGFX_LIMIT_MODE_SIZE,
	MGFX_LIMIT_MODE_TOTAL,
	MGFX_LIMIT_MIN_REFRESH,
	MGFX_LIMIT_MAX_REFRESH,
	MGFX_LIMIT_BUFFER_WIDTH,
	MGFX_LIMIT_COMMANDS,
	MGFX_LIMIT_LAYERS,
	MGFX_LIMIT_COST,
	MGFX_LIMIT_CURSOR_WIDTH,
	MGFX_LIMIT_CURSOR_HEIGHT,
	MGFX_LIMIT_BUFFER_HEIGHT,
	MGFX_LIMIT_BUFFER_MIN_WIDTH,
	MGFX_LIMIT_BUFFER_MIN_HEIGHT,
	MGFX_LIMIT_PITCH_ALIGN,
	MGFX_LIMIT_FLAGS,
	/* From here on, 0 is the default. The depth is one more than that to advertise. */
	MGFX_LIMIT_PREFERRED_DEPTH,
	MGFX_LIMIT_ADVERTISED_WIDTH,
	MGFX_LIMIT_ADVERTISED_HEIGHT,
	MGFX_LIMIT_FIELDS
};

#define MGFX_LIMIT_PRIMARY_COVERS	0x01
#define MGFX_LIMIT_PREFER_SHADOW	0x02
#define MGFX_LIMIT_NO_MODIFIERS		0x04
#define MGFX_LIMIT_SYNCOBJ		0x08
#define MGFX_LIMIT_TIMELINES		0x10
#define MGFX_LIMIT_FLIP_TARGET		0x20
/* Modes may be interlaced, or scan each line more than once. */
#define MGFX_LIMIT_ANY_SCAN		0x40

enum mgfx_cap_crtc {
	MGFX_CAP_CRTC_FEATURES,
	/* Entries of each table, or 0 for 256 */
	MGFX_CAP_CRTC_DEGAMMA_SIZE,
	MGFX_CAP_CRTC_GAMMA_SIZE,
	/* One more than the entries of the legacy ioctl, or 0 for 256 if it has gamma */
	MGFX_CAP_CRTC_LEGACY_GAMMA,
	MGFX_CAP_CRTC_FIELDS
};

#define MGFX_CRTC_HAS_DEGAMMA		0x01
#define MGFX_CRTC_HAS_MATRIX		0x02
#define MGFX_CRTC_HAS_GAMMA		0x04
#define MGFX_CRTC_HAS_CRC		0x08
#define MGFX_CRTC_HAS_VRR		0x10
#define MGFX_CRTC_HAS_ASYNC		0x20

enum mgfx_cap_plane {
	MGFX_CAP_PLANE_TYPE,
	MGFX_CAP_PLANE_CRTCS,
	MGFX_CAP_PLANE_FORMATS,
	MGFX_CAP_PLANE_FEATURES,
	MGFX_CAP_PLANE_ROTATIONS,
	MGFX_CAP_PLANE_ZPOS,
	MGFX_CAP_PLANE_ZPOS_MIN,
	MGFX_CAP_PLANE_ZPOS_MAX,
	MGFX_CAP_PLANE_BLEND_MODES,
	MGFX_CAP_PLANE_ENCODINGS,
	MGFX_CAP_PLANE_FIRST_ENCODING,
	MGFX_CAP_PLANE_RANGES,
	MGFX_CAP_PLANE_FIRST_RANGE,
	/* From here on, 0 is no limit. */
	MGFX_CAP_PLANE_MAX_UPSCALE,
	MGFX_CAP_PLANE_MAX_DOWNSCALE,
	MGFX_CAP_PLANE_MIN_WIDTH,
	MGFX_CAP_PLANE_MIN_HEIGHT,
	MGFX_CAP_PLANE_MAX_WIDTH,
	MGFX_CAP_PLANE_MAX_HEIGHT,
	MGFX_CAP_PLANE_ALIGN_X,
	MGFX_CAP_PLANE_ALIGN_Y,
	MGFX_CAP_PLANE_SQUARES,
	MGFX_CAP_PLANE_FIELDS
};

/* The unit of scaling ratios */
#define MGFX_RATIO_ONE			1000

/* Types, rotations and modes of blending and colour are numbered as in Linux. */
#define MGFX_PLANE_OVERLAY		0
#define MGFX_PLANE_PRIMARY		1
#define MGFX_PLANE_CURSOR		2

#define MGFX_ROTATIONS_ALL		0x3f

#define MGFX_PLANE_HAS_FILTER		0x01
#define MGFX_PLANE_HAS_ALPHA		0x02
#define MGFX_PLANE_HAS_DAMAGE		0x04
#define MGFX_PLANE_HAS_PALETTE		0x08
#define MGFX_PLANE_HAS_DISPLAY_LIST	0x10
#define MGFX_PLANE_HAS_ZPOS		0x20
/* The z-positions count, though any property for them is among the described ones. */
#define MGFX_PLANE_HAS_ORDER		0x40

enum mgfx_cap_encoder {
	MGFX_CAP_ENCODER_TYPE,
	MGFX_CAP_ENCODER_CRTCS,
	MGFX_CAP_ENCODER_CLONES,
	/* Bits to invert in the masks that clients see, which may break DRM's rules */
	MGFX_CAP_ENCODER_ODD_CRTCS,
	MGFX_CAP_ENCODER_ODD_CLONES,
	MGFX_CAP_ENCODER_FIELDS
};

#define MGFX_ENCODER_DAC		1
#define MGFX_ENCODER_TMDS		2
#define MGFX_ENCODER_LVDS		3
#define MGFX_ENCODER_TVDAC		4
#define MGFX_ENCODER_VIRTUAL		5
#define MGFX_ENCODER_DSI		6
#define MGFX_ENCODER_DPMST		7
#define MGFX_ENCODER_DPI		8

enum mgfx_cap_connector {
	MGFX_CAP_CONNECTOR_TYPE,
	MGFX_CAP_CONNECTOR_ENCODERS,
	MGFX_CAP_CONNECTOR_FLAGS,
	MGFX_CAP_CONNECTOR_FEATURES,
	/* One more than Linux's panel orientation, or 0 for none */
	MGFX_CAP_CONNECTOR_ORIENTATION,
	MGFX_CAP_CONNECTOR_FIELDS
};

#define MGFX_TYPE_VGA			1
#define MGFX_TYPE_DVI_I			2
#define MGFX_TYPE_DVI_D			3
#define MGFX_TYPE_DVI_A			4
#define MGFX_TYPE_COMPOSITE		5
#define MGFX_TYPE_SVIDEO		6
#define MGFX_TYPE_LVDS			7
#define MGFX_TYPE_COMPONENT		8
#define MGFX_TYPE_DIN			9
#define MGFX_TYPE_DP			10
#define MGFX_TYPE_HDMI_A		11
#define MGFX_TYPE_HDMI_B		12
#define MGFX_TYPE_TV			13
#define MGFX_TYPE_EDP			14
#define MGFX_TYPE_VIRTUAL		15
#define MGFX_TYPE_DSI			16
#define MGFX_TYPE_DPI			17
#define MGFX_TYPE_WRITEBACK		18
#define MGFX_TYPE_SPI			19
#define MGFX_TYPE_USB			20

#define MGFX_CONNECTOR_DYNAMIC		0x01
#define MGFX_CONNECTOR_IMPERSONATED	0x02
/* It has no property that the table does not name. */
#define MGFX_CONNECTOR_EXACT		0x04
/* It has a backlight, and so the register BRIGHTNESS. */
#define MGFX_CONNECTOR_BACKLIT		0x08

#define MGFX_CONNECTOR_HAS_MAX_BPC	0x01
#define MGFX_CONNECTOR_HAS_COLORSPACE	0x02
#define MGFX_CONNECTOR_HAS_HDR		0x04
#define MGFX_CONNECTOR_HAS_RANGE	0x08
#define MGFX_CONNECTOR_HAS_CONTENT	0x10
#define MGFX_CONNECTOR_HAS_ALL		0x1f
/* A connector that is not exact has these two anyway. */
#define MGFX_CONNECTOR_HAS_VRR		0x20
#define MGFX_CONNECTOR_HAS_EDID		0x40

enum mgfx_cap_writeback {
	MGFX_CAP_WRITEBACK_ENCODER,
	MGFX_CAP_WRITEBACK_FORMATS,
	/* One more than its place among the connectors, or 0 for the end */
	MGFX_CAP_WRITEBACK_POSITION,
	/* Linux's status until it is probed, or 0 for unknown */
	MGFX_CAP_WRITEBACK_STATUS,
	/* A mask of the formats in its list that the device cannot write */
	MGFX_CAP_WRITEBACK_REFUSED_LOW,
	MGFX_CAP_WRITEBACK_REFUSED_HIGH,
	MGFX_CAP_WRITEBACK_FIELDS
};

/* Record n has connector n's modes, the preferred one first, with these fields each. */
enum mgfx_cap_mode {
	MGFX_CAP_MODE_CLOCK,
	MGFX_CAP_MODE_WIDTH,
	MGFX_CAP_MODE_HTOTAL,
	MGFX_CAP_MODE_HEIGHT,
	MGFX_CAP_MODE_VTOTAL,
	MGFX_CAP_MODE_FIELDS
};

/* Each operation has two fields: its MGFX_OP_ kind, and its size or its mask of curves. */
enum mgfx_cap_pipeline {
	MGFX_CAP_PIPELINE_PLANES,
	MGFX_CAP_PIPELINE_OPS
};

/* The first field of a record of properties, modifiers or whole modes is its object. */
#define MGFX_OBJECT_PLANE(n)		(n)
#define MGFX_OBJECT_CRTC(n)		(32 + (n))
#define MGFX_OBJECT_CONNECTOR(n)	(40 + (n))
#define MGFX_OBJECT_WRITEBACK(n)	(56 + (n))
#define MGFX_OBJECTS			64

/* A name has 32 bytes, of which the last is zero. */
#define MGFX_NAME_WORDS			8
#define MGFX_MAX_PROPERTIES		48

/* After the object, each property has these fields. Numbers of 64 bits take two. */
enum mgfx_cap_property {
	MGFX_PROPERTY_LENGTH,
	MGFX_PROPERTY_ROLE,
	/* Linux's type and flags */
	MGFX_PROPERTY_FLAGS,
	MGFX_PROPERTY_NAME,
	MGFX_PROPERTY_VALUE = MGFX_PROPERTY_NAME + MGFX_NAME_WORDS,
	/* A range's ends, the choices, a type of object, or a blob's size and bytes */
	MGFX_PROPERTY_DETAILS = MGFX_PROPERTY_VALUE + 2
};

/* A choice is a number of 64 bits and a name. */
#define MGFX_CHOICE_WORDS		(2 + MGFX_NAME_WORDS)

/* What a property acts on. Its choices then have Linux's numbers. */
enum mgfx_role {
	MGFX_ROLE_INERT,
	/* It only tells of something that the driver enforces from other records. */
	MGFX_ROLE_INFORMATION,
	MGFX_ROLE_ALPHA,
	MGFX_ROLE_ZPOS,
	MGFX_ROLE_ROTATION,
	MGFX_ROLE_BLEND,
	MGFX_ROLE_ENCODING,
	MGFX_ROLE_RANGE,
	MGFX_ROLE_FILTER,
	MGFX_ROLE_MAX_BPC,
	MGFX_ROLE_COLORSPACE,
	MGFX_ROLE_BROADCAST_RGB,
	MGFX_ROLE_CONTENT_TYPE,
	MGFX_ROLE_SCALING_MODE,
	MGFX_ROLE_UNDERSCAN,
	MGFX_ROLE_HBORDER,
	MGFX_ROLE_VBORDER,
	MGFX_ROLE_LEFT_MARGIN,
	MGFX_ROLE_RIGHT_MARGIN,
	MGFX_ROLE_TOP_MARGIN,
	MGFX_ROLE_BOTTOM_MARGIN,
	MGFX_ROLES
};

/* After the object, each modifier has these fields. The masks are of the plane's formats. */
enum mgfx_cap_modifier {
	MGFX_MODIFIER_CODE = 0,
	MGFX_MODIFIER_FORMATS = 2,
	MGFX_MODIFIER_ASYNC_FORMATS = 4,
	MGFX_MODIFIER_FIELDS = 6
};

/* After the object, each mode has these fields, as in Linux's struct drm_mode_modeinfo. */
enum mgfx_cap_whole_mode {
	MGFX_WHOLE_CLOCK,
	MGFX_WHOLE_HDISPLAY,
	MGFX_WHOLE_HSYNC_START,
	MGFX_WHOLE_HSYNC_END,
	MGFX_WHOLE_HTOTAL,
	MGFX_WHOLE_VDISPLAY,
	MGFX_WHOLE_VSYNC_START,
	MGFX_WHOLE_VSYNC_END,
	MGFX_WHOLE_VTOTAL,
	MGFX_WHOLE_HSKEW,
	MGFX_WHOLE_VSCAN,
	MGFX_WHOLE_FLAGS,
	MGFX_WHOLE_TYPE,
	MGFX_WHOLE_NAME,
	MGFX_WHOLE_FIELDS = MGFX_WHOLE_NAME + MGFX_NAME_WORDS
};

#endif /* MGFX_CAPS_H */
